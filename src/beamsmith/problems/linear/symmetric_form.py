"""Gradients for the `amplitude` and `positions` problems."""

import copy
from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.linear import lobe_gradients
from beamsmith.physics.linear.sidelobe_meter import SidelobeMeter
from beamsmith.physics.trig import TWO_PI
from beamsmith.problems.forms import Linearisation, SmoothForm
from beamsmith.problems.linear.beam import Beam
from beamsmith.problems.linear.power_cost import power_nodes

SKIRT_PIECES = 4
SKIRT_FALL = 2e-3  # of the level, per lobe: enough that rounding cannot turn a shoulder upwards


class SymmetricGoal(NamedTuple):
    """What is asked of a symmetric array, and the meter of its sidelobes."""

    beam: Beam
    objective: str
    counts: Floats  # how many elements each entry of a half stands for
    meter: SidelobeMeter
    partial: bool = False  # the beam leaves out what cannot be done


class SymmetricForm(SmoothForm):
    """z is the free positions or amplitudes, then the sidelobe level as a ratio of fields."""

    def __init__(
        self, goal: SymmetricGoal, aperture: float, columns: slice, per_lobe: float
    ) -> None:
        self._aperture, self._columns = aperture, columns
        self._spans, self._reach = goal.beam.sidelobe_spans, goal.beam.reach
        self._n_lobes = int(per_lobe * aperture * self._reach) + 2
        self._phase = np.zeros(len(goal.counts))
        self._aim_at(goal)

    def _aim_at(self, goal: SymmetricGoal) -> None:
        self._goal, beam, aperture = goal, goal.beam, self._aperture
        self._bands, self.n_limits, self.partial = beam.bands, len(beam.bands), goal.partial
        self._band_cells = [int(4 * aperture * (b - a)) + 4 if b > a else 1 for a, b in self._bands]
        limits = 10 ** (beam.band_limits_db / 20)
        self._limits = np.repeat(np.maximum(limits * (1 - 2e-5) - 1e-11, 0), self._band_cells)

    def keeping(self, kept: Sequence[int]) -> Self:
        """With only some of the nulls and notches."""
        form = copy.copy(self)
        form._aim_at(self._goal._replace(beam=self._goal.beam.keeping(kept), partial=True))
        return form

    def finish(self, optima: list[Floats], rng: np.random.Generator) -> tuple[Floats, int]:
        """A partial form offers only its best, or what it leaves out would choose among them."""
        return super().finish(optima[:1] if self.partial else optima, rng)

    @abstractmethod
    def _half(self, z: Floats) -> tuple[Floats, Floats]:
        """Positions, and amplitudes times their multiplicity."""

    def _by_z(self, derivatives: Floats) -> Floats:
        """Derivatives by the free variables, from those that `lobe_gradients.linearised` gives."""
        return derivatives[:, self._columns]

    def _with_level(self, free: Floats) -> Floats:
        x, a = self._half(np.append(free, 0.0))
        return np.append(free, 10 ** (self._goal.meter.levels_db(x[None], a[None])[0] / 20))

    def linearise(self, z: Floats) -> Linearisation:
        """The level or Eq. 25's cost, under the sidelobes, the skirt, the nulls and the notches."""
        x, a = self._half(z)
        if self._goal.objective == "peak":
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
        v, weights = power_nodes(self._goal.beam, x, a)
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
