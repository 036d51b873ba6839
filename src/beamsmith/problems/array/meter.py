"""Requirements on a beam: every constraint's values, margins and rows, for any weights."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial import beam_shape
from beamsmith.physics.spatial.peak_meter import COARSE, FINE
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.constraint import Constraint
from beamsmith.problems.array.constraints.sampler import Sampler
from beamsmith.problems.array.key_values import Angles
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.array.spec.requirements import Requirements
from beamsmith.problems.ratios import Ratios
from beamsmith.problems.search_forms import Ranked

Values = Mapping[str, Floats]  # by figure, in the shape (designs, limits)


class Limited(NamedTuple):
    """One limit of one constraint."""

    constraint: Constraint
    column: int
    name: str
    limit: float

    def value(self, values: Values) -> Floats:
        """Each design's."""
        return values[self.constraint.figure][..., self.column]


class ArrayMeter:
    """`limited` has the limits that are finite, in the order of pymoo's G."""

    def __init__(self, beam: Beam, asked: Requirements) -> None:
        self.beam, self.asked = beam, asked
        self.antenna, self.region = beam.antenna, asked.region
        self.limited = [
            Limited(constraint, column, name, limit)
            for constraint in asked.constraints
            for column, (name, limit) in enumerate(constraint.limits)
            if limit < math.inf
        ]

    def asking(self, asked: Requirements) -> "ArrayMeter":
        """The meter of this beam under other requirements."""
        return ArrayMeter(self.beam, asked)

    def values(self, weights: Complexes, per_lobe: int = COARSE) -> dict[str, Floats]:
        """For rows of weights, every figure that an objective or a limit may name."""
        patterns, beam = Patterns(self.beam, weights, per_lobe), self.beam
        values = {each.figure: each.values(patterns) for each in self.asked.constraints}
        more = self.asked.control.figures(weights)
        if "hpbw_deg" in self.asked.objectives:
            half = patterns.tops[1] / 2
            more["hpbw_deg"] = beam_shape.widths_deg(
                beam.antenna, beam.region, patterns.weights, half
            )
        return values | {name: each[:, None] for name, each in more.items()}

    def value(self, figure: str, weights: Complexes) -> float:
        """One design's worst value of one constraint's figure."""
        constraint = next(each for each in self.asked.constraints if each.figure == figure)
        return float(constraint.values(Patterns(self.beam, weights[None], FINE)).max())

    def excess(self, values: Values) -> Floats:
        """How far each design is over each limit that `values` has a figure for."""
        known = [each for each in self.limited if each.constraint.figure in values]
        excess = [each.value(values) - each.limit for each in known]
        return np.reshape(excess, (len(known), len(values["sll_db"]))).T

    def ranked(self, weights: Complexes) -> list[Ranked]:
        """Designs for the lowest sidelobes, each with what it misses the limits by."""
        values = self.values(weights, FINE)
        missed = np.maximum(self.excess(values) - 1e-9, 0).sum(axis=1)
        return list(map(Ranked, missed.tolist(), values["sll_db"][:, 0].tolist(), weights))

    def edge_of(self, weights: Complexes) -> Angles:
        """The edge that is asked or, where it is free, one design's own."""
        return self.region.edge_deg or self.asked.edge.of(Patterns(self.beam, weights[None], FINE))

    def remarks(self, weights: Complexes) -> tuple[str, ...]:
        """What the constraints have to say of a search that found these designs."""
        values = self.values(weights)
        remarks = (c.remarks(values[c.figure].min(axis=0)) for c in self.asked.constraints)
        return tuple(text for each in remarks for text in each)

    def rows(self, sampler: Sampler, sidelobes: bool = True) -> list[Ratios]:
        """The constraints' first rows on the weights. The edge must be fixed."""
        asked = [c for c in self.asked.constraints if sidelobes or c != self.asked.sidelobes]
        return self._grouped({c: c.rows(self.beam, sampler) for c in asked})

    def rows_at(self, weights: Complexes, level: float, sampler: Sampler) -> list[Ratios]:
        """Those that are tightest for one design, whose sidelobes are at about this level."""
        patterns = Patterns(self.beam, weights[None], FINE, level)
        return self._grouped({c: c.rows_at(patterns, sampler) for c in self.asked.constraints})

    def _grouped(self, blocks: Mapping[Constraint, list[Ratios]]) -> list[Ratios]:
        """A group is one more than its limit's place in `limited`. Group 0 is eased last."""
        firsts = {c.constraint.figure: i for i, c in enumerate(self.limited, 1) if not c.column}
        return [
            rows._replace(group=0 if rows.slope or rows.stiff else firsts[c.figure] + rows.group)
            for c, found in blocks.items()
            for rows in found
        ]
