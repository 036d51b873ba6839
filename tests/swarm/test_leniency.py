"""The default handling of constraints: what it reaches, and that it keeps a run feasible."""

import copy

import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem
from toys import FOUR, Bowl, OnALine, make

from beamsmith import get_algorithm, get_problem
from beamsmith.swarm.batch import columns_for
from beamsmith.swarm.populations import from_outputs
from beamsmith.swarm.restoration import restoring_step


class Lured(Bowl):
    """Feasible only near the lower corner. The objective pulls to a basin that is almost so."""

    def __init__(self):
        super().__init__(n_var=5, centre=2.9, n_ieq_constr=1)

    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out)
        out["G"] = np.minimum(np.linalg.norm(X + 0.5, axis=1) - 0.2, 0.01 + 30 * self.value(X))


@pytest.mark.slow
@pytest.mark.parametrize("name", FOUR)
@pytest.mark.parametrize(
    ("case", "figure", "limit", "sll_db"),
    [("null-20", "null_db", -80, -38), ("notch-20", "notch_db", -63.1, -24)],
)
def test_nulls_and_notches_at_the_defaults(name, case, figure, limit, sll_db):
    problem = get_problem(case)
    metrics = problem.metrics(minimize(problem, get_algorithm(name), ("n_eval", 40_000), seed=1).X)
    assert metrics[figure] <= limit + 1e-6 and metrics["sll_db"] <= sll_db


@pytest.mark.parametrize("name", [*FOUR, "eo", "lpso"])
def test_the_run_is_the_strict_one_until_it_is_feasible(name):
    strict, default = Lured(), Lured()
    for problem, share in ((strict, 0), (default, None)):
        result = minimize(problem, get_algorithm(name, leniency=share), ("n_eval", 4000), seed=2)
        assert result.CV[0] == 0
    count = np.argmax(np.linalg.norm(strict.seen + 0.5, axis=1) <= 0.2) + 1
    assert count > 100 and np.array_equal(strict.seen[:count], default.seen[:count])
    assert not np.array_equal(strict.seen, default.seen)


@pytest.mark.slow
@pytest.mark.parametrize("name", FOUR)
@pytest.mark.parametrize("case", ["g13", "g15"])
def test_curved_equalities_are_met(name, case):
    problem = pymoo_problem(case)
    X = minimize(problem, get_algorithm(name), ("n_eval", 12_000), seed=1).X
    assert np.abs(problem.evaluate(X, return_values_of=["H"])).max() <= 1e-4


def test_leniency_does_not_pass_for_convergence():
    result = minimize(pymoo_problem("g6"), get_algorithm("qpso"), seed=1)
    assert result.F[0] == pytest.approx(-6961.81, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["qeo", "wpa", "qpso-axes"])
def test_a_copy_from_any_stage_resumes_exactly(name):
    running = make(name).setup(OnALine(), termination=("n_eval", 1500), seed=3)
    moments = []
    while running.has_next():
        moments.append(copy.deepcopy(running))
        running.next()
    for moment in moments[:: len(moments) // 8]:
        moment.run()
        assert np.array_equal(moment.problem.seen, running.problem.seen)


@pytest.mark.parametrize("seed", range(5))
def test_one_restoring_step_meets_linear_constraints_within_the_bounds(seed):
    rng = np.random.default_rng(seed)
    slopes, target = rng.normal(size=(8, 4)) * [1e-6, 1, 1, 1e6], rng.uniform(0.3, 0.7, 8)
    points = target + rng.normal(0, 0.05, (30, 8))
    values = (points - target) @ slopes
    columns = columns_for(Problem(n_var=8, n_ieq_constr=2, n_eq_constr=2))
    scores = {"F": np.zeros((30, 1)), "G": values[:, :2], "H": values[:, 2:]}
    batch = from_outputs(points, points, scores, columns)
    reached = points[0] + restoring_step(batch[0], batch)
    after = (reached - target) @ slopes / np.abs(slopes).max(axis=0)
    assert (after[:2] <= 1e-9).all() and after[2:] == pytest.approx(0, abs=1e-9)
    assert reached.min() >= 0 and reached.max() <= 1
    assert restoring_step(batch[0], batch[0]) is None
