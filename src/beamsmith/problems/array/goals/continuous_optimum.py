"""The optimum of an array's one goal, with weights that may take any value."""

from dataclasses import replace

import numpy as np

from beamsmith.problems.array.analysis.cautions import sets_the_level
from beamsmith.problems.array.controls.control import Variables
from beamsmith.problems.array.goals.continuous import Goals, Optimum
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.cone_form import ConeSolvers

_SETTLED = 4e-5  # of a gain: less than the margin on each limit


def continuous_optimum(meter: ArrayMeter, variables: Variables, solvers: ConeSolvers) -> Optimum:
    """Over a band, levels are against a gain that depends on the weights; it is found in turns."""
    for _ in range(8):
        best = _optimum(meter, variables, solvers)
        change = meter.gains(meter.across_band, best.weights) / meter.gains(meter.across_band) - 1
        meter.assumed = best.weights
        if np.abs(change).max() < (100 * _SETTLED if meter.asked.is_set else _SETTLED):
            break
    return best


def _optimum(meter: ArrayMeter, variables: Variables, solvers: ConeSolvers) -> Optimum:
    """Where a grating lobe sets the level, any weights would do, so the other lobes decide."""
    asked, lobes = meter.asked, meter.grating_lobes
    hopeless = len(lobes) and lobes.levels_db[0] > (-1.0 if asked.sll_db is None else asked.sll_db)
    if not hopeless:
        goals = Goals(meter, variables, solvers)
        best = goals.asked()
        if not len(lobes) or asked.sll_db is not None or asked.edge_deg is None:
            return best
        if not sets_the_level(meter, goals.level_db(best.weights, asked.edge_deg)):
            return best
    sensible = Goals(meter, variables, solvers, spare_grating_lobes=True).asked()
    return replace(sensible, bound_db=None, notes=())
