"""Convex forms: add the true peaks as rows until the continuous pattern holds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.problems.forms import ConvexForm, Rows
from beamsmith.solvers.grading import Grade, grade
from beamsmith.solvers.inquiry import Inquiry
from beamsmith.solvers.linear_programme import (
    LOWEST_LEVEL,
    MARGIN,
    proven_level,
    row_sizes,
    solve_rows,
)

OPTIMAL_DB = 0.005  # a design this near its bound is called optimal
_WORTH_A_BOUND = 500  # variables; past this, a yardstick would take minutes to work out
_ROUNDS = 40
_LEVEL_TOLERANCE = 5e-5  # 0.0004 dB


@dataclass(frozen=True)
class Answer:
    """A form's design, and its proven bound if the specification can be met."""

    x: Floats
    bound_db: float | None
    covers: str | None


def general_bound(inquiry: Inquiry) -> Answer | None:
    """The answer whose bound holds for all of a problem's designs, if there is one."""
    form = inquiry.convex_form
    if form is None or form.n_variants or inquiry.problem.n_var > _WORTH_A_BOUND:
        return None
    return solve_form(form)


def proven_bound_db(problem: Problem) -> float | None:
    """A lower bound on the score of all of a problem's designs, if one can be proven."""
    answer = general_bound(Inquiry(problem))
    return None if answer is None else answer.bound_db


def solve_convex(
    inquiry: Inquiry, form: ConvexForm, on_progress: Callable[[float], None]
) -> Answer | None:
    """The best design of a form and its variants, or the closest one. None if the solver fails."""
    answer = solve_form(form, on_progress=on_progress)
    if answer is None:
        return _closest(form)
    graded = grade(inquiry, answer.x)
    floor = 20 * math.log10(LOWEST_LEVEL) if answer.bound_db is None else answer.bound_db
    settled = graded.met and graded.value <= floor + OPTIMAL_DB and not form.n_variants
    if settled or form.variant(0.5) is None:
        return answer
    best = _best_variant(inquiry, form, (graded, answer), on_progress)
    return best if best.covers else replace(answer, x=best.x)


def solve_form(
    form: ConvexForm,
    change: Callable[[Rows], Rows] = lambda rows: rows,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Answer | None:
    """Solve one form, with its rows passed through `change`. None if they cannot all hold."""
    found = _exchange(form, change, on_progress)
    if found is None:
        return None
    z, _, bound = found
    proven = form.covers is not None and bound > 0
    return Answer(form.to_x(z), 20 * math.log10(bound) if proven else None, form.covers)


def _exchange(
    form: ConvexForm, change: Callable[[Rows], Rows], on_progress: Callable[[float], None]
) -> tuple[Floats, float, float] | None:
    """The solution, its level and the proven level."""
    rows, level, bound, found = change(form.first_rows()), 0.01, 0.0, None
    for turn in range(_ROUNDS):
        vertex = solve_rows(form, rows, level)
        if vertex is None:
            return found if found is not None and level < 1e-6 else None  # past precision's end
        bound = max(bound, proven_level(form, rows, vertex))
        well_scaled, rising = vertex.level > 0.01 * level, vertex.level > level * (1 + 1e-4)
        level = max(vertex.level, 1e-3 * level)
        found = vertex.z, vertex.level, bound
        tightest = form.rows_at(vertex.z)
        fresh = rows if tightest is None else change(tightest)
        excess = _excess(fresh, vertex.z, level)
        allowed = np.where(fresh.slope > 0, _LEVEL_TOLERANCE, np.where(fresh.slope < 0, 0.5, 1e-9))
        if well_scaled and (excess <= allowed).all():
            break
        on_progress(1 - 0.7 ** (turn + 1))
        # Slack samples only slow the solver, but dropping them while the level stands can cycle.
        keep = (
            (_excess(rows, vertex.z, level) > -0.3) | (rows.slope <= 0) | (not rising or not turn)
        )
        new = excess > -MARGIN / 2 if tightest is not None else np.zeros(len(excess), bool)
        rows = Rows.stacked([Rows(*(c[keep] for c in rows)), Rows(*(c[new] for c in fresh))])
    return found


def _excess(rows: Rows, z: Floats, level: float) -> Floats:
    return (rows.matrix @ z - rows.slope * level - rows.limit) / row_sizes(rows, level)


def _closest(form: ConvexForm) -> Answer | None:
    """Raise all limits by the fewest dB that lets them hold, and solve under those."""

    def limits_alone(rows: Rows) -> Rows:
        kept = rows.slope == 0
        limit = rows.limit[kept]
        return Rows(rows.matrix[kept], limit.clip(0) / smallest, limit.clip(None, 0))

    limits = form.first_rows().limit
    smallest = float(limits[limits > 0].min(initial=1.0))
    least = _exchange(form, limits_alone, lambda share: None)
    if least is None:
        return None
    factor = max(least[1] / smallest * (1 + 10 * _LEVEL_TOLERANCE), 1.0)
    relaxed = solve_form(
        form, lambda rows: rows._replace(limit=np.maximum(rows.limit, rows.limit.clip(0) * factor))
    )
    return Answer(form.to_x(least[0]) if relaxed is None else relaxed.x, None, None)


def _best_variant(
    inquiry: Inquiry,
    form: ConvexForm,
    plain: tuple[Grade, Answer],
    on_progress: Callable[[float], None],
) -> Answer:
    """Scan the variants, then close in on the best few."""
    from scipy.optimize import minimize_scalar

    def ranked(graded: Grade, answer: Answer) -> tuple[Grade, Answer]:
        if answer.bound_db is None or not form.n_variants:
            return graded, answer
        # Each variant bounds a class of its own, and may give a design from a better class. So the
        # lowest bound wins: its design is as good as any, and belongs to it.
        bound = min(answer.bound_db, graded.value)
        return Grade(0.0, False, answer.bound_db), replace(answer, bound_db=bound)

    tried = [ranked(*plain)]

    def value(share: float) -> float:
        variant = form.variant(share)
        answer = None if variant is None else solve_form(variant)
        if answer is None:
            return 1e3
        tried.append(ranked(grade(inquiry, answer.x), answer))
        return tried[-1][0].value

    affordable = int(np.clip(3e5 / len(form.normal) ** 2, 7, 41))
    shares = np.linspace(0, 1, min(form.n_variants or affordable, affordable))
    values = np.empty(len(shares))
    for i, share in enumerate(shares):
        values[i] = value(share)
        on_progress((i + 1) / (len(shares) + 10))
    padded = np.pad(values, 1, constant_values=np.inf)
    dips = np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]) & (values < 1e3))
    for i in sorted(dips.tolist(), key=lambda i: values[i])[: 3 if affordable > 20 else 1]:
        around = shares[max(i - 1, 0)], shares[min(i + 1, len(shares) - 1)]
        minimize_scalar(
            value, bounds=around, method="bounded", options={"xatol": 3e-4, "maxiter": 16}
        )
    return min(tried, key=lambda pair: pair[0])[1]
