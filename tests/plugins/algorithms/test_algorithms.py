"""What the four algorithms reach, and that each of their options does something."""

import moocore
import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem

from beamsmith import get_algorithm, get_problem
from beamsmith.swarm.front import standing, thinned
from beamsmith_algorithms import MQWPA, QPSO, dandelion

FOUR = ["qeo", "mqwpa", "qpso", "dandelion"]


def best(case, algorithm, n_evals, seed):
    return minimize(get_problem(case), algorithm, ("n_eval", n_evals), seed=seed).F[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "pop_size", "n_evals", "case", "at_most"),
    [
        ("qeo", 30, 6060, "sll-16-floor", -29.3),
        ("qeo", 30, 6060, "sll-24-floor", -29.8),
        ("qeo", 30, 6060, "sll-32-floor", -29.3),
        ("mqwpa", 50, 45_000, "sparse-17", -19.7),
        ("mqwpa", 50, 45_000, "sparse-37", -20.5),
        ("dandelion", 40, 40_000, "sll-16", -38),
        ("qpso", 30, 3000, "sll-32-floor", -28.5),
    ],
)
def test_mean_over_15_seeds(name, pop_size, n_evals, case, at_most):
    algorithm = get_algorithm(name, pop_size=pop_size)
    assert np.mean([best(case, algorithm, n_evals, seed) for seed in range(15)]) <= at_most


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("qeo", {"align": False}),
        ("mqwpa", {"literal": True}),
        ("qpso", {"g": 3, "mean_best": False}),
        ("dandelion", {"levy_scale": 0.01}),
    ],
)
def test_the_printed_forms_are_the_weaker(name, options):
    means = [
        np.mean([best("sll-32-floor", get_algorithm(name, **o), 6000, seed) for seed in range(4)])
        for o in ({}, options)
    ]
    assert means[0] < means[1] - 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("qeo", "rotation_scale", 0.2),
        ("qeo", "generation_probability", 0.9),
        ("mqwpa", "distance_factor", 10),
        ("mqwpa", "patience", 1),
        ("mqwpa", "renewal_ratio", 3),
        ("mqwpa", "scout_ratio", 2),
        ("qpso", "boundary", "redraw"),
        ("qpso", "per_particle", True),
        ("dandelion", "printed_rain", True),
        ("dandelion", "anchor", "zero"),
    ],
)
def test_options_change_the_run(name, option, value):
    runs = [get_algorithm(name, pop_size=12, **options) for options in ({}, {option: value})]
    assert len({best("sll-24-floor", algorithm, 1500, 1) for algorithm in runs}) == 2


@pytest.mark.parametrize(
    ("well", "median"),
    [("delta", 1 / 2), ("harmonic", np.sqrt(np.log(2)) / 0.95388), ("square", 0.3287 * np.pi / 4)],
)
def test_the_wells_spread_as_in_table_1(well, median):
    algorithm = QPSO(4000, well=well, g=2, mean_best=False, sampling=np.zeros((4000, 1)) + 0.5)
    algorithm.setup(pymoo_problem("sphere", n_var=1), seed=1).next()
    algorithm._positions[:] = 0.51
    offsets = (algorithm.propose() - 0.5) / 0.01
    assert np.median(np.abs(offsets)) == pytest.approx(median, rel=0.07)
    assert (offsets > 0).mean() == pytest.approx(0.5, abs=0.03)


def test_a_wolfs_three_points_lie_on_the_bloch_sphere():
    algorithm = MQWPA(10).setup(get_problem("sll-16"), seed=1)
    chains = 2 * algorithm.ask().get("X").reshape(3, 10, 8) - 1
    assert (chains**2).sum(axis=0) == pytest.approx(1)


def test_dandelions_random_factors():
    from scipy import stats

    normals = dandelion._normals(np.random.default_rng(0).random((4, 5000), np.float32))
    assert stats.kstest(normals.ravel(), "norm").pvalue > 0.01
    y = np.linspace(0.01, 4, 50, dtype=np.float32)
    assert dandelion._lognormal_density(y) == pytest.approx(stats.lognorm.pdf(y, 1), rel=1e-4)
    assert dandelion._mantegna_sigma(1.5) == pytest.approx(0.6966, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", FOUR)
@pytest.mark.parametrize(("problem", "at_most"), [("zdt1", 0.05), ("zdt2", 0.1)])
def test_convex_and_concave_fronts(name, problem, at_most):
    problem = pymoo_problem(problem)
    F = minimize(problem, get_algorithm(name, pop_size=100), ("n_eval", 25_000), seed=1).F
    assert len(F) <= 100
    assert moocore.is_nondominated(F).all()
    assert moocore.igd(F, ref=problem.pareto_front()) <= at_most


@pytest.mark.parametrize("name", FOUR)
def test_a_constrained_front_holds_only_feasible_points(name):
    problem = pymoo_problem("tnk")
    result = minimize(problem, get_algorithm(name), ("n_eval", 4000), seed=1)
    F, G = problem.evaluate(result.X)
    assert len(F) >= 15
    assert (G <= 0).all()
    assert (F == result.F).all()


@pytest.mark.parametrize("seed", range(5))
def test_standing_and_thinning(seed):
    rng = np.random.default_rng(seed)
    front = rng.dirichlet(np.ones(3), 60)
    others = front + rng.normal(0, 0.1, front.shape)
    dominated = [(front < point).all(axis=1).any() for point in others]
    assert (standing(others, front) > 0).tolist() == dominated
    kept = thinned(front, 10)
    assert len(kept) == 10
    assert set(front.argmin(axis=0)) <= set(kept)


@pytest.mark.parametrize("name", FOUR)
def test_a_front_behind_many_local_ones(name):
    problem = pymoo_problem("zdt4")
    F = minimize(problem, get_algorithm(name, pop_size=100), ("n_eval", 25_000), seed=1).F
    assert moocore.igd(F, ref=problem.pareto_front()) <= 0.1


def test_the_printed_levy_step_is_never_negative():
    def steps(**options):
        running = get_algorithm("dandelion", **options).setup(get_problem("sll-16"), seed=1)
        running.next()
        return running.propose() - running.leaders(running.swarm)

    assert steps().min() < 0 <= steps(printed_levy=True).min()
