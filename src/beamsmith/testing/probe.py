"""The small problem on which algorithms are checked."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.testing.common import require

_RUNAWAY = 10  # budgets


class Probe(Problem):
    """One bowl per objective, off centre, that keeps every batch it is given.

    With `holes`, part of the box gives NaN or infinity. With `constrained`, the bowls' minima
    are infeasible.
    """

    def __init__(
        self,
        n_obj: int,
        budget: int,
        low: ArrayLike = (-1, -1, -1),
        high: ArrayLike = (3, 3, 3),
        *,
        holes: bool = False,
        constrained: bool = False,
        vtype: type = float,
    ) -> None:
        self.low, self.high = np.array(low, float), np.array(high, float)
        super().__init__(
            n_var=self.low.size,
            n_obj=n_obj,
            n_ieq_constr=int(constrained),
            xl=self.low.copy(),
            xu=self.high.copy(),
            vtype=vtype,
        )
        self.budget, self.holes = budget, holes
        self.batches: list[Floats] = []
        self.count = 0
        self.runaway = f"it ran far past its budget of {budget}"

    @property
    def seen(self) -> Floats:
        """Every point evaluated so far."""
        require(self.batches, "it evaluated nothing")
        return np.concatenate(self.batches)

    def scores(self, X: ArrayLike) -> tuple[Floats, Floats]:
        """Objectives and the constraint, without counting."""
        span = np.where(self.high > self.low, self.high - self.low, 1.0)
        unit = (np.array(X, float, ndmin=2) - self.low) / span
        centres = np.linspace(0.7, 0.55, self.n_obj)
        F = ((unit[:, None] - centres[:, None]) ** 2).sum(axis=2) - 1
        if self.holes:
            F[unit[:, 0] < 0.3] = np.nan
            F[unit[:, -1] < 0.15] = np.inf
        return F, unit[:, :1] - 0.4

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        self.batches.append(np.array(X, float))
        self.count += len(X)
        require(self.count <= _RUNAWAY * self.budget, self.runaway)
        out["F"], G = self.scores(X)
        if self.n_ieq_constr:
            out["G"] = G
