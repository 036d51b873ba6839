"""Built copies of a design on an array of any shape, through the meter of populations."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.build_errors import Copies, Errors
from beamsmith.physics.spatial.antenna import ShakenAntenna
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import Angles
from beamsmith.problems.as_built import AsBuilt, copy_count, reported_copies, spread_db

_WORK = 6e9  # multiply-adds, past which there are fewer copies
_FEWEST = 100


class BuiltCopies:
    """Each is held to the design's own edge, and measured against its own steered direction."""

    def __init__(
        self, meter: ArrayMeter, weights: Complexes, edge_deg: Angles, errors: Errors
    ) -> None:
        self._weights, self._errors = weights, errors
        self._meter = meter
        if meter.asked.free_edge:
            self._meter = meter.asked_anew(replace(meter.asked, edge_deg=edge_deg, objectives=()))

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

    def as_built(self, copies: Copies | None = None) -> AsBuilt:
        """The figures of some copies; by default, of those that every report draws."""
        asked, copies = self._meter.asked, copies or self._reported
        built = copies.factors * self._weights
        if copies.shifts is None:
            parts = [
                self._meter.copies(rows) for rows in np.array_split(built, len(built) // 500 + 1)
            ]
        else:
            shaken = self._meter.on(ShakenAntenna(self._meter.antenna))
            parts = [
                shaken.moved(each).copies(row[None])
                for each, row in zip(copies.shifts, built, strict=True)
            ]
        sidelobes, nulls, notches = (
            np.concatenate([part[name] for part in parts])
            for name in ("sll_db", "nulls", "notches")
        )
        levels = {"sll_db": sidelobes[:, None], "null_db": nulls, "notch_db": notches}
        excess = [nulls - asked.null_depth_db, notches - [db for _, db in asked.notches]]
        excess = excess if asked.sll_db is None else [levels["sll_db"] - asked.sll_db, *excess]
        worst = {name: each.max(axis=1) for name, each in levels.items() if each.size}
        return AsBuilt(self._errors, worst, np.hstack(excess))

    def band_db(self, directions: Floats) -> Floats:
        """The levels between which eight copies in ten lie, in each direction."""
        antenna, copies = (
            self._meter.antenna,
            self._reported.first(100 if self._errors.position else 200),
        )
        points = np.vstack([self._meter.region.beam, directions])
        powers = copies.powers(self._weights, antenna.responses, points)
        offset = self._meter.levels_db(self._weights, points[:1])  # the cross-polar share
        return spread_db(powers[:, 1:] / powers[:, :1]) + offset


def copies_for(min_yield: float, errors: Errors) -> int:
    """Enough copies that some forty of them fail."""
    return int(np.clip(40 / (1 - min_yield), 600 if errors.position else 2000, 40_000))
