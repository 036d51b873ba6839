"""The `positions` kind of problem."""

from beamsmith.problems.positions.problem import PositionsProblem

__all__ = ["PositionsProblem"]
