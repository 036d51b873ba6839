"""Which variables each `control` has."""

from beamsmith.problems.array.array_meter import ArrayMeter
from beamsmith.problems.array.settings import Settings
from beamsmith.problems.array.variables import Amplitudes, ComplexWeights, OnOff, Variables


def variables_for(meter: ArrayMeter) -> Variables:
    """Those of the meter's `control`."""
    if meter.asked.control == "on-off":
        return OnOff(meter)
    if meter.asked.is_set:
        return Settings(meter)
    return ComplexWeights(meter) if meter.asked.control == "complex" else Amplitudes(meter)
