"""What `solve` returns."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.problems.base import Limit
from beamsmith.solvers.convex import OPTIMAL_DB
from beamsmith.solvers.grading import limits_at, score_at, scores
from beamsmith.swarm.front import scale_of
from beamsmith.yardsticks import yardstick_for


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The best design found. Every figure is measured on the design itself.

    With several objectives, `front` holds the trade-off, and this solution is its knee.
    """

    problem: Any
    x: Floats
    method: str
    seed: int
    n_evals: int = 0
    n_gradients: int = 0
    bound_db: float | None = None  # a proven lower bound on the problem's score
    bound_covers: str | None = None  # the designs for which it holds
    trace: Floats = field(default_factory=lambda: np.empty((0, 3)))  # evaluations, F, violation
    front: tuple["Solution", ...] = ()

    @cached_property
    def design(self) -> Any:
        """The decoded design; for an array, with `positions` and `weights` of every element."""
        return self.problem.decode(self.x) if hasattr(self.problem, "decode") else self.x

    @cached_property
    def objectives(self) -> dict[str, float]:
        """pymoo's F, by name."""
        values = scores(self.problem, self.x[None])[0][0].tolist()
        names = getattr(self.problem, "objectives", None)
        if not (isinstance(names, tuple | list) and len(names) == len(values)):
            names = [f"f{i + 1}" for i in range(len(values))] if values[1:] else ["objective"]
        return dict(zip(names, values, strict=True))

    @cached_property
    def metrics(self) -> dict[str, float]:
        """The problem's figures, and its objectives."""
        own = dict(self.problem.metrics(self.x)) if hasattr(self.problem, "metrics") else {}
        return own | {name: value for name, value in self.objectives.items() if name not in own}

    @cached_property
    def limits(self) -> list[Limit]:
        """Each limit of the specification: `name`, `value`, `limit`, `excess` and `met`."""
        return limits_at(self.problem, self.x)

    @cached_property
    def warnings(self) -> list[str]:
        """What the problem has to say against trusting this design."""
        return list(self.problem.warnings(self.x)) if hasattr(self.problem, "warnings") else []

    @property
    def feasible(self) -> bool:
        """Whether every limit is met."""
        finite = all(math.isfinite(value) for value in self.objectives.values())
        return finite and all(limit.met for limit in self.limits)

    @cached_property
    def score_db(self) -> float | None:
        """The figure that `bound_db` bounds: the sidelobe level, or the excess over a mask."""
        score = score_at(self.problem, self.x)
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
        """Whether the design is proven to be within 0.005 dB of the best that the bound covers."""
        return self.bound_db is not None and self.gap_db is not None and self.gap_db <= OPTIMAL_DB

    def within(self, **limits: float) -> "Solution":
        """The front's best point in the first other objective: `solution.within(drr=6)`."""
        if not self.front:
            raise InputError("only a problem with several objectives has a front to choose from")
        _checks.known_keys("figure", limits, list(self.metrics))
        for name, limit in limits.items():
            _checks.number(name, limit)
        inside = [p for p in self.front if all(p.metrics[n] <= v + 1e-9 for n, v in limits.items())]
        if not inside:
            lowest = (f"{n} {min(p.metrics[n] for p in self.front):.4g}" for n in limits)
            raise InputError(
                f"no point of the front is within those limits; lowest: {', '.join(lowest)}"
            )
        names = sorted(self.objectives, key=lambda name: name in limits)
        return replace(self, x=min(inside, key=lambda p: [p.objectives[n] for n in names]).x)

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={value:.6g}" for name, value in self.objectives.items())
        return f"Solution({self.method!r}, feasible={self.feasible}, {figures})"


def knee(F: Floats) -> int:
    """The row of a front that lies farthest below the line, or plane, through its extremes."""
    scaled = (F - F.min(axis=0)) / scale_of(F)
    return int(scaled.sum(axis=1).argmin())
