"""How `solve` finds an array's weights."""

from collections.abc import Callable

import numpy as np

from beamsmith.physics.build_errors import Errors
from beamsmith.problems.array.controls.control import Variables
from beamsmith.problems.array.forms.cone_form import SPEND_DB
from beamsmith.problems.array.goals.continuous import Goals, Optimum
from beamsmith.problems.array.goals.continuous_optimum import continuous_optimum
from beamsmith.problems.array.goals.counts import thin
from beamsmith.problems.array.goals.fronts import front_weights
from beamsmith.problems.array.goals.searched import set_front, set_optimum
from beamsmith.problems.array.goals.yield_margin import with_yield
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.cone_form import ConeSolvers
from beamsmith.problems.protocols import Findings


def search(
    meter: ArrayMeter,
    variables: Variables,
    solvers: ConeSolvers,
    rng: np.random.Generator,
    on_progress: Callable[[float], None],
    errors: Errors,
    effort: float = 1.0,
) -> Findings:
    """The optimum of the goal, or points of the true front."""
    if meter.asked.control == "on-off":
        return thin(meter, rng, on_progress)
    method = _method(meter)
    if meter.asked.objectives:
        weights = front_weights(Goals(meter, variables, solvers))
        if meter.asked.is_set:
            weights = set_front(meter, weights, rng, on_progress)
        return Findings(method, np.array([variables.point(each) for each in weights]))

    def optimum(of: ArrayMeter, share: float = 1.0) -> Optimum:
        if of.asked.is_set:
            return set_optimum(of, variables, solvers, rng, effort * share, on_progress)
        return continuous_optimum(of, variables, solvers)

    if meter.asked.min_yield is None:
        best = optimum(meter)
    else:
        best = with_yield(meter, errors, lambda of: optimum(of, 0.3), rng)
    details = {} if best.rounded_db is None else {"rounded_sll_db": best.rounded_db}
    x = variables.point(best.weights)[None]
    return Findings(method, x, best.bound_db, best.covers, SPEND_DB + 0.005, best.notes, details)


def _method(meter: ArrayMeter) -> str:
    if not meter.asked.is_set:
        return "cone programme"
    return "annealing of phases" if meter.asked.control == "phase" else "annealing of codes"
