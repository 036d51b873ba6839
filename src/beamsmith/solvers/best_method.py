"""Picks the best method that a problem's structure allows, or runs a named algorithm."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from beamsmith._types import Floats, Progress
from beamsmith.errors import InputError
from beamsmith.problems.cone_form import ConeForm, proven_db
from beamsmith.solvers import convex, multistart
from beamsmith.solvers.blas import one_thread
from beamsmith.solvers.bounds import general_bound
from beamsmith.solvers.cones.exchange import Exchanges
from beamsmith.solvers.counted_run import named_algorithm, run_algorithm
from beamsmith.solvers.differences import Differences
from beamsmith.solvers.easing import eased_smooth_form
from beamsmith.solvers.grading import grade
from beamsmith.solvers.inquiry import Inquiry, check_size
from beamsmith.solvers.local_search import Optimum
from beamsmith.solvers.outcome import Outcome, knee
from beamsmith.solvers.score_shapes import watching_shapes
from beamsmith.solvers.toolbox import Toolbox
from beamsmith.swarm.front import non_dominated

DEFAULT_EVALUATIONS = 50_000


@dataclass
class _Found:
    """Candidates, and what they cost."""

    method: str
    X: Floats
    n_evals: int = 0
    n_gradients: int = 0
    bound: tuple[float | None, str | None] = (None, None)  # in dB, and the designs that it covers
    optimal_within_db: float | None = None
    notes: tuple[str, ...] = ()
    details: tuple[tuple[str, float], ...] = ()
    trace: Floats = field(default_factory=lambda: np.empty((0, 3)))


def best_outcome(
    problem: Problem,
    seed: int,
    algorithm: Algorithm | str | None,
    options: dict[str, Any],
    n_evals: int | None,
    polish: bool,
    progress: Progress,
) -> Outcome:
    """The best design found, or the closest one. `beamsmith.solve` describes the arguments."""
    inquiry, rng = Inquiry(problem), np.random.default_rng(seed)
    if algorithm is None and n_evals is not None and inquiry.has_structure:
        raise InputError("a number of evaluations is an algorithm's budget; name an algorithm too")
    if polish:
        check_size(problem)
    with one_thread(), watching_shapes(problem):
        found = None if algorithm is not None else _by_structure(inquiry, rng, progress)
        if found is None:
            found = _by_algorithm(problem, algorithm, options, n_evals, seed, progress)
            if polish or algorithm is None:
                _polish(inquiry, found, rng)
            found.bound = general_bound(inquiry)
        return _outcome(inquiry, found, seed)


def _by_structure(inquiry: Inquiry, rng: np.random.Generator, progress: Progress) -> _Found | None:
    problem = inquiry.problem
    if inquiry.leader is not None:
        led = inquiry.leader.search(Toolbox(progress), rng, progress)
        bound = led.bound_db, led.covers
        details = tuple(led.details.items())
        return _Found(led.method, led.X, 0, 0, bound, led.optimal_within_db, led.notes, details)
    if (form := inquiry.convex_form) is not None:
        check_size(problem)
        if (answer := convex.solve_convex(inquiry, form, progress)) is not None:
            bound = answer.bound_db, answer.covers
            return _Found("linear programme", answer.x[None], bound=bound)
    if (cones := inquiry.cone_form) is not None and (found := _by_cones(cones, progress)):
        return found
    if (residuals := inquiry.least_squares_form) is not None:
        from beamsmith.solvers.least_squares import solve_least_squares

        x, n_evals, n_gradients = solve_least_squares(residuals, rng, progress)
        return _Found("least squares", x[None], n_evals, n_gradients)
    forms = inquiry.smooth_forms
    if not forms:
        return None
    found = _Found("multi-start gradient search", np.empty((0, problem.n_var)))
    for i, smooth in enumerate(forms):
        optima, n_points = multistart.search(
            smooth,
            rng,
            lambda share, i=i: progress((i + 0.9 * share) / len(forms)),  # type: ignore[misc]
        )
        if optima[0].rank[0] and smooth.n_limits > 1:
            eased, n_trials = eased_smooth_form(smooth, rng)
            n_points += n_trials
            if eased is not None:
                optima, n_more = multistart.search(eased, rng, lambda share: None)
                smooth, n_points = eased, n_points + n_more
        _add(found, *smooth.finish([optimum.z for optimum in optima], rng), n_points)
    return found


def _by_cones(form: ConeForm, progress: Progress) -> _Found | None:
    answer = Exchanges(progress)(form).best()
    if answer is None:
        return None
    bound = proven_db(form, answer), form.covers
    within = form.spend_db + convex.OPTIMAL_DB
    return _Found("cone programme", form.to_x(answer.z)[None], 0, 0, bound, within)


def _by_algorithm(
    problem: Problem,
    algorithm: Algorithm | str | None,
    options: dict[str, Any],
    n_evals: int | None,
    seed: int,
    progress: Progress,
) -> _Found:
    if algorithm is None:
        general = "cmaes" if Differences.suit(problem) and not problem.has_constraints() else "de"
        algorithm = "nsga2" if problem.n_obj > 1 else general
    name, algorithm = named_algorithm(algorithm, options)
    budget = DEFAULT_EVALUATIONS if n_evals is None else n_evals
    run = run_algorithm(problem, algorithm, budget, seed, progress)
    X = run.X if len(run.X) else run.x  # which raises, and says why there is nothing
    return _Found(name, X, run.n_evals, run.n_gradients, trace=run.trace)


def _polish(inquiry: Inquiry, found: _Found, rng: np.random.Generator) -> None:
    problem, forms, starts, cost = inquiry.problem, inquiry.smooth_forms, found.X, 1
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


def _outcome(inquiry: Inquiry, found: _Found, seed: int) -> Outcome:
    problem = inquiry.problem
    whole = Outcome(
        problem,
        found.X[0],
        found.method,
        seed,
        found.n_evals,
        found.n_gradients,
        trace=found.trace,
        notes=found.notes,
        details=found.details,
    )
    if problem.n_obj > 1:
        F, violations = inquiry.scores(found.X)
        rows = np.flatnonzero(violations == violations.min())
        rows = rows[non_dominated(F[rows])]
        rows = rows[np.lexsort(F[rows].T[::-1])]
        front = tuple(replace(whole, x=x) for x in found.X[rows])
        return replace(whole, x=front[knee(F[rows])].x, front=front)
    if len(found.X) > 1:
        whole = replace(whole, x=min(found.X, key=lambda x: grade(inquiry, x)))
    if found.bound[0] is None:
        return whole
    within = found.optimal_within_db or convex.OPTIMAL_DB
    return replace(
        whole, bound_db=found.bound[0], bound_covers=found.bound[1], optimal_within_db=within
    )
