"""Mikki and Kishk (2006), Quantum Particle Swarm Optimization for Electromagnetics."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamsmith import InputError
from beamsmith.swarm import Batch, SwarmAlgorithm, choice_option, flag_option, real_option

Floats = NDArray[np.float64]

_XI = 1.0  # the square well's phase constant, which the paper leaves open
_HELD_PROGRESS = 0.25  # with learned axes, whose window shrinks the steps


class QPSO(SwarmAlgorithm):
    """Quantum particle swarm (Mikki 2006; mean-best form from Jamunaa 2020).

    Each coordinate is redrawn around p, a random point between the particle's own best and the
    swarm's best. With u uniform on (0, 1), and L = |x - p| (Table I):

        delta well       x = p +/- L ln(1/u) / (2 g ln sqrt 2)
        harmonic well    x = p +/- L sqrt(ln(1/u)) / (0.47694 g)
        square well      x = p +/- L 0.6574 arccos(sqrt u) / (xi g),  with xi = 1

    The mean-best form has L = |x - mean of the particles' bests|. Its coefficient beta is
    1 / (g ln 2), so Jamunaa's 0.75 is g = 1.924.

    Parameters
    ----------
    pop_size
        By default 30, or 100 with learned axes.
    well
        "delta", "harmonic" or "square". The square well's printed arccos(+/- sqrt u) is never
        negative and would push every coordinate upwards, so the sign goes outside it.
    g
        A number, or a pair (first, last) between which it moves linearly. Larger converges faster.
        With learned axes it stays a quarter of the way from the first to the last.
    mean_best
        False is Mikki's form.
    per_particle
        Update the swarm's best after every particle, as Mikki does, instead of once per batch.
    boundary
        "clip" (Mikki), or "redraw" in the nearest quarter of the range (Jamunaa, Eq. 11-12).
    """

    pop_sizes = (30, 100)
    window = (0.5, 0.19)

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        well: str = "delta",
        g: float | tuple[float, float] = (1.3, 2.4),
        mean_best: bool = True,
        per_particle: bool = False,
        boundary: str = "clip",
        **options: Any,
    ) -> None:
        super().__init__(pop_size, **options)
        ends = list(g) if isinstance(g, tuple | list) else [g]
        if len(ends) not in (1, 2):
            raise InputError(f"g must be a number or a pair (first, last); got {g!r}")
        self.g = real_option("g", ends[0], low=0.01, tune=(1, 4))
        self.g_last = real_option("g", ends[1], low=0.01, tune=(1, 5)) if ends[1:] else None
        self.well = choice_option("well", well, ("delta", "harmonic", "square"))
        self.boundary = choice_option("boundary", boundary, ("clip", "redraw"))
        self.mean_best = flag_option("mean_best", mean_best)
        self.per_particle = flag_option("per_particle", per_particle)

    def start(self) -> None:
        """`swarm` holds each particle's best; the particles themselves start there."""
        self._positions = self.swarm.points.copy()
        self._moving = slice(0, 1 if self.per_particle else len(self.swarm))

    def propose(self) -> Floats:
        """The next position of every particle, or of the one whose turn it is."""
        x = self._positions[self._moving]
        own = self.swarm[self._moving] if self.per_particle else self.swarm
        share, signed = self.rng.random((2, *x.shape))
        best, bests = self.leaders(own), self.swarm.points
        attractor = best + share * (bests[self._moving] - best)
        centre = np.add.reduce(bests) / len(bests) if self.mean_best else attractor
        signed -= 0.5  # its size gives u, and its sign the side
        spread = self._spread(1 - 2 * np.abs(signed) + 1e-300) * (x - centre)
        moved = attractor + np.copysign(spread, signed)
        if self.boundary.value == "redraw":
            inset = 0.25 * self.rng.random(x.shape)
            moved = np.where(moved < 0, inset, np.where(moved > 1, 1 - inset, moved))
        return np.asarray(moved)

    def absorb(self, batch: Batch) -> bool:
        """Move, and remember each particle's best. The generation ends with its last particle."""
        self._positions[self._moving] = batch.points
        if not self.per_particle:
            self.keep_better(self.swarm, batch)
            return True
        if self.better(batch, self.swarm[self._moving])[0]:
            self.swarm[self._moving] = batch
        following = self._moving.stop % len(self.swarm)
        self._moving = slice(following, following + 1)
        return following == 0

    def _spread(self, u: Floats) -> Floats:
        g: float = self.g.value
        if self.g_last is not None:
            g += (self.g_last.value - g) * (_HELD_PROGRESS if self.learned_axes else self.progress)
        if self.well.value == "delta":
            return np.log(u) / (-g * math.log(2))
        if self.well.value == "harmonic":
            return np.sqrt(-np.log(u)) / (0.47694 * g)
        return np.arccos(np.sqrt(u)) * (0.6574 / (_XI * g))
