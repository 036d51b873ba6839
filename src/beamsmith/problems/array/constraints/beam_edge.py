"""The edge of a beam that is free to have its own: where it falls to its sidelobes."""

import math
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial import beam_shape
from beamsmith.physics.spatial.peak_meter import FINE
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.constraint import Constraint
from beamsmith.problems.array.key_values import Angles
from beamsmith.problems.array.patterns import Patterns

_HIGHEST_EDGE = 0.1  # in power: an edge is measured no higher, unless `level_db` is


@dataclass(frozen=True)
class BeamEdge(Constraint):
    """It has no rows. A method is given each edge in turn, as the border of the sidelobes.

    With a `level_db`, the edge is where the beam falls to that, if its sidelobes are lower.
    """

    widest_deg: Angles | None = None
    level_db: float | None = None

    figure = "sidelobes_from"
    unit = "deg"

    @property
    def limits(self) -> list[tuple[str, float]]:
        """On the edge's first axis."""
        return [(self.figure, math.inf if self.widest_deg is None else self.widest_deg[0])]

    def proportions(self, beam: Beam) -> Angles:
        """The edge's axes, the first being 1: those of the limit, or else the array's own."""
        if self.widest_deg is None:
            return beam.proportions
        return 1.0, self.widest_deg[1] / self.widest_deg[0]

    def values(self, patterns: Patterns) -> Floats:
        """The widest in the band, along the first axis."""
        shape = self.proportions(patterns.beam), 48 if patterns.per_lobe < FINE else 1440
        edges = []
        for at in patterns.beam.across_band:
            reference = at.reference(patterns.weights)
            levels = np.minimum(patterns.sidelobes(at, at.region), _HIGHEST_EDGE * reference)
            if self.level_db is not None:
                levels = np.maximum(levels, reference * 10 ** (self.level_db / 10))
            edges.append(
                beam_shape.edge_scales(at.antenna, at.region, patterns.weights, levels, *shape)
            )
        return np.asarray(np.max(edges, axis=0)[:, None])

    def of(self, patterns: Patterns) -> Angles:
        """One design's edge, rounded outwards to six digits, and for the gaps between the rays."""
        sizes = np.array(self.proportions(patterns.beam)) * self.values(patterns)[0, 0] * (1 + 4e-6)
        digits = 10.0 ** (5 - np.floor(np.log10(sizes)))
        x, y = np.minimum(np.ceil(sizes * digits) / digits, 180.0).tolist()
        return x, y
