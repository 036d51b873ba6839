"""What every algorithm must do. Each check runs copies of it on a small problem."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.optimize import minimize
from pymoo.util.display.multi import MultiObjectiveOutput

from beamsmith.testing.common import copies, require, require_global_state_kept
from beamsmith.testing.probe import Probe


def same_seed_same_result(algorithm: Any) -> None:
    """Two runs with one seed evaluate the same points. Seed 0 is a seed."""
    for seed in (0, 1):
        first, second = (_solve(algorithm, seed=seed)[0].seen for _ in range(2))
        require(np.array_equal(first, second), f"two runs with seed {seed} differ")


def seed_matters(algorithm: Any) -> None:
    """Another seed gives another run."""
    first, second = (_solve(algorithm, seed=seed)[0].seen for seed in (1, 2))
    require(not np.array_equal(first, second), "seeds 1 and 2 give the same run")


def global_random_state_untouched(algorithm: Any) -> None:
    """A run neither seeds nor draws from the global generators."""
    require_global_state_kept(lambda: _solve(algorithm))


def bounds_respected(algorithm: Any) -> None:
    """Every evaluated point is within the bounds, be they tiny, huge or far from the origin."""
    _require_inside(*_solve(algorithm, low=(0, -1e9, 100), high=(1e-12, 1e9, 110)))


def fixed_variable(algorithm: Any) -> None:
    """A variable whose bounds are equal keeps that value."""
    _require_inside(*_solve(algorithm, low=(-1, 2, -1), high=(3, 2, 3)))


def one_variable(algorithm: Any) -> None:
    """A problem with one variable is solved."""
    _require_inside(*_solve(algorithm, low=(-1,), high=(3,)))


def budget_respected(algorithm: Any) -> None:
    """A run passes its budget of evaluations by less than one generation."""
    probe, result = _solve(algorithm)
    generation = max(len(result.pop), *map(len, probe.batches))
    allowed = min(probe.budget + generation, 2 * probe.budget)
    require(probe.count < allowed, f"it took {probe.count} evaluations of {probe.budget}")


def generations_end(algorithm: Any) -> None:
    """A run that is limited by generations, and not by evaluations, comes to an end."""
    probe = _probe(algorithm)
    probe.budget *= 5  # room for a generation of many batches
    probe.runaway = "a generation never ends; `absorb` must not return False every time"
    minimize(probe, algorithm, ("n_gen", 3), seed=1)


def evaluations_counted(algorithm: Any) -> None:
    """The evaluator's count is the number of points that reached the problem."""
    probe, result = _solve(algorithm)
    claimed = result.algorithm.evaluator.n_eval
    require(claimed == probe.count, f"it counted {claimed} evaluations and made {probe.count}")


def result_is_true(algorithm: Any) -> None:
    """The reported F is the problem's value at the reported X."""
    probe, result = _solve(algorithm)
    actual = probe.scores(result.X)[0]
    true = np.allclose(actual.ravel(), np.ravel(result.F), rtol=1e-12, atol=0)
    require(true, f"it reports F = {result.F}, where the problem gives {actual}")


def best_is_kept(algorithm: Any) -> None:
    """With one objective, the result is the best point that was evaluated."""
    for seed in (1, 2):
        probe, result = _solve(algorithm, seed=seed)
        lowest = probe.scores(probe.seen)[0].min()
        kept = probe.n_obj > 1 or np.min(result.F) <= lowest
        require(kept, f"it returned {result.F} after evaluating {lowest}")


def makes_progress(algorithm: Any) -> None:
    """In at least one of three runs, the search improves on its first batch."""
    for seed in (1, 2, 3):
        probe, result = _solve(algorithm, seed=seed)
        if probe.scores(result.X)[0].sum(1).min() < probe.scores(probe.batches[0])[0].sum(1).min():
            return
    require(False, "it never improves on its first batch")


def nan_never_wins(algorithm: Any) -> None:
    """Where part of the box gives NaN or infinity, the result lies in the rest."""
    probe, result = _solve(algorithm, holes=True)
    finite = np.isfinite(result.F).all() and np.isfinite(probe.scores(result.X)[0]).all()
    require(finite, f"it returned F = {result.F} at X = {result.X}")


def resumes_exactly(algorithm: Any) -> None:
    """A copy or a pickle made during a run goes on to evaluate the same points."""
    running = _set_up(algorithm)
    for _ in range(3):
        if running.has_next():
            running.next()
    resumed = copies(running)
    running.run()
    for other in resumed:
        other.run()
        require(np.array_equal(other.problem.seen, running.problem.seen), "a resumed copy differs")


def ask_and_tell(algorithm: Any) -> None:
    """Driving the run by ask and tell evaluates the same points as `minimize`."""
    running = _set_up(algorithm)
    while running.has_next():
        infills = running.ask()
        if infills is not None:
            running.evaluator.eval(running.problem, infills, algorithm=running)
        running.tell(infills=infills)
    same = np.array_equal(running.problem.seen, _solve(algorithm)[0].seen)
    require(same, "ask and tell give another run than minimize")


def constraints(algorithm: Any) -> None:
    """The result is feasible, unless the algorithm's capabilities leave out "constraints"."""
    if "constraints" in getattr(algorithm, "capabilities", ("constraints",)):
        probe, result = _solve(algorithm, constrained=True)
        require((probe.scores(result.X)[1] <= 0).all(), f"it returned the infeasible {result.X}")


def integers(algorithm: Any) -> None:
    """With the capability "integers", integer variables only ever take whole values."""
    if "integers" in getattr(algorithm, "capabilities", ()):
        probe, result = _solve(algorithm, low=(-40, 0, 5), high=(40, 90, 70), vtype=int)
        require((probe.seen == probe.seen.round()).all(), "it evaluated a fractional value")
        _require_inside(probe, result)


def pareto_front(algorithm: Any) -> None:
    """With the capability "multi-objective", the result is several non-dominated points."""
    if "multi-objective" in getattr(algorithm, "capabilities", ()) or _objectives(algorithm) > 1:
        probe, result = _solve(algorithm, n_obj=max(2, _objectives(algorithm)))
        F = probe.scores(result.X)[0]
        require(len(F) > 1, "it returned one point, not a front")
        dominates = (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)
        require(not dominates.any(), "its front holds a dominated point")


CHECKS: dict[str, Callable[[Any], None]] = {
    check.__name__: check
    for check in (
        *(same_seed_same_result, seed_matters, global_random_state_untouched, bounds_respected),
        *(fixed_variable, one_variable, budget_respected, evaluations_counted, result_is_true),
        *(best_is_kept, makes_progress, nan_never_wins, resumes_exactly, ask_and_tell),
        *(constraints, integers, pareto_front, generations_end),
    )
}


def _objectives(algorithm: Any) -> int:
    # pymoo's multi-objective algorithms declare nothing, but these two give them away.
    if getattr(algorithm, "ref_dirs", None) is not None:
        return int(np.shape(algorithm.ref_dirs)[1])
    return 2 if isinstance(algorithm.output, MultiObjectiveOutput) else 1


def _probe(algorithm: Any, n_obj: int | None = None, **shape: Any) -> Probe:
    size = getattr(algorithm, "pop_size", None)
    budget = max(200, 6 * size) if isinstance(size, int) else 300
    return Probe(n_obj or _objectives(algorithm), budget, **shape)


def _solve(algorithm: Any, seed: int = 1, **shape: Any) -> tuple[Probe, Any]:
    probe = _probe(algorithm, **shape)
    result = minimize(probe, algorithm, ("n_eval", probe.budget), seed=seed)
    require(result.X is not None, "it returned no solution")
    return probe, result


def _set_up(algorithm: Any) -> Any:
    probe, running = _probe(algorithm), copy.deepcopy(algorithm)
    running.setup(probe, termination=("n_eval", probe.budget), seed=1)
    return running


def _require_inside(probe: Probe, result: Any) -> None:
    points = np.vstack([probe.seen, result.X])
    outside = ~((points >= probe.low) & (points <= probe.high)).all(axis=1)
    require(not outside.any(), f"{points[outside.argmax()]} lies outside the bounds")
