"""Gradients for the `positions` problem."""

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.forms import Linearisation
from beamsmith.problems.linear.symmetric_form import SymmetricForm, SymmetricGoal


class PositionsForm(SymmetricForm):
    """The elements move. z holds how much of the spare length lies inside each, in wavelengths."""

    def __init__(
        self, goal: SymmetricGoal, aperture: float, packed: Floats, free: slice, spare: float
    ) -> None:
        self._packed, self._free, self._spare = packed, free, spare
        m, n = len(packed), len(packed[free])
        super().__init__(goal, aperture, slice(m - n, m), per_lobe=1.6)
        # Order makes all but the two outer bounds redundant, and each bound costs the solver a row.
        self.lower, self.upper = np.full(n + 1, -np.inf), np.full(n + 1, np.inf)
        self.lower[0], self.upper[n - 1] = 0.0, self._spare
        self._order = np.eye(n - 1, n + 1) - np.eye(n - 1, n + 1, 1)
        self.n_starts = int(np.clip(2e7 / (n**2 * (n + self._n_lobes)), 2, min(25 * n, 450)))

    def _half(self, z: Floats) -> tuple[Floats, Floats]:
        x = self._packed.copy()
        x[self._free] += z[:-1]
        x[-1] = self._aperture / 2
        return x, self._goal.counts

    def linearise(self, z: Floats) -> Linearisation:
        """As for any symmetric array, and the elements keep their order and so their spacing."""
        f, df, g, dg = super().linearise(z)
        return Linearisation(f, df, np.append(g, self._order @ z), np.vstack([dg, self._order]))

    def from_x(self, x: Floats) -> Floats:
        """The shifts and their sidelobe level."""
        return self._with_level(np.sort(x) * self._spare)

    def to_x(self, z: Floats) -> Floats:
        """The shifts as shares of the spare length."""
        return np.clip(z[:-1] / (self._spare or np.inf), 0, 1)

    def start(self, rng: np.random.Generator) -> Floats:
        """Elements that thin out towards the ends, by a random amount, and are then shaken."""
        n = len(self.lower) - 1
        shares = np.arange(1, n + 2) / (n + 1)
        gaps = shares ** rng.uniform(0, 4) * rng.gamma(10 ** rng.uniform(-0.3, 1), size=n + 1)
        return self.from_x(np.cumsum(gaps)[:-1] / gaps.sum())

    def perturb(self, z: Floats, rng: np.random.Generator) -> Floats:
        """Shake the elements, move one gap's spare length to another, or move one element."""
        n, move = len(z) - 1, rng.integers(3)
        shifts = np.clip(z[:-1], 0, self._spare)
        if move == 0:
            shifts = shifts + rng.uniform(0.05, 0.4) * rng.standard_normal(n)
        elif move == 1:
            gaps = np.diff(shifts, prepend=0.0, append=self._spare).clip(0) + 1e-12
            giver, taker = rng.choice(n + 1, p=gaps / gaps.sum()), rng.integers(n + 1)
            amount = gaps[giver] * rng.uniform(0.3, 1)
            gaps[giver] -= amount
            gaps[taker] += amount
            shifts = np.cumsum(gaps)[:-1]
        else:
            x = self._packed[self._free] + shifts
            x[rng.integers(n)] = rng.uniform(0, self._aperture / 2)
            shifts = np.sort(x) - self._packed[self._free]
        return self.from_x(self.to_x(np.append(shifts, 0.0)))
