"""How a problem offers its rows to the searches: annealing of settings, and swaps of switches."""

from typing import NamedTuple, Protocol

from beamsmith._types import Complexes, Ints, Singles
from beamsmith.problems.ratios import Ratios

ALWAYS, NEVER = -1, -2  # in place of a sample's parent


class Lattice(NamedTuple):
    """The values that each complex variable can take. None stands for a continuous setting."""

    offsets: Complexes  # each variable's value at code 0, of magnitude 1
    range_db: float  # how far below 1 a magnitude can go
    step_db: float | None
    n_phases: int | None


class Ranked(NamedTuple):
    """A setting, truly measured."""

    missed_db: float  # the sum over the limits that it misses
    level_db: float
    values: Complexes

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better."""
        return self.missed_db, self.level_db


class SettingForm(Protocol):
    """Minimise the level of its rows on a lattice, where |c| <= `max_norm` |`reference` @ c|."""

    lattice: Lattice
    reference: Complexes
    max_norm: float

    def first_rows(self) -> list[Ratios]:
        """Rows so dense that little hides between them."""

    def rows_at(self, c: Complexes) -> list[Ratios]:
        """The rows that are tightest for a setting."""

    def ranked(self, settings: list[Complexes]) -> list[Ranked]:
        """The settings, in the order given."""


class FieldTable(NamedTuple):
    """Rows on variables that are 0 or 1, against one reference.

    Each variable's field at a sample is the product of a row of `first` and one of `second`. A grid
    of samples then needs a row for each of its lines, and not for each of its points.
    """

    first: Singles  # rows, real and imaginary part, variables
    second: Singles
    rows: Ints  # for each sample, its row of each. A second component has the next of `first`
    components: int
    gains: Singles  # on each sample's power
    limits: Singles  # on the power, or 0 where it counts towards the level
    # A sample with a parent counts only past the first dip on the way from its oldest ancestor.
    parents: Ints
    reference: Complexes
    # Rows with their own denominators, as (A / limit and D, variables, rows). One that names a
    # variable in `owners`, in place of -1, holds only while that variable is 1.
    ratios: Complexes
    owners: Ints
    paired: bool = False  # each variable stands for two with conjugate fields
    centre: float = 0.0  # what is always on adds this to every field


class Tolerance(NamedTuple):
    """When a bracketing search has come close enough."""

    spare: float  # an excess from -spare to 0 ends it
    resolution: float  # and so does a bracket this narrow
    most_trials: int
