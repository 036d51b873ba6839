"""Wang, Xia, Tang, Zhang and Sandrine (2020), A Modified Wolf Pack Algorithm for Multiconstrained
Sparse Linear Array Synthesis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamsmith.swarm import Batch, SwarmAlgorithm, flag_option, integer_option, real_option

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_COMPRESSION = 0.7298  # eta
_RANGES = np.array([np.pi, 2 * np.pi])[:, None, None]  # of theta and of phi
_HELD_PROGRESS = 0.4  # with learned axes, whose window shrinks the steps
_PHI_SCATTER = 0.13  # spreads the other two chains about as widely as the window does the first


class MQWPA(SwarmAlgorithm):
    """Modified quantum wolf pack (Wang 2020).

    A wolf holds two angles per variable, and stands for three points: cos theta, cos phi sin theta
    and sin phi sin theta, mapped to the bounds. So a generation costs three evaluations per wolf.
    With step = range / S, gap = the leader's angle minus the wolf's, and lambda from -1 to 1, each
    angle moves by 0.7298 times (Eq. 11-14):

        scouting    step sin(2 pi k / h) + siege lambda |gap|      the best wolves
        calling     2 step sign(gap) + siege lambda |gap|          those beyond range / omega
        siege       siege lambda |gap|                             those within it

    A wolf keeps a move only if it gains. Renewal puts the worst wolves at normal draws around the
    leader. After `patience` generations of stagnation, selective mutation sends each angle to
    pi / 2 minus itself (Eq. 18). Eq. 15-16 divide fitness values, which fails for levels in dB,
    so stagnation means no progress, and the chance of mutating rises with a wolf's rank.

    Read literally, the paper's moves do little better than random search. The default departs in
    four ways: each angle scouts in a direction of its own; a called wolf stops at the leader; the
    step starts larger and shrinks by (1 - progress)^2; and theta is reset to the arccos of the
    wolf's winning point, and held from 0 to pi. Either form makes one move per wolf and
    generation, so the paper's limit on rounds of scouting does not arise. Either form
    also drops a move that does not gain, where the paper's wolves take every move.

    With learned axes the best points lie where the three chains meet, phi is drawn afresh around
    pi / 4 for each move, and the step does not shrink.

    Parameters
    ----------
    pop_size
        By default 50, or 60 with learned axes.
    step_factor
        S. By default 20, or the paper's 800 if `literal`.
    distance_factor
        omega.
    siege
        The siege's reach. If `literal`, it is half a step instead.
    scout_ratio, renewal_ratio
        alpha and beta: n / (alpha + 1) to n / alpha wolves scout, and n / (2 beta) to n / beta are
        renewed.
    directions, patience
        h, and t0.
    literal
        The printed form.
    """

    min_pop_size = 4
    pop_sizes = (50, 60)
    window = (0.5 + 0.5 / 3**0.5, 0.03)  # where the three chains meet, if phi is pi / 4

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        step_factor: float | None = None,
        distance_factor: float = 500.0,
        siege: float = 1.5,
        scout_ratio: float = 4.0,
        renewal_ratio: float = 6.0,
        directions: int = 8,
        patience: int = 20,
        literal: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(pop_size, **options)
        self.literal = flag_option("literal", literal)
        if step_factor is None:
            step_factor = 800.0 if literal else 20.0
        self.step_factor = real_option("step_factor", step_factor, low=1, tune=(5, 200))
        self.distance_factor = real_option(
            "distance_factor", distance_factor, low=1, tune=(100, 1000)
        )
        self.siege = real_option("siege", siege, low=0, tune=(0.5, 3))
        self.scout_ratio = real_option("scout_ratio", scout_ratio, low=1, tune=(2, 8))
        self.renewal_ratio = real_option("renewal_ratio", renewal_ratio, low=2, tune=(3, 20))
        self.directions = integer_option("directions", directions, low=3, high=360, tune=(3, 16))
        self.patience = integer_option("patience", patience, low=1, tune=(5, 50))

    def first_batch(self, points: Floats) -> Floats:
        """The sampled points give theta, and phi is random."""
        self._trial = np.stack([_theta_of(points), 2 * np.pi * self.rng.random(points.shape)])
        return _chains(self._trial)

    def start(self) -> None:
        """Give each wolf its angles."""
        self._angles = self._trial.copy()
        self._stagnant = 0

    def propose(self) -> Floats:
        """The three chains of every wolf's next angles."""
        ranked, size = self.order(self.swarm), len(self.swarm)
        progress = self.progress
        if self.learned_axes:
            # Single precision is plenty in a window that closes in, and its functions are faster.
            progress, self._angles = _HELD_PROGRESS, self._angles.astype(np.float32, copy=False)
            self._angles[1] = self.rng.normal(np.pi / 4, _PHI_SCATTER, self._angles[1].shape)
        real = self._angles.dtype
        leader = self._angles[:, ranked[:1]].repeat(size, axis=1)
        step = (_RANGES / self.step_factor.value).astype(real)
        if not self.literal:
            self._angles[0] = _theta_of(self.swarm.points.astype(real))
            leader[0] = _theta_of(self.leaders(self.swarm).astype(real))
            step = step * (1 - progress) ** 2
        trial = self._angles + _COMPRESSION * self._hunt(leader - self._angles, step, ranked)

        count = int(size / (self.renewal_ratio.value * (1 + self.rng.random())))
        renewed = ranked[size - count :]
        around = leader[:, renewed]
        trial[:, renewed] = around + 2 * step * self.rng.standard_normal(around.shape)
        if not self.literal:
            trial[0] = trial[0].clip(0, np.pi)
        mutants = self._mutants(ranked)
        trial[:, mutants] = np.pi / 2 - self._angles[:, mutants]
        self._trial, self._replaced = trial, np.concatenate([renewed, mutants])
        return _chains(trial)

    def absorb(self, batch: Batch) -> None:
        """Each wolf takes its best chain if that gains, or if it was renewed or mutated."""
        best = batch[self.winners(batch, 3)]
        moved = self.better(best, self.swarm)
        moved[self._replaced] = True
        self.swarm[moved] = best[moved]
        self._angles[:, moved] = self._trial[:, moved]

    def _hunt(self, gap: Floats, step: Floats, ranked: Ints) -> Floats:
        """The increments of scouting, calling and the siege."""
        distance = np.abs(gap)
        called = distance[0].mean(axis=1, keepdims=True) > np.pi / self.distance_factor.value
        move: Floats = 2 * step * np.sign(gap) if self.literal else gap.clip(-2 * step, 2 * step)
        move *= called

        scouts = ranked[: 1 + int(len(ranked) / (self.scout_ratio.value + self.rng.random()))]
        h = self.directions.value
        shape = (1, len(scouts), 1) if self.literal else (2, len(scouts), gap.shape[2])
        move[:, scouts] = (
            step * np.sin(2 * np.pi / h * np.arange(h))[self.rng.integers(h, size=shape)]
        )

        reach = step / 2 if self.literal else self.siege.value
        move += reach * (2 * self.rng.random(gap.shape, gap.dtype) - 1) * distance
        return move

    def _mutants(self, ranked: Ints) -> Ints:
        self._stagnant = min(self._stagnant + 1, self.stalled)
        if self._stagnant < self.patience.value:
            return ranked[:0]
        self._stagnant = 0
        return ranked[self.rng.random(len(ranked)) * len(ranked) < np.arange(len(ranked))]


def _theta_of(points: Floats) -> Floats:
    return np.arccos(2 * points - 1)


def _chains(angles: Floats) -> Floats:
    (cos_theta, cos_phi), (sin_theta, sin_phi) = np.cos(angles), np.sin(angles)
    chains: Floats = np.concatenate([cos_theta, cos_phi * sin_theta, sin_phi * sin_theta])
    return 0.5 + 0.5 * chains
