"""Which variables each `control` has."""

from beamsmith.problems.array.controls.control import Amplitudes, ComplexWeights, OnOff, Variables
from beamsmith.problems.array.controls.states import Settings
from beamsmith.problems.array.meter import ArrayMeter


def variables_for(meter: ArrayMeter) -> Variables:
    """Those of the meter's `control`."""
    if meter.asked.control == "on-off":
        return OnOff(meter)
    if meter.asked.is_set:
        return Settings(meter)
    return ComplexWeights(meter) if meter.asked.control == "complex" else Amplitudes(meter)
