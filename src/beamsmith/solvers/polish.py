"""Gradient refinement, as a pymoo algorithm."""

from typing import Any, ClassVar

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.solvers.differences import Differences
from beamsmith.solvers.inquiry import Inquiry
from beamsmith.solvers.local_search import descend
from beamsmith.swarm import Batch, SwarmAlgorithm
from beamsmith.swarm.schedule import limits_of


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
