"""Counts evaluations at the problem, and keeps the best of the first so many."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.solvers.score_shapes import ShapeWatch
from beamsmith.swarm.batch import violation
from beamsmith.swarm.front import non_dominated

_MERGE_EVERY = 2_000  # points that wait before they are merged into the front
_ROUNDING = 1e-9  # of a bound's size


class BudgetSpent(Exception):
    """An algorithm asked for more evaluations after its last."""


class Tally:
    """The best point, or every non-dominated point, among the first `budget` evaluated.

    Feasibility ranks first, a point outside the bounds is infeasible, and NaN never wins. `trace`
    has a row of (evaluations, objective, violation) for each improvement; with several objectives,
    `fronts` has the feasible front's objectives after every twentieth of the budget.
    """

    def __init__(self, problem: Problem, budget: float = math.inf) -> None:
        self.budget = budget
        self.n_evals = 0
        self.trace: list[tuple[int, float, float]] = []
        self.fronts: list[tuple[int, Floats]] = []
        self._X, self._F = np.empty((0, problem.n_var)), np.empty((0, problem.n_obj))
        self._violation = math.inf
        self._box: tuple[Floats, Floats] | None = None
        if problem.xl is not None and problem.xu is not None:
            low, high = np.asarray(problem.xl, float), np.asarray(problem.xu, float)
            slack = _ROUNDING * np.maximum(np.abs(low), np.abs(high))
            self._box = low - slack, high + slack
        self._waiting: list[tuple[Floats, Floats]] = []
        self._n_waiting = 0

    def record(self, X: Floats, out: dict[str, Any]) -> None:
        """Count evaluated points, in their order, up to the budget."""
        count = int(min(len(X), self.budget - self.n_evals))
        if count <= 0:
            return
        if self._violation == 0 and self._F.shape[1] == 1:
            lower = np.asarray(out["F"]) < self._F[0, 0]
            if not lower.any():  # most batches, which then need no closer look
                self.n_evals += count
                return
        F, G, H = (
            np.asarray(out[key], float).reshape(len(X), -1)[:count]
            if out.get(key) is not None and np.size(out[key])
            else np.empty((count, 0))
            for key in "FGH"
        )
        X, violations = np.array(X[:count], float), violation(F, G, H)
        if self._box is not None:
            outside = np.maximum(self._box[0] - X, X - self._box[1])
            if not (outside <= 0).all():
                violations += np.where(np.isnan(outside), math.inf, outside.clip(0)).sum(axis=1)
        if F.shape[1] == 1:
            self._record_best(X, F, violations)
        else:
            self._record_front(X, F, violations)

    def best(self) -> tuple[Floats, Floats, float]:
        """The variables and objectives of the best rows, and their violation."""
        if self._waiting:
            X = np.concatenate([self._X, *(X for X, _ in self._waiting)])
            F = np.concatenate([self._F, *(F for _, F in self._waiting)])
            rows = non_dominated(F)
            self._X, self._F, self._waiting, self._n_waiting = X[rows], F[rows], [], 0
        return self._X, self._F, self._violation

    def _record_best(self, X: Floats, F: Floats, violations: Floats) -> None:
        f, best = F[:, 0], float(self._F[0, 0]) if len(self._F) else math.inf
        hopeful = (violations < self._violation) | ((violations == self._violation) & (f < best))
        for i in np.flatnonzero(hopeful).tolist():
            if violations[i] < math.inf and (violations[i], f[i]) < (self._violation, best):
                self._violation, best = float(violations[i]), float(f[i])
                self._X, self._F = X[i : i + 1], F[i : i + 1].copy()
                self.trace.append((self.n_evals + i + 1, best, self._violation))
        self.n_evals += len(X)

    def _record_front(self, X: Floats, F: Floats, violations: Floats) -> None:
        while len(X):
            mark = max(self.budget * (len(self.fronts) + 1) / 20, self.n_evals + 1)
            count = math.ceil(min(len(X), mark - self.n_evals))
            least = float(violations[:count].min())
            if least < self._violation:
                self._X, self._F, self._waiting, self._violation = X[:0], F[:0], [], least
            if least == self._violation < math.inf:
                rows = np.flatnonzero(violations[:count] == least)
                self._waiting.append((X[rows], F[rows]))
                self._n_waiting += len(rows)
            self.n_evals += count
            if self._n_waiting >= max(_MERGE_EVERY, len(self._F)):
                self.best()
            if self.n_evals >= mark:
                self.fronts.append((self.n_evals, F[:0] if self._violation else self.best()[1]))
            X, F, violations = X[count:], F[count:], violations[count:]


class Counted(Problem):
    """A problem that reports every evaluation to a tally, and is otherwise the same problem."""

    def __init__(
        self,
        problem: Problem,
        tally: Tally,
        on_progress: Callable[[float], None],
        watch: ShapeWatch | None = None,
    ) -> None:
        self._watch = watch
        self._problem, self._tally, self._on_progress = problem, tally, on_progress

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "_problem":
            raise AttributeError(name)
        return getattr(self._problem, name)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Counted":
        return self  # pygmo and pymoo's wrappers copy problems; the copies must count here too

    def evaluate(
        self,
        X: Any,
        *args: Any,
        return_values_of: list[str] | None = None,
        return_as_dictionary: bool = False,
        **kwargs: Any,
    ) -> Any:
        """As the problem's own `evaluate`."""
        wanted = return_values_of or self._scores()
        out = self._counted(
            X,
            wanted,
            lambda points, names: self._problem.evaluate(
                points, *args, return_values_of=names, return_as_dictionary=True, **kwargs
            ),
        )
        if return_as_dictionary:
            return out
        return out[wanted[0]] if len(wanted) == 1 else tuple(out[name] for name in wanted)

    def do(self, X: Any, return_values_of: list[str], *args: Any, **kwargs: Any) -> Any:
        """As the problem's own `do`, which pymoo's wrappers call directly."""
        return self._counted(
            X,
            return_values_of,
            lambda points, names: self._problem.do(points, names, *args, **kwargs),
        )

    def pareto_front(self, *args: Any, **kwargs: Any) -> Any:
        """As the problem's own."""
        return self._problem.pareto_front(*args, **kwargs)

    def _scores(self) -> list[str]:
        return ["F", *["G"] * (self.n_ieq_constr > 0), *["H"] * (self.n_eq_constr > 0)]

    def _counted(
        self, X: Any, wanted: list[str], evaluate: Callable[[Any, list[str]], dict[str, Any]]
    ) -> dict[str, Any]:
        if self._tally.n_evals >= self._tally.budget:
            raise BudgetSpent
        names, rows = list(dict.fromkeys([*wanted, *self._scores()])), np.array(X, ndmin=2)
        last = self._tally.n_evals + len(rows) >= self._tally.budget
        if last and self._watch is not None and self._watch.would_doubt(len(rows)):
            # Two parts show which way the scores lie, and the last batch steers nothing.
            for part in (rows[:-1], rows[-1:]):
                self._tally.record(part, evaluate(part.copy(), names))
            self._on_progress(1.0)
            raise BudgetSpent
        out = evaluate(X, names)
        self._tally.record(rows, out)
        self._on_progress(self._tally.n_evals / self._tally.budget)
        return out
