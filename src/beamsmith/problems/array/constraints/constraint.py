"""What every constraint answers. Methods, yield, plots and `check` know no more of it than this."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.regions import Disc
from beamsmith.physics.spatial.symmetry import images
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.sampler import Sampler
from beamsmith.problems.array.key_values import Angles
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.ratios import Ratios

DEEPEST_DB = -160.0
_MOST_TIGHTENING_DB = 20.0


class Zone(NamedTuple):
    """Directions that are held below a level: one, or a disc about it."""

    kind: str
    centre_deg: Angles
    limit_db: float
    disc: Disc | None = None

    @property
    def centre(self) -> Floats:
        """As a unit vector."""
        return direction(*self.centre_deg)

    @property
    def name(self) -> str:
        """As messages give it."""
        return "{} at [{:g}, {:g}]".format(self.kind, *self.centre_deg)


class Constraint(ABC):
    """Upper limits on one figure of a design. It is a value: it holds no tables."""

    figure: ClassVar[str]  # the key of its worst value in a result
    unit: ClassVar[str] = "dB"
    # For one that built copies are held to: what to call it, and how to ask for a level of it.
    built_words: ClassVar[tuple[str, str] | None] = None

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], antenna: Antenna, coverage: str) -> Self | None:
        """The one that a specification states; None for a kind that the goal itself sets."""
        return None

    def as_spec(self) -> dict[str, Any]:
        """The keys that `from_keys` would make it from."""
        return {}

    @property
    @abstractmethod
    def limits(self) -> Sequence[tuple[str, float]]:
        """Each one's name and value. An infinite one is only reported."""

    @abstractmethod
    def values(self, patterns: Patterns) -> Floats:
        """The figure at the true peaks, in the shape (designs, limits)."""

    def rows(self, beam: Beam, sampler: Sampler) -> list[Ratios]:
        """Rows on the weights to start from. The `group` of each is the place of its limit."""
        return []

    def rows_at(self, patterns: Patterns, sampler: Sampler) -> list[Ratios]:
        """The rows that are tightest for one design, where they lie between those."""
        return []

    def tightened(self, beam: Beam, spread: float) -> Self:
        """With room for an error of this relative size in each weight."""
        return self

    def is_symmetric(self, beam: Beam, matrix: Floats) -> bool:
        """Whether a design meets it if one does whose pattern is this matrix's image of its own."""
        return False

    def zones(self) -> list[Zone]:
        """For each limit, where it holds the pattern down: what is drawn, and must be known."""
        return []

    def remarks(self, values: Floats) -> list[str]:
        """What to tell of a search whose best design has these values."""
        return []


def lowered_db(limit_db: float, beam: Beam, spread: float, lowest_db: float = DEEPEST_DB) -> float:
    """A limit on the pattern, less the field that errors add, which is much the same everywhere."""
    left = 10 ** (limit_db / 20) - spread / math.sqrt(len(beam.beamformer.live))
    return max(20 * math.log10(max(left, 1e-30)), limit_db - _MOST_TIGHTENING_DB, lowest_db)


def zones_are_symmetric(zones: Sequence[Zone], matrix: Floats) -> bool:
    """Whether a matrix takes each zone to one of the same size and limit."""
    rows = [(*z.centre, z.disc.radius_deg if z.disc else 0.0, z.limit_db) for z in zones]
    whole = np.eye(5)
    whole[:3, :3] = matrix
    return not rows or images(np.unique(rows, axis=0), whole) is not None
