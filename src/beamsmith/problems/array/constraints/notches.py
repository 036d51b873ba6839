"""`notches`: discs of directions, each held below its own level."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.decibels import power_db
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.peak_meter import FINE
from beamsmith.physics.spatial.regions import Disc
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.constraint import (
    DEEPEST_DB,
    Constraint,
    Zone,
    lowered_db,
    zones_are_symmetric,
)
from beamsmith.problems.array.constraints.sampler import Sampler
from beamsmith.problems.array.key_values import checked_direction, checked_rows, listed
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.ratios import Ratios


@dataclass(frozen=True)
class Notches(Constraint):
    """Over a band, each is the worst of many frequencies."""

    discs: tuple[tuple[Disc, float], ...]  # each with its limit in dB

    figure = "notch_db"
    built_words = "notches", "notches of {:g} dB"

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], antenna: Antenna, coverage: str) -> Self:
        """Rows of theta, phi, radius and level; or one such row."""
        rows = checked_rows("notches", keys.get("notches"))
        if rows and all(listed(each) == [each] for each in rows):
            rows = [rows]
        return cls(tuple(_checked_notch(row, antenna) for row in rows))

    def as_spec(self) -> dict[str, Any]:
        return {"notches": [[*disc.centre_deg, disc.radius_deg, db] for disc, db in self.discs]}

    @property
    def limits(self) -> list[tuple[str, float]]:
        return [
            ("notch of {:g} deg at [{:g}, {:g}]".format(disc.radius_deg, *disc.centre_deg), db)
            for disc, db in self.discs
        ]

    def values(self, patterns: Patterns) -> Floats:
        weights, worst = patterns.weights, np.zeros((len(self.discs), len(patterns)))
        for at in self._frequencies(patterns.beam):
            for row, (disc, _) in zip(worst, self.discs, strict=True):
                highest = at.peak_meter(disc, FINE).peaks(weights).sidelobes(len(weights))
                np.maximum(row, highest / at.reference(weights), out=row)
        return power_db(worst.T)

    def rows(self, beam: Beam, sampler: Sampler) -> list[Ratios]:
        """Twice as dense as for sidelobes, because deep lobes are narrow."""
        found = []
        for i, (disc, db) in enumerate(self.discs):
            for at in beam.across_band:
                points = sampler.over(at.peak_meter(disc, FINE), 2)
                share = 2 / (len(points) * len(beam.across_band)) ** 0.5
                found.append(
                    at.level_rows(points, limit=sampler.limit(db, 3), share=share, group=i)
                )
        return found

    def rows_at(self, patterns: Patterns, sampler: Sampler) -> list[Ratios]:
        found, weights = [], patterns.weights
        for i, (disc, db) in enumerate(self.discs):
            for at in self._frequencies(patterns.beam):
                floor = float(at.reference(weights)[0]) * 10 ** (db / 10)
                peaks = at.peak_meter(disc, FINE).peaks(weights, floor)
                points = sampler.distinct(peaks.directions[peaks.counted])
                found.append(at.level_rows(points, limit=sampler.limit(db), share=0.5, group=i))
        return found

    def tightened(self, beam: Beam, spread: float) -> Self:
        return replace(self, discs=tuple((d, lowered_db(db, beam, spread)) for d, db in self.discs))

    def is_symmetric(self, beam: Beam, matrix: Floats) -> bool:
        """Whether each notch's image is one like it."""
        return zones_are_symmetric(self.zones(), matrix)

    def zones(self) -> list[Zone]:
        return [Zone("notch", disc.centre_deg, db, disc) for disc, db in self.discs]

    def _frequencies(self, beam: Beam) -> list[Beam]:
        """So close that a notch's discs at neighbouring frequencies overlap widely."""
        smallest = np.radians(min(disc.radius_deg for disc, _ in self.discs))
        share = beam.band.share if beam.band else 0.0
        return beam.across(int(np.clip(5 * share / smallest, 5, 65)))


def _checked_notch(row: Any, antenna: Antenna) -> tuple[Disc, float]:
    cells = listed(row)
    if len(cells) != 4:
        mend = ""
        if len(cells) == 3 and all(isinstance(each, int | float) for each in cells):
            middle, radius = (cells[0] + cells[1]) / 2, abs(cells[1] - cells[0]) / 2
            mend = f". For that span of angles, write [{middle:g}, 0, {radius:g}, {cells[2]:g}]"
        raise InputError(f"a notch is [theta, phi, radius, dB]; got {_checks.shown(row)}{mend}")
    centre = checked_direction("a notch", cells[:2])
    radius = _checks.number("a notch's radius", cells[2], 1e-3, 90)
    cut = None if antenna.element.known in ("sphere", "front") else antenna.element.known
    # Where the array is a bare line, the cut holds every level that the whole disc does.
    if antenna.is_line_along(0) and not antenna.element.extent and not direction(*centre)[1]:
        cut = "xz"
    return Disc(centre, radius, cut), _checks.number("a notch's level", cells[3], DEEPEST_DB, 0)
