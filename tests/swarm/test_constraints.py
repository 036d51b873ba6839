"""Constraints, pymoo's wrappers for them, and scores that are not numbers."""

import pickle

import numpy as np
import pytest
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual, default_config
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.archive import SingleObjectiveArchive
from toys import FOUR, SWARMS, Fenced, Holed, OnALine, make


@pytest.mark.slow
@pytest.mark.parametrize("name", FOUR)
def test_g6_is_made_feasible(name):
    result = minimize(get_problem("g6"), make(name, pop_size=20), ("n_eval", 20_000), seed=0)
    x, y = result.X
    assert (x - 5) ** 2 + (y - 5) ** 2 >= 100 - 1e-9 and (x - 6) ** 2 + (y - 5) ** 2 <= 82.81 + 1e-9


@pytest.mark.parametrize("name", SWARMS)
def test_an_equality_is_met_to_pymoos_tolerance(name):
    result = minimize(OnALine(), make(name, pop_size=20), ("n_eval", 1500), seed=1)
    assert abs(result.X[0] - 1) <= 0.01 + 1e-12 and result.X[1] <= 2.5
    assert result.CV[0] == 0 and result.H[0] == (result.X[0] - 1) / 100


@pytest.mark.parametrize("name", [*SWARMS, "de", "cmaes", "pygmo:sade"])
def test_the_least_infeasible_point_is_returned_only_on_request(name):
    assert minimize(Fenced(-2), make(name), ("n_eval", 100), seed=1).X is None
    problem = Fenced(-2)
    result = minimize(problem, make(name), ("n_eval", 100), seed=1, return_least_infeasible=True)
    assert result.CV[0] == pytest.approx(problem.seen[:, 0].min() + 2)


@pytest.mark.parametrize("name", SWARMS)
def test_epsilon_constraint_handling_runs_to_its_budget(name):
    problem, wrapped = Fenced(), AdaptiveEpsilonConstraintHandling(make(name))
    result = minimize(problem, wrapped, ("n_eval", 300), seed=1)
    assert len(problem.seen) == 300
    assert result.X[0] <= 1 and result.F[0] == problem.value(result.X)


def test_epsilon_constraint_handling_lets_the_swarm_cross_the_fence():
    def most_outside(algorithm):
        counts = []

        def count(running):
            counts.append((running.pop.get("X")[:, 0] > 0).sum())

        minimize(Fenced(0), algorithm, ("n_gen", 40), seed=1, callback=count)
        return counts[8]

    plain = make("qpso", pop_size=20, leniency=0)
    assert most_outside(AdaptiveEpsilonConstraintHandling(plain)) > most_outside(plain) + 10


@pytest.mark.parametrize("name", FOUR)
def test_constraints_as_a_penalty(name):
    problem = ConstraintsAsPenalty(Fenced(), penalty=100)
    result = minimize(problem, make(name, pop_size=20), ("n_eval", 2000), seed=1)
    assert result.F[0] == pytest.approx(0.8**2, abs=0.05)
    assert result.opt.get("__G__")[0, 0] == result.X[0] - 1


@pytest.mark.parametrize("name", FOUR)
def test_constraints_as_an_objective(name):
    result = minimize(ConstraintsAsObjective(Fenced()), make(name), ("n_eval", 600), seed=1)
    assert result.F[:, 0].min() == 0 and result.F[:, 1].min() < 0.2


def test_a_changed_equality_tolerance_is_followed(monkeypatch):
    def loose():
        config = default_config()
        config["cv_eq"]["eps"] = 0.005  # x0 may be 1.5
        return config

    monkeypatch.setattr(Individual, "default_config", loose)
    result = minimize(OnALine(), make("qpso"), ("n_eval", 1000), seed=1)
    assert result.X[0] == pytest.approx(1.5, abs=0.02)


@pytest.mark.parametrize("name", SWARMS)
@pytest.mark.filterwarnings("error")
def test_bad_scores_never_win(name):
    cases = [(np.nan, "F"), (np.inf, "F"), (-np.inf, "F"), (np.nan, "G"), (np.inf, "G")]
    for bad, key in cases:
        problem = Holed(bad, edge=2.0, key=key)
        result = minimize(problem, make(name), ("n_eval", 200), seed=1)
        usable = problem.seen[problem.seen[:, 0] >= 2]
        assert result.F[0] == problem.value(usable).min()


@pytest.mark.parametrize("name", [*SWARMS, "de", "pso", "cmaes", "nsga2", "pygmo:de"])
def test_nothing_but_nan_gives_no_solution(name):
    assert minimize(Holed(edge=9), make(name), ("n_eval", 100), seed=1).X is None


@pytest.mark.parametrize("evaluator", [Evaluator(), Evaluator(callback=len)])
def test_nan_stays_out_of_an_archive_on_both_routes(evaluator):
    algorithm = make("qpso", archive=SingleObjectiveArchive(), evaluator=evaluator)
    result = minimize(Holed(), algorithm, ("n_gen", 5), seed=1)
    assert result.archive.get("F").tolist() == [result.F.tolist()]
    assert pickle.loads(pickle.dumps(result.algorithm)).archive.max_size == 10
