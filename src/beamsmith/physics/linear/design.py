"""A linear array: where its elements are, and how they are fed."""

import math
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Design:
    """Every element's position in wavelengths, and its complex weight."""

    positions: Floats
    weights: Complexes

    @property
    def amplitudes(self) -> Floats:
        """The magnitudes of the weights."""
        return np.abs(self.weights)

    @property
    def phases_deg(self) -> Floats:
        """The phases of the weights, from -180 to 180 degrees."""
        return np.degrees(np.angle(self.weights)) + 0.0  # no negative zero

    @property
    def drr(self) -> float:
        """Dynamic range ratio: the largest amplitude over the smallest."""
        smallest, largest = float(self.amplitudes.min()), float(self.amplitudes.max())
        return largest / smallest if smallest > 1e-14 * largest else math.inf

    def as_dict(self) -> dict[str, list[float]]:
        """The design as result.json holds it."""
        return {
            "positions": self.positions.tolist(),
            "amplitudes": self.amplitudes.tolist(),
            "phases_deg": self.phases_deg.tolist(),
        }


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
