"""Monte Carlo tolerance analysis of a design on an array of any shape."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import repeat

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.build_errors import Copies, Errors
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.key_values import Angles
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.as_built import AsBuilt, copy_count, reported_copies, spread_db

_WORK = 6e9  # multiply-adds, past which there are fewer copies
_FEWEST = 100
_BATCH = 500


class ToleranceAnalysis:
    """Each copy is held to the design's edge, and measured against its own steered direction."""

    def __init__(
        self, meter: ArrayMeter, weights: Complexes, edge_deg: Angles, errors: Errors
    ) -> None:
        self._weights, self._errors = weights, errors
        self._meter = meter.asking(replace(meter.asked, edge_deg=edge_deg, objectives=()))

    @cached_property
    def _reported(self) -> Copies:
        asked, antenna = self._meter.asked, self._meter.antenna
        lobes = np.pi / antenna.lobe_width() ** (1 if asked.region.cut else 2)
        work = 25 * lobes * len(antenna) * (0.1 if antenna.lattice and antenna.common else 1)
        count = copy_count(_WORK / work, _FEWEST)
        if self._errors.position:  # each copy is then an antenna of its own
            count = max(count // 4, _FEWEST)
        count = count if asked.min_yield is None else copies_for(asked.min_yield, self._errors)
        return reported_copies(self._errors, count, len(antenna))

    @cached_property
    def reported(self) -> AsBuilt:
        """The figures of the copies that every report draws."""
        return self.as_built(self._reported)

    def as_built(self, copies: Copies) -> AsBuilt:
        """The figures of some copies."""
        meter, built = self._meter, copies.factors * self._weights
        batches: Iterable[tuple[Beam, Complexes]]
        if copies.shifts is None:
            batches = zip(repeat(meter.beam), np.array_split(built, len(built) // _BATCH + 1))
        else:
            batches = zip(meter.beam.moved(copies.shifts), built[:, None], strict=True)
        held = [each for each in meter.asked.constraints if each.built_words]
        measured = []
        for beam, weights in batches:
            patterns = Patterns(beam, weights, built=True)
            measured.append([each.values(patterns) for each in held])
        values = {each.figure: np.vstack([m[i] for m in measured]) for i, each in enumerate(held)}
        worst = {figure: each.max(axis=1) for figure, each in values.items()}
        return AsBuilt(self._errors, worst, meter.excess(values))

    def band_db(self, directions: Floats) -> Floats:
        """The levels between which eight copies in ten lie, in each direction."""
        beam, copies = self._meter.beam, self._reported.first(100 if self._errors.position else 200)
        points = np.vstack([beam.region.beam, directions])
        powers = copies.powers(self._weights, beam.antenna.responses, points)
        offset = beam.levels_db(self._weights, points[:1])  # the cross-polar share
        return spread_db(powers[:, 1:] / powers[:, :1]) + offset


def copies_for(min_yield: float, errors: Errors) -> int:
    """Enough copies that some forty of them fail."""
    return int(np.clip(40 / (1 - min_yield), 600 if errors.position else 2000, 40_000))
