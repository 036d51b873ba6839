"""CMA-ES that spends a whole budget, takes constraints and leaves global state alone."""

import warnings
from typing import Any

import cma
import numpy as np
from pymoo.algorithms.soo.nonconvex import cmaes
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.sampling.lhs import LHS
from pymoo.util.display.single import SingleObjectiveOutput

from beamsmith._types import Floats
from beamsmith.solvers.pymoo_algorithms.guard import Guarded

_MAX_DOUBLINGS = 7


class CMAES(Guarded, cmaes.CMAES):
    """pymoo's CMAES with pycma driven by ask and tell, and restarts that double the population.

    pymoo's own driver seeds NumPy's global generator, takes seed 0 for "no seed", scores every
    infeasible point alike, and stops at the first convergence.
    """

    def __init__(
        self, *, pop_size: int | None, sampling: Any = None, verbose: bool = False, **options: Any
    ) -> None:
        super().__init__(**{"output": SingleObjectiveOutput(), **options})
        self.pop_size, self.verbose = pop_size, verbose
        self.initialization = Initialization(LHS() if sampling is None else sampling, self._admit)

    def _setup(self, problem: Problem, **options: Any) -> None:
        self._runs = 0
        self._first_size = self.pop_size or 4 + int(3 * np.log(max(problem.n_var, 2)))

    def _initialize_infill(self) -> Population:
        return self.initialization.do(
            self.problem, self._first_size, algorithm=self, random_state=self.random_state
        )

    def _initialize_advance(self, infills: Population, **options: Any) -> None:
        self._restart(self._admit.box.to_cube(infills[_merit(infills).argmin()].X).clip(0, 1))

    def _infill(self) -> Population:
        with warnings.catch_warnings(action="ignore"):
            self._asked = self._strategy.ask()
        points = np.array(self._asked)[:, : self.problem.n_var].clip(0, 1)
        infills = Population.new(X=self._admit.box.to_problem(points))
        return self._admit.do(self.problem, infills, random_state=self.random_state)

    def _advance(self, infills: Population, **options: Any) -> None:
        self.pop = infills
        with warnings.catch_warnings(action="ignore"):
            self._strategy.tell(self._asked, _merit(infills).tolist())
            if self._strategy.stop():
                self._restart(self.random_state.random(self.problem.n_var))

    def _restart(self, centre: Floats) -> None:
        settings = {
            "bounds": [0, 1],
            "popsize": self._first_size * 2 ** min(self._runs, _MAX_DOUBLINGS),
            "randn": _Normal(self.random_state),
            "seed": np.nan,  # pycma's word for "do not seed NumPy"
            "tolfun": 0,  # absolute tolerances would depend on the objective's units
            "tolfunhist": 0,
            "tolx": 1e-9,
            "verbose": -9,
            "verb_log": 0,
            "signals_filename": "",
        }
        self._runs += 1
        # pycma needs two variables; a lone one gets a companion that changes nothing.
        padded = np.append(centre, [0.5] * (len(centre) == 1))
        with warnings.catch_warnings(action="ignore"):
            self._strategy = cma.CMAEvolutionStrategy(padded, self.sigma, settings)


class _Normal:
    """A generator in the shape of `numpy.random.randn`, which copies along with its owner."""

    def __init__(self, generator: np.random.Generator) -> None:
        self.generator = generator

    def __call__(self, *shape: int) -> Floats:
        return self.generator.standard_normal(shape)


def _merit(infills: Population) -> Floats:
    """Objective values, but with every infeasible point behind the feasible ones."""
    f, violation = infills.get("f", "cv")
    worst = f[violation <= 0].max() if (violation <= 0).any() else 0.0
    penalised = worst + (1 + abs(worst)) * np.minimum(violation, 1e50)
    merit: Floats = np.where(violation <= 0, f, penalised)
    return merit
