"""The `array` kind of problem."""

from beamsmith.problems.array.problem import ArrayProblem

__all__ = ["ArrayProblem"]
