"""The best point that a method found, and its figures."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from pymoo.core.problem import Problem

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.problems.base import Limit
from beamsmith.solvers.convex import OPTIMAL_DB
from beamsmith.solvers.inquiry import Inquiry
from beamsmith.swarm.front import scale_of
from beamsmith.yardsticks import yardstick_for


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """The best design found. Every figure is measured on the design itself.

    With several objectives, `front` holds the trade-off, and this solution is its knee.
    """

    problem: Problem
    x: Floats
    method: str
    seed: int
    n_evals: int = 0
    n_gradients: int = 0
    bound_db: float | None = None  # a proven lower bound on the problem's score
    bound_covers: str | None = None  # the designs for which it holds
    trace: Floats = field(default_factory=lambda: np.empty((0, 3)))  # evaluations, F, violation
    front: tuple[Self, ...] = ()
    chosen_within: tuple[tuple[str, float], ...] = ()  # the limits by which `within` chose
    optimal_within_db: float = OPTIMAL_DB  # of the bound
    notes: tuple[str, ...] = ()  # the method's own warnings
    details: tuple[tuple[str, float], ...] = ()  # and its own figures

    @cached_property
    def _inquiry(self) -> Inquiry:
        return Inquiry(self.problem)

    @cached_property
    def design(self) -> Any:
        """The decoded design; for an array, with `positions` and `weights` of every element."""
        return self._inquiry.design(self.x)

    @cached_property
    def objectives(self) -> dict[str, float]:
        """pymoo's F, by name."""
        values = self._inquiry.scores(self.x[None])[0][0].tolist()
        return dict(zip(self._inquiry.objective_names, values, strict=True))

    @cached_property
    def metrics(self) -> dict[str, float]:
        """The problem's figures, and its objectives."""
        own = self._inquiry.metrics(self.x)
        return own | {name: value for name, value in self.objectives.items() if name not in own}

    @cached_property
    def limits(self) -> list[Limit]:
        """Each limit of the specification: `name`, `value`, `limit`, `excess` and `met`."""
        chosen = [Limit(name, self._figure(name), limit) for name, limit in self.chosen_within]
        return self._inquiry.limits(self.x) + chosen

    @cached_property
    def obstacles(self) -> list[str]:
        """What makes this design useless however well it was solved, such as a grating lobe."""
        return self._inquiry.obstacles(self.x)

    @cached_property
    def warnings(self) -> list[str]:
        """The obstacles, then all else that the problem has to say against this design."""
        return self._own_warnings()

    def _own_warnings(self) -> list[str]:
        return list(dict.fromkeys([*self.obstacles, *self.notes, *self._inquiry.warnings(self.x)]))

    @property
    def feasible(self) -> bool:
        """Whether every limit is met."""
        finite = all(math.isfinite(value) for value in self.objectives.values())
        return finite and all(limit.met for limit in self.limits)

    @cached_property
    def score_db(self) -> float | None:
        """The figure that `bound_db` bounds: the sidelobe level, or the excess over a mask."""
        score = self._inquiry.score(self.x)
        if score is None and self.bound_db is not None:
            return next(iter(self.objectives.values()))
        return score

    @cached_property
    def best_known_db(self) -> float | None:
        """The best score known, if the problem is an unchanged catalogue case."""
        yardstick = yardstick_for(self.problem)
        return None if yardstick is None else yardstick.best_db

    @property
    def gap_db(self) -> float | None:
        """How far a feasible design is above the bound or, without one, the best known."""
        target = self.best_known_db if self.bound_db is None else self.bound_db
        if target is None or self.score_db is None or not self.feasible:
            return None
        return self.score_db - target

    @property
    def optimal(self) -> bool:
        """Whether the design is proven to be within `optimal_within_db` of the bound.

        A design with `obstacles` never is.
        """
        if self.bound_db is None or self.gap_db is None or self.obstacles:
            return False
        return self.gap_db <= self.optimal_within_db

    def _figure(self, name: str) -> float:
        return float(np.ravel(self.metrics[name])[0])  # of a pair of widths, the first

    def within(self, **limits: float) -> Self:
        """The front's best point in the first other objective: `solution.within(drr=6)`."""
        chosen = self._nearest_within(limits)
        if any(chosen._figure(name) > limit + 1e-9 for name, limit in chosen.chosen_within):
            lowest = (f"{n} {min(p._figure(n) for p in self.front):.4g}" for n in limits)
            raise InputError(
                f"no point of the front is within those limits; lowest: {', '.join(lowest)}"
            )
        return chosen

    def _nearest_within(self, limits: Mapping[str, float]) -> Self:
        """As `within`; if no point is, the one that misses least, with the misses in `limits`."""
        if not self.front:
            raise InputError("only a problem with several objectives has a front to choose from")
        limits = checked_front_limits(limits, self.metrics)
        names = sorted(self.objectives, key=lambda name: name in limits)

        def rank(point: Outcome) -> list[float]:
            misses = (
                max(point._figure(n) - v - 1e-9, 0) / (abs(v) or 1) for n, v in limits.items()
            )
            return [sum(misses), *(point.objectives[name] for name in names)]

        return replace(self, x=min(self.front, key=rank).x, chosen_within=tuple(limits.items()))


def checked_front_limits(limits: Mapping[str, object], figures: Iterable[str]) -> dict[str, float]:
    """Limits on known figures, as numbers."""
    _checks.known_keys("--within figure", limits, list(figures))
    return {name: _checks.number(f"--within {name}", limit) for name, limit in limits.items()}


def knee(F: Floats) -> int:
    """The row of a front that lies farthest below the line, or plane, through its extremes."""
    scaled = (F - F.min(axis=0)) / scale_of(F)
    return int(scaled.sum(axis=1).argmin())
