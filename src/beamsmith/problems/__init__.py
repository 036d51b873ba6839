"""Antenna problems, and the forms through which any problem can offer `solve` its structure."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from beamsmith.physics.design import Design
from beamsmith.problems.cone_form import ConeForm, Cones
from beamsmith.problems.forms import ConvexForm, Linearisation, Rows, SmoothForm
from beamsmith.problems.least_squares_form import LeastSquaresForm

if TYPE_CHECKING:
    from beamsmith.problems.amplitude import AmplitudeProblem
    from beamsmith.problems.array import ArrayProblem
    from beamsmith.problems.circuit import CircuitProblem
    from beamsmith.problems.dipoles import DipolesProblem
    from beamsmith.problems.dual_beam import DualBeamProblem
    from beamsmith.problems.mask import MaskProblem
    from beamsmith.problems.placement import PlacementProblem
    from beamsmith.problems.positions import PositionsProblem

__all__ = [
    "AmplitudeProblem",
    "ArrayProblem",
    "CircuitProblem",
    "ConeForm",
    "Cones",
    "ConvexForm",
    "Design",
    "DipolesProblem",
    "DualBeamProblem",
    "LeastSquaresForm",
    "Linearisation",
    "MaskProblem",
    "PlacementProblem",
    "PositionsProblem",
    "Rows",
    "SmoothForm",
]

_FOLDERS = {
    "AmplitudeProblem": "amplitude",
    "ArrayProblem": "array",
    "CircuitProblem": "circuit",
    "DipolesProblem": "dipoles",
    "DualBeamProblem": "dual_beam",
    "MaskProblem": "mask",
    "PlacementProblem": "placement",
    "PositionsProblem": "positions",
}


def __getattr__(name: str) -> Any:
    # Each kind is loaded on first use: together they take most of a second.
    if name in _FOLDERS:
        return getattr(import_module(f"{__name__}.{_FOLDERS[name]}"), name)
    if name in _FOLDERS.values():
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
