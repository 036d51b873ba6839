"""A primal-dual interior-point method for dense cones, to which cones can be added as it runs.

Mehrotra's predictor and corrector, on the normal equations: one rank-k update and one Cholesky
factorisation per step, both in BLAS. The cones are the ball of `max_norm`, then z >= 0 if that is
asked, then the dense ones. The variables are z and then the level.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.threads import split_rows
from beamsmith.problems.cone_form import Cones
from beamsmith.solvers.cones.algebra import ConeShapes, Scaling
from beamsmith.solvers.cones.proofs import Planes, SummedCones

_MOST_STEPS = 70
_BLOCK = 2**21  # entries of the scaled rows in hand at once
# A pivot this small, squared and against its diagonal, has lost its digits.
_ILL_CONDITIONED = 1e-13


class _Iterate(NamedTuple):
    x: Floats
    slacks: Floats
    multipliers: Floats
    n_cones: int  # that it knows
    spread: float  # the sum of slacks times multipliers, as a share of the level
    gap: float  # that, or what the residuals could change, whichever is more


class InteriorPoint:
    """Minimises level_cost * t + norm_cost * |z|^2 / 2, or with a `level` fixes t there."""

    def __init__(
        self,
        cones: Cones,
        planes: Planes,
        max_norm: float,
        non_negative: bool,
        costs: tuple[float, float],
        level: float | None = None,
    ) -> None:
        self._planes, self._max_norm, self._level = planes, max_norm, level
        self._level_cost, self._norm_cost = costs
        self._n = n = len(planes.nearest)
        self._first = 1 + n * non_negative  # the first dense cone
        self._equalities, self._values = np.pad(planes.rows, ((0, 0), (0, 1))), planes.values
        if level is not None:
            self._equalities = np.vstack([self._equalities, np.eye(1, n + 1, n)])
            self._values = np.append(self._values, level)
        self._hold(cones)
        sloped = cones.slope > 0
        needed = (np.linalg.norm(cones.matrix @ planes.nearest, axis=1) - cones.limit)[sloped]
        t = level or 1.5 * float((needed / cones.slope[sloped]).max(initial=1e-12))
        cold = _Iterate(np.append(planes.nearest, t), np.empty(0), np.empty(0), 0, np.inf, np.inf)
        self._past = [cold]
        self._now, self._resumed = cold, 0
        self._resume(np.inf)

    @property
    def z(self) -> Floats:
        """The present point."""
        return self._now.x[:-1]

    @property
    def level(self) -> float:
        """Its level."""
        return float(self._now.x[-1])

    def steady(self, share: float) -> None:
        """Charge this share of the level for all of `max_norm`, to single out one optimum."""
        self._norm_cost = 2 * share * self._level_cost * abs(self.level) / self._max_norm**2

    def summed(self, cones: Cones) -> SummedCones:
        """What the present multipliers prove of these cones, which may have other limits."""
        heads, tails = self._shapes.split(self._now.multipliers)
        y = -tails[self._n :].reshape(self.cones.matrix.shape[:2])
        floors = heads[1 : self._first] if self._first > 1 else 0.0
        return SummedCones.of(cones, y, floors, self._planes)

    def add(self, cones: Cones, excess: float) -> None:
        """Take on cones that the present point misses by a share of `excess` at most."""
        before = self.cones.matrix.shape[1]
        self._hold(Cones.stacked([self.cones, cones]))
        if self.cones.matrix.shape[1] != before:
            del self._past[1:]
        self._resume(excess)

    def run(self, tolerance: float, on_step: Callable[[], None]) -> bool:
        """Step until the relative gap is within the tolerance. False if the cones cannot hold."""
        for _ in range(_MOST_STEPS):
            if self._now.gap <= tolerance:
                return True
            if self.summed(self.cones).least_level(self._max_norm) > self._highest_level:
                return False
            with np.errstate(all="ignore"):
                following = self._stepped(self._now)
            if following is None:
                break
            self._now = following
            self._past.append(following)
            on_step()
        self._now = min(self._past[self._resumed :], key=lambda each: each.gap, default=self._now)
        return self._now.gap <= max(tolerance, 1e-3)  # rounding has ended the progress

    def _hold(self, cones: Cones) -> None:
        self.cones, (count, components, n) = cones, cones.matrix.shape
        self._rows = cones.matrix.reshape(count * components, n)
        dense = np.repeat(self._first + np.arange(count), components)
        self._shapes = ConeShapes(self._first + count, np.append(np.zeros(n, np.int64), dense))
        self._constant = np.zeros(self._shapes.count + len(self._shapes.owners))
        self._constant[0] = self._max_norm
        self._constant[self._first : self._shapes.count] = cones.limit
        sloped = cones.slope > 0
        most = np.sqrt(np.einsum("ijk,ijk->i", cones.matrix, cones.matrix)) * self._max_norm
        reachable = ((most - cones.limit)[sloped] / cones.slope[sloped]).max(initial=0.0)
        self._highest_level = self._level or 2 * float(reachable)

    def _resume(self, excess: float) -> None:
        """Go back as far from the optimum as the new cones may move it, and centre them there."""
        while len(self._past) > 1 and self._past[-1].spread < 4 * excess:
            self._past.pop()
        old, shapes = self._past[-1], self._shapes
        slacks = self._applied(old.x) + self._constant
        heads, tails = shapes.split(slacks)
        sizes = np.sqrt(shapes.dots(tails, tails))
        room = (0.03 * min(old.spread, 1.0) if old.n_cones else 0.5) * np.maximum(
            np.abs(heads), sizes
        )
        room[0] = 0.0  # the start lies inside the ball, and so does every point after it
        room[1 : self._first] += 0.1 * self._max_norm / np.sqrt(self._n)
        heads[:] = np.maximum(heads, sizes + np.maximum(room, 1e-300))
        mean = (
            old.slacks @ old.multipliers / old.n_cones
            if old.n_cones
            else self._cost(old.x) / len(heads)
        )
        multipliers = mean * shapes.inverse(slacks)
        for new, known in ((slacks, old.slacks), (multipliers, old.multipliers)):
            new[: old.n_cones] = known[: old.n_cones]
            new[shapes.count :][: len(known) - old.n_cones] = known[old.n_cones :]
        self._now = _Iterate(old.x, slacks, multipliers, shapes.count, old.spread, np.inf)
        self._resumed = len(self._past)

    def _cost(self, x: Floats) -> float:
        return float(self._level_cost * abs(x[-1]) + self._norm_cost * (x[:-1] @ x[:-1]) / 2)

    def _applied(self, x: Floats) -> Floats:
        z = x[:-1]
        floors = z[: self._first - 1]
        return np.concatenate([[0.0], floors, self.cones.slope * x[-1], z, self._rows @ z])

    def _transposed(self, u: Floats) -> Floats:
        heads, tails = self._shapes.split(u)
        by_z = tails[: self._n] + tails[self._n :] @ self._rows
        by_z[: self._first - 1] += heads[1 : self._first]
        return np.append(by_z, heads[self._first :] @ self.cones.slope)

    def _stepped(self, now: _Iterate) -> _Iterate | None:
        shapes, (x, slacks, multipliers) = self._shapes, now[:3]
        scaling = Scaling(shapes, slacks, multipliers)
        solve = self._factored(scaling)
        if solve is None:
            return None
        primal = self._applied(x) + self._constant - slacks
        dual = np.append(self._norm_cost * x[:-1], self._level_cost) - self._transposed(multipliers)
        # The equalities' multipliers are whatever leaves the least residual.
        dual -= (self._equalities @ dual) @ self._equalities
        shrunk, point = scaling.shrink(primal), scaling.point

        def direction(aim: Floats) -> tuple[Floats, Floats, Floats, float]:
            right = self._transposed(scaling.shrink(aim - shrunk)) - dual
            dx = solve(right, self._values - self._equalities @ x)
            ds = scaling.shrink(self._applied(dx)) + shrunk
            return dx, ds, aim - ds, min(scaling.longest_step(ds), scaling.longest_step(aim - ds))

        _, ds, dm, reach = direction(-point)
        aim = -shapes.product(ds, dm)
        aim[: shapes.count] += (1 - min(reach, 1.0)) ** 3 * (point @ point) / shapes.count
        dx, _, dm, reach = direction(scaling.divided(aim) - point)
        step = min(1.0, 0.98 * reach)
        if not (step > 1e-7 and np.isfinite(dx).all()):
            return None
        x, slacks = x + step * dx, slacks + step * (self._applied(dx) + primal)
        multipliers = multipliers + step * scaling.shrink(dm)
        # The residuals shrink with the step. Each counts by what it could change the objective.
        sizes = slacks[: shapes.count].copy()
        sizes[1 : self._first] = 0.01 * np.abs(x[:-1]).max()  # the slack of z >= 0 may vanish
        missed = float((np.abs(primal[: shapes.count]) / sizes).max())
        unbalanced = np.linalg.norm(dual[:-1]) * self._max_norm + abs(dual[-1] * x[-1])
        # At a fixed level, a little of it may be worth much of the objective.
        worth = x[-1] * (multipliers[self._first : shapes.count] @ self.cones.slope)
        scale = float(np.clip(worth, self._cost(x), 20 * self._cost(x)))
        spread = float(slacks @ multipliers) / scale
        gap = max(spread, (1 - step) * float(unbalanced) / scale, (1 - step) * missed)
        return _Iterate(x, slacks, multipliers, shapes.count, spread, gap)

    def _factored(self, scaling: Scaling) -> Callable[[Floats, Floats], Floats] | None:
        """A solver of the normal equations under the equalities."""
        from scipy.linalg import lapack

        n, (count, components, _) = self._n, self.cones.matrix.shape
        heads, weights = scaling.head[self._first :], scaling.weight[self._first :]
        tails = scaling.tail[n:].reshape(count, components)
        # Of a cone's block of W^-2, the tail's part is root.T @ root, and `pull` ties t to it.
        stretch = np.sqrt(2 * heads**2 - 1)
        root = 2 * tails[:, :, None] * (tails / (stretch + 1)[:, None])[:, None] + np.eye(
            components
        )
        root *= weights[:, None, None]
        pull = -2 * (heads * weights * self.cones.slope / stretch)[:, None] * tails
        corner = float(np.sum((weights * self.cones.slope / stretch) ** 2))
        diagonal = np.append(np.full(n, self._norm_cost + scaling.weight[0] ** 2), corner + 1e-300)
        diagonal[: self._first - 1] += scaling.weight[1 : self._first] ** 2
        ball = np.append(np.sqrt(2) * scaling.weight[0] * scaling.tail[:n], 0.0)

        def scaled(rows: slice) -> Floats:
            out = np.empty((*tails[rows].shape, n + 1))
            if components == 1:
                np.multiply(root[rows], self.cones.matrix[rows], out=out[:, :, :n])
            else:
                np.matmul(root[rows], self.cones.matrix[rows], out=out[:, :, :n])
            out[:, :, n] = pull[rows]
            return out.reshape(-1, n + 1)

        # The blocks and their lanes do not depend on the cores, so neither does the result.
        size = min(max(_BLOCK // (components * n), 1), count // 2 + 1 if n > 150 else count or 1)
        blocks = [slice(first, first + size) for first in range(0, count, size)]
        sums = [
            np.outer(ball, ball) + np.diag(diagonal),
            *[np.zeros(1)] * (min(len(blocks), 4) - 1),
        ]

        def add_up(lanes: slice) -> None:
            for lane in range(lanes.start, lanes.stop):
                for block in map(scaled, blocks[lane :: len(sums)]):
                    square = block.T @ block
                    sums[lane] = np.add(square, sums[lane], out=square)

        split_rows(add_up, len(sums), count * components * n * n / (8 * len(sums)))
        normal = functools.reduce(np.add, sums).T
        whole = normal.diagonal().copy()
        upper, failed = lapack.dpotrf(normal, overwrite_a=True)
        if not np.isfinite(whole).all():
            return None
        if failed or (upper.diagonal() ** 2 < _ILL_CONDITIONED * whole).any():
            # A deep null's rows dwarf the rest, and their squares would swallow them.
            upper = np.vstack([ball, np.diag(np.sqrt(diagonal))])
            for rows in blocks:
                upper = np.asfortranarray(np.linalg.qr(np.vstack([scaled(rows), upper]), "r"))
        across = (
            lapack.dpotrs(upper, self._equalities.T)[0] if len(self._values) else self._equalities.T
        )
        small = self._equalities @ across

        def solve(right: Floats, missing: Floats) -> Floats:
            free = lapack.dpotrs(upper, right)[0]
            return np.asarray(
                free + across @ np.linalg.solve(small, missing - self._equalities @ free)
            )

        return solve
