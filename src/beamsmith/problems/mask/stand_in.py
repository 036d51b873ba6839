"""The mask to solve instead, where no weights can move the excess over the one given."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamsmith._types import Bools, Floats
from beamsmith.physics.design import Design
from beamsmith.physics.linear.pattern import HALF_POWER_DB, Pattern
from beamsmith.problems.linear.grating_lobes import DEEPEST_WORTH_DB, USUAL_DB, Grid
from beamsmith.problems.mask.masked_array import MaskedArray
from beamsmith.problems.shared_cautions import USELESS_DB

_TIE_DB = 1e-3
_WORTH_A_TAPER_DB = 0.5


class StandIn(NamedTuple):
    """A mask that can be worked on, the beam's direction, and how much worse it may score."""

    array: MaskedArray
    beam_u: float
    allowance_db: float


def stand_in(array: MaskedArray, design: Design) -> StandIn | None:
    """What to solve for if the closest design is useless, or is only one of many as close."""
    pattern = Pattern(design, array.aim_deg)
    own_rows = _rows_over(array.limiting, pattern.beam_deg)
    useless = pattern.sll_db() > HALF_POWER_DB or len(pattern.open_ends_deg) == 2
    if not useless and not own_rows.any():
        return None
    stuck = useless and any(_as_high_as_a_beam(pattern, row) for row in array.limiting)
    u = math.sin(math.radians(array.aim_deg))
    if array.complex and array.steer is None and not stuck:
        ends = array.limiting[own_rows][0, :2] if own_rows.any() else pattern.beam_deg
        u = float(np.mean(np.sin(np.radians(ends))))
    rows = _workable_rows(array, u, USUAL_DB if stuck else HALF_POWER_DB)
    if not len(rows):  # too short to have sidelobes: take the same weights from a longer array
        stretch = 0.5 / array.spacing
        u = float(np.clip(u / stretch, -1, 1))
        steer = None if array.steer is None else math.degrees(math.asin(u))
        array = replace(array, half=array.half * stretch, limiting=rows, steer=steer)
        rows = _workable_rows(array, u, USUAL_DB)
    allowance = math.inf if stuck else _WORTH_A_TAPER_DB if useless else _TIE_DB
    return StandIn(replace(array, limiting=rows), u, allowance) if len(rows) else None


def _as_high_as_a_beam(pattern: Pattern, row: Floats) -> bool:
    """Whether the pattern is above half power where the row asks for a sidelobe."""
    angles, excess = pattern.peaks_over(row)
    asked = np.interp(angles, row[:2], row[2:])
    return bool(((asked <= USELESS_DB) & (asked + excess > HALF_POWER_DB)).any())


def _rows_over(rows: Floats, angle: float) -> Bools:
    return (rows[:, 0] - 1e-6 <= angle) & (angle <= rows[:, 1] + 1e-6)


def _workable_rows(array: MaskedArray, u: float, room_db: float) -> Floats:
    """One period of the mask, clear of the beam and its repeats; filled in if little is left.

    The beam gets at least the room that sidelobes at `room_db` need.
    """
    grid = Grid(array.n_elements, array.spacing, u)
    rows = array.limiting[~_rows_over(array.limiting, math.degrees(math.asin(u)))]
    period, gap = 1 / array.spacing, np.abs(np.sin(np.radians(rows[:, :2])) - u).min(initial=2.0)
    first = max(min(u - period / 2, 1 - period), -1.0)

    def beyond(edge: float) -> Floats:
        clear = period - min(max(edge, gap), period / 2)
        ends = [[max(first, u - clear), u - edge], [u + edge, min(first + period, u + clear)]]
        spans = np.clip(ends, -1, 1)
        return np.asarray(np.degrees(np.arcsin(spans[spans[:, 0] < spans[:, 1]])))

    sides, kept = beyond(grid.edge(room_db)), []
    for row in rows:
        for start, stop in sides:
            ends = [max(start, row[0]), min(stop, row[1])]
            if ends[0] <= ends[1]:
                kept.append([*ends, *np.interp(ends, row[:2], row[2:])])
    covered = sum(stop - start for start, stop, *_ in kept) * (1 if array.complex else 2)
    level = min(max((max(row[2:]) for row in kept), default=-30.0), USUAL_DB)
    # These rows also keep a wide gap from being spent on sidelobes far lower than are of use.
    wanted = level if covered < 0.75 * np.diff(sides).sum() else min(level - 10, DEEPEST_WORTH_DB)
    kept += [[*side, level, level] for side in beyond(grid.edge(wanted))]
    return np.array(kept, float).reshape(-1, 4)
