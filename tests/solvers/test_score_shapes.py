"""Scores that pymoo would reshape or fill in are refused, at no cost to a sound problem."""

import pickle

import numpy as np
import pytest
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import beamsmith
from beamsmith.solvers.counted_run import run_algorithm
from beamsmith_algorithms import QPSO


class Floors(Problem):
    """A bowl in which each variable has a floor. `lay` turns the columns into the output."""

    def __init__(self, lay, width=2, key="G"):
        declared = {"F": "n_obj", "G": "n_ieq_constr", "H": "n_eq_constr"}[key]
        super().__init__(n_var=4, xl=-1.0, xu=1.0, **{declared: width})
        self.lay, self.width, self.key, self.seen = lay, width, key, []

    def _evaluate(self, X, out, *args, **kwargs):
        self.seen += X.tolist()
        out["F"] = (X**2).sum(axis=1)
        out[self.key] = self.lay([0.1 * i - X[:, i] for i in range(self.width)])


class StopsEarly(QPSO):
    def has_next(self):
        return self.evaluator.n_eval < 12


def rows_in_a_list(columns):
    return list(np.column_stack(columns))


@pytest.mark.parametrize("key", "FGH")
@pytest.mark.parametrize("lay", [np.array, np.concatenate, rows_in_a_list])
def test_transposed_scores_are_refused_at_the_first_batch(lay, key):
    problem = Floors(lay, key=key)
    with pytest.raises(beamsmith.InputError, match=rf'"{key}".*must be \(10, 2\).*shapes.py, line'):
        beamsmith.solve(problem, algorithm=QPSO(10), n_evals=100)
    assert len(problem.seen) == 10
    assert "_format_dict" not in vars(problem)


@pytest.mark.parametrize("size", [2, 3, 4])
@pytest.mark.parametrize("batches", [2, 6])
def test_square_batches_do_not_hide_it(size, batches):
    problem = Floors(np.array, size)
    with pytest.raises(beamsmith.InputError, match="a row for each point"):
        run_algorithm(problem, QPSO(size), size * batches, 1)
    assert len(problem.seen) <= size * batches


def test_nor_does_an_early_stop_or_a_wrapper():
    with pytest.raises(beamsmith.InputError, match="a row for each point"):
        run_algorithm(Floors(np.array, 3), StopsEarly(3), 300, 1)
    with pytest.raises(beamsmith.InputError, match="a row for each point"):
        run_algorithm(ConstraintsAsPenalty(Floors(np.array)), QPSO(10), 100, 1)


@pytest.mark.parametrize("lay", [np.column_stack, list, lambda c: np.squeeze(np.array(c).T)])
@pytest.mark.parametrize(("size", "budget"), [(2, 20), (3, 30), (3, 31), (10, 50)])
def test_a_sound_problem_sees_the_points_of_a_plain_run(lay, size, budget):
    watched, plain = (Floors(lay, min(size, 3)) for _ in range(2))
    run = run_algorithm(watched, QPSO(size), budget, 1)
    result = minimize(plain, QPSO(size), ("n_eval", budget), seed=1, return_least_infeasible=True)
    assert watched.seen == plain.seen
    assert run.n_evals == len(watched.seen) == budget
    assert run.x.tolist() == result.X.tolist()


@pytest.mark.parametrize(
    ("lay", "width", "cause"),
    [
        (lambda columns: None, 1, r'never fills out\["G"\], though it declares n_ieq_constr=1'),
        (lambda columns: np.ones(10), 0, "though it declares n_ieq_constr=0"),
        (lambda columns: columns[0], 2, r"must be \(10, 2\), as it declares n_ieq_constr=2"),
        (lambda columns: columns[0] * 1j, 1, "complex"),
        (tuple, 2, "a tuple"),
    ],
)
def test_scores_that_are_not_as_declared_are_refused(lay, width, cause):
    problem = Floors(lay, width)
    with pytest.raises(beamsmith.InputError, match=cause):
        run_algorithm(problem, QPSO(10), 100, 1)
    assert len(problem.seen) == 10


class Shipped(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=2, n_ieq_constr=4, xl=0.0, xu=1.0, elementwise_runner=ship)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"], out["G"] = x.sum(), np.outer(x, x) - 1


def ship(function, X):
    return [pickle.loads(pickle.dumps(function))(x) for x in X]


def test_a_watched_problem_can_be_sent_to_other_processes():
    assert run_algorithm(Shipped(), QPSO(4), 12, 1).n_evals == 12


@pytest.mark.parametrize("name", ["g1", "g5", "bnh", "tnk", "osy", "welded_beam", "mw1", "dtlz2"])
def test_pymoos_own_problems_pass(name):
    assert run_algorithm(get_problem(name), QPSO(10), 21, 1).n_evals == 21
