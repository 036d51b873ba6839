"""The `dual-beam` kind of problem."""

from beamsmith.problems.dual_beam.code_lattice import DualBeamDesign
from beamsmith.problems.dual_beam.problem import DualBeamProblem

__all__ = ["DualBeamDesign", "DualBeamProblem"]
