"""Bounds of any scale, integers, sampling and repair."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.variable import Integer, Real
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from toys import FOUR, SWARMS, Bowl, make

from beamsmith import InputError
from beamsmith.swarm.box import Box


class Sorted(Repair):
    def _do(self, problem, X, **kwargs):
        return np.sort(X, axis=1)


@pytest.mark.parametrize("name", FOUR)
@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e9])
def test_the_far_bowl_is_solved_in_any_units(name, unit):
    problem = Bowl(5, 100 * unit, 110 * unit, 107 * unit, unit)
    result = minimize(problem, make(name, pop_size=20), ("n_eval", 10_000), seed=1)
    assert np.linalg.norm(result.X / unit - 107) < 0.5 and result.F[0] < 0.5


@pytest.mark.parametrize("name", SWARMS)
def test_units_do_not_change_the_search(name):
    runs = []
    for unit in (1.0, 2.0**-40, 2.0**30):  # powers of two scale without rounding
        problem = Bowl(3, 100 * unit, 110 * unit, 107 * unit, unit)
        minimize(problem, make(name), ("n_eval", 200), seed=1)
        runs.append(problem.seen / unit)
    assert np.array_equal(runs[0], runs[1]) and np.array_equal(runs[0], runs[2])


@pytest.mark.parametrize("name", SWARMS)
@pytest.mark.filterwarnings("error")
def test_a_box_that_is_one_point(name):
    assert minimize(Bowl(xl=2, xu=2), make(name), ("n_gen", 5), seed=1).X.tolist() == [2, 2, 2]


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.floats(-1e9, 1e9), st.floats(0, 1e9), st.floats(0, 1))
def test_the_cube_maps_inside_any_bounds(low, width, share):
    box = Box(Problem(n_var=1, xl=low, xu=low + width), "test")
    X = box.to_problem(np.array([[0.0], [share], [1.0]]))
    assert X[0, 0] == low <= X[1, 0] <= X[2, 0] <= low + width


@pytest.mark.parametrize("name", SWARMS)
def test_integer_variables(name):
    problem = Bowl(3, -4.5, 9.5, np.array([-4, 2, 9]), vtype=int)
    result = minimize(problem, make(name, pop_size=20), ("n_eval", 1500), seed=1)
    assert problem.seen.dtype.kind == result.X.dtype.kind == "i"
    assert (problem.seen.min(), problem.seen.max()) == (-4, 9)
    assert result.F[0] <= (0 if name in FOUR else 1)


def test_boolean_variables():
    problem = Bowl(6, 0, 1, np.array([1, 0, 1, 1, 0, 0]), vtype=bool)
    result = minimize(problem, make("qeo"), ("n_eval", 500), seed=1)
    assert result.X.tolist() == [True, False, True, True, False, False]


@pytest.mark.parametrize("name", [*SWARMS, "de", "ga", "pso", "cmaes", "nsga2", "moead"])
def test_repair_reaches_every_point(name):
    problem = Bowl()
    result = minimize(problem, make(name, repair=Sorted()), ("n_eval", 100), seed=1)
    assert (np.diff(problem.seen) >= 0).all() and (np.diff(result.pop.get("X")) >= 0).all()


def test_pymoos_rounding_repair():
    problem = Bowl()
    result = minimize(problem, make("qeo", repair=RoundingRepair()), ("n_eval", 200), seed=1)
    assert (problem.seen % 1 == 0).all() and result.X.tolist() == [2, 2, 2]


@pytest.mark.parametrize("name", SWARMS)
@pytest.mark.parametrize("rows", [1, 10, 14])
def test_sampling_is_used_and_topped_up(name, rows):
    X = np.random.default_rng(1).uniform(-1, 3, (rows, 3))
    for sampling in (X, Population.new(X=X)):
        problem = Bowl()
        result = minimize(problem, make(name, sampling=sampling), ("n_gen", 3), seed=1)
        assert np.array_equal(problem.seen[:rows], X)
        assert len(result.pop) == max(rows, 10)
    assert not sampling[0].evaluated


def test_a_sampling_operator_is_seeded_and_may_be_given_to_minimize():
    first, second = Bowl(), Bowl()
    minimize(first, make("qpso", sampling=LHS()), ("n_gen", 1), seed=0)
    minimize(second, make("qpso"), ("n_gen", 1), seed=0, sampling=LHS())
    assert np.array_equal(first.seen, second.seen)
    assert (np.sort((first.seen + 1) // 0.4, axis=0) == np.arange(10)[:, None]).all()


@pytest.mark.parametrize("name", SWARMS)
def test_evaluated_individuals_cost_nothing(name):
    known = Evaluator().eval(Bowl(), Population.new(X=np.linspace([1.8] * 3, [0] * 3, 10)))
    problem = Bowl()
    result = minimize(problem, make(name, sampling=known), ("n_gen", 1), seed=1)
    assert result.F[0] == 0
    plain = minimize(Bowl(), make(name), ("n_gen", 1), seed=1).algorithm.evaluator.n_eval
    assert sum(map(len, problem.batches)) == result.algorithm.evaluator.n_eval == plain - 10


def test_a_small_budget_holds_when_later_individuals_are_evaluated():
    sampling, problem = Population.new(X=np.linspace([0] * 3, [1] * 3, 10)), Bowl()
    Evaluator().eval(Bowl(), sampling[6:])
    minimize(problem, make("qpso", sampling=sampling), ("n_eval", 3), seed=1)
    assert len(problem.seen) == 3


@pytest.mark.parametrize(
    ("sampling", "message"),
    [(np.zeros((4, 2)), "needs 3 variables"), ("lhs", "got a str"), ([[0, np.nan, 0]], "NaN")],
)
def test_bad_sampling_is_refused(sampling, message):
    with pytest.raises(InputError, match=message):
        minimize(Bowl(), make("qpso", sampling=sampling), ("n_gen", 1))


@pytest.mark.parametrize("name", ["qeo", "de", "cmaes", "moead", "pygmo:sade"])
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"n_var": 2}, "needs bounds"),
        ({"n_var": 2, "xl": 0, "xu": np.inf}, "finite bounds"),
        ({"n_var": 2, "xl": 1, "xu": 0}, "xl = 1 and xu = 0"),
        ({"n_var": 2, "xl": np.zeros(3), "xu": np.ones(3)}, "2 numbers each"),
        ({"n_var": 2, "xl": 0.2, "xu": 0.8, "vtype": int}, "no whole number"),
        ({"vars": {"a": Real(bounds=(0, 1)), "b": Integer(bounds=(0, 3))}}, "mixed variables"),
    ],
)
def test_unusable_problems_are_refused(name, keys, message):
    with pytest.raises(InputError, match=message):
        minimize(Problem(**keys), make(name), ("n_gen", 1))
