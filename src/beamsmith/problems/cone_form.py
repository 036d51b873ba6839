"""How a problem tells `solve` that it is a second-order cone programme."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from beamsmith._types import Floats, Ints


class Cones(NamedTuple):
    """Constraints on z and the level t:  |matrix[i] @ z| <= slope[i] * t + limit[i].

    A cone with no slope is a limit of the specification. If the limits cannot all be met, those
    of one `group` are met or raised together. Make cones with `Cones.of`.
    """

    matrix: Floats  # (cones, components, variables)
    slope: Floats
    limit: Floats
    group: Ints

    @classmethod
    def of(
        cls, matrix: ArrayLike, slope: ArrayLike = 0.0, limit: ArrayLike = 0.0, group: ArrayLike = 0
    ) -> "Cones":
        """From a real or complex matrix (cones, variables), or (cones, components, variables)."""
        rows = np.asarray(matrix)
        rows = rows[:, None] if rows.ndim == 2 else rows
        if np.iscomplexobj(rows):
            rows = np.concatenate([rows.real, rows.imag], axis=1)
        slopes, limits = (np.full(len(rows), each, float) for each in (slope, limit))
        return cls(np.asarray(rows, float), slopes, limits, np.full(len(rows), group, np.int64))

    @classmethod
    def stacked(cls, parts: "Sequence[Cones]") -> "Cones":
        """All the parts' cones."""
        most = max(part.matrix.shape[1] for part in parts)
        matrices = [
            part.matrix
            if part.matrix.shape[1] == most
            else np.pad(part.matrix, ((0, 0), (0, most - part.matrix.shape[1]), (0, 0)))
            for part in parts
        ]
        rest = zip(*(part[1:] for part in parts), strict=True)
        return cls(np.concatenate(matrices), *map(np.concatenate, rest))

    def only(self, kept: ArrayLike) -> "Cones":
        """Some of the cones."""
        return Cones(*(np.asarray(column)[np.asarray(kept)] for column in self))


class ConeForm(ABC):
    """Minimise t, where every cone holds, `equalities @ z = values` and |z| <= `max_norm`.

    z is real. There may be infinitely many cones: the solver asks for those that matter.
    20 log10 of the least t must bound the problem's score over the designs that `covers` names.
    """

    equalities: Floats  # a row for each
    values: Floats
    max_norm: float  # finite, because the proof rests on it
    non_negative: bool = False  # whether z >= 0
    covers: str | None = None  # None: the least t proves nothing
    lowest_level: float = 1e-6  # t is not lowered past this
    spend_db: float = 0.0  # of the level, which may go on a much smaller |z|

    @abstractmethod
    def first_cones(self) -> Cones:
        """Cones to start from."""

    def cones_at(self, z: Floats, level: float) -> Cones | None:
        """The cones that are tightest at z and that level, such as a pattern's true peaks."""
        return None

    def restrictions_at(self, z: Floats, level: float) -> Cones | None:
        """Cones that z must meet to be of use, but that other good designs need not.

        They shape the design, and stay out of the proof.
        """
        return None

    @abstractmethod
    def to_x(self, z: Floats) -> Floats:
        """The point of the problem's box for z."""


class ConeAnswer(NamedTuple):
    """A solution, and what is proven of all others."""

    z: Floats
    level: float
    least_level: float = 0.0  # no design has a lower level
    least_norm: float = 0.0  # no design at the level that was asked has a smaller |z|
    # For each group of limits that cannot be met, the least factor on them that could be.
    raised: Mapping[int, float] = MappingProxyType({})
    impossible: frozenset[int] = frozenset()  # those of the groups for which that is proven
    restricted: bool = False  # whether a restriction holds it back

    @property
    def level_db(self) -> float:
        """The level, in dB."""
        return 20 * math.log10(self.level)


def proven_db(form: ConeForm, answer: ConeAnswer | None) -> float | None:
    """The bound on the problem's score, if the answer proves one of the form as it was stated."""
    if answer is None or answer.raised or not (form.covers and answer.least_level > 0):
        return None
    return 20 * math.log10(answer.least_level)


class ConeSolver(Protocol):
    """Solves one form. It keeps the cones that it has found, so later calls are quick."""

    def lowest(self, tolerance: float = ..., restricted: bool = False) -> ConeAnswer | None:
        """The least level, to a relative tolerance. None if the equalities cannot hold."""

    def least_norm(self, level: float, tolerance: float = ...) -> ConeAnswer | None:
        """The least |z| at a level, under the restrictions too. None if it cannot be met."""

    def best(self) -> ConeAnswer | None:
        """The least level under the restrictions, with `spend_db` spent where it pays."""


ConeSolvers = Callable[[ConeForm], ConeSolver]
