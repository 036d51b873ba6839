"""How good one point is, by the problem's own figures, whichever method found it."""

import math
from typing import NamedTuple

from beamsmith._types import Floats
from beamsmith.solvers.inquiry import Inquiry


class Grade(NamedTuple):
    """Lower is better, field by field."""

    violation: float  # pymoo's
    missed: bool  # a limit of the specification
    value: float  # the problem's score if it names one, or else its objective

    @property
    def met(self) -> bool:
        """Whether every constraint and limit holds."""
        return not (self.violation or self.missed)


def grade(inquiry: Inquiry, x: Floats) -> Grade:
    """The grade of a point of a problem with one objective."""
    F, violations = inquiry.scores(x[None])
    limits = inquiry.limits(x)
    missed = not all(limit.met for limit in limits)
    score = inquiry.score(x)
    # A design that misses is judged by the paper's cost, unless the score is the miss itself.
    by_cost = missed and all(limit.value != score for limit in limits)
    value = float(F[0, 0]) if score is None or by_cost else score
    return Grade(float(violations[0]), missed, value if math.isfinite(value) else math.inf)


def grade_by_count(inquiry: Inquiry, x: Floats) -> Grade:
    """As `grade`, where some limits are given up: it counts how many miss, not by how much."""
    n_missed, score = sum(not limit.met for limit in inquiry.limits(x)), inquiry.score(x)
    value = float(inquiry.scores(x[None])[0][0, 0]) if score is None else score
    return Grade(n_missed, bool(n_missed), value)
