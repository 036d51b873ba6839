"""A smooth form for a problem that offers none."""

from collections.abc import Callable

import numpy as np
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.problems.forms import Linearisation, SmoothForm
from beamsmith.solvers.inquiry import check_size
from beamsmith.swarm.box import Box, integer_type


class Differences(SmoothForm):
    """Any problem with one objective, on the unit cube, with gradients by forward differences."""

    def __init__(self, problem: Problem, evaluate: Callable[[Floats], list[Floats]]) -> None:
        check_size(problem)
        self._box, self._evaluate = Box(problem, "polish"), evaluate
        self._scale = 0.0
        self.lower, self.upper = np.zeros(problem.n_var), np.ones(problem.n_var)

    @staticmethod
    def suit(problem: Problem) -> bool:
        """Whether small steps mean anything for the problem."""
        return problem.n_obj == 1 and integer_type(problem) is None

    def linearise(self, z: Floats) -> Linearisation:
        """One batch: the point, and a small step along each variable."""
        steps = np.where(z > 0.5, -1e-8, 1e-8)
        F, G, H = self._evaluate(self.to_x(np.vstack([z, z + np.diag(steps)])))
        table = np.nan_to_num(np.hstack([F, G + 1e-9, H - 5e-5, -H - 5e-5]), nan=1e100).clip(
            -1e100, 1e100
        )
        slopes = ((table[1:] - table[0]) / steps[:, None]).T
        self._scale = self._scale or float(np.linalg.norm(slopes[0])) or 1.0  # free of F's unit
        return Linearisation(
            table[0, 0] / self._scale, slopes[0] / self._scale, table[0, 1:], slopes[1:]
        )

    def from_x(self, x: Floats) -> Floats:
        """The point on the unit cube."""
        return self._box.to_cube(x).clip(0, 1)

    def to_x(self, z: Floats) -> Floats:
        """The point in the problem's box."""
        return self._box.to_problem(z)
