"""The `amplitude` problem as a linear programme."""

import copy
import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from beamsmith._types import Bools, Floats
from beamsmith.physics.linear.quintic_pattern import cell_count, sample, turning_points
from beamsmith.physics.trig import TWO_PI
from beamsmith.problems.forms import ConvexForm, Rows
from beamsmith.problems.linear.band_samples import crowded_at_the_ends
from beamsmith.problems.linear.beam import Beam
from beamsmith.problems.linear.symmetric_form import SKIRT_FALL
from beamsmith.problems.shared_cautions import USELESS_DB


class AmplitudeConvexForm(ConvexForm):
    """z is one half's amplitudes, scaled to a mean of 1, then a ceiling on them.

    The plain form holds down the stated sidelobe region alone, so it bounds every design. Its own
    design may have a lobe inside that region's edge, which counts as a sidelobe. A variant rules
    that out: its beam falls steadily up to `skirt_end`, and all that lies beyond is held down.

    Where the level cannot be moved, `spans` says what to hold down instead.
    """

    useful_level_db = USELESS_DB

    def __init__(
        self,
        beam: Beam,
        x: Floats,
        counts: Floats,
        min_amplitude: float,
        skirt_end: float | None = None,
        *,
        spans: Floats | None = None,
        partial: bool = False,
    ) -> None:
        self._beam, self._x, self._counts = beam, x, counts
        self._min_amplitude, self._skirt_end = min_amplitude, skirt_end
        self._share, self._aperture = counts / counts.sum(), 2 * x[-1]
        self._has_variants, self.partial = spans is None, partial or spans is not None
        spans = beam.sidelobe_spans if spans is None else spans
        if skirt_end is not None:
            spans = np.vstack([spans[spans[:, 0] < skirt_end], [skirt_end, beam.reach]])
        elif not self.partial:
            floor = f" of at least {min_amplitude:g}" if min_amplitude else ""
            self.covers = f"all non-negative amplitudes{floor} on this grid, phased only to steer"
        self._spans, self.n_limits = spans, len(beam.bands)
        size = len(self._x) + 1
        self.lower, self.upper = np.zeros(size), np.full(size, counts.sum())
        self.normal = np.append(self._share, 0.0)

    @property
    def _bands(self) -> list[tuple[float, float, float, float]]:
        """Rows of from, to, slope and limit."""
        limited = zip(self._beam.bands.tolist(), self._beam.band_limits_db.tolist(), strict=True)
        return [(a, b, 1.0, 0.0) for a, b in self._spans.tolist()] + [
            (a, b, 0.0, 10 ** (db / 20)) for (a, b), db in limited
        ]

    def keeping(self, kept: Sequence[int]) -> Self:
        """With only some of the nulls and notches."""
        form = copy.copy(self)
        form._beam, form.n_limits = self._beam.keeping(kept), len(kept)
        form.covers, form.partial = None, True
        return form

    def first_rows(self) -> Rows:
        """A few samples per lobe, and the amplitude floor."""
        parts = [self._floor()] if self._min_amplitude else []
        for start, stop, slope, limit in self._bands:
            v = crowded_at_the_ends(start, stop, self._aperture)
            parts += [self._held(v, sign, slope, limit) for sign in (1.0, -1.0)]
        if self._skirt_end:
            count = int(4 * self._aperture * self._skirt_end) + 4
            parts.append(self._falling(np.linspace(0, self._skirt_end, count)[1:]))
        return Rows.stacked(parts)

    def rows_at(self, z: Floats) -> Rows:
        """The true peaks of each band, and where the skirt comes nearest to rising."""
        a, parts = z[:-1] * self._share, []
        for start, stop, slope, limit in self._bands:
            v = np.array([start])
            if stop > start:
                cells = cell_count(self._aperture, stop - start)
                places, powers = turning_points(sample(self._x, a, 0 * a, True, start, stop, cells))
                v = start + places[_crests(powers)] * (stop - start) / cells
            sign = np.where(np.cos(TWO_PI * np.outer(v, self._x)) @ a < 0, -1.0, 1.0)
            parts.append(self._held(v, sign[:, None], slope, limit))
        if self._skirt_end:
            parts.append(self._falling(self._steepest_rises(z, self._skirt_end)))
        return Rows.stacked(parts)

    def to_x(self, z: Floats) -> Floats:
        """The amplitudes, with a largest of 1."""
        x: Floats = np.clip(z[:-1] / z[:-1].max(), self._min_amplitude, 1)
        return x

    def variant(self, share: float) -> ConvexForm | None:
        """The skirt ends anywhere from half a lobe out to the sidelobe region's edge."""
        first, last = 0.5 / self._aperture, self._beam.sidelobe_spans[-1, 0]
        if first >= last or not self._has_variants:
            return None
        end = first * (last / first) ** share
        return AmplitudeConvexForm(self._beam, self._x, self._counts, self._min_amplitude, end)

    def _held(self, v: Floats, sign: float | Floats, slope: float, limit: float) -> Rows:
        matrix = sign * np.cos(TWO_PI * np.outer(v, self._x)) * self._share
        return Rows(
            np.pad(matrix, ((0, 0), (0, 1))), np.full(len(v), slope), np.full(len(v), limit)
        )

    def _falling(self, v: Floats) -> Rows:
        # The slope over v, per lobe squared: unlike the slope, it does not vanish at the peak.
        rate = TWO_PI * self._x / self._aperture
        matrix = -(rate**2) * np.sinc(2 * np.outer(v, self._x)) * self._share
        margin = SKIRT_FALL / (self._aperture * (self._skirt_end or math.inf))
        return Rows(np.pad(matrix, ((0, 0), (0, 1))), np.full(len(v), -margin), np.zeros(len(v)))

    def _steepest_rises(self, z: Floats, end: float) -> Floats:
        v, step = np.linspace(0, end, cell_count(self._aperture, end), retstep=True)
        v = v[_crests(self._falling(v).matrix @ z)]
        for _ in range(4):
            around = np.clip(v[:, None] + np.linspace(-step, step, 9), 0, end)
            rises = (self._falling(around.ravel()).matrix @ z).reshape(around.shape)
            v, step = around[np.arange(len(v)), rises.argmax(axis=1)], step / 4
        return v

    def _floor(self) -> Rows:
        identity, ceiling = np.eye(len(self._x)), np.ones((len(self._x), 1))
        matrix = np.block([[identity, -ceiling], [-identity, self._min_amplitude * ceiling]])
        return Rows(matrix, np.zeros(len(matrix)), np.zeros(len(matrix)))


def _crests(values: Floats) -> Bools:
    padded = np.pad(values, 1, constant_values=-np.inf)
    crests: Bools = (values > padded[:-2]) & (values >= padded[2:])
    return crests
