"""Difference patterns: two halves in antiphase, which make twin lobes with a null between."""

import math
from typing import NamedTuple

import numpy as np

from beamsmith.physics.design import Design
from beamsmith.physics.linear.pattern import Pattern

_TWIN_DB = -1.0  # the lower lobe is at least this high
_NULL_DB = -20.0
_IN_STEP = 0.9  # the share of the weights that adds up once one half is reversed


class Difference(NamedTuple):
    """Angles are in degrees, and levels in dB below the peak."""

    null_deg: float
    null_db: float
    lobes_deg: tuple[float, float]
    sll_db: float  # outside both lobes


def difference_pattern(design: Design, pattern: Pattern) -> Difference | None:
    """The design's figures as a difference pattern; None if it is not one."""
    x = design.positions - (design.positions.max() + design.positions.min()) / 2
    for side in sorted((0, 1), key=lambda side: abs(pattern.main_lobe_deg[side])):
        null = pattern.main_lobe_deg[side]
        twin, depth = pattern.next_lobe_deg(null, 2 * side - 1), float(pattern.levels_db(null)[0])
        if twin is None or depth > _NULL_DB or pattern.levels_db(twin)[0] < _TWIN_DB:
            continue
        arriving = design.weights * np.exp(2j * np.pi * x * math.sin(math.radians(null)))
        opposed = abs(np.sign(x) @ arriving) > _IN_STEP * design.amplitudes.sum()
        # Where all elements add in phase at the peak, its twin is rather a grating lobe.
        if opposed and (pattern.cancellation_db() > 0.2 or abs(null) < 1e-3):
            left, right = sorted((pattern.beam_deg, twin))
            level = pattern.sll_around_db(left, right)
            return Difference(round(null, 6) + 0.0, depth, (left, right), level)
    return None
