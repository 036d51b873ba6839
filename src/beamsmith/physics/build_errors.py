"""The errors with which arrays are built, and copies of a design that have them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes, Floats

_BLOCK = 2**19


@dataclass(frozen=True)
class Errors:
    """Standard deviations of normal errors, and a share of dead elements, all independent.

    `position` is in wavelengths, along each of x, y and z.
    """

    amplitude_db: float = 0.5
    phase_deg: float = 3.0
    position: float = 0.0
    failure_rate: float = 0.0

    @property
    def spread(self) -> float:
        """The relative error that they make in a weight, all told, as a standard deviation."""
        parts = self.amplitude_db / 8.686, np.radians(self.phase_deg), 2 * np.pi * self.position
        return float(np.sqrt(np.sum(np.square(parts)) + self.failure_rate))

    def copies(self, count: int, n_elements: int, rng: np.random.Generator) -> "Copies":
        """Draw the errors of some built arrays."""
        sizes = np.array([self.amplitude_db * np.log(10) / 20, np.radians(self.phase_deg)])
        factors = np.exp(
            (rng.standard_normal((count, n_elements, 2)) * sizes).view(complex)[..., 0]
        )
        if self.failure_rate:
            # Not quite zero, so that a copy with no element left still has figures.
            factors[rng.random(factors.shape) < self.failure_rate] *= 1e-12
        shifts = (
            self.position * rng.standard_normal((count, n_elements, 3)) if self.position else None
        )
        return Copies(factors, shifts)


class Copies(NamedTuple):
    """For each built array and element, the factor on its weight and how far it has moved."""

    factors: Complexes
    shifts: Floats | None

    def first(self, count: int) -> "Copies":
        """Fewer of them."""
        return Copies(self.factors[:count], None if self.shifts is None else self.shifts[:count])

    def powers(
        self, weights: Complexes, responses: Callable[[Floats], Complexes], directions: Floats
    ) -> Floats:
        """Each copy's total power in each direction.

        `responses` gives the elements' fields in the shape (directions, components, elements).
        """
        built, out = self.factors * weights, np.empty((len(self.factors), len(directions)))
        size = max(_BLOCK // max(built.shape), 1)
        for first in range(0, len(directions), size):
            points = directions[first : first + size]
            fields = responses(points)
            if self.shifts is None:
                summed = (built @ fields.reshape(-1, len(weights)).T).reshape(
                    len(built), *fields.shape[:2]
                )
            else:
                turns = ((2 * np.pi * points @ each.T).astype(np.float32) for each in self.shifts)
                moved = (
                    (np.cos(t) + 1j * np.sin(t)) * row for t, row in zip(turns, built, strict=True)
                )
                summed = np.array([np.einsum("kpn,kn->kp", fields, each) for each in moved])
            out[:, first : first + size] = np.sum(summed.real**2 + summed.imag**2, axis=2)
        return out
