"""The `circuit` kind of problem."""

from beamsmith.problems.circuit.problem import CircuitProblem

__all__ = ["CircuitProblem"]
