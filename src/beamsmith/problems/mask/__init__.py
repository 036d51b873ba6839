"""The `mask` kind of problem."""

from beamsmith.problems.mask.problem import MaskProblem

__all__ = ["MaskProblem"]
