"""The `amplitude` kind of problem."""

from beamsmith.problems.amplitude.problem import AmplitudeProblem

__all__ = ["AmplitudeProblem"]
