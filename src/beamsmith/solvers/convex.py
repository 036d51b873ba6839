"""Convex forms: the best design of a form and its relatives, and a bound that covers it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamsmith._types import Progress
from beamsmith.problems.forms import ConvexForm
from beamsmith.solvers.easing import eased_convex_form
from beamsmith.solvers.exchange import Answer, solve_form
from beamsmith.solvers.grading import Grade, grade, grade_by_count
from beamsmith.solvers.inquiry import Inquiry
from beamsmith.solvers.linear_programme import LOWEST_LEVEL

OPTIMAL_DB = 0.005  # a design this near its bound is called optimal
_MOST_MOVES = 12


class _Tried(NamedTuple):
    graded: Grade
    answer: Answer


def solve_convex(inquiry: Inquiry, form: ConvexForm, on_progress: Progress) -> Answer | None:
    """The best design of a form and its variants, or the closest one. None if the solver fails."""
    answer = solve_form(form, on_progress)
    if answer is None:
        eased = eased_convex_form(form)
        if not isinstance(eased, ConvexForm):
            return eased
        form, answer = eased, solve_form(eased)
        if answer is None:
            return None
    best, latest, movable = _best_of_family(inquiry, form, answer, on_progress), form, True
    while (successor := latest.successor(best.answer.x, best.graded.value)) is not None:
        latest = successor
        if (first := solve_form(latest)) is not None:
            rival = _best_of_family(inquiry, latest, first, lambda share: None)
            if rival.graded._replace(value=rival.graded.value - latest.allowance_db) < best.graded:
                best, movable = rival, not latest.allowance_db
    return _covered(inquiry, form, best, movable) or replace(answer, x=best.answer.x)


def _tried(inquiry: Inquiry, form: ConvexForm, answer: Answer) -> _Tried:
    # What a form leaves out must not decide between its designs.
    return _Tried((grade_by_count if form.partial else grade)(inquiry, answer.x), answer)


def _covered(inquiry: Inquiry, form: ConvexForm, best: _Tried, movable: bool) -> Answer | None:
    """The design, with the bound of the variant that covers it; None if one form covers all.

    That variant may hold a better design, which another covers. It is followed if `movable`.
    """
    for moves_left in range(_MOST_MOVES if movable else 0, -1, -1):
        around = form.around(best.answer.x)
        if around is None:
            return None
        answer = solve_form(around)
        if answer is None or answer.bound_db is None:
            break
        rival = _tried(inquiry, around, answer)
        if not moves_left or rival.graded.value > best.graded.value - OPTIMAL_DB / 10:
            return replace(
                answer, x=best.answer.x, bound_db=min(answer.bound_db, best.graded.value)
            )
        best = rival
    return Answer(best.answer.x, None, None)


def _best_of_family(
    inquiry: Inquiry, form: ConvexForm, answer: Answer, on_progress: Progress
) -> _Tried:
    """The form's own design if nothing can beat it. Else scan the variants, and close in."""
    from scipy.optimize import minimize_scalar

    tried = [_tried(inquiry, form, answer)]
    graded = tried[0].graded
    floor = 20 * math.log10(LOWEST_LEVEL) if answer.bound_db is None else answer.bound_db
    floor = answer.level_db if form.partial else floor
    settled = (graded.met or form.partial) and graded.value <= floor + OPTIMAL_DB
    if (settled and not form.n_variants) or form.variant(0.5) is None:
        return tried[0]

    def value(share: float) -> float:
        variant = form.variant(share)
        found = None if variant is None else solve_form(variant)
        if found is None:
            return 1e3
        tried.append(_tried(inquiry, form, found))
        # A variant may give a design of another's class, whose score says little about the share.
        return found.level_db if form.n_variants else tried[-1].graded.value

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
    return min(tried, key=lambda each: each.graded)
