"""Quintic splines through sampled patterns, which run on round the axis and through the poles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamsmith._types import Complexes, Floats
from beamsmith.physics.jit import kernel
from beamsmith.physics.spatial.sample_grid import FRAMES, Axis, SampleGrid, Samples
from beamsmith.physics.threads import split_rows
from beamsmith.physics.trig import cos_sin

_DEGREE = 5
_PAD = 14  # samples that are repeated past a seam: an end's effect falls by 0.43 with each
_PATCH = 10  # samples to each side, for a second opinion


class PatternSpline:
    """Patterns on one grid, each interpolated about its own centre, which is in wavelengths."""

    def __init__(
        self, grid: SampleGrid, patterns: Sequence[Samples], centres: Floats, scales: Complexes
    ) -> None:
        from scipy.interpolate import make_interp_spline

        self.grid, self.components, self.count = grid, patterns[0].shape[2], len(patterns)
        self.broken_pole = any(_breaks_at_a_pole(grid, each) for each in patterns)
        (theta, rows, crossed), (phi, columns) = self._down(), _padded(grid.phi)
        self._nodes = theta, phi
        self._degrees = min(_DEGREE, len(theta) - 1), min(_DEGREE, len(phi) - 1)
        shape = len(theta), len(phi), self.components, 2, len(patterns)
        self._coefficients = np.empty(shape, np.float32)
        directions, knots = grid.directions(), [np.repeat(each, 2) for each in self._nodes]
        for n, samples in enumerate(patterns):
            turns = scales[n] * np.exp(-2j * np.pi * (directions @ centres[n]))
            values = (samples * turns[:, :, None])[rows]
            if crossed.any():
                opposite = _half_a_turn_on(grid.phi, values[crossed])
                values[crossed] = -opposite if self.components == 2 else opposite
            parts = np.ascontiguousarray(values[:, columns]).view(float)
            for axis in (1, 0):
                if self._degrees[axis]:
                    fit = make_interp_spline(
                        self._nodes[axis], parts, self._degrees[axis], axis=axis, check_finite=False
                    )
                    knots[axis], parts = fit.t, np.moveaxis(fit.c, 0, axis)
            self._coefficients[..., n] = parts.reshape(shape[:-1])
        self._knots = knots[0], knots[1]

    def _down(self) -> tuple[Floats, NDArray[Any], NDArray[Any]]:
        """The nodes in theta, the row of each, and whether it lies across a pole."""
        theta, rows = _padded(self.grid.theta)
        north, south = (each and not self.broken_pole for each in self.grid.surrounded_poles)
        before = np.flatnonzero(theta > 0)[: _PAD * north][::-1]
        after = np.flatnonzero(theta < 180)[::-1][: _PAD * south]
        crossed = np.repeat([True, False, True], [len(before), len(rows), len(after)])
        nodes = np.concatenate([-theta[before], theta, 360 - theta[after]])
        return nodes, np.concatenate([before, rows, after]), crossed

    def fields(self, directions: Floats, centres: Floats) -> Complexes:
        """With the centres at these points, in the shape (directions, components, patterns).

        A polarised field has Cartesian components. Outside the grid it keeps its value at the edge.
        """
        directions = np.array(directions, float, order="C")
        theta, phi, _ = self.grid.located(directions)
        out = np.empty((len(theta), 2 * self.components - 1, self.count), complex)
        table = self._coefficients.reshape(*self._coefficients.shape[:2], -1)
        fixed = table, *self._knots, FRAMES[self.grid.pole], np.array(centres.T, order="C")
        split_rows(
            lambda rows: _fields(*fixed, theta[rows], phi[rows], directions[rows], out[rows]),
            len(out),
            40 * table.shape[2] + 400,
        )
        return out

    def errors(self, directions: Floats, centres: Floats) -> Complexes:
        """How far a spline of the next odd degree differs, which estimates the error of this one.

        It has the shape (directions, components, patterns), in the chart's own components.
        """
        out = np.empty((len(directions), self.components, self.count), complex)
        for k, place in enumerate(zip(*self.grid.located(directions)[:2], strict=True)):
            (rows, own_a, other_a), (columns, own_b, other_b) = map(self._opinions, (0, 1), place)
            weights = np.outer(other_a, other_b) - np.outer(own_a, own_b)
            parts = np.tensordot(weights, self._coefficients[rows, columns], 2)
            out[k] = parts[:, 0] + 1j * parts[:, 1]
        return np.asarray(out * np.exp(2j * np.pi * directions @ centres.T)[:, None])

    def _opinions(self, axis: int, angle: float) -> tuple[slice, Floats, Floats]:
        """Some coefficients along an axis, and their weights at an angle in the two splines."""
        from scipy.interpolate import BSpline, make_interp_spline

        nodes, degree = self._nodes[axis], self._degrees[axis]
        if not degree:
            return slice(1), np.ones(1), np.ones(1)
        middle = int(np.searchsorted(nodes, angle))
        near = nodes[max(middle - _PATCH, 0) : middle + _PATCH]
        used = slice(max(middle - _PATCH - _DEGREE, 0), middle + _PATCH + _DEGREE)
        basis = BSpline.design_matrix(np.append(near, angle), self._knots[axis], degree, True)
        basis = basis.toarray()[:, used]
        other = degree + 2 if len(near) > degree + 2 else max(degree - 2, 0)
        return used, basis[-1], make_interp_spline(near, basis[:-1], other)(angle)


def _padded(axis: Axis) -> tuple[Floats, NDArray[Any]]:
    """The angles, continued past both ends if they close, and the sample at each."""
    count = len(axis.angles)
    turns, places = np.divmod(np.arange(-_PAD * axis.closed, count + _PAD * axis.closed), count)
    return np.take(axis.angles, places) + 360 * turns, places


def _half_a_turn_on(axis: Axis, rows: Complexes) -> Complexes:
    from scipy.interpolate import make_interp_spline

    nodes, places = _padded(axis)
    opposite = (np.array(axis.angles) - axis.angles[0] + 180) % 360 + axis.angles[0]
    found = np.searchsorted(nodes, opposite - 1e-6)
    if np.abs(nodes[found] - opposite).max() < 1e-6:
        return rows[:, places[found]]
    return np.asarray(make_interp_spline(nodes, rows[:, places], _DEGREE, axis=1)(opposite))


def _breaks_at_a_pole(grid: SampleGrid, samples: Samples) -> bool:
    """Whether the samples at a pole, one for each phi, are not all one field."""
    for row in (0, -1):
        if grid.phi.closed and not grid.theta.angles[row] % 180:
            fields = samples[row].astype(complex)
            if samples.shape[2] == 2:
                axes = grid.axes(np.array(row), np.arange(grid.shape[1]))
                fields = np.einsum("pc,pck->pk", fields, axes)
            if np.abs(fields - fields.mean(axis=0)).max() > 0.1 * np.abs(samples).max():
                return True
    return False


@kernel
def _basis(knots: Floats, count: int, x: float, out: Floats) -> tuple[int, int]:
    """The B-splines that are not 0 at x, by de Boor's recurrence: the first, and how many."""
    degree = len(knots) - count - 1
    span, high = degree, count
    while high - span > 1:
        middle = (span + high) // 2
        span, high = (middle, high) if knots[middle] <= x else (span, middle)
    out[0] = 1.0
    for order in range(1, degree + 1):
        carried = 0.0
        for i in range(order):
            left, right = knots[span + i + 1 - order], knots[span + i + 1]
            share = out[i] / (right - left)
            out[i] = carried + (right - x) * share
            carried = (x - left) * share
        out[order] = carried
    return span - degree, degree + 1


@kernel
def _fields(
    table: NDArray[np.float32],
    theta_knots: Floats,
    phi_knots: Floats,
    frame: Floats,
    centres: Floats,
    theta: Floats,
    phi: Floats,
    directions: Floats,
    out: Complexes,
) -> None:
    count, width = out.shape[2], table.shape[2]
    down, around, sums = np.empty(_DEGREE + 1), np.empty(_DEGREE + 1), np.empty(width)
    for k in range(len(theta)):
        row, rows = _basis(theta_knots, table.shape[0], theta[k], down)
        column, columns = _basis(phi_knots, table.shape[1], phi[k], around)
        for m in range(width):
            sums[m] = 0.0
        for i in range(rows):
            for j in range(columns):
                weight, cell = down[i] * around[j], table[row + i, column + j]
                for m in range(width):
                    sums[m] += weight * cell[m]
        u, v, w = directions[k, 0], directions[k, 1], directions[k, 2]
        for n in range(count):
            cosine, sine = cos_sin(centres[0, n] * u + centres[1, n] * v + centres[2, n] * w)
            for m in range(n, width, 2 * count):
                real, imag = sums[m], sums[m + count]
                sums[m], sums[m + count] = real * cosine - imag * sine, real * sine + imag * cosine
        if out.shape[1] == 1:
            for n in range(count):
                out[k, 0, n] = complex(sums[n], sums[count + n])
            continue
        ct, st = math.cos(math.radians(theta[k])), math.sin(math.radians(theta[k]))
        cp, sp = math.cos(math.radians(phi[k])), math.sin(math.radians(phi[k]))
        for c in range(3):
            a = ct * (cp * frame[0, c] + sp * frame[1, c]) - st * frame[2, c]
            b = cp * frame[1, c] - sp * frame[0, c]
            for n in range(count):
                out[k, c, n] = complex(
                    a * sums[n] + b * sums[2 * count + n],
                    a * sums[count + n] + b * sums[3 * count + n],
                )
