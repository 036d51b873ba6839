"""When a form's limits cannot all hold: keep those that can, and come closest on the rest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.forms import ConvexForm, Rows, SmoothForm
from beamsmith.solvers.exchange import LEVEL_TOLERANCE, Answer, solve_form
from beamsmith.solvers.local_search import descend

_WORTH_DB = 3.0  # of the level: the most to spend on limits that miss anyway, while others hold
_MOST_TRIALS = 48
_STARTS_PER_TRIAL = 6


def limits_that_hold(
    limits: Sequence[int], hold: Callable[[list[int]], bool], most_trials: int = _MOST_TRIALS
) -> list[int]:
    """As many as can be kept, earliest first, given that not all can. They are tried by halves."""
    kept: list[int] = []
    waiting = _halves(list(limits))
    for _ in range(most_trials):
        if not waiting:
            break
        group = waiting.pop(0)
        if hold(kept + group):
            kept += group
        else:
            waiting = _halves(group) + waiting
    return kept


def _halves(group: list[int]) -> list[list[int]]:
    return [group[: len(group) // 2], group[len(group) // 2 :]] if len(group) > 1 else []


def eased_smooth_form(form: SmoothForm, rng: np.random.Generator) -> tuple[SmoothForm | None, int]:
    """The form with only the limits that can be met, if any can; and the points spent."""
    n_points = 0

    def hold(kept: list[int]) -> bool:
        nonlocal n_points
        trial = form.keeping(kept)
        for _ in range(_STARTS_PER_TRIAL):
            found = descend(trial, trial.start(rng))
            n_points += found.n_points
            if not found.rank[0]:
                return True
        return False

    kept = limits_that_hold(range(form.n_limits), hold)
    return form.keeping(kept) if kept else None, n_points


def eased_convex_form(form: ConvexForm) -> Answer | ConvexForm | None:
    """The closest design; or, if it costs too much, the form with the limits that can be met."""

    def useful(answer: Answer | None, level_db: float = math.inf) -> bool:
        return answer is not None and answer.level_db <= min(form.useful_level_db, level_db)

    if not form.n_limits:
        return _closest(None, form)
    limits = range(form.n_limits)
    kept = limits_that_hold(limits, lambda kept: useful(solve_form(form.keeping(kept))))
    held = form.keeping(kept)
    closest = _closest(held, form.keeping([i for i in limits if i not in kept]))
    without = solve_form(held) if kept else None
    worth_db = math.inf if without is None else without.level_db + _WORTH_DB
    return closest if useful(closest, worth_db) else held


def _closest(held: ConvexForm | None, raised: ConvexForm) -> Answer | None:
    """Raise one form's limits by the fewest dB that lets them hold beside the other's."""
    limits = raised.first_rows().limit
    smallest = float(limits[limits > 0].min(initial=1.0))

    def limits_alone(rows: Rows) -> Rows:
        return Rows(*(column[rows.slope == 0] for column in rows))

    def limits_as_level(rows: Rows) -> Rows:
        matrix, _, limit = limits_alone(rows)
        return Rows(matrix, limit.clip(0) / smallest, limit.clip(None, 0))

    least = solve_form(_Joined((raised, limits_as_level), (held, limits_alone)))
    if least is None:
        return None
    factor = max(10 ** (least.level_db / 20) / smallest * (1 + 10 * LEVEL_TOLERANCE), 1.0)

    def higher(rows: Rows) -> Rows:
        return rows._replace(limit=np.maximum(rows.limit, rows.limit.clip(0) * factor))

    relaxed = solve_form(_Joined((raised, higher), (held, limits_alone)))
    return relaxed or replace(least, level_db=math.inf)


class _Joined(ConvexForm):
    """The rows of forms that share their variables, each passed through its own change."""

    def __init__(self, *parts: tuple[ConvexForm | None, Callable[[Rows], Rows]]) -> None:
        self._parts = [(form, change) for form, change in parts if form is not None]
        first = self._parts[0][0]
        self.lower, self.upper, self.normal = first.lower, first.upper, first.normal

    def first_rows(self) -> Rows:
        return Rows.stacked([change(form.first_rows()) for form, change in self._parts])

    def rows_at(self, z: Floats) -> Rows | None:
        found = [(form.rows_at(z), change) for form, change in self._parts]
        changed = [change(rows) for rows, change in found if rows is not None]
        return Rows.stacked(changed) if changed else None

    def to_x(self, z: Floats) -> Floats:
        return self._parts[0][0].to_x(z)
