"""One run of any pymoo algorithm, scored at an exact number of evaluations."""

import contextlib
import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from beamsmith import _checks
from beamsmith._limits import MAX_EVALUATIONS
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.registry import get_algorithm
from beamsmith.solvers.score_shapes import watching_shapes
from beamsmith.solvers.tally import BudgetSpent, Counted, Tally
from beamsmith.swarm.box import checked_bounds, refuse_several_objectives
from beamsmith.swarm.front import thinned

FRONT_SIZE = 100


@dataclass(frozen=True)
class Run:
    """The best of what a run evaluated: one row, or a front in order of the first objective.

    `violation` is 0 for feasible rows. There are no rows if no point gave a finite score.
    `trace` and `fronts` are as in `Tally`.
    """

    X: Floats
    F: Floats
    violation: float
    n_evals: int
    trace: Floats
    fronts: list[tuple[int, Floats]]
    n_gradients: int = 0  # by the algorithm's own count, if it keeps one

    @classmethod
    def of(cls, tally: Tally) -> "Run":
        """What a tally holds now."""
        X, F, violation = tally.best()
        rows = thinned(F, FRONT_SIZE)
        rows = rows[np.lexsort(F[rows].T[::-1])]
        trace = np.array(tally.trace, float).reshape(-1, 3)
        return cls(X[rows], F[rows], violation, tally.n_evals, trace, list(tally.fronts))

    @property
    def x(self) -> Floats:
        """The best point."""
        if not len(self.X):
            raise InputError(
                "the problem gave NaN or infinity at every point that was tried; "
                "beamsmith.testing.check_problem looks for the cause"
            )
        best: Floats = self.X[0]
        return best


def named_algorithm(given: Any, options: Mapping[str, Any] | None) -> tuple[str, Any]:
    """What to call an algorithm that is given by its name or as an object, and the object."""
    if isinstance(given, str):
        return given, get_algorithm(given, **(options or {}))
    if options:
        raise InputError("options go with an algorithm that is given by its name")
    return type(given).__name__.lower(), given


def check_pairing(problem: Problem, algorithm: Any) -> None:
    """Refuse a problem that the algorithm is known not to take."""
    name = type(algorithm).__name__
    checked_bounds(problem, name)
    abilities = getattr(algorithm, "capabilities", None)
    if abilities is not None and "multi-objective" not in abilities:
        refuse_several_objectives(problem, name)


def run_algorithm(
    problem: Problem,
    algorithm: Any,
    n_evals: int,
    seed: int,
    on_progress: Callable[[float], None] | None = None,
) -> Run:
    """Run a copy of the algorithm. Only the first `n_evals` points that reach the problem count."""
    n_evals = _checks.integer("the number of evaluations", n_evals, 1, MAX_EVALUATIONS)
    check_pairing(problem, algorithm)
    tally = Tally(problem, n_evals)
    running = copy.deepcopy(algorithm)
    with watching_shapes(problem) as watch, contextlib.suppress(BudgetSpent):
        counted = Counted(problem, tally, on_progress or (lambda share: None), watch)
        minimize(counted, running, ("n_eval", n_evals), seed=seed, copy_algorithm=False)
        if watch.doubted and len(tally.best()[0]):  # it stopped early, after square batches only
            counted.evaluate(tally.best()[0][:1])
    watch.require_filled()
    return replace(Run.of(tally), n_gradients=getattr(running, "n_gradients", 0))
