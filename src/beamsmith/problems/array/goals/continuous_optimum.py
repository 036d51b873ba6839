"""The optimum of an array's one goal, over the convex hull of its control's values."""

from dataclasses import replace

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.problems.array.analysis.cautions import sets_the_level
from beamsmith.problems.array.goals.continuous import ContinuousGoals
from beamsmith.problems.array.goals.job import Optimum
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.methods import Methods

_SETTLED = 4e-5  # of a gain: less than the margin on each limit


def continuous_optimum(
    meter: ArrayMeter, methods: Methods, assumed: Complexes | None = None
) -> Optimum:
    """Over a band, levels are against gains that depend on the weights; they are found in turns."""
    beam, settled = meter.beam, _SETTLED if meter.asked.control.convex else 100 * _SETTLED

    def gains(weights: Complexes) -> Floats:
        each = np.array([at.reference(weights) for at in beam.across_band])
        return np.asarray(np.sqrt(each / beam.reference(weights)).clip(1e-3))

    assumed = beam.matched if assumed is None else assumed
    for _ in range(8):
        best = _optimum(meter, methods, assumed)
        if np.abs(gains(best.weights) / gains(assumed) - 1).max() < settled:
            break
        assumed = best.weights
    return best


def _optimum(meter: ArrayMeter, methods: Methods, assumed: Complexes) -> Optimum:
    """Where a grating lobe sets the level, any weights would do, so the other lobes decide."""
    asked, lobes = meter.asked, meter.beam.grating_lobes
    hopeless = len(lobes) and lobes.levels_db[0] > (-1.0 if asked.sll_db is None else asked.sll_db)
    if not hopeless:
        best = ContinuousGoals(meter, methods, assumed).asked()
        if not len(lobes) or asked.sll_db is not None:
            return best
        if not sets_the_level(meter, meter.value("sll_db", best.weights)):
            return best
    sparing = meter.asking(replace(asked, spare_grating_lobes=True))
    best = ContinuousGoals(sparing, methods, assumed).asked()
    return replace(best, bound_db=None, notes=(), spares=True)
