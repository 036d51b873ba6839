"""One of pygmo's algorithms as a pymoo Algorithm: what `pygmo:NAME` gives."""

import contextlib
import math
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from beamsmith import _checks
from beamsmith._limits import MAX_POPULATION
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.pygmo import roster
from beamsmith.pygmo.optional import import_pygmo
from beamsmith.swarm import populations
from beamsmith.swarm.batch import Batch, columns_for, stacked
from beamsmith.swarm.box import Box, refuse_several_objectives
from beamsmith.swarm.lifecycle import Resumable
from beamsmith.swarm.pareto import ParetoRanking
from beamsmith.swarm.ranking import Ranking
from beamsmith.swarm.schedule import limits_of

_INFEASIBLE = 1e12  # small enough that maco can still add 0.1 for its reference point
_OPEN_ENDED_GENERATIONS = 1_000


def _pygmo_algorithm(name: str, /, **options: Any) -> Algorithm:
    pg = import_pygmo()
    known = [each for each in (*roster.SINGLE, *roster.SEVERAL) if hasattr(pg, each)]
    name = _checks.choice("pygmo algorithm", name, known)
    theirs = roster.option_names(getattr(pg, name))
    valid = ["pop_size", *theirs, *_checks.keywords(Algorithm)]
    _checks.known_keys(f"pygmo:{name} option", options, valid)
    settings = {key: _checks.unquoted(options.pop(key)) for key in theirs if key in options}
    pop_size = options.pop("pop_size", 100 if name in roster.SEVERAL else 40)
    return PygmoAlgorithm(name, pop_size, settings, **options)


class PygmoAlgorithm(Resumable):
    """Runs pygmo's own loop on the unit cube, and reports to pymoo from inside its fitness calls.

    Every `pop_size` evaluations count as a generation, so terminations, callbacks and history
    work. An `evolve` that ends early is followed by another. Infeasible points score a huge
    number that grows with their violation, which puts feasibility first in every algorithm.
    """

    _ranking: Ranking | None

    def __init__(self, name: str, pop_size: int, settings: dict[str, Any], **options: Any) -> None:
        super().__init__(**options)
        self.name, self.settings = name, settings
        self.pop_size = _checks.integer("pop_size", pop_size, 2, MAX_POPULATION)
        several = ("multi-objective",) if name in roster.SEVERAL else ()
        self.capabilities = ("constraints", "integers", *several)
        self._construct(roster.settings_for(name, 1, self.pop_size, 1, 2, 0))

    def _setup(self, problem: Problem, **options: Any) -> None:
        label = f"pygmo:{self.name}"
        self._box, self._columns = Box(problem, label), columns_for(problem)
        if self.name in roster.SINGLE:
            refuse_several_objectives(problem, label)
        elif problem.n_obj == 1:
            raise InputError(
                f"{label} needs several objectives, and this problem has one. "
                f"pygmo's algorithms for one: {', '.join(roster.SINGLE)}"
            )
        self._waiting: list[Batch] = []
        self._n_waiting = 0
        self._ranking = None

    def infill(self) -> None:
        """Refused: pygmo cannot pause between proposing points and scoring them."""
        raise InputError(f"pygmo:{self.name} has no ask and tell; use `minimize`")

    def next(self) -> None:
        """Run until the termination is met."""
        self._catch_up()
        if self._ranking is None:
            self._initialize()
            self.is_initialized = True
        bridge = _Bridge(self)
        try:
            with contextlib.suppress(_Finished):
                while True:
                    self._evolve_until_stuck(bridge)
        except ValueError as error:
            if error is bridge.error:
                raise
            raise InputError(f"pygmo:{self.name} cannot run: {_reason(error)}") from None
        self.finalize()

    def _evolve_until_stuck(self, bridge: "_Bridge") -> None:
        pg, problem = import_pygmo(), self.problem
        batches = pg.bfe(pg.member_bfe())
        population = pg.population(bridge, self.pop_size, b=batches, seed=self._draw_seed())
        while True:
            limits = limits_of(self.termination)
            left = min(
                limits.evaluations - self.evaluator.n_eval,
                (limits.generations - self.n_iter + 1) * self.pop_size,
            )
            if not 0 < left < math.inf:
                left = _OPEN_ENDED_GENERATIONS * self.pop_size
            sizes = self.pop_size, problem.n_var, problem.n_obj
            algorithm = self._construct(
                roster.settings_for(self.name, left, *sizes, self._draw_seed())
            )
            if hasattr(algorithm, "set_bfe"):
                algorithm.set_bfe(batches)
            before = self.evaluator.n_eval
            population = pg.algorithm(algorithm).evolve(population)
            if self.evaluator.n_eval - before < 0.9 * left:  # it has converged
                return

    def _construct(self, defaults: dict[str, Any]) -> Any:
        try:
            return getattr(import_pygmo(), self.name)(**(defaults | self.settings))
        except (TypeError, ValueError, OverflowError) as error:
            why = "a value has the wrong type" if isinstance(error, TypeError) else _reason(error)
            raise InputError(f"pygmo:{self.name} refuses {self.settings}: {why}") from None

    def _draw_seed(self) -> int:
        return int(self.random_state.integers(2**31))

    def _score(self, points: Floats) -> Floats:
        limits, count = limits_of(self.termination), len(points)
        if limits.exact and 0 < limits.evaluations - self.evaluator.n_eval < count:
            count = math.ceil(limits.evaluations - self.evaluator.n_eval)
        points = np.nan_to_num(points[:count], nan=0.5).clip(0, 1)
        X = self._box.to_problem(points)
        out = self.problem.evaluate(
            X.copy(), return_values_of=populations.SCORES, return_as_dictionary=True, algorithm=self
        )
        batch = populations.from_outputs(points, X, out, self._columns)
        self.evaluator.n_eval += count
        self._waiting.append(batch)
        self._n_waiting += count
        spent = limits.exact and self.evaluator.n_eval >= limits.evaluations
        if spent or self._n_waiting >= self.pop_size:
            self._end_generation()
        return _penalised(batch._objectives, batch._violation[:, None])

    def _end_generation(self) -> None:
        batch = stacked(self._waiting)
        self._waiting, self._n_waiting = [], 0
        if self._ranking is None:
            several = self.problem.n_obj > 1
            self._ranking = ParetoRanking(self.pop_size, batch, 0) if several else Ranking(1, batch)
        else:
            self._ranking.observe(batch)
        self.pop = self.off = populations.to_population(batch, self._box)
        self.opt = populations.to_population(self._ranking.optimum, self._box)
        self._add_to_archive(self.off)
        self._post_advance()
        if self.termination.has_terminated():
            raise _Finished

    def _set_optimum(self) -> None:
        pass  # the ranking holds it


class _Finished(Exception):
    """Leaves pygmo's loop, which has no other way to be stopped."""


class _Bridge:
    """The user-defined problem that pygmo sees. Its copies are itself, so every call counts."""

    def __init__(self, owner: PygmoAlgorithm) -> None:
        self.owner = owner
        self.error: Exception | None = None  # the problem's own, as against pygmo's

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Bridge":
        return self

    def get_bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(self.owner.problem.n_var), np.ones(self.owner.problem.n_var)

    def get_nobj(self) -> int:
        return int(self.owner.problem.n_obj)

    def fitness(self, x: Floats) -> Floats:
        return self.batch_fitness(x)

    def batch_fitness(self, xs: Floats) -> Floats:
        try:
            return self.owner._score(xs.reshape(-1, self.owner.problem.n_var)).ravel()
        except ValueError as error:
            self.error = error
            raise


def _penalised(F: Floats, violation: Floats) -> Floats:
    """Scores in the order of the objectives, with every infeasible point behind."""
    ceiling = _INFEASIBLE / 10
    if not violation.any() and F.max() <= ceiling:
        return F
    squeezed = ceiling * (1 + np.log(np.maximum(F, ceiling) / ceiling) / 100)
    infeasible = _INFEASIBLE * (1 + np.log1p(np.minimum(violation, 1e100)))
    scores: Floats = np.where(violation > 0, infeasible, np.where(ceiling < F, squeezed, F))
    return scores


def _reason(error: Exception) -> str:
    # pygmo's messages open with the C++ function and file.
    return " ".join(str(error).rpartition("what:")[2].split())
