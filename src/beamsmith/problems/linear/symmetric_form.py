"""Gradients for the `amplitude` and `positions` problems."""

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.linear import lobe_gradients
from beamsmith.physics.trig import TWO_PI
from beamsmith.problems.forms import Linearisation, SmoothForm
from beamsmith.problems.linear.power_cost import power_nodes

if TYPE_CHECKING:
    from beamsmith.problems.amplitude.problem import AmplitudeProblem
    from beamsmith.problems.linear.symmetric_problem import SymmetricArrayProblem
    from beamsmith.problems.positions.problem import PositionsProblem

SKIRT_PIECES = 4
SKIRT_FALL = 2e-3  # of the level, per lobe: enough that rounding cannot turn a shoulder upwards


class _SymmetricForm(SmoothForm):
    """z is the free positions or amplitudes, then the sidelobe level as a ratio of fields."""

    def __init__(
        self, problem: "SymmetricArrayProblem", aperture: float, columns: slice, per_lobe: float
    ) -> None:
        self._problem, self._aperture, self._columns = problem, aperture, columns
        beam = problem.beam
        self._spans, self._reach = beam.sidelobe_spans, beam.reach
        self._n_lobes = int(per_lobe * aperture * self._reach) + 2
        self._bands = beam.bands
        self._band_cells = [int(4 * aperture * (b - a)) + 4 if b > a else 1 for a, b in self._bands]
        limits = 10 ** (beam.band_limits_db / 20)
        self._limits = np.repeat(np.maximum(limits * (1 - 2e-5) - 1e-11, 0), self._band_cells)
        self._phase = np.zeros(len(problem._counts))

    @abstractmethod
    def _half(self, z: Floats) -> tuple[Floats, Floats]:
        """Positions, and amplitudes times their multiplicity."""

    def _by_z(self, derivatives: Floats) -> Floats:
        """Derivatives by the free variables, from those that `lobe_gradients.linearised` gives."""
        return derivatives[:, self._columns]

    def _with_level(self, free: Floats) -> Floats:
        x, a = self._half(np.append(free, 0.0))
        return np.append(free, 10 ** (self._problem._meter.levels_db(x[None], a[None])[0] / 20))

    def linearise(self, z: Floats) -> Linearisation:
        """The level or Eq. 25's cost, under the sidelobes, the skirt, the nulls and the notches."""
        x, a = self._half(z)
        if self._problem.objective == "peak":
            f, df, g, dg = self._sidelobes(x, a, z[-1])
        else:
            f, df, g, dg = *self._power(x, a), np.empty(0), np.empty((0, len(z)))
        if not len(self._bands):
            return Linearisation(f, df, g, dg)
        band_g, band_dg = self._nulls_and_notches(x, a)
        return Linearisation(f, df, np.concatenate([g, band_g]), np.concatenate([dg, band_dg]))

    def _relative(
        self, x: Floats, a: Floats, v: Floats, n_slopes: int = 0
    ) -> tuple[Floats, Floats]:
        """Pieces at v[1:] over the peak at v[0], and their gradients by z."""
        rows = lobe_gradients.over_first_row(
            lobe_gradients.linearised(x, a, self._phase, v, n_slopes)
        )
        gradients = np.zeros((len(rows), len(self.lower)))
        gradients[:, :-1] = self._by_z(rows)
        return rows[:, 0], gradients

    def _sidelobes(self, x: Floats, a: Floats, level: float) -> Linearisation:
        # The last span runs to endfire. Any before it is on the side that the beam leans to.
        v = np.zeros(2 + self._n_lobes + SKIRT_PIECES)
        v[1] = self._spans[0, 0]
        lobes, skirt = v[2:-SKIRT_PIECES], v[-SKIRT_PIECES:]
        lobe_gradients.lobe_places(
            x, a, self._phase, self._reach, self._spans[-1, 0], level, lobes, skirt
        )
        g, dg = self._relative(x, a, v, SKIRT_PIECES)
        g[-SKIRT_PIECES:] /= self._aperture
        dg[-SKIRT_PIECES:] /= self._aperture
        dg[:-SKIRT_PIECES, -1] = -1.0
        dg[-SKIRT_PIECES:, -1] = np.where(skirt == lobe_gradients.NOWHERE, -1.0, SKIRT_FALL)
        df = np.zeros(dg.shape[1])
        df[-1] = 1.0
        return Linearisation(level, df, g + level * dg[:, -1], dg)

    def _power(self, x: Floats, a: Floats) -> tuple[float, Floats]:
        v, weights = power_nodes(self._problem.beam, x, a)
        field, gradients = self._relative(x, a, np.concatenate([[0.0], np.abs(v)]))
        root = float(np.sqrt(weights @ field**2)) + 1e-150  # better scaled than the cost itself
        return root, (weights * field) @ gradients / root

    def _nulls_and_notches(self, x: Floats, a: Floats) -> tuple[Floats, Floats]:
        places = [np.zeros(1)]
        for (start, stop), cells in zip(self._bands, self._band_cells, strict=True):
            places.append(np.full(cells, start))
            if stop > start:
                lobe_gradients.band_places(x, a, self._phase, start, stop, 1.0, places[-1])
        v = np.concatenate(places)
        field, gradients = self._relative(x, a, v)
        # Both signs of the field, since |field| has a corner at the bottom of a null.
        sign = np.where(np.cos(TWO_PI * np.outer(v[1:], x)) @ a < 0, -1.0, 1.0)
        field, gradients = sign * field, sign[:, None] * gradients
        g = np.concatenate([field - self._limits, -field - self._limits])
        return g, np.concatenate([gradients, -gradients])


class AmplitudeForm(_SymmetricForm):
    """The amplitudes move."""

    n_starts = 4  # the problem is convex, or very nearly

    def __init__(self, problem: "AmplitudeProblem") -> None:
        self._x = problem._positions[0]
        m = len(self._x)
        super().__init__(problem, 2 * self._x[-1], slice(1 + m, 1 + 2 * m), per_lobe=3)
        self.lower, self.upper = np.append(problem.xl, 0.0), np.ones(m + 1)

    def _half(self, z: Floats) -> tuple[Floats, Floats]:
        return self._x, (z[:-1] + 1e-30) * self._problem._counts

    def _by_z(self, derivatives: Floats) -> Floats:
        return super()._by_z(derivatives) * self._problem._counts

    def from_x(self, x: Floats) -> Floats:
        """The amplitudes and their sidelobe level."""
        amplitudes = self._problem._halves(x[None])[1][0]
        return self._with_level(amplitudes / amplitudes.max())

    def to_x(self, z: Floats) -> Floats:
        """The amplitudes."""
        return np.clip(z, self.lower, self.upper)[:-1]

    def start(self, rng: np.random.Generator) -> Floats:
        """A random cosine taper on a pedestal."""
        taper = np.cos(np.pi * self._x / self._aperture * rng.uniform(0.5, 0.95))
        return self.from_x(np.maximum(taper, self.lower[:-1]))


class PositionsForm(_SymmetricForm):
    """The elements move. z holds how much of the spare length lies inside each, in wavelengths."""

    def __init__(self, problem: "PositionsProblem") -> None:
        self._packed, self._free, self._spare = problem._packed, problem._free, problem._spare
        m, n = len(self._packed), problem.n_var
        super().__init__(problem, problem.aperture, slice(m - n, m), per_lobe=1.6)
        # Order makes all but the two outer bounds redundant, and each bound costs the solver a row.
        self.lower, self.upper = np.full(n + 1, -np.inf), np.full(n + 1, np.inf)
        self.lower[0], self.upper[n - 1] = 0.0, self._spare
        self._order = np.eye(n - 1, n + 1) - np.eye(n - 1, n + 1, 1)
        self.n_starts = int(np.clip(2e7 / (n**2 * (n + self._n_lobes)), 2, min(25 * n, 450)))

    def _half(self, z: Floats) -> tuple[Floats, Floats]:
        x = self._packed.copy()
        x[self._free] += z[:-1]
        x[-1] = self._aperture / 2
        return x, self._problem._counts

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
