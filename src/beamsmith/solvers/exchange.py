"""One convex form: add the true peaks as rows until the continuous pattern holds."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.forms import ConvexForm, Rows
from beamsmith.solvers.linear_programme import (
    LOWEST_LEVEL,
    MARGIN,
    proven_level,
    row_sizes,
    solve_rows,
)

LEVEL_TOLERANCE = 5e-5  # 0.0004 dB
_ROUNDS = 40


@dataclass(frozen=True)
class Answer:
    """A form's design, and its proven bound if the specification can be met."""

    x: Floats
    bound_db: float | None
    covers: str | None
    level_db: float = math.nan  # the form's own level


def solve_form(
    form: ConvexForm, on_progress: Callable[[float], None] = lambda share: None
) -> Answer | None:
    """Solve one form. None if its rows cannot all hold."""
    found = _exchange(form, on_progress)
    if found is None:
        return None
    z, level, bound = found
    proven = form.covers is not None and bound > 0
    return Answer(
        form.to_x(z),
        20 * math.log10(bound) if proven else None,
        form.covers,
        20 * math.log10(max(level, LOWEST_LEVEL)),
    )


def _exchange(
    form: ConvexForm, on_progress: Callable[[float], None]
) -> tuple[Floats, float, float] | None:
    """The solution, its level and the proven level."""
    rows, level, bound, found = form.first_rows(), 0.01, 0.0, None
    for turn in range(_ROUNDS):
        vertex = solve_rows(form, rows, level)
        if vertex is None:
            return found if found is not None and level < 1e-6 else None  # past precision's end
        bound = max(bound, proven_level(form, rows, vertex))
        well_scaled, rising = vertex.level > 0.01 * level, vertex.level > level * (1 + 1e-4)
        level = max(vertex.level, 1e-3 * level)
        found = vertex.z, vertex.level, bound
        tightest = form.rows_at(vertex.z)
        fresh = rows if tightest is None else tightest
        excess = _excess(fresh, vertex.z, level)
        allowed = np.where(fresh.slope > 0, LEVEL_TOLERANCE, np.where(fresh.slope < 0, 0.5, 1e-9))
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
