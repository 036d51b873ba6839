"""`solve`: picks the best method that a problem's structure allows, or runs a named algorithm."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.registry import get_algorithm, get_problem
from beamsmith.solvers import convex, multistart
from beamsmith.solvers.counted_run import run_algorithm
from beamsmith.solvers.grading import grade, scores
from beamsmith.solvers.local_search import Optimum
from beamsmith.solvers.outcome import Solution, knee
from beamsmith.solvers.polish import Differences, check_size, smooth_forms_of
from beamsmith.swarm.front import non_dominated

DEFAULT_EVALUATIONS = 50_000

Progress = Callable[[float], None]


@dataclass
class _Found:
    """Candidates, and what they cost."""

    method: str
    X: Floats
    n_evals: int = 0
    n_gradients: int = 0
    answer: convex.Answer | None = None
    trace: Floats = field(default_factory=lambda: np.empty((0, 3)))


def solve(
    problem: Any,
    seed: int = 1,
    *,
    algorithm: Any = None,
    options: dict[str, Any] | None = None,
    n_evals: int | None = None,
    polish: bool = False,
    on_progress: Progress | None = None,
) -> Solution:
    """The best design for a problem, or the closest one if its specification cannot be met.

    Parameters
    ----------
    problem
        A pymoo problem, or anything that `get_problem` takes.
    algorithm, options
        A pymoo algorithm, or a name and its options, to run in place of the best method.
    n_evals
        The budget of that algorithm, or of the general one that a problem with no structure gets.
    polish
        Refine the algorithm's result with gradients.
    on_progress
        Called now and then with the share done.
    """
    from threadpoolctl import threadpool_limits

    if isinstance(problem, str | os.PathLike):
        problem = get_problem(problem)
    seed = _checks.integer("seed", 1 if seed is None else seed, 0)
    rng, progress = np.random.default_rng(seed), on_progress or (lambda share: None)
    if algorithm is None and n_evals is not None and _has_structure(problem):
        raise InputError("a number of evaluations is an algorithm's budget; name an algorithm too")
    if options and not isinstance(algorithm, str):
        raise InputError("options go with an algorithm that is given by its name")
    if polish:
        check_size(problem)
    _load_scipy_blas()
    with threadpool_limits(1, "blas"):  # the matrices are small, and threads only fight over them
        found = None if algorithm is not None else _by_structure(problem, rng, progress)
        if found is None:
            found = _by_algorithm(problem, algorithm, options or {}, n_evals, seed, progress)
            if polish or algorithm is None:
                _polish(problem, found, rng)
            found.answer = convex.general_bound(problem)
        return _solution(problem, found, seed)


def _load_scipy_blas() -> None:
    import scipy.linalg  # noqa: F401  # a library must be loaded before its threads can be limited


def _has_structure(problem: Any) -> bool:
    return any(
        hasattr(problem, name) for name in ("convex_form", "smooth_forms", "least_squares_form")
    )


def _by_structure(problem: Any, rng: np.random.Generator, progress: Progress) -> _Found | None:
    if (form := convex.convex_form_of(problem)) is not None:
        check_size(problem)
        if (answer := convex.solve_convex(problem, form, progress)) is not None:
            return _Found("linear programme", answer.x[None], answer=answer)
    if hasattr(problem, "least_squares_form"):
        from beamsmith.solvers.least_squares import solve_least_squares

        x, n_evals, n_gradients = solve_least_squares(problem, rng, progress)
        return _Found("least squares", x[None], n_evals, n_gradients)
    forms = smooth_forms_of(problem)
    if not forms:
        return None
    found = _Found("multi-start gradient search", np.empty((0, problem.n_var)))
    for i, smooth in enumerate(forms):
        optima, n_points = multistart.search(
            smooth,
            rng,
            lambda share, i=i: progress((i + 0.9 * share) / len(forms)),  # type: ignore[misc]
        )
        _add(found, *smooth.finish([optimum.z for optimum in optima], rng), n_points)
    return found


def _by_algorithm(
    problem: Any,
    algorithm: Any,
    options: dict[str, Any],
    n_evals: int | None,
    seed: int,
    progress: Progress,
) -> _Found:
    if algorithm is None:
        general = "cmaes" if Differences.suit(problem) and not problem.has_constraints() else "de"
        algorithm = "nsga2" if problem.n_obj > 1 else general
    name = algorithm if isinstance(algorithm, str) else type(algorithm).__name__.lower()
    if isinstance(algorithm, str):
        algorithm = get_algorithm(algorithm, **options)
    budget = DEFAULT_EVALUATIONS if n_evals is None else n_evals
    run = run_algorithm(problem, algorithm, budget, seed, progress)
    X = run.X if len(run.X) else run.x  # which raises, and says why there is nothing
    return _Found(name, X, run.n_evals, run.n_gradients, trace=run.trace)


def _polish(problem: Any, found: _Found, rng: np.random.Generator) -> None:
    forms, starts, cost = smooth_forms_of(problem), found.X, 1
    if not forms and Differences.suit(problem):
        forms = [Differences(problem, lambda X: problem.evaluate(X, return_values_of=[*"FGH"]))]
        cost += problem.n_var
    for form in forms:
        lifted = [form.from_x(x) for x in starts[:: len(starts) // 12 + 1]]
        here = [form.linearise(z) for z in lifted]
        nearest = int(np.argmin([h.f + h.g.max(initial=0.0) for h in here]))
        refined = multistart.refine(form, Optimum(lifted[nearest], np.inf, np.inf, 0))
        _add(found, *form.finish([refined.z], rng), refined.n_points + len(here), cost)
    found.method += " + polish" if forms else ""


def _add(found: _Found, X: Floats, n_evals: int, n_points: int, cost_per_point: int = 1) -> None:
    found.X = np.vstack([found.X, X])
    found.n_evals += n_evals + n_points * cost_per_point
    found.n_gradients += n_points


def _solution(problem: Any, found: _Found, seed: int) -> Solution:
    whole = Solution(
        problem, found.X[0], found.method, seed, found.n_evals, found.n_gradients, trace=found.trace
    )
    if problem.n_obj > 1:
        F, violations = scores(problem, found.X)
        rows = np.flatnonzero(violations == violations.min())
        rows = rows[non_dominated(F[rows])]
        rows = rows[np.lexsort(F[rows].T[::-1])]
        front = tuple(replace(whole, x=x) for x in found.X[rows])
        return replace(whole, x=front[knee(F[rows])].x, front=front)
    best = replace(whole, x=min(found.X, key=lambda x: grade(problem, x)))
    if found.answer is None or found.answer.bound_db is None:
        return best
    return replace(best, bound_db=found.answer.bound_db, bound_covers=found.answer.covers)
