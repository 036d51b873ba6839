"""The `mask` problem as a linear programme."""

import math

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.linear.halves import multiplicity
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.physics.trig import TWO_PI
from beamsmith.problems.forms import ConvexForm, Rows
from beamsmith.problems.linear.band_samples import crowded_at_the_ends
from beamsmith.problems.mask.beam_windows import BeamWindows
from beamsmith.problems.mask.masked_array import MaskedArray
from beamsmith.problems.mask.stand_in import stand_in

_BESIDE_THE_PEAK = 0.05  # lobes: from here on, a steered pattern is held below its peak


class MaskConvexForm(ConvexForm):
    """The widest margin under the mask, for a beam at `beam_u`.

    Complex weights need no cones: averaging a design with its conjugate mirror image leaves the
    real part of its pattern, which is nowhere higher and as high at the beam. So z is one half's
    real parts, then its imaginary parts. Without `steer`, the variants try the beam across
    `windows`: first where the mask is open, then wherever else it could top the mask by less.
    """

    def __init__(
        self, array: MaskedArray, beam_u: float | None = None, windows: BeamWindows | None = None
    ) -> None:
        self._array, self._aperture, self._windows = array, 2 * array.half[-1], windows
        self._share = multiplicity(array.n_elements) / array.n_elements
        size = len(self._share) * (1 + array.complex)
        # The duals prove a bound only within a box. This one caps each weight at the peak field.
        self.upper = np.full(size, float(array.n_elements))
        self.lower = -self.upper if array.complex else np.zeros(size)
        self.covers = "all symmetric, non-negative amplitudes on this grid"
        if array.steer is not None:
            beam_u = math.sin(math.radians(array.steer))
        elif array.complex and beam_u is None:
            self._windows = windows or BeamWindows.open_ones(array)
            self.n_variants, beam_u = self._windows.n_trials, self._windows.middle_u
        self._beam_u = beam_u or 0.0
        if array.complex:
            angle = round(math.degrees(math.asin(self._beam_u)), 3) + 0.0
            self.covers_the_box = False
            self.covers = (
                f"all complex weights on this grid that peak at {angle:.3f} degrees, with no "
                "weight's real or imaginary part above the peak field"
            )
        self.normal = self._field(np.array([self._beam_u]))[0]
        self._ceilings = self._rest_of_the_view() if array.steer is not None else np.empty((0, 4))

    def _field(self, u: Floats) -> Floats:
        phase = TWO_PI * np.outer(u, self._array.half)
        parts = [np.cos(phase), -np.sin(phase)][: 1 + self._array.complex]
        return np.hstack([part * self._share for part in parts])

    def _rest_of_the_view(self) -> Floats:
        """Rows at 0 dB on both sides of the beam, which stop short of its grating lobes."""
        near = _BESIDE_THE_PEAK / self._aperture
        far = 1 / self._array.spacing - near
        spans = np.clip(self._beam_u + np.array([[-far, -near], [near, far]]), -1, 1)
        return np.pad(np.degrees(np.arcsin(spans[spans[:, 0] < spans[:, 1]])), ((0, 0), (0, 2)))

    def _stationary(self) -> Rows:
        """That the pattern is level at the beam; at endfire, that it falls into view."""
        rate = TWO_PI * self._array.half
        phase, weight = rate * self._beam_u, self._share * rate / self._aperture
        slope = -np.concatenate([weight * np.sin(phase), weight * np.cos(phase)])
        sides = [side for side in (-1.0, 1.0) if side * self._beam_u < 1]
        return Rows(np.outer(sides, slope), np.zeros(len(sides)), np.zeros(len(sides)))

    def _held(self, angles: Floats, row: Floats, z: Floats | None) -> Rows:
        matrix = self._field(np.sin(np.radians(angles)))
        level = 10 ** (np.interp(angles, row[:2], row[2:]) / 20)
        if z is None:
            matrix, level = np.vstack([matrix, -matrix]), np.tile(level, 2)
        else:
            matrix = np.where(matrix @ z < 0, -1.0, 1.0)[:, None] * matrix
        is_ceiling = not row[2:].any()
        return Rows(matrix, 0 * level, level) if is_ceiling else Rows(matrix, level, 0 * level)

    def first_rows(self) -> Rows:
        """A few samples per lobe of each row."""
        parts = [] if self._array.steer is None else [self._stationary()]
        for row in (*self._array.limiting, *self._ceilings):
            start, stop = np.sin(np.radians(row[:2]))
            u = crowded_at_the_ends(start, stop, self._aperture)
            parts.append(self._held(np.degrees(np.arcsin(u)).clip(*row[:2]), row, None))
        return Rows.stacked(parts)

    def rows_at(self, z: Floats) -> Rows:
        """Where the pattern comes nearest to each row."""
        pattern = Pattern(self._array.design(self.to_x(z)))
        rows = (*self._array.limiting, *self._ceilings)
        return Rows.stacked([self._held(pattern.peaks_over(row)[0], row, z) for row in rows])

    def to_x(self, z: Floats) -> Floats:
        """The amplitudes, and the phases if they are free."""
        if not self._array.complex:
            x: Floats = np.clip(z / z.max(), 0, 1)
            return x
        real, imag = np.split(z, 2)
        half, odd = real + 1j * imag, self._array.n_elements % 2
        half[:odd] = real[:odd]
        return self._array.point(np.concatenate([half[odd:][::-1].conj(), half]))

    def variant(self, share: float) -> ConvexForm | None:
        """The beam points elsewhere in the windows."""
        return (
            None if self._windows is None else MaskConvexForm(self._array, self._windows.u(share))
        )

    def around(self, x: Floats) -> ConvexForm | None:
        """The beam points where this design's does."""
        if self._windows is None:
            return None
        peak = Pattern(self._array.design(x), self._array.aim_deg).beam_deg
        return MaskConvexForm(self._array, math.sin(math.radians(peak)))

    def successor(self, x: Floats, score_db: float) -> ConvexForm | None:
        """After a miss: the other windows, then a sensible taper if the miss cannot be moved."""
        if score_db <= 0 or self.allowance_db:
            return None
        if self._windows is not None and self._windows.are_open:
            others = BeamWindows.better_than(self._array, score_db)
            if others is not None:
                return MaskConvexForm(self._array, windows=others)
        found = stand_in(self._array, self._array.design(x))
        if found is None:
            return None
        form = MaskConvexForm(found.array, found.beam_u)
        form.covers, form.allowance_db = None, found.allowance_db
        return form
