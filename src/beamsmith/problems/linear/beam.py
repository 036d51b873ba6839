"""What is asked of one beam: its direction, sidelobe region, nulls and notches."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from beamsmith import _checks
from beamsmith._types import Bools, Floats
from beamsmith.errors import InputError
from beamsmith.problems.linear.angles import DEEPEST_DB, Angles


@dataclass(frozen=True, eq=False)
class Beam:
    """Angles are in degrees from broadside.

    A symmetric array's pattern is even in v = sin(angle) - sin(steer), so kernels work on |v|.
    """

    steer: float
    sidelobes_from: float | None
    nulls: Floats
    null_depth_db: float
    notches: Floats  # rows of from, to, dB

    @classmethod
    def checked(
        cls,
        angles_from: str,
        steer: object,
        sidelobes_from: object,
        nulls: object,
        null_depth_db: object,
        notches: object,
    ) -> "Beam":
        """A beam from a user's keys."""
        angles = Angles(angles_from)
        edge = None
        if sidelobes_from is not None:
            edge = _checks.number("sidelobes_from", sidelobes_from, 0, above=True)
            if edge > 90:
                raise InputError(
                    f"sidelobes_from must be at most 90; got {edge:g}. It counts degrees off the "
                    "beam, whatever angles_from is: for sidelobes from 104 degrees, give 14"
                )
        return cls(
            0.0 if steer is None else angles.one("steer", steer),
            edge,
            angles.several("nulls", nulls),
            _checks.number("null_depth_db", null_depth_db, DEEPEST_DB, 0),
            angles.rows("notches", notches, ["dB"], highest_db=0),
        )

    @property
    def reach(self) -> float:
        """The |v| of the farther endfire."""
        return 1 + abs(math.sin(math.radians(self.steer)))

    @property
    def edges(self) -> list[float]:
        """The visible angles at which the sidelobe region starts."""
        if self.sidelobes_from is None:
            return []
        both = (self.steer - self.sidelobes_from, self.steer + self.sidelobes_from)
        return [edge for edge in both if abs(edge) <= 90]

    @property
    def sidelobe_spans(self) -> Floats:
        """Spans of |v| that count as sidelobes however wide the main lobe is.

        The farther endfire is one: it is in a sidelobe, or else stands in for one.
        """
        ends = [(edge, math.copysign(90, edge - self.steer)) for edge in self.edges]
        spans = sorted(self.folded(*sorted(pair)) for pair in ends)
        spans.append((self.reach, self.reach))
        merged = [list(spans[0])]
        for start, stop in spans[1:]:
            if start <= merged[-1][1]:
                merged[-1][1] = max(merged[-1][1], stop)
            else:
                merged.append([start, stop])
        return np.minimum(merged, self.reach)

    @property
    def bands(self) -> Floats:
        """The spans of |v| of the nulls, then of the notches."""
        ends = [(angle, angle) for angle in self.nulls] + [row[:2] for row in self.notches]
        return np.array([self.folded(*pair) for pair in ends], float).reshape(-1, 2)

    @property
    def band_limits_db(self) -> Floats:
        """The highest level allowed in each of `bands`."""
        return np.concatenate([np.full(len(self.nulls), self.null_depth_db), self.notches[:, 2]])

    @property
    def band_names(self) -> list[str]:
        """Each of `bands`, in words."""
        nulls = [f"null at {angle:g} deg" for angle in self.nulls]
        return nulls + [f"notch from {start:g} to {stop:g} deg" for start, stop, _ in self.notches]

    def with_bands(self, kept: Bools) -> "Beam":
        """The beam with only some of its `bands`."""
        nulls, notches = np.split(kept, [len(self.nulls)])
        return replace(self, nulls=self.nulls[nulls], notches=self.notches[notches])

    def keeping(self, places: Sequence[int]) -> "Beam":
        """As `with_bands`, by their places from easy to hard: narrow ones first, then far ones."""
        start, stop = self.bands.T
        order = np.lexsort((-start, stop - start))
        return self.with_bands(np.isin(np.arange(len(order)), order[list(places)]))

    def offsets(self, angles: Floats) -> Floats:
        """The v of angles."""
        return np.sin(np.radians(angles)) - math.sin(math.radians(self.steer))

    def folded(self, start: float, stop: float) -> tuple[float, float]:
        """The span of |v| between two angles."""
        a, b = self.offsets(np.array([start, stop], float)).tolist()
        return 0.0 if a < 0 < b else min(abs(a), abs(b)), max(abs(a), abs(b))
