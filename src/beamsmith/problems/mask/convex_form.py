"""The `mask` problem as a linear programme."""

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.linear.design import multiplicity
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.physics.trig import TWO_PI
from beamsmith.problems.forms import ConvexForm, Rows
from beamsmith.problems.linear.band_samples import crowded_at_the_ends
from beamsmith.problems.mask.masked_array import MaskedArray


class MaskConvexForm(ConvexForm):
    """The widest margin under the mask, for a beam at `beam_u`.

    Complex weights need no cones: averaging a design with its conjugate mirror image leaves the
    real part of its pattern, which is nowhere higher and as high at the beam. So z is one half's
    real parts, then its imaginary parts, and the variants try the beam in each open direction.
    """

    def __init__(self, array: MaskedArray, beam_u: float | None = None) -> None:
        self._array, self._aperture = array, 2 * array.half[-1]
        self._share = multiplicity(array.n_elements) / array.n_elements
        size = len(self._share) * (1 + array.complex)
        self.upper = np.full(size, float(array.n_elements))
        self.lower = -self.upper if array.complex else np.zeros(size)
        self.covers = "all symmetric, non-negative amplitudes on this grid"
        if array.complex:
            self._open = array.open_directions()
            self.n_variants = int(np.clip(len(self._open) // 6, 5, 33))
            beam_u = float(self._open[len(self._open) // 2]) if beam_u is None else beam_u
            self.covers = (
                "all complex weights on this grid that peak at "
                f"{np.degrees(np.arcsin(beam_u)):.3f} degrees, with no weight above the peak field"
            )
        self.normal = self._field(np.array([beam_u or 0.0]))[0]

    def _field(self, u: Floats) -> Floats:
        phase = TWO_PI * np.outer(u, self._array.half)
        parts = [np.cos(phase), -np.sin(phase)][: 1 + self._array.complex]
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
        for row in self._array.limiting:
            start, stop = np.sin(np.radians(row[:2]))
            u = crowded_at_the_ends(start, stop, self._aperture)
            parts.append(self._held(np.degrees(np.arcsin(u)).clip(*row[:2]), row, None))
        return Rows.stacked(parts)

    def rows_at(self, z: Floats) -> Rows:
        """Where the pattern comes nearest to each row."""
        pattern = Pattern(self._array.design(self.to_x(z)))
        rows = self._array.limiting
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
        """The beam points in another open direction."""
        if not self._array.complex:
            return None
        places = np.linspace(0, 1, len(self._open))
        return MaskConvexForm(self._array, float(np.interp(share, places, self._open)))
