"""Antenna problems, and the forms through which any problem can offer `solve` its structure."""

from beamsmith.physics.linear.design import Design
from beamsmith.problems.forms import ConvexForm, Linearisation, Rows, SmoothForm
from beamsmith.problems.least_squares_form import LeastSquaresForm

__all__ = ["ConvexForm", "Design", "LeastSquaresForm", "Linearisation", "Rows", "SmoothForm"]
