"""Drives a plugin's arrays through pymoo, by the array route or by ask and tell."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.swarm import populations
from beamsmith.swarm.batch import Batch
from beamsmith.swarm.sampling import first_population
from beamsmith.swarm.schedule import limits_of
from beamsmith.swarm.search import Search

_POPULATION_HOOKS = ("infill", "advance", "_infill", "_advance", "_initialize_advance")


@dataclass
class _Request:
    """Points on their way to the problem."""

    points: Floats
    X: NDArray[Any]
    known: dict[int, Individual]  # rows that the user's sampling had already evaluated
    whole: bool  # False if the budget ran out before the end of the plugin's batch
    n_eval: int  # the evaluator's count when the request was made


class Adapter(Search):
    """Everything between a search on the unit cube and pymoo."""

    # These need no constructor here, which would hide the options from `help` and `inspect`.
    _request: _Request | None = None
    _latest: Batch | None = None
    _replacement: Population | None = None  # a `pop` that the user has assigned

    @cached_property
    def _views(self) -> dict[str, Population | None]:
        return {}

    def setup(self, problem: Problem, **options: Any) -> Any:
        """Prepare to run on a problem. Keywords are those of `pymoo.optimize.minimize`."""
        super().setup(problem, **options)
        self._request = self._latest = self._replacement = None
        self._arrays_suffice = populations.stock_violation(Individual.default_config()) and all(
            getattr(type(self), hook) is getattr(Adapter, hook) for hook in _POPULATION_HOOKS
        )
        return self

    def next(self) -> None:
        """Evaluate one batch, without building Individuals unless something needs them."""
        evaluator = self.evaluator
        stock = (
            type(evaluator) is Evaluator
            and evaluator.callback is None
            and evaluator.evaluate_values_of == populations.SCORES
            and vars(evaluator).keys().isdisjoint(("eval", "_eval"))
        )
        request = self._prepare()
        if not (stock and self._arrays_suffice) or request.known:
            super().next()
            return
        out = self.problem.evaluate(
            request.X.copy(),
            return_values_of=populations.SCORES,
            return_as_dictionary=True,
            algorithm=self,
        )
        evaluator.n_eval += len(request.X)
        self._digest(populations.from_outputs(request.points, request.X, out, self._columns))
        self._finish_batch()

    def infill(self) -> Population:
        """The next individuals to evaluate. Asking twice gives the same ones."""
        self._catch_up()
        infills = self._infill()
        infills.set(n_gen=self.n_iter, n_iter=self.n_iter)
        return infills

    def advance(self, infills: Population | None = None, **options: Any) -> Any:
        """Take the evaluated individuals. Returns the optimum, or the result if the run is over."""
        request = self._request
        if request is None:
            raise InputError("`tell` must follow `ask`")
        if isinstance(infills, Individual | list | tuple):
            infills = Population(infills)
        if infills is None or len(infills) != len(request.X):
            told = 0 if infills is None else len(infills)
            raise InputError(f"`tell` got {told} individuals; `ask` gave {len(request.X)}")
        (self._advance if self.is_initialized else self._initialize_advance)(infills, **options)
        if self.evaluator.n_eval == request.n_eval:  # evaluated outside
            self.evaluator.n_eval += len(infills) - len(request.known)
        self._finish_batch()
        return self.result() if self.termination.has_terminated() else self.opt

    def _infill(self) -> Population:
        request = self._prepare()
        infills = populations.unscored(request.X)
        for row, individual in request.known.items():
            infills[row] = individual
        return infills

    def _advance(self, infills: Population, **options: Any) -> None:
        assert self._request is not None
        asked = self._request.points, self._request.X
        batch = populations.from_population(infills, self._box, self._columns, asked)
        if self.is_initialized:
            self._ranking.tolerance = float(infills[0].config.get("cv_eps", 0.0))
        self._digest(batch)

    def _initialize_advance(self, infills: Population, **options: Any) -> None:
        Adapter._advance(self, infills)

    def _prepare(self) -> _Request:
        self._catch_up()
        if self._request is not None:
            return self._request
        limits = limits_of(self.termination)
        known: dict[int, Individual] = {}
        if self.is_initialized:
            self._adopt_replaced_population()
            if not self._mid_generation:
                self._open_generation(limits)
            points = self._next_points()
            X = self._box.to_problem(points)
        else:
            self._initialize()
            points, X, known = self._first_points()
        if self.repair is not None:
            points, X = self._repaired(points, X, known)
        spent = self.evaluator.n_eval
        left = limits.evaluations - spent
        if limits.exact and left > 0 and left <= len(X) - len(known) - 1:
            count = [row for row in range(len(X)) if row not in known][math.ceil(left)]
            known = {row: each for row, each in known.items() if row < count}
            self._request = _Request(points[:count], X[:count], known, False, spent)
        else:
            self._request = _Request(points, X, known, True, spent)
        return self._request

    def _first_points(self) -> tuple[Floats, NDArray[Any], dict[int, Individual]]:
        sampled, known = first_population(
            self.sampling, self.problem, self._box, self.pop_size, self.random_state
        )
        self.pop_size = len(sampled)
        points = self._checked(self.first_batch(self._box.to_cube(sampled)), "first_batch")
        X = self._box.to_problem(points)
        X[: len(sampled)] = sampled
        return points, X, known

    def _repaired(
        self, points: Floats, X: NDArray[Any], known: dict[int, Individual]
    ) -> tuple[Floats, NDArray[Any]]:
        repaired = self.repair.do(
            self.problem, populations.unscored(X), random_state=self.random_state, algorithm=self
        ).get("X")
        if self._box.integer:
            repaired = np.rint(repaired).astype(self._box.integer)
        for row in [row for row in known if (repaired[row] != X[row]).any()]:
            del known[row]
        return np.where(repaired == X, points, self._box.to_cube(repaired).clip(0, 1)), repaired

    def _digest(self, batch: Batch) -> None:
        assert self._request is not None
        whole, self._request, self._latest = self._request.whole, None, batch[:]
        self._views.clear()
        self._mid_generation = False
        if self.is_initialized:
            self._take(batch, whole)
        else:
            self._begin(batch)

    def _finish_batch(self) -> None:
        if self.archive is not None:
            self._add_to_archive(self.off)
        if self._mid_generation:
            limits = limits_of(self.termination)
            if not (limits.exact and self.evaluator.n_eval >= limits.evaluations):
                return
        self._stalled = 0 if self._improved else self._stalled + 1
        self._improved = False
        self._post_advance()
        if self.termination.has_terminated():
            self._schedule.ended = True
            self.finalize()

    def _set_optimum(self) -> None:
        pass  # the ranking holds it

    def _adopt_replaced_population(self) -> None:
        if self._replacement is not None and not self._mid_generation:
            given, self._replacement = self._replacement, None
            self.evaluator.eval(self.problem, given, algorithm=self)
            members = populations.from_population(given, self._box, self._columns)
            self._observe(members)
            self._first_swarm = None
            self._seat(members)

    def _view(self, name: str) -> Population | None:
        if name not in self._views and self._latest is not None:
            batch = {"pop": self.swarm, "off": self._latest}.get(name) or self._optimum
            self._views[name] = populations.to_population(batch, self._box)
        return self._views.get(name)

    def _set_view(self, name: str, value: Population | None) -> None:
        if name == "pop" and self._latest is not None:
            if value is None or len(value) < self.min_pop_size:
                raise InputError(f"pop must hold at least {self.min_pop_size} individuals")
            self._replacement = value
        self._views[name] = value

    pop = property(lambda self: self._view("pop"), lambda self, v: self._set_view("pop", v))
    opt = property(lambda self: self._view("opt"), lambda self, v: self._set_view("opt", v))
    off = property(lambda self: self._view("off"), lambda self, v: self._set_view("off", v))
