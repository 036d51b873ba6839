"""The sidelobe level: the highest beyond the beam's edge, or of any second lobe inside it."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.decibels import power_db
from beamsmith.physics.spatial.directions import direction, separation
from beamsmith.physics.spatial.peak_meter import COARSE, FINE, Peaks
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.constraint import Constraint, lowered_db
from beamsmith.problems.array.constraints.main_lobe import MainLobe
from beamsmith.problems.array.constraints.sampler import Sampler
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.ratios import Ratios

LOWEST_SLL_DB = -100.0


@dataclass(frozen=True)
class Sidelobes(Constraint):
    """Its rows have a slope: a method minimises their level, or is told what it may be.

    With `spare_grating_lobes`, the rows leave out the copies of the beam.
    """

    region: SidelobeRegion
    limit_db: float | None = None
    spare_grating_lobes: bool = False

    figure = "sll_db"
    built_words = "sidelobes", "sll_db = {:g}"

    @property
    def limits(self) -> list[tuple[str, float]]:
        """The one limit."""
        return [("sidelobe level", math.inf if self.limit_db is None else self.limit_db)]

    def values(self, patterns: Patterns) -> Floats:
        """The worst in the band."""
        levels = [
            patterns.sidelobes(at, self.region) / at.reference(patterns.weights)
            for at in patterns.beam.across_band
        ]
        return power_db(np.max(levels, axis=0))[:, None]

    def rows(self, beam: Beam, sampler: Sampler) -> list[Ratios]:
        """Over the region, and over what lies past the main lobe of a guide or an incumbent."""
        found, guide = [], sampler.guide
        level_db = 0.0 if guide is None else self.values(Patterns(beam, guide[None]))[0, 0]
        for at in beam.across_band:
            points = sampler.over(at.peak_meter(self.region, COARSE if guide is None else FINE))
            if guide is not None:
                inner = self._inside_the_edge(at, sampler)
                points = np.vstack([points, inner[at.levels_db(guide, inner) < level_db]])
            elif sampler.incumbent is not None:
                inner = self._inside_the_edge(at, sampler)
                past = MainLobe(beam, at, *sampler.incumbent).ends_before(inner)
                points = np.vstack([points, inner[past]])
            found.append(self._rows(beam, at, points))
        return found

    def rows_at(self, patterns: Patterns, sampler: Sampler) -> list[Ratios]:
        """The true peaks. A second lobe is pushed down, or smoothed into an incumbent's beam."""
        found, beam = [], patterns.beam
        for at in beam.across_band:
            peaks = patterns.peaks(at, self.region)
            found.append(self._rows(beam, at, sampler.distinct(peaks.directions[peaks.counted])))
            lobes = sampler.distinct(_second_lobes(peaks, at))
            if sampler.incumbent is not None and len(lobes):
                main_lobe = MainLobe(beam, at, *sampler.incumbent)
                ripples = main_lobe.is_high_at(lobes)
                if ripples.any():
                    found.append(main_lobe.falling_rows(lobes[ripples]))
                lobes = lobes[~ripples]
            found.append(self._rows(beam, at, lobes)._replace(restricts=True))
        return found

    def tightened(self, beam: Beam, spread: float) -> Self:
        """With a lower limit, if it has one."""
        if self.limit_db is None:
            return self
        return replace(self, limit_db=lowered_db(self.limit_db, beam, spread, LOWEST_SLL_DB))

    def is_symmetric(self, beam: Beam, matrix: Floats) -> bool:
        """Whether the edge is."""
        probes = direction(np.linspace(1, 179, 97), np.linspace(0, 9001, 97))
        return np.allclose(self.region.reach(probes @ matrix), self.region.reach(probes), 1e-10, 0)

    def _inside_the_edge(self, at: Beam, sampler: Sampler) -> Floats:
        assert self.region.edge_deg is not None
        nearest = math.degrees(0.5 * at.antenna.lobe_width())
        points = sampler.over(at.peak_meter(self.region.with_edge((nearest, nearest)), FINE))
        return np.asarray(points[~self.region.counts(points)])

    def _rows(self, beam: Beam, at: Beam, points: Floats) -> Ratios:
        if self.spare_grating_lobes:
            points = points[~beam.grating_lobes.hide(points, self.region)]
        return at.level_rows(points, slope=1.0)


def _second_lobes(peaks: Peaks, at: Beam) -> Floats:
    """One design's. Of twins on a flat top, the one that is steered to is the beam."""
    lobes = peaks.directions[peaks.lobe]
    steered = separation(lobes, at.region.beam) < 0.05 * at.antenna.lobe_width()
    if steered.any():
        lobes[steered] = peaks.directions[np.where(peaks.counted, 0, peaks.powers).argmax()]
    return np.asarray(lobes)
