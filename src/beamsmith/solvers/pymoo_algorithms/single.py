"""pymoo's single-objective algorithms, with their search unchanged."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex import de, ga, pso
from pymoo.core.problem import Problem
from pymoo.operators.selection.tournament import TournamentSelection

from beamsmith.solvers.pymoo_algorithms.guard import Guarded


class DE(Guarded, de.DE):
    """Differential evolution."""


class GA(Guarded, ga.GA):
    """A genetic algorithm."""

    def __init__(self, **options: Any) -> None:
        super().__init__(selection=TournamentSelection(func_comp=_tournament), **options)


class PSO(Guarded, pso.PSO):
    """Adaptive particle swarm."""

    problem: Problem

    def _adapt(self) -> None:
        # pymoo divides distances by each variable's range, which is 0 for a fixed one.
        problem = self.problem
        high = np.where(problem.xu > problem.xl, problem.xu, np.inf)
        self.problem = SimpleNamespace(xl=problem.xl, xu=high, bounds=lambda: (problem.xl, high))
        try:
            super()._adapt()
        finally:
            self.problem = problem


def _tournament(*args: Any, **options: Any) -> Any:
    # pymoo's function is a closure, which cannot be pickled.
    return ga.comp_by_cv_and_fitness(*args, **options)
