"""The directions in which a pattern was sampled, as a rectangle of theta and phi.

Any range of angles is taken. (-theta, phi + 180) is the direction (theta, phi), with both field
components reversed, so a chart may run through a pole.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from beamsmith._types import Bools, Floats, Ints
from beamsmith.physics.spatial.directions import direction, spherical_axes

Samples: TypeAlias = NDArray[np.complex64]

# The x, y and z axes of a chart, by its polar axis. Those about y and x are Ludwig's second.
FRAMES = {
    "z": np.eye(3),
    "y": np.array([[0.0, 0, 1], [1, 0, 0], [0, 1, 0]]),
    "x": np.array([[0.0, 0, 1], [0, -1, 0], [1, 0, 0]]),
}
_TURN = 360_000  # angles are compared in thousandths of a degree
_MOST_MARGIN_DEG = 2.6


class MissingDirection(ValueError):
    """The samples fill no rectangle. The message names a direction that they lack."""


class Axis(NamedTuple):
    """Rising angles in degrees. A `closed` axis goes all the way round."""

    angles: tuple[float, ...]
    closed: bool = False

    @property
    def step(self) -> float:
        """The widest gap between samples."""
        return float(np.diff(self.angles).max(initial=0.0))

    def located(self, angles: Floats, margins: tuple[float, float]) -> tuple[Floats, Floats]:
        """The nearest angles within the axis and its margins, and how far away they are."""
        first, last = self.angles[0], self.angles[-1]
        start = first if self.closed else (first + last) / 2 - 180
        turned = angles - 360 * np.floor((angles - start) / 360)
        if self.closed:
            return turned, np.zeros(len(angles))
        inside = np.minimum(np.maximum(turned, first - margins[0]), last + margins[1])
        return inside, np.abs(turned - inside)

    def margins(self) -> tuple[float, float]:
        """How far past each end a pattern may be continued: just over half a step."""
        if len(self.angles) == 1:
            return 0.0, 0.0
        low, high = self.angles[1] - self.angles[0], self.angles[-1] - self.angles[-2]
        return min(0.6 * low, _MOST_MARGIN_DEG), min(0.6 * high, _MOST_MARGIN_DEG)


@dataclass(frozen=True)
class SampleGrid:
    """Every theta with every phi, about the polar axis `pole`."""

    theta: Axis
    phi: Axis
    pole: str = "z"

    @property
    def shape(self) -> tuple[int, int]:
        """The counts of theta and of phi."""
        return len(self.theta.angles), len(self.phi.angles)

    @property
    def is_cut(self) -> bool:
        """Whether it lies along one curve."""
        return 1 in self.shape

    @cached_property
    def surrounded_poles(self) -> tuple[bool, bool]:
        """Whether the samples ring the pole at theta = 0, and that at 180, within a step."""
        theta = self.theta.angles
        if not self.phi.closed or self.theta.closed or len(theta) < 2 or theta[-1] > 180:
            return False, False
        return (
            0 <= theta[0] <= 1.01 * (theta[1] - theta[0]),
            theta[0] >= 0 and 180 - theta[-1] <= 1.01 * (theta[-1] - theta[-2]),
        )

    def directions(self) -> Floats:
        """In the shape (theta, phi, 3)."""
        theta = np.array(self.theta.angles)[:, None]
        return np.asarray(direction(theta, self.phi.angles) @ FRAMES[self.pole])

    def axes(self, rows: Ints, columns: Ints) -> Floats:
        """The unit vectors of the two components at some samples, in the shape (..., 2, 3)."""
        theta, phi = np.take(self.theta.angles, rows), np.take(self.phi.angles, columns)
        return np.asarray(spherical_axes(theta, phi) @ FRAMES[self.pole])

    def located(self, directions: Floats) -> tuple[Floats, Floats, Floats]:
        """The chart's theta and phi nearest to each direction, and the degrees to there."""
        x, y, z = FRAMES[self.pole] @ directions.T
        across = np.sqrt(x * x + y * y)
        theta, phi = np.degrees(np.arctan2(across, z)), np.degrees(np.arctan2(y, x))
        found = self._nearest(theta, phi, across)
        if (outside := found[2] > 0).any():
            other = self._nearest(-theta[outside], phi[outside] + 180, across[outside])
            found[:, outside] = np.where(other[2] < found[2, outside], other, found[:, outside])
        return found[0], found[1], found[2]

    def _nearest(self, theta: Floats, phi: Floats, across: Floats) -> Floats:
        low, high = self.theta.margins()
        north, south = self.surrounded_poles
        margins = (
            self.theta.angles[0] if north else low,
            180 - self.theta.angles[-1] if south else high,
        )
        theta, beyond = self.theta.located(theta, margins)
        phi, beside = self.phi.located(phi, self.phi.margins())
        return np.array([theta, phi, beyond + beside * across])

    def holds(self, directions: Floats) -> Bools:
        """Whether each direction lies among the samples."""
        return self.located(directions)[2] < 1e-3

    def __str__(self) -> str:
        names = ("theta", "phi") if self.pole == "z" else ("the polar angle", "the azimuth")
        spans = [
            f"{name} {axis.angles[0]:g}"
            + f" to {axis.angles[-1]:g} in {len(axis.angles)} samples" * (len(axis.angles) > 1)
            for name, axis in zip(names, (self.theta, self.phi), strict=True)
        ]
        return " and ".join(spans)


class Gridded(NamedTuple):
    """Samples in the shape (theta, phi, components)."""

    grid: SampleGrid
    samples: Samples
    conflict: float  # the most by which two rows for one direction differ, as a share of the peak


def gridded(theta_deg: Floats, phi_deg: Floats, values: NDArray[Any], pole: str = "z") -> Gridded:
    """Rows in any order as a grid. Two components are those of theta and phi; one is a scalar."""
    theta, phi = (np.rint(each * 1000).astype(np.int64) % _TURN for each in (theta_deg, phi_deg))
    sign = -1 if values.shape[1] == 2 else 1
    in_plane = phi % (_TURN // 2)
    if (in_plane == in_plane[0]).all():
        turned = phi != in_plane
        values = np.where(turned[:, None], sign * values, values)
        return _rectangle(np.where(turned, -theta % _TURN, theta), in_plane, values, pole)
    beyond = theta > _TURN // 2
    around = np.where(beyond, (phi + _TURN // 2) % _TURN, phi)
    if not _is_closed(np.unique(around)):
        return _rectangle(theta, phi, values, pole)
    order = np.argsort(beyond, kind="stable")  # of two rows for one direction, the plain one counts
    folded = np.where(beyond, _TURN - theta, theta), around
    reversed_values = np.where(beyond[:, None], sign * values, values)
    try:
        return _rectangle(folded[0][order], folded[1][order], reversed_values[order], pole)
    except MissingDirection:
        if not beyond.any():
            raise
        return _rectangle(theta, phi, values, pole)


def _is_closed(angles: Ints) -> bool:
    gaps = np.diff(angles, append=angles[0] + _TURN)
    widest = int(gaps.argmax())
    beside = max(gaps[widest - 1], gaps[(widest + 1) % len(gaps)])
    return bool(gaps[widest] <= min(_TURN // 4, (2.1 if len(gaps) > 8 else 1.5) * beside))


def _axis(name: str, angles: Ints) -> tuple[Axis, Ints]:
    """The axis of these angles, and the place of each on it."""
    distinct, places = np.unique(angles, return_inverse=True)
    gaps, closed = np.diff(distinct, append=distinct[0] + _TURN), _is_closed(distinct)
    first = 0 if closed else (len(gaps) - int(gaps[::-1].argmax())) % len(gaps)
    gaps = np.roll(gaps, -first)
    start = distinct[first] - _TURN * (first > 0)
    along = (start + np.cumsum(gaps) - gaps) / 1000
    inner = gaps if closed else gaps[:-1]
    if len(inner) > 3:
        padded = np.pad(inner, 1, "wrap" if closed else "reflect")
        holes = np.flatnonzero(inner > 1.9 * np.maximum(padded[:-2], padded[2:]))
        if len(holes):
            low = along[holes[0]]
            raise MissingDirection(f"{name} between {low:g} and {low + gaps[holes[0]] / 1000:g}")
    even = np.linspace(along[0], along[0] + 360 if closed else along[-1], len(along), not closed)
    if np.abs(even - along).max() < 0.006:  # the rounding of printed angles
        along = even
    return Axis(tuple(along.round(9).tolist()), closed), (places - first) % len(distinct)


def _rectangle(theta: Ints, phi: Ints, values: NDArray[Any], pole: str) -> Gridded:
    (down, rows), (around, columns) = _axis("theta", theta), _axis("phi", phi)
    grid = SampleGrid(down, around, pole)
    if grid.shape[0] * grid.shape[1] > 4 * len(values):
        raise MissingDirection("most pairs of its theta and its phi")
    cells = rows * grid.shape[1] + columns
    source = np.full(grid.shape[0] * grid.shape[1], -1)
    source[cells[::-1]] = np.arange(len(cells))[::-1]
    flat = values[source].astype(np.complex64)
    conflict = np.abs(flat[cells] - values).max() / max(np.abs(values).max(), 1e-300)
    samples, missing = flat.reshape(*grid.shape, -1), (source < 0).reshape(grid.shape)
    for row in np.flatnonzero(missing.any(axis=1)):
        if down.angles[row] % 180:
            column = int(missing[row].argmax())
            raise MissingDirection(f"theta {down.angles[row]:g}, phi {around.angles[column]:g}")
        # One sample at a pole gives those for every phi.
        given, filled = int(missing[row].argmin()), np.flatnonzero(missing[row])
        field = samples[row, given]
        if len(field) == 2:
            axes = grid.axes(np.array(row), np.append(filled, given))
            field = axes[:-1] @ (field @ axes[-1])
        samples[row, filled] = field
    return Gridded(grid, samples, float(conflict))
