"""How `solve` finds an array's weights."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beamsmith.problems.array.array_meter import ArrayMeter
from beamsmith.problems.array.cautions import sets_the_level
from beamsmith.problems.array.cone_form import SPEND_DB
from beamsmith.problems.array.fronts import front_weights
from beamsmith.problems.array.goals import Goals, Optimum
from beamsmith.problems.array.thinning_goals import thin
from beamsmith.problems.array.variables import Variables
from beamsmith.problems.cone_form import ConeSolvers
from beamsmith.problems.protocols import Findings

METHOD = "cone programme"


def search(
    meter: ArrayMeter,
    variables: Variables,
    solvers: ConeSolvers,
    rng: np.random.Generator,
    on_progress: Callable[[float], None],
) -> Findings:
    """The optimum of the goal, or points of the true front."""
    if meter.asked.control == "on-off":
        return thin(meter, rng, on_progress)
    if meter.asked.objectives:
        weights = front_weights(Goals(meter, variables, solvers))
        return Findings(METHOD, np.array([variables.point(each) for each in weights]))
    best = continuous_optimum(meter, variables, solvers)
    x = variables.point(best.weights)[None]
    return Findings(METHOD, x, best.bound_db, best.covers, SPEND_DB + 0.005, best.notes)


def continuous_optimum(meter: ArrayMeter, variables: Variables, solvers: ConeSolvers) -> Optimum:
    """The optimum of the one goal.

    Where a grating lobe sets the level, any weights would do, so the rest of the pattern decides.
    """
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
