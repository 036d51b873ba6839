"""The sidelobe level: the highest beyond the beam's edge, or of any second lobe inside it."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.decibels import power_db
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.peak_meter import COARSE, FINE
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.constraint import Constraint, lowered_db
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
        """Over the region. With a guide, also over all that lies past that design's main lobe."""
        found, guide = [], sampler.guide
        level_db = None if guide is None else self.values(Patterns(beam, guide[None]))[0, 0]
        for at in beam.across_band:
            points = sampler.over(at.peak_meter(self.region, COARSE if guide is None else FINE))
            if guide is not None and level_db is not None:
                points = np.vstack([points, self._inside_the_edge(at, sampler, guide, level_db)])
            found.append(self._rows(beam, at, points))
        return found

    def rows_at(self, patterns: Patterns, sampler: Sampler) -> list[Ratios]:
        """The true peaks. A second lobe counts, but another design might have none there."""
        found = []
        for at in patterns.beam.across_band:
            peaks = patterns.peaks(at, self.region)
            for among, restricts in ((peaks.counted, False), (peaks.lobe, True)):
                points = sampler.distinct(peaks.directions[among])
                found.append(self._rows(patterns.beam, at, points)._replace(restricts=restricts))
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

    def _inside_the_edge(
        self, at: Beam, sampler: Sampler, guide: Complexes, level_db: float
    ) -> Floats:
        assert self.region.edge_deg is not None
        inner = self.region.with_edge(
            (0.2 * self.region.edge_deg[0], 0.2 * self.region.edge_deg[1])
        )
        points = sampler.over(at.peak_meter(inner, FINE))
        points = points[~self.region.counts(points)]
        return np.asarray(points[at.levels_db(guide, points) < level_db])

    def _rows(self, beam: Beam, at: Beam, points: Floats) -> Ratios:
        if self.spare_grating_lobes:
            points = points[~beam.grating_lobes.hide(points, self.region)]
        return at.level_rows(points, slope=1.0)
