"""Jordan algebra and Nesterov-Todd scaling, for many second-order cones at once.

After Vandenberghe (2010), The CVXOPT linear and quadratic cone program solvers. A vector holds
every cone's head, and then all their tails; a cone is head >= |tail|.
"""

import numpy as np

from beamsmith._types import Floats, Ints


class ConeShapes:
    """The cones' sizes, as the cone that owns each entry of the tails."""

    def __init__(self, count: int, owners: Ints) -> None:
        self.count, self.owners = count, owners

    def split(self, u: Floats) -> tuple[Floats, Floats]:
        """The heads and the tails."""
        return u[: self.count], u[self.count :]

    def dots(self, a: Floats, b: Floats) -> Floats:
        """Each cone's inner product of two tails."""
        return np.asarray(np.bincount(self.owners, a * b, self.count), float)

    def determinants(self, u: Floats) -> Floats:
        """head^2 - |tail|^2, which is positive inside a cone."""
        head, tail = self.split(u)
        size = np.sqrt(self.dots(tail, tail))
        return np.maximum((head - size) * (head + size), 1e-30 * head * head)

    def product(self, a: Floats, b: Floats) -> Floats:
        """The Jordan product."""
        (a0, a1), (b0, b1) = self.split(a), self.split(b)
        return np.concatenate(
            [a0 * b0 + self.dots(a1, b1), a0[self.owners] * b1 + b0[self.owners] * a1]
        )

    def inverse(self, u: Floats) -> Floats:
        """The vector whose product with u has heads of 1 and tails of 0."""
        (head, tail), determinant = self.split(u), self.determinants(u)
        return np.concatenate([head / determinant, -tail / determinant[self.owners]])


class Scaling:
    """The W that takes the multipliers to the same `point` as its inverse takes the slacks."""

    def __init__(self, shapes: ConeShapes, slacks: Floats, multipliers: Floats) -> None:
        self._shapes, owners = shapes, shapes.owners
        s_size, m_size = (np.sqrt(shapes.determinants(u)) for u in (slacks, multipliers))
        (s0, s1), (m0, m1) = shapes.split(slacks), shapes.split(multipliers)
        s0, s1, m0, m1 = s0 / s_size, s1 / s_size[owners], m0 / m_size, m1 / m_size[owners]
        twice_gamma = np.sqrt(2 * (1 + s0 * m0 + shapes.dots(s1, m1)))
        self.head, self.tail = (s0 + m0) / twice_gamma, (s1 - m1) / twice_gamma[owners]
        self.weight: Floats = np.sqrt(m_size / s_size)
        self._tail_weight = self.weight[owners]
        self._determinants = s_size * m_size
        self.point = self.shrink(slacks)

    def shrink(self, u: Floats) -> Floats:
        """The inverse of W, times u."""
        u0, u1 = self._shapes.split(u)
        dots = self._shapes.dots(self.tail, u1)
        tail = u1 + (dots / (1 + self.head) - u0)[self._shapes.owners] * self.tail
        return np.concatenate([(self.head * u0 - dots) * self.weight, tail * self._tail_weight])

    def divided(self, u: Floats) -> Floats:
        """The vector whose Jordan product with `point` is u."""
        (v0, v1), (u0, u1) = self._shapes.split(self.point), self._shapes.split(u)
        head = (v0 * u0 - self._shapes.dots(v1, u1)) / self._determinants
        owners = self._shapes.owners
        return np.concatenate([head, (u1 - head[owners] * v1) / v0[owners]])

    def longest_step(self, u: Floats) -> float:
        """How far from `point` the cones reach along u."""
        (v0, v1), (u0, u1) = self._shapes.split(self.point), self._shapes.split(u)
        size = np.sqrt(self._determinants)
        head = (v0 * u0 - self._shapes.dots(v1, u1)) / size
        tail = u1 - ((head + u0) / (v0 + size))[self._shapes.owners] * v1
        rate = float(((np.sqrt(self._shapes.dots(tail, tail)) - head) / size).max())
        return 1 / rate if rate > 1e-12 else 1e12
