"""Antenna problems, and the forms through which any problem can offer `solve` its structure."""

from beamsmith.physics.linear.design import Design
from beamsmith.problems.amplitude import AmplitudeProblem
from beamsmith.problems.array import ArrayProblem
from beamsmith.problems.circuit import CircuitProblem
from beamsmith.problems.cone_form import ConeForm, Cones
from beamsmith.problems.dipoles import DipolesProblem
from beamsmith.problems.dual_beam import DualBeamProblem
from beamsmith.problems.forms import ConvexForm, Linearisation, Rows, SmoothForm
from beamsmith.problems.least_squares_form import LeastSquaresForm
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
