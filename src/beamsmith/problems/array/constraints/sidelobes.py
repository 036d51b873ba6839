"""The sidelobe level: the highest beyond the beam's edge, or of any second lobe inside it."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from beamsmith._types import Bools, Floats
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

    With `spare_grating_lobes`, it leaves out the copies of the beam.
    """

    region: SidelobeRegion
    limit_db: float | None = None
    spare_grating_lobes: bool = False

    figure = "sll_db"
    built_words = "sidelobes", "sll_db = {:g}"

    @property
    def limits(self) -> list[tuple[str, float]]:
        return [("sidelobe level", math.inf if self.limit_db is None else self.limit_db)]

    def values(self, patterns: Patterns) -> Floats:
        """The worst in the band."""
        levels = [
            self._highest(patterns, at) / at.reference(patterns.weights)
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
            lobes = sampler.distinct(_second_lobes(peaks, at, sampler.exact and at is beam))
            if sampler.incumbent is not None and len(lobes):
                main_lobe = MainLobe(beam, at, *sampler.incumbent)
                high = at.levels_db(patterns.weights[0], lobes) > 20 * np.log10(patterns.level or 1)
                ripples = high & main_lobe.is_high_at(lobes)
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

    def watches(self, beam: Beam, points: Floats) -> Bools:
        """Whether each direction lies outside the lobes that are spared."""
        if not self.spare_grating_lobes:
            return np.ones(len(points), bool)
        return ~beam.grating_lobes.hide(points, self.region)

    def _inside_the_edge(self, at: Beam, sampler: Sampler) -> Floats:
        assert self.region.edge_deg is not None
        nearest = math.degrees(0.5 * at.antenna.lobe_width())
        points = sampler.over(at.peak_meter(self.region.with_edge((nearest, nearest)), FINE))
        return np.asarray(points[~self.region.counts(points)])

    def _rows(self, beam: Beam, at: Beam, points: Floats) -> Ratios:
        return at.level_rows(points[self.watches(beam, points)], slope=1.0)

    def _highest(self, patterns: Patterns, at: Beam) -> Floats:
        """Beside a spared lobe, samples stand in for the true peaks: they only rank designs."""
        if not (self.spare_grating_lobes and self.region.edge_deg):
            return patterns.sidelobes(at, self.region)
        points = np.vstack([p for _, p in at.peak_meter(self.region, FINE).counted_samples()])
        points = points[self.watches(patterns.beam, points)]
        return np.array([at.antenna.power(w, points).max(initial=0) for w in patterns.weights])


def _second_lobes(peaks: Peaks, at: Beam, exact: bool) -> Floats:
    """One design's. On a flat top, the beam is where it is steered, even if that is not highest."""
    lobes, inner = peaks.directions[peaks.lobe], peaks.directions[~peaks.counted]
    if not len(inner):
        return lobes
    candidates = np.vstack([lobes, inner[peaks.powers[~peaks.counted].argmax()]])
    elsewhere = separation(candidates, at.region.beam) > 0.05 * at.antenna.lobe_width()
    return np.asarray(candidates[elsewhere] if exact or not elsewhere[:-1].all() else lobes)
