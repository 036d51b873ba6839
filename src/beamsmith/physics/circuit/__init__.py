"""The equivalent circuit of a resonance, and the sweeps that it is fitted to."""

from beamsmith.physics.circuit.equivalent_circuit import Circuit

__all__ = ["Circuit"]  # pickles of 0.1.0 look for it here
