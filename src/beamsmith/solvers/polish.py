"""Gradient refinement, as a step after any algorithm and as a pymoo algorithm of its own."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.problems.forms import Linearisation, SmoothForm
from beamsmith.solvers.inquiry import Inquiry, check_size
from beamsmith.solvers.local_search import descend
from beamsmith.swarm import Batch, SwarmAlgorithm
from beamsmith.swarm.box import Box, integer_type
from beamsmith.swarm.schedule import limits_of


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


class Polish(SwarmAlgorithm):
    """Gradient refinement (SLSQP) from many starts.

    Each generation is one local search: from each member of the first population in turn, best
    first, and then from fresh starts and from the shaken best. A problem's own gradients are used
    if it offers them. The points visited are then scored like any algorithm's, each twice, so
    that a gradient costs one evaluation; `n_gradients` counts them. Other problems get forward
    differences, at n_var evaluations each.
    """

    min_pop_size = 1
    capabilities: ClassVar[tuple[str, ...]] = ("constraints", "gradients")

    def __init__(self, pop_size: int = 1, **options: Any) -> None:
        super().__init__(pop_size, **options)
        self.n_gradients = 0

    def setup(self, problem: Problem, **options: Any) -> Any:
        """Prepare to run on a problem with one objective and continuous variables."""
        if not Differences.suit(problem):
            raise InputError("polish takes one objective and continuous variables")
        return super().setup(problem, **options)

    def start(self) -> None:
        """Queue the first population, best first."""
        self._queue = list(self.swarm.points[self.order(self.swarm)])

    def propose(self) -> Floats:
        """The points of one local search."""
        forms = Inquiry(self.problem).smooth_forms
        form = forms[self.n_gen % len(forms)] if forms else Differences(self.problem, self._measure)
        if self._queue:
            z = form.from_x(self._box.to_problem(self._queue.pop(0)))
        elif self.rng.random() < 0.5:
            z = form.start(self.rng)
        else:
            best = self._box.to_problem(self.leaders(self.swarm)[0])
            z = form.perturb(form.from_x(best), self.rng)
        left = limits_of(self.termination).evaluations - self.evaluator.n_eval
        affordable = left // 2 if forms else (left - 1) // (self.problem.n_var + 1)
        visited: list[Floats] = []
        if affordable >= 1:
            limit = int(min(affordable, 100 + 4 * len(z)))
            z = descend(form, z, tolerance=1e-10, max_points=limit, on_point=visited.append).z
        self.n_gradients += len(visited)
        billed = [each for each in visited for _ in range(2)] if forms and visited else [z]
        return self._box.to_cube(np.array([form.to_x(each) for each in billed]))

    def absorb(self, batch: Batch) -> None:
        """The search's best point replaces the worst member, if it is better."""
        best, worst = batch[self.order(batch)[:1]], self.order(self.swarm)[-1:]
        if self.better(best, self.swarm[worst])[0]:
            self.swarm[worst] = best

    def _measure(self, X: Floats) -> list[Floats]:
        population = Population.new(X=X)
        self.evaluator.eval(self.problem, population, algorithm=self)
        return list(population.get("F", "G", "H"))
