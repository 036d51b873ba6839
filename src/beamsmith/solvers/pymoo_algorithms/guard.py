"""What pymoo's algorithms need before a comparison with them is fair."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from beamsmith.swarm.box import Box, refuse_several_objectives
from beamsmith.swarm.schedule import mend_targets

_WORST = 1e100  # finite, because pymoo's crowding and normalisation subtract objectives


class Guarded(Algorithm):
    """Checks the problem, keeps every point buildable, and ranks NaN and infinity last."""

    capabilities: tuple[str, ...]

    def __init__(self, *, repair: Any = None, **options: Any) -> None:
        self._admit = _Admit(repair)
        super().__init__(repair=self._admit, **options)
        self.initialization.repair = self._admit

    def setup(self, problem: Problem, **options: Any) -> Any:
        """As pymoo's, but with a clear error for a problem that cannot be searched."""
        name = type(self).__name__
        self._admit.box = Box(problem, name)
        if "multi-objective" not in self.capabilities:
            refuse_several_objectives(problem, name)
        super().setup(problem, **{"verbose": self.verbose, **options})
        mend_targets(self.termination)
        return self

    def advance(self, infills: Population | None = None, **options: Any) -> Any:
        """As pymoo's, once the individuals without a finite score are marked as the worst."""
        if infills is not None:
            unusable = ~np.isfinite([each.F for each in infills]).all(axis=1)
            if self.problem.has_constraints():
                unusable |= ~np.isfinite([each.CV[0] for each in infills])
            for each in infills[unusable]:
                each.F, each.CV = np.full(self.problem.n_obj, _WORST), np.array([np.inf])
        return super().advance(infills, **options)


class _Admit(Repair):
    """Rounds integer variables and holds the bounds, then applies the user's own repair."""

    box: Box

    def __init__(self, then: Any) -> None:
        super().__init__()
        self.then = then

    def do(self, problem: Problem, pop: Population, **options: Any) -> Population:
        X: NDArray[Any] = np.array([each.X for each in pop])
        admitted = self.box.admit(X)
        if self.box.integer or (admitted != X).any():
            pop.set("X", admitted.astype(float))  # pymoo's operators truncate integer arrays
        return pop if self.then is None else self.then.do(problem, pop, **options)
