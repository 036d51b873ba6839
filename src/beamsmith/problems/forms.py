"""How a problem tells `solve` what it is made of. docs/plugins.md has an example of each.

A problem may have a method `convex_form()` that returns a `ConvexForm` or None, and a method
`smooth_forms()` that returns `SmoothForm`s: one, or with several objectives one for each
compromise to be tried.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from beamsmith._types import Floats


class Rows(NamedTuple):
    """Linear constraints on z and the level t:  matrix @ z <= slope * t + limit.

    A row with a positive limit is part of the specification, and is relaxed if it cannot be met.
    """

    matrix: Floats
    slope: Floats
    limit: Floats

    @classmethod
    def stacked(cls, parts: "list[Rows]") -> "Rows":
        """All the parts' rows."""
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))


class _Limited:
    """A form whose limits, such as nulls, can be given up one by one if not all can be met."""

    n_limits: int = 0  # 0: they cannot be told apart
    partial: bool = False  # it leaves out a part of the specification

    def keeping(self, kept: Sequence[int]) -> Self:
        """The `partial` form with only these limits, which are numbered from the easiest."""
        raise NotImplementedError


class ConvexForm(_Limited, ABC):
    """Minimise t, a ratio of fields, where `normal @ z = 1` and every row holds.

    There may be infinitely many rows: the solver asks for those that matter. 20 log10 of the
    least t must be a lower bound on the problem's score over the designs that `covers` names.
    """

    lower: Floats  # finite bounds on z
    upper: Floats
    normal: Floats
    covers: str | None = None  # None: the least t proves nothing
    covers_the_box: bool = True  # so that its bound holds for any algorithm's design too
    useful_level_db: float = math.inf  # a limit is given up rather than have t above this

    @abstractmethod
    def first_rows(self) -> Rows:
        """Rows to start from. They must keep t from falling below zero."""

    def rows_at(self, z: Floats) -> Rows | None:
        """The rows that are tightest at z, such as a pattern's true peaks."""
        return None

    @abstractmethod
    def to_x(self, z: Floats) -> Floats:
        """The point of the problem's box for z."""

    def variant(self, share: float) -> "ConvexForm | None":
        """One of a family of forms, from 0 to 1, to search if this one's design is not the best.

        The search runs if the design misses this form's bound, or if `n_variants` is set.
        """
        return None

    n_variants: int = 0  # how many evenly spaced variants must be tried whatever the gap

    def around(self, x: Floats) -> "ConvexForm | None":
        """The variant that covers a design, if each covers a class of its own."""
        return None

    def successor(self, x: Floats, score_db: float) -> "ConvexForm | None":
        """Another form to solve, given the best design so far and its score."""
        return None

    allowance_db: float = 0.0  # a successor's design is taken unless it scores this much worse


class Linearisation(NamedTuple):
    """An objective f and constraints g <= 0 at a point, with their gradients (a row per g)."""

    f: float
    df: Floats
    g: Floats
    dg: Floats


class SmoothForm(_Limited, ABC):
    """The problem, or a relaxation of it, as a smooth programme in variables z of its choosing.

    For a minimax problem, make the level one of the variables, and each piece a constraint.
    """

    lower: Floats
    upper: Floats
    n_starts: int = 20  # the most local searches to make

    @abstractmethod
    def linearise(self, z: Floats) -> Linearisation:
        """The objective and the constraints, always as many, at z."""

    def from_x(self, x: Floats) -> Floats:
        """The z for a point of the problem's box."""
        return x

    def to_x(self, z: Floats) -> Floats:
        """The point of the problem's box for z."""
        return z

    def start(self, rng: np.random.Generator) -> Floats:
        """A random z to search from."""
        return rng.uniform(self.lower, self.upper)

    def perturb(self, z: Floats, rng: np.random.Generator) -> Floats:
        """A z to search from that keeps much of a good one."""
        moved = z + 0.1 * (self.upper - self.lower) * rng.standard_normal(len(z))
        return np.clip(moved, self.lower, self.upper)

    def finish(self, optima: list[Floats], rng: np.random.Generator) -> tuple[Floats, int]:
        """From local optima, best first: rows of the problem's box, and the evaluations spent.

        A problem with discrete variables searches its lattice here.
        """
        return np.array([self.to_x(z) for z in optima[:8]]), 0
