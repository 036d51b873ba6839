"""pymoo's multi-objective algorithms, set up from the problem they are given."""

import math
import warnings
from typing import Any

import numpy as np
from pymoo.algorithms.moo import moead, nsga2, nsga3, sms
from pymoo.algorithms.soo.nonconvex.ga import FitnessSurvival
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.util.optimum import filter_optimum
from pymoo.util.ref_dirs import get_reference_directions

from beamsmith._types import Floats, Ints
from beamsmith.errors import InputError
from beamsmith.solvers.pymoo_algorithms.guard import Guarded

_MAX_REPLACED = 2  # neighbours per offspring; more lets one lucky point take over


class NSGA2(Guarded, nsga2.NSGA2):
    """NSGA-II."""


class NSGA3(Guarded, nsga3.NSGA3):
    """NSGA-III."""

    def __init__(self, **options: Any) -> None:
        selection = TournamentSelection(func_comp=_less_violation)
        super().__init__(ref_dirs=None, survival=None, selection=selection, **options)

    def _setup(self, problem: Problem, **options: Any) -> None:
        self.ref_dirs = _directions(problem.n_obj, self.pop_size)
        self.survival = nsga3.ReferenceDirectionSurvival(self.ref_dirs)

    def advance(self, infills: Population | None = None, **options: Any) -> Any:
        """As pymoo's, which would otherwise switch off every warning in the process."""
        with warnings.catch_warnings():
            return super().advance(infills, **options)


class SMSEMOA(Guarded, sms.SMSEMOA):
    """SMS-EMOA."""

    def __init__(self, **options: Any) -> None:
        super().__init__(selection=TournamentSelection(func_comp=_dominance), **options)

    def _setup(self, problem: Problem, **options: Any) -> None:
        if problem.n_obj == 1:  # hypervolume then ranks as the objective does
            self.survival = FitnessSurvival()


class MOEAD(Guarded, moead.ParallelMOEAD):
    """MOEA/D with Tchebycheff subproblems, one batch per generation.

    pymoo's refuses constraints and adds objectives in their own units. Here the lower violation
    wins a subproblem, and each objective is divided by its range over the population.
    """

    def __init__(self, *, pop_size: int, **options: Any) -> None:
        super().__init__(ref_dirs=np.ones((pop_size, 1)), **options)

    def _setup(self, problem: Problem, **options: Any) -> None:
        directions = _directions(problem.n_obj, self.pop_size)
        self.ref_dirs = directions[np.arange(self.pop_size) % len(directions)]
        distances = np.linalg.norm(self.ref_dirs[:, None] - self.ref_dirs, axis=2)
        rows = np.arange(self.pop_size)
        ties = np.abs(rows[:, None] - rows)
        self.neighbors = np.lexsort((ties, distances))[:, : self.n_neighbors]

    def _initialize_advance(self, infills: Population, **options: Any) -> None:
        self.pop = infills[np.arange(self.pop_size) % len(infills)]
        self.ideal = np.full(self.problem.n_obj, np.inf)

    def _infill(self) -> Population:
        rng, mating = self.random_state, self.mating
        self.indices = rng.permutation(self.pop_size)
        parents = self.selection.do(
            self.problem,
            self.pop,
            self.pop_size,
            mating.crossover.n_parents,
            neighbors=self.neighbors[self.indices],
            random_state=rng,
        )
        # The first child of every mating comes first, so row k belongs to subproblem indices[k].
        children = mating.crossover(self.problem, parents, random_state=rng)[: self.pop_size]
        children = mating.mutation(self.problem, children, random_state=rng)
        return self._admit.do(self.problem, children, random_state=rng)

    def _advance(self, infills: Population, **options: Any) -> None:
        everyone = Population.merge(self.pop, infills)
        F, violation = everyone.get("F", "cv")
        origin, extent = self._scaling(F, violation)
        # Dividing by a direction puts the subproblem's optimum on that direction.
        scaled, weights = (F - origin) / extent, 1 / np.maximum(self.ref_dirs, 1e-6)
        holders = np.arange(self.pop_size)
        for child, home in enumerate(self.indices, self.pop_size):
            near = self.random_state.permutation(self.neighbors[home])
            held = holders[near]
            lower = (weights[near] * scaled[child]).max(1) < (weights[near] * scaled[held]).max(1)
            tied = violation[child] == violation[held]
            won = np.where(tied, lower, violation[child] < violation[held])
            holders[near[won][:_MAX_REPLACED]] = child
        self.pop = everyone[holders]

    def _set_optimum(self) -> None:
        # One individual can hold several subproblems.
        distinct = np.unique(self.pop.get("X"), axis=0, return_index=True)[1]
        self.opt = filter_optimum(self.pop[distinct], least_infeasible=True)

    def _scaling(self, F: Floats, violation: Floats) -> tuple[Floats, Floats]:
        feasible = violation <= 0
        if not feasible.any():
            return F.min(axis=0), np.ones(F.shape[1])
        self.ideal = np.minimum(self.ideal, F[feasible].min(axis=0))
        members = F[: self.pop_size][feasible[: self.pop_size]]
        extent = (members if len(members) else F[feasible]).max(axis=0) - self.ideal
        return self.ideal, np.where(extent > 0, extent, 1.0)


def _directions(n_obj: int, most: int) -> Floats:
    """The finest Das-Dennis lattice with at most so many points."""
    if n_obj == 1:
        return np.ones((1, 1))
    if most < n_obj:
        raise InputError(f"pop_size must be at least the {n_obj} objectives; got {most}")
    partitions = 1
    while math.comb(partitions + n_obj, n_obj - 1) <= most:
        partitions += 1
    lattice: Floats = get_reference_directions("das-dennis", n_obj, n_partitions=partitions)
    return lattice


def _dominance(*args: Any, **options: Any) -> Any:
    # pymoo's function is a closure, which cannot be pickled.
    return sms.cv_and_dom_tournament(*args, **options)


def _less_violation(pop: Population, pairs: Ints, **options: Any) -> Ints:
    # pymoo's NSGA-III breaks ties with an unseeded generator. The pairs are already shuffled.
    violation = pop.get("cv")[pairs]
    return np.where(violation[:, :1] <= violation[:, 1:], pairs[:, :1], pairs[:, 1:])
