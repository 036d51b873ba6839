"""The edges that a goal tries. Each has the array's proportions, and a scale in degrees."""

import math

from beamsmith.physics.spatial.directions import separation
from beamsmith.problems.array.key_values import Angles
from beamsmith.problems.array.meter import ArrayMeter


class Edges:
    """A scale is the edge along its first axis."""

    def __init__(self, meter: ArrayMeter) -> None:
        self._beam, self._proportions = meter.beam, meter.asked.edge.proportions(meter.beam)

    def at(self, scale: float) -> Angles:
        """The edge of a scale."""
        return scale, min(scale * self._proportions[1], 179.0)

    @property
    def widest(self) -> float:
        """The scale of an edge that leaves almost none of the coverage."""
        region = self._beam.region
        farthest = math.degrees(separation(region.farthest, region.beam))
        return 0.999 * farthest / min(self._proportions)

    def likely(self, sll_db: float) -> float:
        """The scale at which a Chebyshev beam as wide as this array's would meet a level."""
        width = self._beam.beamwidth_deg(self._beam.matched)
        return min(1.25 * width * chebyshev_width(sll_db) / math.pi, 0.8 * self.widest)


def chebyshev_width(sll_db: float) -> float:
    """A measure of a level that grows in proportion to the edge that it needs."""
    return math.acosh(max(10 ** (-sll_db / 20), 1.0))
