"""What a layout is given: its aperture, count, spacing and beams."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.sparse.aperture import Aperture, snap
from beamsmith.physics.sparse.layout_meter import LayoutMeter
from beamsmith.physics.sparse.scan import ScanRange
from beamsmith.physics.threads import split_rows

_SWEEPS = 300


@dataclass(frozen=True, eq=False)
class Site:
    """Places are x + jy in wavelengths. `even` is one layout that keeps the spacing."""

    aperture: Aperture
    spacing: float
    scan: ScanRange
    even: Complexes

    @property
    def count(self) -> int:
        """The number of elements."""
        return len(self.even)

    def meter(self, per_lobe: int) -> LayoutMeter:
        """What measures equally fed layouts here."""
        return LayoutMeter(self.aperture, self.scan, np.ones(self.count, complex), per_lobe)

    def places(self, X: Floats) -> Complexes:
        """A row of places for each point of the unit cube, which holds all x and then all y."""
        x, y = np.hsplit(2 * X - 1, 2)
        return self.spaced(self.aperture.from_square(x + 1j * y))

    def point(self, places: Complexes) -> Floats:
        """The point that stands for places which keep the spacing."""
        square = self.aperture.to_square(places)
        return np.asarray((np.append(square.real, square.imag) + 1) / 2).clip(0, 1)

    def spaced(self, places: Complexes) -> Complexes:
        """Rows of places, pushed apart until the spacing holds. Jammed ones take the even sites."""
        out = np.array(places, order="C")

        def mend(rows: slice) -> None:
            for row, given in zip(out[rows], places[rows], strict=True):
                if not self.aperture.spread(row, self.spacing, _SWEEPS):
                    row[:] = given
                    snap(row, self.even)

        split_rows(mend, len(out), 2000 * self.count)
        return out
