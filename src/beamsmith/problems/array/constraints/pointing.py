"""That the main beam peaks where it is steered.

Held only to unit gain in that direction, an optimum would lean away from it, and so flatter its
sidelobes by decibels.
"""

import math
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.decibels import power_db
from beamsmith.physics.spatial.directions import at_offsets, separation
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.constraint import Constraint
from beamsmith.problems.array.constraints.sampler import Sampler
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.ratios import Ratios

_SEARCHED_SHARE = 0.85  # of the limit, for a top that lies between a search's rows
_CROSS_POLAR_REACHES = (0.5, 1.0, 2.0)


@dataclass(frozen=True)
class Pointing(Constraint):
    """A limit on how far the peak stands above the steered direction, at the design's frequency.

    If it is `stationary`, the method gives the pattern no slope there, and rows do the rest.
    """

    region: SidelobeRegion
    limit_db: float
    stationary: bool = False

    figure = "pointing_loss_db"

    @property
    def limits(self) -> list[tuple[str, float]]:
        return [("pointing loss", self.limit_db)]

    def values(self, patterns: Patterns) -> Floats:
        """The main beam's peak counts, and so does any higher one inside its edge."""
        beam, top = patterns.beam, patterns.tops[1]
        peaks = patterns.peaks(beam, self.region)
        inner = peaks.highest(len(patterns), ~peaks.counted)
        steered = patterns.powers(beam, self.region.beam).clip(1e-30)
        return power_db(np.where(inner > 1.001 * top, inner, top) / steered).clip(0)[:, None]

    def is_exact(self, beam: Beam) -> bool:
        """Whether a design with a single peak has no pointing loss at all."""
        return self.stationary and not _has_cross_polar(beam)

    def rows(self, beam: Beam, sampler: Sampler) -> list[Ratios]:
        """A ring about the beam, where its top would lie if it leant by all that is allowed."""
        if self.limit_db == math.inf or self.is_exact(beam):
            return []
        region, guide = self.region, beam.matched if sampler.guide is None else sampler.guide
        turns = np.linspace(0, 2 * np.pi, 2 if region.cut else 12, endpoint=False)
        widths = np.radians([beam.beamwidth_deg(guide, axis) for axis in (0, 1)])
        offsets = np.column_stack([np.cos(turns), np.sin(turns).round(12)]) * widths
        offsets *= np.sqrt(self.limit_db / 12)  # a parabola falls by 3 dB at half the width
        if self.stationary:
            offsets = np.vstack([reach * offsets for reach in _CROSS_POLAR_REACHES])
        points = at_offsets(region.beam, region.axes, offsets)
        return self._rows(beam, sampler, points[region.covers(points)])

    def rows_at(self, patterns: Patterns, sampler: Sampler) -> list[Ratios]:
        """The peaks that top the steered direction."""
        if self.limit_db == math.inf:
            return []
        beam, peaks = patterns.beam, patterns.peaks(patterns.beam, self.region)
        higher = ~peaks.counted & (peaks.powers > beam.reference(patterns.weights))
        points = peaks.directions[higher]
        if not self.is_exact(beam):
            points = np.vstack([points, patterns.tops[0]])
        return self._rows(beam, sampler, points[separation(points, self.region.beam) > 1e-4])

    def is_symmetric(self, beam: Beam, matrix: Floats) -> bool:
        """Under any map that keeps the steered direction."""
        return True

    def _rows(self, beam: Beam, sampler: Sampler, points: Floats) -> list[Ratios]:
        """The total power is what counts. In the beam's own polarisation, its rows are convex."""
        searched, points = sampler.guide is not None, sampler.distinct(points)
        limit = 10 ** (self.limit_db * (_SEARCHED_SHARE if searched else 1) / 20)
        found = []
        if _has_cross_polar(beam):
            fields = beam.antenna.responses(np.vstack([self.region.beam, points]))
            found.append(Ratios(fields[1:], fields[:1], limit=limit, steady=False, stiff=True))
            if searched:
                return found
            if self.stationary:  # near the beam, the two kinds of row would disagree
                far = separation(points, self.region.beam) > beam.antenna.lobe_width() / 3
                points = points[far]
        own = beam.main_responses(points)[:, None], beam.copolar[None, None]
        return [*found, Ratios(*own, limit=limit, stiff=True)]


def _has_cross_polar(beam: Beam) -> bool:
    """Whether the polarisation in the beam depends on the weights."""
    return beam.antenna.element.polarised and beam.antenna.common is None
