"""What every goal is given, and what it gives back."""

from dataclasses import dataclass, replace

import numpy as np

from beamsmith._types import Complexes, Progress
from beamsmith.problems.array.key_values import Angles
from beamsmith.problems.methods import Methods


@dataclass(frozen=True)
class Job:
    """The means of one search. `effort` is the share of its full work that a random one does."""

    methods: Methods
    rng: np.random.Generator
    on_progress: Progress
    effort: float = 1.0

    def part(self, share: float) -> "Job":
        """One of several searches, with a share of the effort. Its progress is not shown."""
        return replace(self, effort=share * self.effort, on_progress=lambda done: None)


@dataclass(frozen=True, eq=False)
class Optimum:
    """Weights, and what is proven of all others."""

    weights: Complexes
    bound_db: float | None = None  # on the sidelobe level or, for the highest gain, the taper loss
    covers: str | None = None
    notes: tuple[str, ...] = ()  # on what it misses
    edge_deg: Angles | None = None
    rounded_db: float | None = None  # the level that merely rounding to the codes would give
    remarks: tuple[str, ...] = ()  # on a design that misses nothing
    spares: bool = False  # whether it leaves out copies of the beam, which set the level
