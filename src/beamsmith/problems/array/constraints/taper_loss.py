"""`max_taper_loss_db`: the gain that the weights may give up."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.decibels import power_db
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.constraint import Constraint
from beamsmith.problems.array.patterns import Patterns


@dataclass(frozen=True)
class TaperLoss(Constraint):
    """Its one row would be the norm of all weights, which every method holds by itself."""

    limit_db: float

    figure = "taper_loss_db"

    @property
    def limits(self) -> list[tuple[str, float]]:
        return [("taper loss", self.limit_db)]

    def values(self, patterns: Patterns) -> Floats:
        """Against the best weights of the whole array, its dead elements included."""
        beam = patterns.beam
        best = np.sum(np.abs(beam.copolar) ** 2)
        return power_db(best / beam.reference(patterns.weights)).clip(0)[:, None]

    def is_symmetric(self, beam: Beam, matrix: Floats) -> bool:
        return True
