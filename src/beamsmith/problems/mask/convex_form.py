"""The `mask` problem as a linear programme, and with its gradients."""

from typing import TYPE_CHECKING

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.linear.design import Design, multiplicity
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.physics.trig import TWO_PI
from beamsmith.problems.amplitude.convex_form import crowded_at_the_ends
from beamsmith.problems.forms import ConvexForm, Linearisation, Rows, SmoothForm

if TYPE_CHECKING:
    from beamsmith.problems.mask.problem import MaskProblem

_COST_SCALE, _FACTOR_SCALE = 100.0, 0.03  # these suit the solver's first guess of unit curvature
_PEAK = 1 - 1e-4  # the peak lies between this and 1; with no room at all, the solver would cycle
_INSIDE = _PEAK - 1e-5  # of a mask's field, so that no such peak can lift a lobe over it


def envelope_db(rows: Floats, angles: Floats) -> Floats:
    """The lowest of the rows at each angle; infinite where there is none."""
    levels = np.full(len(angles), np.inf)
    for row in rows:
        inside = (row[0] - 1e-9 <= angles) & (angles <= row[1] + 1e-9)
        levels[inside] = np.minimum(levels[inside], np.interp(angles[inside], row[:2], row[2:]))
    return levels


def _open_directions(problem: "MaskProblem") -> Floats:
    """The sampled u at which the mask leaves a beam the most room."""
    room = np.minimum(problem._targets[0], 1.0)
    return np.asarray(problem._u[room >= room.max() * (1 - 1e-9)])


class MaskConvexForm(ConvexForm):
    """The widest margin under the mask, for a beam at `beam_u`.

    Complex weights need no cones: averaging a design with its conjugate mirror image leaves the
    real part of its pattern, which is nowhere higher and as high at the beam. So z is one half's
    real parts, then its imaginary parts, and the variants try the beam in each open direction.
    """

    def __init__(self, problem: "MaskProblem", beam_u: float | None = None) -> None:
        self._problem, self._aperture = problem, 2 * problem._half[-1]
        self._share = multiplicity(problem.n_elements) / problem.n_elements
        size = len(self._share) * (1 + problem.complex)
        self.upper = np.full(size, float(problem.n_elements))
        self.lower = -self.upper if problem.complex else np.zeros(size)
        self.covers = "all symmetric, non-negative amplitudes on this grid"
        if problem.complex:
            self._open = _open_directions(problem)
            self.n_variants = int(np.clip(len(self._open) // 6, 5, 33))
            beam_u = float(self._open[len(self._open) // 2]) if beam_u is None else beam_u
            self.covers = (
                "all complex weights on this grid that peak at "
                f"{np.degrees(np.arcsin(beam_u)):.3f} degrees, with no weight above the peak field"
            )
        self.normal = self._field(np.array([beam_u or 0.0]))[0]

    def _field(self, u: Floats) -> Floats:
        phase = TWO_PI * np.outer(u, self._problem._half)
        parts = [np.cos(phase), -np.sin(phase)][: 1 + self._problem.complex]
        return np.hstack([part * self._share for part in parts])

    def _held(self, angles: Floats, row: Floats, z: Floats | None) -> Rows:
        matrix = self._field(np.sin(np.radians(angles)))
        slope = 10 ** (np.interp(angles, row[:2], row[2:]) / 20)
        if z is None:
            return Rows(np.vstack([matrix, -matrix]), np.tile(slope, 2), np.zeros(2 * len(slope)))
        return Rows(np.where(matrix @ z < 0, -1.0, 1.0)[:, None] * matrix, slope, 0 * slope)

    def first_rows(self) -> Rows:
        """A few samples per lobe of each row."""
        parts = []
        for row in self._problem._limiting:
            start, stop = np.sin(np.radians(row[:2]))
            u = crowded_at_the_ends(start, stop, self._aperture)
            parts.append(self._held(np.degrees(np.arcsin(u)).clip(*row[:2]), row, None))
        return Rows.stacked(parts)

    def rows_at(self, z: Floats) -> Rows:
        """Where the pattern comes nearest to each row."""
        pattern = Pattern(self._problem.decode(self.to_x(z)))
        rows = self._problem._limiting
        return Rows.stacked([self._held(pattern.peaks_over(row)[0], row, z) for row in rows])

    def to_x(self, z: Floats) -> Floats:
        """The amplitudes, and the phases if they are free."""
        if not self._problem.complex:
            x: Floats = np.clip(z / z.max(), 0, 1)
            return x
        real, imag = np.split(z, 2)
        half, odd = real + 1j * imag, self._problem.n_elements % 2
        half[:odd] = real[:odd]
        return self._problem._point(np.concatenate([half[odd:][::-1].conj(), half]))

    def variant(self, share: float) -> ConvexForm | None:
        """The beam points in another open direction."""
        if not self._problem.complex:
            return None
        places = np.linspace(0, 1, len(self._open))
        return MaskConvexForm(self._problem, float(np.interp(share, places, self._open)))


class MaskSmoothForm(SmoothForm):
    """Eq. 27 under the mask or, without a shape, the widest margin.

    z is the weights (real parts, then imaginary ones) times sqrt(n), scaled to a peak field of 1.
    Its last entry is the factor on the mask, which stays at 1 when there is a shape to follow.
    """

    def __init__(self, problem: "MaskProblem") -> None:
        self._problem, self._root = problem, float(np.sqrt(problem.n_elements))
        self.lower = np.append(np.full(problem.n_var, -np.inf if problem.complex else 0.0), 0.0)
        self.upper = np.full(problem.n_var + 1, np.inf)
        self.n_starts = int(np.clip(6e6 / problem.n_var**3, 3, 24 if problem.complex else 6))
        self._followed = np.isfinite(problem._targets[1])
        self._shape_u = problem._u[self._followed]
        self._shape_basis = self._basis(self._shape_u)
        # Where no row limits it, a complex pattern must still stay below the peak that scales it.
        ends = np.unique([-90.0, *problem._limiting[:, :2].ravel(), 90.0])
        gaps = np.isinf(envelope_db(problem._limiting, (ends[1:] + ends[:-1]) / 2))
        ceiling = np.pad(np.column_stack([ends[:-1], ends[1:]])[gaps], ((0, 0), (0, 2)))
        self._rows = np.vstack([problem._limiting, ceiling])

    def _basis(self, u: Floats) -> Complexes:
        """The field at each u, per unit of each weight in z."""
        problem = self._problem
        if not problem.complex:
            field = np.cos(TWO_PI * np.outer(u, problem._half)) * multiplicity(problem.n_elements)
            return np.asarray(field / self._root, complex)
        field = np.exp(1j * TWO_PI * np.outer(u, problem._positions)) / self._root
        return np.hstack([field, 1j * field])

    def _design(self, z: Floats) -> Design:
        return self._problem._design(self.to_x(z))

    def linearise(self, z: Floats) -> Linearisation:
        """The cost or the factor, under each cell of the mask and with a peak of 1."""
        pattern, shaped = Pattern(self._design(z)), self._followed.any()
        angles = [self._cell_peaks(pattern, row) for row in self._rows]
        limits = np.concatenate(
            [np.interp(a, row[:2], row[2:]) for a, row in zip(angles, self._rows, strict=True)]
        )
        u = np.sin(np.radians(np.concatenate([*angles, [pattern.beam_deg]])))
        field, dg = _size(self._basis(u), z)
        is_mask = np.arange(len(limits)) < sum(map(len, angles[: len(self._problem._limiting)]))
        limits = 10 ** (limits / 20) * np.where(is_mask, _INSIDE, 1.0)
        if not shaped:
            dg[:-1, -1] = -limits * is_mask
        g = field - np.append(limits * np.where(is_mask & ~shaped, z[-1], 1.0), _PEAK)
        g[-1], dg[-1] = -g[-1], -dg[-1]
        if not shaped:
            return Linearisation(_FACTOR_SCALE * z[-1], _FACTOR_SCALE * np.eye(len(z))[-1], g, dg)
        field, gradients = _size(self._shape_basis, z)
        error = field - self._problem._targets[1][self._followed]
        weight = _COST_SCALE / len(self._followed)
        return Linearisation(weight * float(error @ error), 2 * weight * error @ gradients, g, dg)

    def _cell_peaks(self, pattern: Pattern, row: Floats) -> Floats:
        """The angle in each of a row's cells at which the pattern is highest above it."""
        start, stop = np.sin(np.radians(row[:2]))
        count = int(1.5 * 2 * self._problem._half[-1] * (stop - start)) + 2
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
        weights = self._problem._weights(x[None])[0]
        z = np.append([weights.real, weights.imag] if self._problem.complex else weights.real, 1.0)
        pattern = Pattern(self._design(z))
        z[:-1] /= _size(self._basis(np.sin(np.radians([pattern.beam_deg]))), z)[0][0]
        if not self._followed.any():
            z[-1] = 10 ** (pattern.mask_excess_db(self._problem._limiting) / 20)
        return z

    def to_x(self, z: Floats) -> Floats:
        """The amplitudes, and the phases if they are free."""
        weights = z[:-1] + 1e-30
        if self._problem.complex:
            real, imag = np.split(weights, 2)
            return self._problem._point(real + 1j * imag)
        x: Floats = np.clip(weights / weights.max(), 0, 1)
        return x

    def start(self, rng: np.random.Generator) -> Floats:
        """A windowed Fourier fit to the shape or an open direction, with a random phase."""
        problem = self._problem
        x = problem._positions if problem.complex else problem._half
        window = np.cos(x / x[-1] * rng.uniform(0.5, 1.5))
        if self._followed.any():
            u, target = self._shape_u, problem._targets[1][self._followed]
        else:
            u, target = rng.choice(_open_directions(problem), 1), np.ones(1)
        if not problem.complex:
            fit = np.cos(TWO_PI * np.outer(x, u)) @ target if self._followed.any() else 1.0
            return self.from_x(np.maximum(window * fit, 1e-3))
        offset = u - u.mean()
        curve = np.pi * x[-1] * rng.uniform(-0.7, 0.7) * offset**2 / (np.abs(offset).max() + 1e-9)
        fit = np.exp(-1j * TWO_PI * np.outer(x, u)) @ (target * np.exp(1j * curve))
        return self.from_x(problem._point(window * fit))

    def perturb(self, z: Floats, rng: np.random.Generator) -> Floats:
        """Shake the weights."""
        shaken = z + 0.3 * np.abs(z[:-1]).mean() * rng.standard_normal(len(z))
        return self.from_x(self.to_x(np.maximum(shaken, self.lower)))


def _size(basis: Complexes, z: Floats) -> tuple[Floats, Floats]:
    """|field| for each row of the basis, and its gradient by z."""
    field = basis @ z[:-1]
    size = np.maximum(np.abs(field), 1e-150)
    return size, np.pad(((field.conj() / size)[:, None] * basis).real, ((0, 0), (0, 1)))
