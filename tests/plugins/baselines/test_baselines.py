"""The papers' comparators, against published figures and other implementations."""

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from toys import BASELINES, Bowl, make

import beamsmith

ZHU_PSO = {"inertia": 0.5, "final_inertia": 0.5, "cognitive": 1}


def bests(problem, name, generations, seeds=3, **options):
    algorithm = make(name, **{"pop_size": 30, **options})
    return [minimize(problem, algorithm, ("n_gen", generations), seed=s).F[0] for s in range(seeds)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "printed_db"),
    [
        ("eo", {}, -26.0256),
        ("sma", {}, -27.1961),
        ("lpso", ZHU_PSO, -20.4143),
        ("sca", {}, -23.0150),
        ("woa", {}, -26.2834),
        ("gwo", {}, -25.3963),
    ],
)
def test_none_is_weaker_than_the_mean_that_zhu_prints(name, options, printed_db):
    levels = np.array(bests(beamsmith.get_problem("sll-16-floor"), name, 100, 10, **options))
    assert levels.mean() <= printed_db + 2 * levels.std(ddof=1) / np.sqrt(len(levels))


def test_gwo_reaches_its_papers_figure_on_the_sphere():
    # 30 variables, 30 wolves and 500 iterations give 6.59e-28, from a start of about 1e5.
    assert np.log10(bests(Bowl(30, -100, 100, 0), "gwo", 500)).mean() == pytest.approx(-27.2, abs=2)


@pytest.mark.parametrize("name", ["eo", "gwo", "woa", "sca", "sma"])
@pytest.mark.parametrize("greedy", [False, True])
def test_members_get_worse_only_if_not_greedy(name, greedy):
    result = minimize(Bowl(), make(name, greedy=greedy), ("n_gen", 5), seed=1, save_history=True)
    assert (np.diff([each.pop.get("f") for each in result.history], axis=0) <= 0).all() == greedy


@pytest.mark.parametrize("name", ["eo", "gwo", "woa", "sca", "sma"])
def test_the_anchor_is_the_published_origin_unless_that_is_far(name):
    def run(low, high, **options):
        problem = Bowl(3, low, high, (low + 2 * high) / 3)
        minimize(problem, make(name, **options), ("n_gen", 5), seed=1)
        return problem.seen

    for low, high in ((-100, 100), (0.3, 1)):
        assert np.array_equal(run(low, high), run(low, high, anchor="zero"))
        assert not np.allclose(run(low, high), run(low, high, anchor="lower"))
    assert np.array_equal(run(100, 110), run(100, 110, anchor="lower"))


@pytest.mark.parametrize("name", BASELINES)
def test_each_beats_random_search_far_from_the_origin(name):
    problem = Bowl(5, 100, 110, 107)
    draws = np.random.default_rng(0).uniform(100, 110, (9, 3000, 5))
    random = np.median(problem.value(draws).min(axis=1))
    assert minimize(problem, make(name, pop_size=20), ("n_eval", 3000), seed=1).F[0] < random


def test_clpso_finds_the_global_minimum_of_rastrigin():
    # Any other minimum costs at least 0.99.
    assert np.median(bests(get_problem("rastrigin", n_var=5), "clpso", 700, pop_size=10)) < 0.1


@pytest.mark.parametrize("name", ["lpso", "rpso", "upso", "clpso", "hard-pso"])
def test_no_particle_outruns_the_velocity_limit(name):
    problem = Bowl()
    minimize(problem, make(name, max_velocity=0.05), ("n_gen", 20), seed=1)
    assert np.abs(np.diff(problem.batches, axis=0)).max() == pytest.approx(0.05 * 4)


@pytest.mark.parametrize("per_particle", [False, True])
def test_hard_walls_reflect(per_particle):
    def paths(reflect):
        problem = Bowl(1, 0, 1)
        coasting = {"inertia": 1, "final_inertia": 1, "cognitive": 0, "social": 0}
        options = {"max_velocity": 1, "reflect": reflect, "per_particle": per_particle}
        minimize(problem, make("hard-pso", **coasting, **options), ("n_gen", 80), seed=1)
        return problem.seen.reshape(80, 10)

    stuck, bouncing = paths(False), paths(True)
    assert np.isin(stuck[-2:], (0, 1)).all() and np.array_equal(stuck[-1], stuck[-2])
    assert (np.diff(bouncing, axis=0) != 0).all() and (bouncing.min(), bouncing.max()) == (0, 1)


def test_literal_scouts_search_one_diagonal():
    problem = Bowl(3, 0, 1, 0.5)
    minimize(problem, make("wpa", literal=True, directions=4), ("n_gen", 2), seed=1)
    tries = problem.batches[1].reshape(4, -1, 3)
    steps = tries - tries[3]
    assert steps == pytest.approx(np.array([0.01, 0, -0.01, 0])[:, None, None] + 0 * steps)


def test_wolves_may_scout_and_run_for_several_rounds():
    problem = Bowl()
    minimize(problem, make("wpa", max_strolls=20, max_runs=50), ("n_gen", 2), seed=1)
    assert 1 + 4 < len(problem.batches) <= 1 + 20 + 50 + 2
