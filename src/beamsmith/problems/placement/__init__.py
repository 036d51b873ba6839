"""The `placement` kind of problem."""

from beamsmith.problems.placement.problem import PlacementProblem

__all__ = ["PlacementProblem"]
