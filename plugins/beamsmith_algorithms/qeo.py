"""Zhu, Luo and Zhou (2023), Quantum-Inspired Equilibrium Optimizer for Linear Antenna Array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamsmith.swarm import Batch, SwarmAlgorithm, flag_option, real_option

Floats = NDArray[np.float64]


class QEO(SwarmAlgorithm):
    """Quantum-inspired equilibrium optimizer (Zhu 2023).

    A particle is a vector of angles, and stands for two points: (1 + cos) / 2 and (1 + sin) / 2.
    So a generation costs two evaluations per particle. With `eq` drawn from a pool of the four
    best particles and a random one, and lambda, r, r1, r2 uniform on (0, 1):

        t     = (1 - progress) ** (a2 progress)                      Eq. 13
        F     = a1 sign(r - 0.5) (exp(-lambda t) - 1)                Eq. 12
        G     = 0.5 r1 [r2 >= GP] (eq - lambda theta) F              Eq. 15-17
        theta = eq + (theta - eq) F + G (1 - F) / lambda             Eq. 26
        theta += rotation_scale rand (theta_rand - eq)               Eq. 27-28

    A particle moves only if the better of its two points improves on it. With learned axes the
    best points lie around theta = pi / 4, so that both points are worth evaluating.

    Parameters
    ----------
    pop_size
        By default 30, or 60 with learned axes.
    exploration, exploitation, generation_probability
        The paper's a1 = 2, a2 = 1 and GP = 0.5.
    rotation_scale
        Replaces the problem's range (b - a) in Eq. 27, which would tie the search to the user's
        units. The default is that range in the paper's own experiments.
    align
        One point has many angles, so differences between raw angles say little. By default a
        particle's angles are reset to the arccos of its winning point. An angle that turns past
        0 or pi bounces off the bound, and so would never rest on it: a random half of the
        particles stop there instead. False is the printed form, with neither change.
    """

    min_pop_size = 4
    n_leaders = 4
    pop_sizes = (30, 60)
    window = (0.5 + 0.5**1.5, 0.05)  # at pi / 4 the two chains mirror each other

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        exploration: float = 2.0,
        exploitation: float = 1.0,
        generation_probability: float = 0.5,
        rotation_scale: float = 0.7,
        align: bool = True,
        **options: Any,
    ) -> None:
        super().__init__(pop_size, **options)
        self.exploration = real_option("exploration", exploration, low=0, tune=(0.5, 3))
        self.exploitation = real_option("exploitation", exploitation, low=0, tune=(0.25, 3))
        self.generation_probability = real_option(
            "generation_probability", generation_probability, low=0, high=1, tune=(0, 1)
        )
        self.rotation_scale = real_option("rotation_scale", rotation_scale, low=0, tune=(0, 1.5))
        self.align = flag_option("align", align)

    def first_batch(self, points: Floats) -> Floats:
        """The sampled points are the cosine chains; the sine chains follow from them."""
        self._trial = _angles_of(points) * self.rng.choice((-1.0, 1.0), points.shape)
        return _chains(self._trial)

    def start(self) -> None:
        """Give each particle its angles."""
        fresh = not self.align and self.n_gen == 1
        self._angles = self._trial if fresh else _angles_of(self.swarm.points)

    def propose(self) -> Floats:
        """Both chains of every particle's next angles."""
        real = self._precision
        theta = _angles_of(self.swarm.points.astype(real)) if self.align else self._angles
        size = len(theta)
        turnover, side, turn = self.rng.random((3, *theta.shape), real)  # lambda, r, rand
        r1, r2, pick, partner, stops = self.rng.random((5, size), real)
        wanderers = theta[(partner * size).astype(int)]  # theta_rand
        pool = self._pool((pick * 5).astype(int), wanderers)

        time = (1 - self.progress) ** (self.exploitation.value * self.progress)
        turnover = 1 - turnover  # never zero
        decay = np.copysign(self.exploration.value * np.expm1(-time * turnover), side - 0.5)
        control = (0.5 * r1 * (r2 >= self.generation_probability.value))[:, None]
        generation = control * (pool / turnover - theta) * (1 - decay)
        trial = pool + (theta - pool + generation) * decay
        self._trial = trial + self.rotation_scale.value * turn * (wanderers - pool)
        if self.align:
            np.clip(self._trial, 0, np.pi, out=self._trial, where=stops[:, None] < 0.5)
        return _chains(self._trial)

    def absorb(self, batch: Batch) -> None:
        """Memory saving: keep the best of a particle's two new points and its old one."""
        moved = self.keep_better(self.swarm, batch[self.winners(batch, 2)])
        if not self.align:
            self._angles[moved] = self._trial[moved]

    @property
    def _precision(self) -> Any:
        """Single is plenty in a window that closes in, and NumPy's functions are faster in it."""
        return np.float32 if self.learned_axes else np.float64

    def _pool(self, picks: NDArray[np.int64], wanderers: Floats) -> Floats:
        ranks = np.minimum(picks, 3)
        if self.align:
            best = _angles_of(self.leaders(self.swarm, ranks).astype(self._precision))
        else:
            best = self._angles[self.order(self.swarm)[ranks]]
        return np.where((picks == 4)[:, None], wanderers, best)


def _angles_of(points: Floats) -> Floats:
    return np.arccos(2 * points - 1)


def _chains(angles: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.concatenate([np.cos(angles), np.sin(angles)]))
