"""Rows of weights on one beam, and the peaks of their patterns, each found once."""

from functools import cached_property

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.peak_meter import COARSE, FINE, Peaks, beam_peaks
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.beam import Beam

_NARROW_LOBES_DB = -35.0  # below this level, lobes may slip between coarse samples
_MANY_COPIES = 50


class Patterns:
    """What the constraints measure. `at` is the beam itself, or the beam at another frequency.

    With a `level`, as a ratio of fields, there is one design, and all its peaks that could reach
    that level are found. Otherwise only those that could be the highest are.
    """

    def __init__(
        self,
        beam: Beam,
        weights: Complexes,
        per_lobe: int = COARSE,
        level: float | None = None,
        built: bool = False,
    ) -> None:
        self.beam, self.per_lobe, self.level = beam, per_lobe, level
        self.weights = weights / np.linalg.norm(weights, axis=1, keepdims=True)
        # With a pattern for each element a climb costs far more than a sample, and the random
        # errors of built copies leave no lobe narrow.
        costly = beam.antenna.common is None and beam.antenna.steady
        self._trusting = built and costly and len(weights) > _MANY_COPIES
        self._peaks: dict[tuple[Beam, SidelobeRegion], Peaks] = {}
        self._sidelobes: dict[tuple[Beam, SidelobeRegion], Floats] = {}

    def __len__(self) -> int:
        return len(self.weights)

    def peaks(self, at: Beam, region: SidelobeRegion) -> Peaks:
        """Those of the coverage, each marked with whether it counts as a sidelobe."""
        if (at, region) not in self._peaks:
            floor = None if self.level is None else self.level**2 * at.reference(self.weights)[0]
            meter = at.peak_meter(region, FINE if self._trusting else self.per_lobe, self._trusting)
            self._peaks[at, region] = meter.peaks(self.weights, floor)
        return self._peaks[at, region]

    def sidelobes(self, at: Beam, region: SidelobeRegion) -> Floats:
        """The power of each design's highest sidelobe.

        Where the beam fills the coverage, the direction farthest from it stands in for one.
        """
        if (at, region) not in self._sidelobes:
            powers = self.peaks(at, region).sidelobes(len(self))
            deep = powers < at.reference(self.weights) * 10 ** (_NARROW_LOBES_DB / 10)
            if self.per_lobe < FINE and deep.any() and not self._trusting:
                finer = at.peak_meter(region, FINE).peaks(self.weights[deep])
                powers[deep] = finer.sidelobes(int(deep.sum()))
            if (none := powers <= 0).any():
                powers[none] = self.powers(at, region.farthest)[none]
            self._sidelobes[at, region] = powers
        return self._sidelobes[at, region]

    def powers(self, at: Beam, direction: Floats) -> Floats:
        """Each design's total power in one direction."""
        fields = at.antenna.responses(direction[None])[0] @ self.weights.T
        return np.asarray(np.sum(np.abs(fields) ** 2, axis=0))

    @cached_property
    def tops(self) -> tuple[Floats, Floats]:
        """The direction and the power of the peak of each design's main beam."""
        return beam_peaks(self.beam.antenna, self.beam.region, self.weights)
