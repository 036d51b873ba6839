"""The one shape of row that states any limit on a ratio of two linear fields."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.problems.cone_form import ConeForm


class Ratios(NamedTuple):
    """Rows on the variables c and the level t:  |A c| <= (slope t + limit) |D c|.

    Rows with a slope are the ones whose level is minimised. A floor swaps A and D.
    """

    numerators: Complexes  # A, in the shape (rows, components, variables)
    denominators: Complexes  # D, in that shape, or with one row for all
    slope: float = 0.0
    limit: float = 0.0
    # D is a reference that differs little between good designs, so the rows are nearly cones.
    steady: bool = True
    # The ratio is always close to its limit, so a small excess is a large fault.
    stiff: bool = False
    # The design at hand must meet these rows, but other good designs need not.
    restricts: bool = False
    share: float = 1.0  # how much each row matters beside a lone one
    group: int = 0  # rows of one limit of the specification are met, or eased, together

    def values(self, c: Complexes | Floats) -> Floats:
        """Each row's ratio."""
        above, below = (np.linalg.norm(each @ c, axis=1) for each in self[:2])
        return np.asarray(above / below.clip(1e-300))

    def only(self, kept: np.ndarray) -> "Ratios":
        """Some of the rows."""
        shared = len(self.denominators) == 1
        return self._replace(
            numerators=self.numerators[kept],
            denominators=self.denominators if shared else self.denominators[kept],
        )


class RatioForm(ConeForm):
    """A cone form with further rows on z that are not convex, because their denominators vary.

    Its bounds leave those rows out, and so hold all the more with them.
    """

    first_ratios: list[Ratios]

    @abstractmethod
    def ratios_at(self, z: Floats, level: float) -> list[Ratios]:
        """Any others that are tight at z."""
