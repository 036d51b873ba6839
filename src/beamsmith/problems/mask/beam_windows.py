"""The directions in which to try a free beam."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.mask.masked_array import MaskedArray


@dataclass(frozen=True, eq=False)
class BeamWindows:
    """Rows of u (from, to), laid end to end on a scale from 0 to 1."""

    spans: Floats
    aperture: float
    are_open: bool  # the mask leaves more room here than anywhere else

    @classmethod
    def open_ones(cls, array: MaskedArray) -> "BeamWindows":
        """Where the mask leaves a beam the most room."""
        return cls(array.open_spans, 2 * array.half[-1], True)

    @classmethod
    def better_than(cls, array: MaskedArray, excess_db: float) -> "BeamWindows | None":
        """The other directions in which a beam's own peak would top the mask by less than this."""
        room = array.room[1]
        spans = array.spans((room > 1e-3 - excess_db) & (room < room.max() - 1e-9))
        return cls(spans, 2 * array.half[-1], False) if len(spans) else None

    @property
    def n_trials(self) -> int:
        """Two per lobe, and a few in each window."""
        lobes = self.aperture * float(np.diff(self.spans).sum())
        return int(np.clip(2 * lobes + 4 * len(self.spans), 5, 33))

    @property
    def middle_u(self) -> float:
        """The middle of the widest window."""
        return float(self.spans[np.diff(self.spans).argmax()].mean())

    def u(self, share: float) -> float:
        """The direction at a place on the scale. A narrow window gets more than its share."""
        widths = np.diff(self.spans)[:, 0]
        ends = np.append(0.0, np.cumsum(widths + widths.mean() + 1e-12))
        i = min(int(np.searchsorted(ends, share * ends[-1], "right")), len(widths)) - 1
        return float(np.interp(share * ends[-1], ends[i : i + 2], self.spans[i]))
