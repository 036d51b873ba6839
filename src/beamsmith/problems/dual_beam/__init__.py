"""The `dual-beam` kind of problem."""

from beamsmith.problems.dual_beam.problem import DualBeamDesign, DualBeamProblem

__all__ = ["DualBeamDesign", "DualBeamProblem"]
