"""How `solve` finds an array's weights: the one place that picks a method by the control."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes
from beamsmith.physics.build_errors import Errors
from beamsmith.problems.array.controls.on_off import OnOff
from beamsmith.problems.array.forms.cone_form import SPEND_DB
from beamsmith.problems.array.goals.continuous import ContinuousGoals
from beamsmith.problems.array.goals.continuous_optimum import continuous_optimum
from beamsmith.problems.array.goals.fronts import continuous_front
from beamsmith.problems.array.goals.job import Job, Optimum
from beamsmith.problems.array.goals.range_cost import range_remarks
from beamsmith.problems.array.goals.settings import best_setting, front_of_settings
from beamsmith.problems.array.goals.switches import best_switches, front_of_switches
from beamsmith.problems.array.goals.yield_margin import YieldSearch
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.protocols import Findings


class _Method(NamedTuple):
    name: str
    optimum: Callable[[ArrayMeter, Job], Optimum]
    front: Callable[[ArrayMeter, Job], list[Complexes]]


def search(meter: ArrayMeter, job: Job, errors: Errors) -> Findings:
    """The optimum of the goal, or points of the front."""
    asked, method, best = meter.asked, _method_for(meter), Optimum(meter.beam.matched)
    notes: tuple[str, ...] = ()
    if asked.min_yield and asked.objectives:
        designs, notes = YieldSearch(meter, job, errors, method.front).front()
    elif asked.min_yield:
        one = YieldSearch(meter, job, errors, lambda *given: [method.optimum(*given).weights])
        designs, notes = one.optimum()
    elif asked.objectives:
        designs = method.front(meter, job)
    else:
        best = method.optimum(meter, job)
        designs, notes = [best.weights], best.notes + best.remarks
    X = np.array([asked.control.point(meter.beam, each) for each in designs])
    notes += meter.remarks(np.array(designs))
    details = {} if best.rounded_db is None else {"rounded_sll_db": best.rounded_db}
    return Findings(method.name, X, best.bound_db, best.covers, SPEND_DB + 0.005, notes, details)


def _method_for(meter: ArrayMeter) -> _Method:
    control = meter.asked.control
    if isinstance(control, OnOff):
        return _Method("tabu search of swaps", best_switches, front_of_switches)
    if control.convex:
        return _Method(
            "cone programme",
            _best_weights,
            lambda meter, job: continuous_front(ContinuousGoals(meter, job.methods)),
        )
    searched = "phases" if control.name == "phase" else "codes"
    return _Method(f"annealing of {searched}", best_setting, front_of_settings)


def _best_weights(meter: ArrayMeter, job: Job) -> Optimum:
    best = continuous_optimum(meter, job.methods)
    if best.notes or best.spares:
        return best
    return replace(best, remarks=best.remarks + range_remarks(meter, best.weights, job))
