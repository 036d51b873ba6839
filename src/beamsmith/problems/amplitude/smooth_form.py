"""Gradients for the `amplitude` problem."""

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.base import amplitudes_or_uniform
from beamsmith.problems.linear.symmetric_form import SymmetricForm, SymmetricGoal


class AmplitudeForm(SymmetricForm):
    """The amplitudes move."""

    n_starts = 4  # the problem is convex, or very nearly

    def __init__(self, goal: SymmetricGoal, x: Floats, min_amplitude: float) -> None:
        self._x = x
        m = len(self._x)
        super().__init__(goal, 2 * self._x[-1], slice(1 + m, 1 + 2 * m), per_lobe=3)
        self.lower, self.upper = np.append(np.full(m, min_amplitude), 0.0), np.ones(m + 1)

    def _half(self, z: Floats) -> tuple[Floats, Floats]:
        return self._x, (z[:-1] + 1e-30) * self._goal.counts

    def _by_z(self, derivatives: Floats) -> Floats:
        return super()._by_z(derivatives) * self._goal.counts

    def from_x(self, x: Floats) -> Floats:
        """The amplitudes and their sidelobe level."""
        amplitudes = amplitudes_or_uniform(x[None])[0]
        return self._with_level(amplitudes / amplitudes.max())

    def to_x(self, z: Floats) -> Floats:
        """The amplitudes."""
        return np.clip(z, self.lower, self.upper)[:-1]

    def start(self, rng: np.random.Generator) -> Floats:
        """A random cosine taper on a pedestal."""
        taper = np.cos(np.pi * self._x / self._aperture * rng.uniform(0.5, 0.95))
        return self.from_x(np.maximum(taper, self.lower[:-1]))
