"""Which values a channel can take, and how a point of pymoo's box stands for them."""

from beamsmith.physics.spatial.codes import Codes
from beamsmith.problems.array.controls.continuous import Amplitudes, ComplexWeights
from beamsmith.problems.array.controls.control import Control
from beamsmith.problems.array.controls.on_off import OnOff
from beamsmith.problems.array.controls.states import States

CONTROLS = ("complex", "amplitude", "phase", "on-off")


def control_named(
    name: str, codes: Codes | None = None, n_on: int | None = None, may_lean: bool = False
) -> Control:
    """One of `CONTROLS`, on hardware with these codes."""
    if name == "on-off":
        return OnOff(name, codes, n_on)
    if codes is not None or name == "phase":
        return States(name, codes)
    return ComplexWeights(name, stationary=not may_lean) if name == "complex" else Amplitudes(name)
