"""Quintic splines through sampled patterns, which run on round the axis and through the poles."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamsmith._types import Complexes, Floats, Ints, Singles
from beamsmith.physics.spatial.sample_grid import FRAMES, Axis, SampleGrid, Samples
from beamsmith.physics.spatial.spline_kernels import DEGREE, spline_fields, spline_powers
from beamsmith.physics.threads import split_rows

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
        self._degrees = min(DEGREE, len(theta) - 1), min(DEGREE, len(phi) - 1)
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
        self._knots, self._cost = (knots[0], knots[1]), 80 * self.components * self.count + 400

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
        work = partial(spline_fields, *self._fixed(centres), FRAMES[self.grid.pole])
        split_rows(
            lambda rows: work(theta[rows], phi[rows], directions[rows], out[rows]),
            len(out),
            self._cost,
        )
        return out

    def powers(
        self, directions: Floats, centres: Floats, weights: Complexes, owners: Ints
    ) -> Floats:
        """The total power of the weighted sum. Each direction has its owner's row of weights."""
        directions = np.array(directions, float, order="C")
        (theta, phi, _), out = self.grid.located(directions), np.empty(len(directions))
        work = partial(spline_powers, *self._fixed(centres), np.array(weights, complex, order="C"))
        split_rows(
            lambda rows: work(owners[rows], theta[rows], phi[rows], directions[rows], out[rows]),
            len(out),
            self._cost,
        )
        return out

    def _fixed(self, centres: Floats) -> tuple[Singles, Floats, Floats, Floats]:
        table = self._coefficients.reshape(*self._coefficients.shape[:2], -1)
        return table, *self._knots, np.array(centres.T, order="C")

    def errors(self, directions: Floats, centres: Floats) -> Complexes:
        """How far the nearer of a septic and a cubic spline differs, which estimates the error.

        That is the septic, except at an edge of the grid, where a high degree swings wide. The
        shape is (directions, components, patterns), in the chart's own components.
        """
        out = np.empty((len(directions), self.components, self.count), complex)
        for k, place in enumerate(zip(*self.grid.located(directions)[:2], strict=True)):
            (rows, down), (columns, around) = map(self._opinions, (0, 1), place)
            weights = down[:, :, None] * around[:, None]
            both = np.tensordot(weights[1:] - weights[0], self._coefficients[rows, columns], 2)
            parts = min(both, key=lambda each: float(np.sum(each**2)))
            out[k] = parts[:, 0] + 1j * parts[:, 1]
        return np.asarray(out * np.exp(2j * np.pi * directions @ centres.T)[:, None])

    def _opinions(self, axis: int, angle: float) -> tuple[slice, Floats]:
        """Some coefficients along an axis, and their weights at an angle in the three splines."""
        from scipy.interpolate import BSpline, make_interp_spline

        nodes, degree = self._nodes[axis], self._degrees[axis]
        if not degree:
            return slice(1), np.ones((3, 1))
        middle = int(np.searchsorted(nodes, angle))
        near = nodes[max(middle - _PATCH, 0) : middle + _PATCH]
        used = slice(max(middle - _PATCH - DEGREE, 0), middle + _PATCH + DEGREE)
        basis = BSpline.design_matrix(np.append(near, angle), self._knots[axis], degree, True)
        basis = basis.toarray()[:, used]
        lower = max(degree - 2, 0)
        higher = degree + 2 if len(near) > degree + 2 else lower
        others = [make_interp_spline(near, basis[:-1], each)(angle) for each in (lower, higher)]
        return used, np.array([basis[-1], *others])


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
    return np.asarray(make_interp_spline(nodes, rows[:, places], DEGREE, axis=1)(opposite))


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
