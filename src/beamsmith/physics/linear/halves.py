"""A symmetric line, given by one half of its elements."""

import math

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.design import Design


def half_positions(n_elements: int, spacing: float) -> Floats:
    """One half of an evenly spaced array, from the centre outwards, centre element included."""
    return np.arange((n_elements + 1) // 2) * spacing + (0.0 if n_elements % 2 else spacing / 2)


def multiplicity(n_elements: int) -> Floats:
    """How many elements each entry of a half stands for: 2, or 1 for a centre element."""
    counts = np.full((n_elements + 1) // 2, 2.0)
    counts[0] -= n_elements % 2
    return counts


def mirrored(positions: Floats, weights: Floats | Complexes, steer_deg: float = 0.0) -> Design:
    """The symmetric array with this half, listed from the centre outwards, phased to steer."""
    skip = int(positions[0] == 0)
    whole = np.concatenate([-positions[skip:][::-1], positions])
    steering = np.exp(-2j * np.pi * whole * math.sin(math.radians(steer_deg)))
    return Design(whole, np.concatenate([weights[skip:][::-1], weights]) * steering)
