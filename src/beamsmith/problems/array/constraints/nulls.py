"""`nulls` and `null_depth_db`: single directions that are held down."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from beamsmith import _checks
from beamsmith._types import Bools, Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.physics.decibels import power_db
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import direction
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.constraint import (
    DEEPEST_DB,
    Constraint,
    Zone,
    lowered_db,
    zones_are_symmetric,
)
from beamsmith.problems.array.constraints.sampler import Sampler
from beamsmith.problems.array.key_values import Angles, checked_direction, checked_rows, listed
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.ratios import Ratios

_BETWEEN_DB = 0.03  # what a null may rise between two of the frequencies at which it is measured
_SEARCH_STRIDE = 8


@dataclass(frozen=True)
class Nulls(Constraint):
    """Over a band, each is the worst of many frequencies."""

    directions: tuple[Angles, ...]
    depth_db: float

    figure = "null_db"
    built_words = "nulls", "null_depth_db = {:g}"

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], antenna: Antenna, coverage: str) -> Self:
        """A bare number is an angle in the xz plane, and is refused where it may mean another."""
        rows = checked_rows("nulls", keys.get("nulls"))
        bare = [each for each in rows if listed(each) == [each]]
        if coverage != "xz" and len(rows) == len(bare) == 2:
            raise InputError(
                f"nulls = {bare} could be one direction or two; write [{bare}] for theta and phi, "
                f"or [[{bare[0]}, 0], [{bare[1]}, 0]]"
            )
        if coverage in ("yz", "xy") and bare:
            meant = [bare[0], 90] if coverage == "yz" else [90, bare[0]]
            raise InputError(
                f"one number in nulls is an angle in the xz plane, and the coverage is {coverage}; "
                f"write [theta, phi], as in nulls = [{meant}]"
            )
        directions = tuple(checked_direction("nulls", each) for each in rows)
        return cls(
            directions, _checks.number("null_depth_db", keys["null_depth_db"], DEEPEST_DB, 0)
        )

    def as_spec(self) -> dict[str, Any]:
        return {"nulls": [list(each) for each in self.directions], "null_depth_db": self.depth_db}

    @property
    def limits(self) -> list[tuple[str, float]]:
        return [(zone.name, zone.limit_db) for zone in self.zones()]

    def values(self, patterns: Patterns) -> Floats:
        return power_db(self._powers(patterns).max(axis=0).T)

    def rows(self, beam: Beam, sampler: Sampler) -> list[Ratios]:
        """At each frequency. A search pays for each row at each move, and starts with fewer."""
        chosen = np.zeros(self._fields(beam)[0].shape[:2], bool)
        chosen[:: _SEARCH_STRIDE if sampler.spare_db else 1] = chosen[-1] = True
        return self._rows(beam, sampler, chosen)

    def rows_at(self, patterns: Patterns, sampler: Sampler) -> list[Ratios]:
        """At the frequencies between those at which a null's level peaks."""
        if not sampler.spare_db:
            return []
        powers = self._powers(patterns)[:, :, 0]
        crests = np.zeros(powers.shape, bool)
        crests[1:-1] = (powers[1:-1] >= powers[:-2]) & (powers[1:-1] > powers[2:])
        return self._rows(patterns.beam, sampler, crests)

    def tightened(self, beam: Beam, spread: float) -> Self:
        return replace(self, depth_db=lowered_db(self.depth_db, beam, spread))

    def is_symmetric(self, beam: Beam, matrix: Floats) -> bool:
        """Whether each null's image is a null."""
        return zones_are_symmetric(self.zones(), matrix)

    def zones(self) -> list[Zone]:
        return [Zone("null", each, self.depth_db) for each in self.directions]

    def _fields(self, beam: Beam) -> tuple[Complexes, Complexes]:
        """(frequencies, nulls, components, elements) at the nulls, and each frequency's 0 dB."""

        def fields() -> tuple[Complexes, Complexes]:
            beams = beam.across(int(min(81 + 60 * beam.sweep, 1001)))
            nulls = direction(*np.transpose(self.directions))
            at_nulls = np.array([at.antenna.responses(nulls) for at in beams])
            return at_nulls, np.array([at.copolar for at in beams])

        return beam.remembered((self.figure, self.directions), fields)

    def _powers(self, patterns: Patterns) -> Floats:
        """In the shape (frequencies, nulls, designs)."""
        nulls, beams = (
            np.abs(each @ patterns.weights.T) ** 2 for each in self._fields(patterns.beam)
        )
        return np.asarray(nulls.sum(axis=2) / beams[:, None].clip(1e-30))

    def _rows(self, beam: Beam, sampler: Sampler, chosen: Bools) -> list[Ratios]:
        nulls, beams = self._fields(beam)
        limit = sampler.limit(self.depth_db - (_BETWEEN_DB if beam.band else 0.0))
        share = (len(nulls) // _SEARCH_STRIDE + 1) ** -0.5
        return [
            Ratios(nulls[at, i], beams[at, None], limit=limit, share=share, group=i)
            for i, at in enumerate(chosen.T)
            if at.any()
        ]
