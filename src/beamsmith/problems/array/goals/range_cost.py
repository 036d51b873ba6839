"""What to say of continuous weights that span more than an attenuator does."""

import numpy as np

from beamsmith._types import Complexes
from beamsmith.physics.decibels import power_db
from beamsmith.physics.spatial.codes import Codes
from beamsmith.problems.array.controls.states import States
from beamsmith.problems.array.forms.setting_form import ArraySettingForm
from beamsmith.problems.array.goals.edges import chebyshev_width
from beamsmith.problems.array.goals.job import Job
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import MAX_POINTING_LOSS_DB

_LONG_DB = 30.0
_SHORT_DB = 15.5  # the range of a 5-bit attenuator in steps of 0.5 dB
_MOST_CHANNELS = 64  # a larger array is only told how to find the cost
_DEEPEST_DB = -45.0  # a lower level cannot do without its range


def range_remarks(meter: ArrayMeter, weights: Complexes, job: Job) -> tuple[str, ...]:
    """The range that they need and, where that is quick to find, what a short one would cost."""
    sizes = np.abs(meter.beam.beamformer.values(weights))
    needed_db = -float(power_db((sizes.min() / sizes.max()) ** 2))
    if needed_db <= _LONG_DB:
        return ()
    text = f"The amplitudes span {needed_db:.1f} dB, which few attenuators do."
    key = f"attenuator_range_db = {_SHORT_DB:g}"
    quick = len(sizes) <= _MOST_CHANNELS and job.effort == 1 and meter.antenna.common
    if quick and not meter.beam.band and (cost := _cost(meter, weights, job)):
        return (f"{text} With {key}, the design would lose about {cost}.",)
    return (f"{text} Set their range, as in {key}, for the best design within it.",)


def _cost(meter: ArrayMeter, free: Complexes, job: Job) -> str | None:
    """By the nearest optimum within the short range, at the same edge."""
    asked, beam, edge = meter.asked, meter.beam, meter.edge_of(free)
    control = States(asked.control.name, Codes(range_db=_SHORT_DB))
    lean_db = asked.max_pointing_loss_db or (MAX_POINTING_LOSS_DB if control.steers else None)
    fixed = meter.asking(asked.lowest_beyond(edge, control=control, max_pointing_loss_db=lean_db))
    if (level_db := fixed.value("sll_db", free)) < _DEEPEST_DB:
        return None
    form = ArraySettingForm(fixed, control.lattice(beam), free)
    held = job.methods.descend(form, beam.beamformer.values(free), job.rng)
    if held.missed_db > 0.05:
        return None
    lost = f"{max(held.level_db - level_db, 0):.1f} dB of sidelobe level"
    if asked.edge_deg is None:
        wider = edge[0] * (chebyshev_width(level_db) / chebyshev_width(held.level_db) - 1)
        lost = f"{max(wider, 0):.2f} degrees of sidelobes_from"
    losses = [meter.value("taper_loss_db", w) for w in (free, beam.beamformer.weights(held.values))]
    return f"{lost} and {max(losses[1] - losses[0], 0):.1f} dB of gain"
