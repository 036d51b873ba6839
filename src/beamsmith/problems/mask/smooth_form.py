"""Gradients for the `mask` problem."""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.design import Design
from beamsmith.physics.linear.halves import multiplicity
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.physics.trig import TWO_PI
from beamsmith.problems.forms import Linearisation, SmoothForm
from beamsmith.problems.mask.masked_array import MaskedArray, envelope_db

_COST_SCALE, _FACTOR_SCALE = 100.0, 0.03  # these suit the solver's first guess of unit curvature
_PEAK = 1 - 1e-4  # the peak lies between this and 1; with no room at all, the solver would cycle
_INSIDE = _PEAK - 1e-5  # of a mask's field, so that no such peak can lift a lobe over it


class MaskSmoothForm(SmoothForm):
    """Eq. 27 under the mask or, without a shape, the widest margin.

    z is the weights (real parts, then imaginary ones) times sqrt(n), scaled to a peak field of 1.
    Its last entry is the factor on the mask, which stays at 1 when there is a shape to follow.
    """

    def __init__(self, array: MaskedArray) -> None:
        self._array, self._root = array, float(np.sqrt(array.n_elements))
        self.lower = np.append(np.full(array.n_var, -np.inf if array.complex else 0.0), 0.0)
        self.upper = np.full(array.n_var + 1, np.inf)
        self.n_starts = int(np.clip(6e6 / array.n_var**3, 3, 24 if array.complex else 6))
        self._followed = np.isfinite(array.targets[1])
        self._shape_u = array.u[self._followed]
        self._shape_basis = self._basis(self._shape_u)
        # Where no row limits it, a complex pattern must still stay below the peak that scales it.
        ends = np.unique([-90.0, *array.limiting[:, :2].ravel(), 90.0])
        gaps = np.isinf(envelope_db(array.limiting, (ends[1:] + ends[:-1]) / 2))
        ceiling = np.pad(np.column_stack([ends[:-1], ends[1:]])[gaps], ((0, 0), (0, 2)))
        self._rows = np.vstack([array.limiting, ceiling])

    def _basis(self, u: Floats) -> Complexes:
        """The field at each u, per unit of each weight in z."""
        array = self._array
        if not array.complex:
            field = np.cos(TWO_PI * np.outer(u, array.half)) * multiplicity(array.n_elements)
            return np.asarray(field / self._root, complex)
        field = np.exp(1j * TWO_PI * np.outer(u, array.positions)) / self._root
        return np.hstack([field, 1j * field])

    def _design(self, z: Floats) -> Design:
        return self._array.design(self.to_x(z))

    def linearise(self, z: Floats) -> Linearisation:
        """The cost or the factor, under each cell of the mask and with a peak of 1."""
        pattern, shaped = Pattern(self._design(z)), self._followed.any()
        angles = [self._cell_peaks(pattern, row) for row in self._rows]
        limits = np.concatenate(
            [np.interp(a, row[:2], row[2:]) for a, row in zip(angles, self._rows, strict=True)]
        )
        peak = pattern.beam_deg if self._array.steer is None else self._array.steer
        u = np.sin(np.radians(np.concatenate([*angles, [peak]])))
        field, dg = _size(self._basis(u), z)
        is_mask = np.arange(len(limits)) < sum(map(len, angles[: len(self._array.limiting)]))
        limits = 10 ** (limits / 20) * np.where(is_mask, _INSIDE, 1.0)
        if not shaped:
            dg[:-1, -1] = -limits * is_mask
        g = field - np.append(limits * np.where(is_mask & ~shaped, z[-1], 1.0), _PEAK)
        g[-1], dg[-1] = -g[-1], -dg[-1]
        if not shaped:
            return Linearisation(_FACTOR_SCALE * z[-1], _FACTOR_SCALE * np.eye(len(z))[-1], g, dg)
        field, gradients = _size(self._shape_basis, z)
        error = field - self._array.targets[1][self._followed]
        weight = _COST_SCALE / len(self._followed)
        return Linearisation(weight * float(error @ error), 2 * weight * error @ gradients, g, dg)

    def _cell_peaks(self, pattern: Pattern, row: Floats) -> Floats:
        """The angle in each of a row's cells at which the pattern is highest above it."""
        start, stop = np.sin(np.radians(row[:2]))
        count = int(1.5 * 2 * self._array.half[-1] * (stop - start)) + 2
        edges = np.degrees(np.arcsin(np.linspace(start, stop, count + 1)))
        peaks, heights = pattern.peaks_over(row)
        at_edges = pattern.levels_db(edges) - np.interp(edges, row[:2], row[2:])
        cells = np.arange(count)
        cell = np.concatenate([cells, cells, np.searchsorted(edges[1:-1], peaks)])
        order = np.lexsort((-np.concatenate([at_edges[:-1], at_edges[1:], heights]), cell))
        highest = order[np.searchsorted(cell[order], cells)]
        return np.concatenate([edges[:-1], edges[1:], peaks])[highest]

    def from_x(self, x: Floats) -> Floats:
        """The weights, scaled to a peak of 1, and the factor on the mask that they need."""
        weights = self._array.weights(x[None])[0]
        z = np.append([weights.real, weights.imag] if self._array.complex else weights.real, 1.0)
        pattern = Pattern(self._design(z))
        z[:-1] /= _size(self._basis(np.sin(np.radians([pattern.beam_deg]))), z)[0][0]
        if not self._followed.any():
            z[-1] = 10 ** (pattern.mask_excess_db(self._array.limiting) / 20)
        return z

    def to_x(self, z: Floats) -> Floats:
        """The amplitudes, and the phases if they are free."""
        weights = z[:-1] + 1e-30
        if self._array.complex:
            real, imag = np.split(weights, 2)
            return self._array.point(real + 1j * imag)
        x: Floats = np.clip(weights / weights.max(), 0, 1)
        return x

    def start(self, rng: np.random.Generator) -> Floats:
        """A windowed Fourier fit to the shape or an open direction, with a random phase."""
        array = self._array
        x = array.positions if array.complex else array.half
        window = np.cos(x / x[-1] * rng.uniform(0.5, 1.5))
        if self._followed.any():
            u, target = self._shape_u, array.targets[1][self._followed]
        else:
            u, target = rng.choice(array.open_directions(), 1), np.ones(1)
        if not array.complex:
            fit = np.cos(TWO_PI * np.outer(x, u)) @ target if self._followed.any() else 1.0
            return self.from_x(np.maximum(window * fit, 1e-3))
        offset = u - u.mean()
        curve = np.pi * x[-1] * rng.uniform(-0.7, 0.7) * offset**2 / (np.abs(offset).max() + 1e-9)
        fit = np.exp(-1j * TWO_PI * np.outer(x, u)) @ (target * np.exp(1j * curve))
        return self.from_x(array.point(window * fit))

    def perturb(self, z: Floats, rng: np.random.Generator) -> Floats:
        """Shake the weights."""
        shaken = z + 0.3 * np.abs(z[:-1]).mean() * rng.standard_normal(len(z))
        return self.from_x(self.to_x(np.maximum(shaken, self.lower)))


def _size(basis: Complexes, z: Floats) -> tuple[Floats, Floats]:
    """|field| for each row of the basis, and its gradient by z."""
    field = basis @ z[:-1]
    size = np.maximum(np.abs(field), 1e-150)
    return size, np.pad(((field.conj() / size)[:, None] * basis).real, ((0, 0), (0, 1)))
