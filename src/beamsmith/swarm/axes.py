"""Axes learned from the best points, along which a plugin searches in place of the variables."""

import functools
import math

import numpy as np

from beamsmith._types import Floats

LESSON = 150  # the fewest evaluations from one call of `learn` to the next
_FASTEST_RATE = 0.3
_WORTH_DECOMPOSING = 0.2  # the share of the shape that is new
_NARROWEST = 1e-14  # of the variances, against the widest; rounding hides any less


class Axes:
    """An affine map from the unit cube to a window in which the best points form a ball.

    A narrow, slanted valley is round there, so moves made coordinate by coordinate follow it. The
    map is the symmetric root of a covariance, as in Hansen (2008), Adaptive Encoding. That root
    changes smoothly, so a plugin's velocities and positions keep their meaning as it turns.
    """

    def __init__(self, n_var: int, centre: float, spread: float) -> None:
        self._n_var, self._centre, self._spread = n_var, centre, spread
        # A covariance has about n^2 entries, and so takes longer to learn as n grows.
        self._rate_per_point = 0.11 / (n_var + 6) ** 1.5
        self.reset()

    def reset(self) -> None:
        """Forget all that was learned: the window is the cube."""
        self._shape = self._root = self._inverse_root = np.eye(self._n_var)
        self._to_window = self._to_cube = self._shape
        self._window_offset = self._cube_offset = np.zeros(self._n_var)
        self._mean: Floats | None = None
        self._undecomposed = 0.0

    def from_cube(self, points: Floats) -> Floats:
        """Where points of the cube appear in the window. Far ones lie on its edge."""
        seen: Floats = points.dot(self._to_window)
        seen += self._window_offset
        return clipped(seen)

    def to_cube(self, seen: Floats) -> Floats:
        """The inverse of `from_cube`. The points may lie outside the cube."""
        points: Floats = seen.dot(self._to_cube)
        points += self._cube_offset
        return points

    def learn(self, ranked: Floats, evaluations: int) -> None:
        """Turn toward the shape of these points, the best being first, and close in on them.

        The more evaluations have gone into them since the last call, the more they count.
        """
        rate = min(self._rate_per_point * evaluations, _FASTEST_RATE)
        weights = _weights(len(ranked))
        mean = weights.dot(ranked)
        # Measured from the previous mean, the shape also stretches the way that the search moves.
        self._blend(ranked - (mean if self._mean is None else self._mean), weights, rate)
        self._mean = mean
        ball = (ranked - mean).dot(self._inverse_root)
        deviation = math.sqrt(np.vdot(ball, ball) / ball.size)
        size = min(max(deviation, 1e-15) / self._spread, 1.0)
        self._to_window, self._to_cube = self._inverse_root / size, self._root * size
        self._window_offset = self._centre - mean.dot(self._to_window)
        self._cube_offset = mean - self._centre * np.add.reduce(self._to_cube)

    def _blend(self, offsets: Floats, weights: Floats, rate: float) -> None:
        covariance = (offsets.T * weights).dot(offsets)
        size = np.vdot(covariance.dot(self._inverse_root), self._inverse_root) / self._n_var
        if size < 1e-60:  # the points coincide
            return
        self._shape = (1 - rate) * self._shape + (rate / size) * covariance
        self._undecomposed += rate
        if self._undecomposed >= _WORTH_DECOMPOSING:
            variances, directions = np.linalg.eigh(self._shape)
            lengths = np.sqrt(np.maximum(variances / variances[-1], _NARROWEST))
            self._shape /= variances[-1]
            self._root = (directions * lengths).dot(directions.T)
            self._inverse_root = (directions / lengths).dot(directions.T)
            self._undecomposed = 0.0


def clipped(points: Floats) -> Floats:
    """The same array, moved into the unit cube. On a small one `clip` takes twice as long."""
    np.maximum(points, 0.0, out=points)
    np.minimum(points, 1.0, out=points)
    return points


@functools.cache
def _weights(count: int) -> Floats:
    """They fall with the logarithm of the rank, as in CMA-ES."""
    weights = np.log((count + 0.5) / np.arange(1, count + 1))
    return np.asarray(weights / weights.sum())
