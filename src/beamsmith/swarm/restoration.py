"""A Newton step toward feasibility, from slopes that are fitted to points already evaluated."""

import numpy as np

from beamsmith._types import Floats
from beamsmith.swarm.batch import Batch

_PASSES = 4
_INSET = 0.1  # of a violation: how far inside an inequality to aim
_LARGEST = 1e100


def restoring_step(start: Batch, neighbours: Batch) -> Floats | None:
    """The shortest step in the cube from one point to where a linear model meets the constraints.

    There is none if the neighbours give no slopes.
    """
    columns, origin = start._columns, start._cube[0]
    constraints = slice(columns.G.start, columns.H.stop)
    values, around = start._table[0, constraints], neighbours._table[:, constraints]
    offsets = neighbours._cube - origin
    distances = np.square(offsets).sum(axis=1)
    usable = (distances > 1e-30) & (np.abs(around) < _LARGEST).all(axis=1)
    if not (usable.any() and (np.abs(values) < _LARGEST).all()):
        return None
    weights = 1 / distances[usable, None]  # a linear model's error grows with the square
    slopes = np.linalg.lstsq(weights * offsets[usable], weights * (around[usable] - values))[0]

    active = np.arange(len(values)) >= columns.G.stop - columns.G.start  # the equalities
    misses = np.where(active, values, values + _INSET * np.abs(values))
    scales = np.abs(slopes).max(axis=0) + 1 / _LARGEST
    slopes, misses = slopes / scales, misses / scales
    step, free = np.zeros(len(origin)), np.ones(len(origin), bool)
    for _ in range(_PASSES):  # each takes up the constraints and bounds that the last one crossed
        left = misses + step.dot(slopes)
        active |= left > 0
        step[free] -= np.linalg.lstsq(slopes[free][:, active].T, left[active])[0]
        inside = step.clip(-origin, 1 - origin)
        step, free = inside, free & (inside == step)
    return step
