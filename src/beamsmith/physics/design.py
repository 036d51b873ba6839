"""An array of any shape: where its elements are, and how they are fed."""

import math
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Design:
    """Every element's position in wavelengths, and its complex weight.

    The linear kinds give a position as one number along the line, and the others as x, y and z.
    """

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
