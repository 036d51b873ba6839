"""The course of a search on the unit cube: what happens around a plugin's own moves."""

import math
from typing import Any, ClassVar

import numpy as np
from pymoo.core.problem import Problem

from beamsmith import _checks
from beamsmith._blame import fault
from beamsmith._limits import MAX_AXES_VARIABLES, MAX_POPULATION, MAX_SWARM_VALUES
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.swarm.axes import LESSON, Axes, clipped
from beamsmith.swarm.batch import Batch, columns_for
from beamsmith.swarm.box import Box
from beamsmith.swarm.lifecycle import Resumable
from beamsmith.swarm.pareto import ParetoRanking
from beamsmith.swarm.ranking import LenientRanking, Ranking
from beamsmith.swarm.schedule import Limits, Schedule, checked_horizon, limits_of

_LENIENCY, _AXES_LENIENCY, _PARETO_LENIENCY = 0.7, 0.5, 0.75
_REMEMBERED = 80  # best points, from which slides and axes are taken
_MOST_SCATTERED = 0.75  # of the swarm, when a run is made longer


class Search(Resumable):
    """The swarm, its ranking, its schedule and its axes. `SwarmAlgorithm` documents the hooks."""

    capabilities: ClassVar[tuple[str, ...]]
    min_pop_size: ClassVar[int] = 2
    n_leaders: ClassVar[int] = 1
    pop_sizes: ClassVar[tuple[int, int]] = (30, 30)
    window: ClassVar[tuple[float, float]] = (0.5, 0.1)
    swarm: Batch

    # Defaults here, and not in `setup`, also serve the checkpoints that lack them.
    learned_axes = False
    _axes: Axes | None = None
    _learned_at = 0  # the count of evaluations when the axes last turned
    _earlier: Ranking | None = None  # the best of all attempts, once there are several
    _first_swarm: Batch | None = None  # kept while a lenient search may yet go back to it
    _n_newcomers = 0  # members about to be replaced at random
    _afresh = False  # whether those newcomers begin another attempt

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        sampling: Any = None,
        repair: Any = None,
        horizon: int | tuple[str, int] | None = None,
        archive_size: int | None = None,
        leniency: float | None = None,
        learned_axes: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.pop_size = self.pop_sizes[learned_axes is True] if pop_size is None else pop_size
        self.sampling = sampling
        self.repair = repair
        self.horizon = horizon
        self.archive_size = archive_size
        self.leniency = leniency
        self.learned_axes = learned_axes
        self._check_settings()

    def _check_settings(self) -> None:
        self.pop_size = _checks.integer(
            "pop_size", self.pop_size, self.min_pop_size, MAX_POPULATION
        )
        if self.archive_size is not None:
            self.archive_size = _checks.integer(
                "archive_size", self.archive_size, 1, MAX_POPULATION
            )
        if self.leniency is not None:
            self.leniency = _checks.number("leniency", self.leniency, 0, 1)
        if _checks.flag("learned_axes", self.learned_axes) and self._follows_gradients:
            raise InputError(f"{type(self).__name__} follows gradients; leave out learned_axes")
        if not (self.repair is None or hasattr(self.repair, "do")):
            raise InputError(f"repair must be a pymoo Repair; got {_checks.shown(self.repair)}")
        self._horizon = checked_horizon(self.horizon)

    @property
    def _follows_gradients(self) -> bool:
        return "gradients" in self.capabilities

    def setup(self, problem: Problem, **options: Any) -> Any:
        """Prepare to run on a problem. Keywords are those of `pymoo.optimize.minimize`."""
        # Not in `_setup`, which pymoo's constraint-handling wrappers leave out.
        self._box = Box(problem, type(self).__name__)
        super().setup(problem, **options)
        self._check_settings()
        if self.pop_size * problem.n_var > MAX_SWARM_VALUES:
            raise InputError(
                f"pop_size = {self.pop_size:,} times {problem.n_var:,} variables is past the limit "
                f"of {MAX_SWARM_VALUES:,}; lower pop_size"
            )
        if self.learned_axes and problem.n_var > MAX_AXES_VARIABLES:
            raise InputError(
                f"learned axes take at most {MAX_AXES_VARIABLES:,} variables, and the problem has "
                f"{problem.n_var:,}; search along the variables, with learned_axes=False"
            )
        self._axes = Axes(problem.n_var, *self.window) if self.learned_axes else None
        self._columns = columns_for(problem)._replace(axes=self._axes)
        self._schedule = Schedule()
        self._earlier = self._first_swarm = None
        self._stalled = self._learned_at = self._n_newcomers = 0
        self._improved = self._mid_generation = self._afresh = self.is_initialized = False
        return self

    @property
    def _optimum(self) -> Batch:
        return (self._earlier or self._ranking).optimum

    def _begin(self, batch: Batch) -> None:
        """Take the scored first population."""
        self._ranking = self._ranking_for(batch)
        groups = -(-len(batch) // self.pop_size)
        filled = batch[np.arange(groups * self.pop_size) % len(batch)]
        self.swarm = filled[self.winners(filled, groups)]
        self._first_swarm = self.swarm[:] if self._ranking.opening else None
        self.is_initialized = self._improved = True
        self.start()

    def _ranking_for(self, first: Batch) -> Ranking:
        share = self.leniency
        if self.problem.n_obj > 1:
            share = _PARETO_LENIENCY if share is None else share
            return ParetoRanking(self.archive_size or self.pop_size, first, share)
        remembered = max(self.n_leaders, _REMEMBERED)
        if share == 0 or self._follows_gradients or not self.problem.has_constraints():
            return Ranking(remembered if self._axes else self.n_leaders, first)
        if share is None:
            # A lenient search leaves the result alone for long, which would pass for convergence.
            usual = _AXES_LENIENCY if self._axes else _LENIENCY
            share = 0.0 if limits_of(self.termination).may_stop_early else usual
        return LenientRanking(remembered, first, share)

    def _open_generation(self, limits: Limits) -> None:
        """Move the schedule on, and change course if that is due."""
        spent, before = self.evaluator.n_eval, self._schedule.progress
        self._schedule.follow(self.termination, self._horizon or limits)
        self._schedule.update(self.n_iter - 1, spent, self.start_time, self._stalled)
        progress = self._schedule.progress
        self._ranking.move_on(progress)
        self._n_newcomers, self._afresh = 0, False
        if self._first_swarm is not None and not self._ranking.opening:
            first, self._first_swarm = self._first_swarm, None
            if self._ranking.level:
                self._go_back_to(first)
        if self._axes is None:
            if progress < before:  # a longer run, for which the swarm has drawn together too soon
                share = min(1 - progress / before, _MOST_SCATTERED)
                self._n_newcomers = int(share * len(self.swarm))
        elif spent - self._learned_at >= LESSON:
            self._axes.learn(self._ranking.examples(self.swarm), spent - self._learned_at)
            self._learned_at = spent
            if self._ranking.exhausted(self._earlier):
                self._n_newcomers, self._afresh = len(self.swarm), True

    def _go_back_to(self, first: Batch) -> None:
        """Begin the lenient search from the first swarm, which the opening has not trapped."""
        self._ranking.observe(first)
        if self._axes is not None:
            self._axes.reset()
        self._seat(first)

    def _next_points(self) -> Floats:
        if self._n_newcomers:
            return np.asarray(self.random_state.random((self._n_newcomers, self.problem.n_var)))
        points = self._checked(self.propose())
        if self._axes is not None:
            points = self._axes.to_cube(points)
        self._ranking.stir(points, self.swarm, self.random_state)
        return clipped(points)

    def _checked(self, proposed: Floats | None, method: str = "propose") -> Floats:
        try:
            points = None if proposed is None else np.array(proposed, float)
        except (TypeError, ValueError):
            points = None
        if points is None:
            given = "None" if proposed is None else f"a {type(proposed).__name__}"
            raise fault(self, method, f"proposed {given}; {method}() must return an array")
        if points.ndim != 2 or points.shape[1] != self.problem.n_var or not len(points):
            wanted = f"it must be (one or more, {self.problem.n_var})"
            raise fault(self, method, f"proposed an array of shape {points.shape}; {wanted}")
        clipped(points)
        if math.isnan(np.add.reduce(points, axis=None)):
            raise fault(self, method, "proposed a point that holds a NaN")
        return points

    def _take(self, batch: Batch, whole: bool) -> None:
        """Take the scores of `_next_points`, or of as many as the budget allowed."""
        self._observe(batch)
        if not whole:  # a plugin never sees a part of its batch
            return
        if not self._n_newcomers:
            self._mid_generation = self.absorb(batch) is False
            return
        if self._afresh and self._axes is not None:
            self._earlier = self._earlier or Ranking(1, self._ranking.optimum)
            self._ranking = self._ranking_for(batch)
            self._axes.reset()
            self._first_swarm = None
        kept = self._ranking.order(self.swarm)[: len(self.swarm) - len(batch)]
        self._seat(self.swarm[kept].join(batch))

    def _observe(self, batch: Batch) -> None:
        improved = self._ranking.observe(batch)
        self._improved |= improved if self._earlier is None else self._earlier.observe(batch)

    def _seat(self, members: Batch) -> None:
        """Give the plugin another swarm."""
        self.swarm, self.pop_size = members, len(members)
        self.first_batch(members.points.copy())  # `start` may rely on what this sets up
        self.start()
