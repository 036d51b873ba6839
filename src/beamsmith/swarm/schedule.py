"""How far a run has come, read from its termination's hard limits."""

import math
import time
from typing import Any, NamedTuple

from pymoo.core.termination import TerminateIfAll, Termination
from pymoo.termination.fmin import MinimumFunctionValueTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from beamsmith import _checks
from beamsmith.errors import InputError

_OPEN_ENDED_PACE = 1 / 300  # of the way left, per generation, when no limit says how long to take
_STALLED_PACE = 0.15
_PATIENCE = 8  # generations without progress; pymoo's default termination gives up at 30
_TIME_GRACE = 0.1


class Limits(NamedTuple):
    """A termination's hard limits, and whether it may also stop on convergence."""

    generations: float = math.inf
    evaluations: float = math.inf
    seconds: float = math.inf
    may_stop_early: bool = False
    exact: bool = True  # reaching `evaluations` is sure to end the run


def limits_of(termination: Any) -> Limits:
    """Walk a termination, and all that it is made of, for its limits."""
    if type(termination) is MaximumFunctionCallTermination and termination.n_max_evals:
        return Limits(math.inf, termination.n_max_evals)  # the usual case, asked every batch
    members = [limits_of(member) for member in _members(termination)]
    if not members:
        found = [
            getattr(termination, name, None) for name in ("n_max_gen", "n_max_evals", "max_time")
        ]
        generations, evaluations, seconds = (math.inf if n is None else n for n in found)
        soft = found == [None] * 3 and not isinstance(termination, MinimumFunctionValueTermination)
        return Limits(generations, evaluations, seconds, may_stop_early=soft)
    columns = list(zip(*members, strict=True))
    if isinstance(termination, TerminateIfAll) or hasattr(termination, "termination"):
        # The run goes on past the first limit, so only the last says how long it will be.
        last = [max((n for n in c if n < math.inf), default=math.inf) for c in columns[:3]]
        return Limits(last[0], last[1], last[2], all(columns[3]), exact=False)
    first = min(members, key=lambda member: member.evaluations)
    return Limits(min(columns[0]), first.evaluations, min(columns[2]), any(columns[3]), first.exact)


def checked_horizon(horizon: int | tuple[str, int] | None) -> Limits | None:
    """A horizon, given as generations or as ("n_gen" or "n_eval", count), as limits."""
    if horizon is None:
        return None
    pair = horizon if isinstance(horizon, tuple | list) else ("n_gen", horizon)
    if len(pair) != 2:
        raise InputError(f'horizon must be generations or ("n_eval", count); got {horizon!r}')
    count = _checks.integer("horizon", pair[1], 1)
    if _checks.choice("horizon unit", pair[0], ("n_gen", "n_eval")) == "n_gen":
        return Limits(generations=count)
    return Limits(evaluations=count)


class Schedule:
    """Progress from 0 to 1. It goes back only when the run is made longer."""

    # Defaults here also serve the checkpoints that lack them.
    ended = False
    _limits: Limits | None = None
    _termination: Termination | None = None
    _clock_started: float | None = None

    def __init__(self) -> None:
        self.progress = 0.0

    def follow(self, termination: Termination, limits: Limits) -> None:
        """Take up the run's present limits. Under new ones, progress is counted afresh."""
        replaced = self._termination is not None and termination is not self._termination
        if replaced and limits.seconds < math.inf:
            self._clock_started, self.progress = time.time(), 0.0  # as pymoo's own clock does
        if limits != self._limits or (replaced and self.ended):
            self.progress = 0.0
        self._limits, self._termination, self.ended = limits, termination, False

    def update(self, generations: int, evaluations: int, started: float, stalled: int) -> None:
        """Move on, now that so many generations and evaluations are done."""
        limits = self._limits or Limits()
        share = max(
            generations / max(limits.generations, 1), evaluations / max(limits.evaluations, 1)
        )
        counted = min(limits.generations, limits.evaluations) < math.inf
        if limits.seconds < math.inf:
            elapsed = (time.time() - (self._clock_started or started)) / limits.seconds
            # A time limit that is only a safety net must not make a seeded run irreproducible.
            share = max(share, (elapsed - _TIME_GRACE) / (1 - _TIME_GRACE) if counted else elapsed)
        unlimited = not counted and limits.seconds == math.inf
        pace = _OPEN_ENDED_PACE if unlimited else 0.0
        if (unlimited or limits.may_stop_early) and stalled >= _PATIENCE:
            pace = _STALLED_PACE  # take finer steps before the termination calls this convergence
        self.progress = min(1.0, max(share, self.progress + pace * (1 - self.progress)))


class _TargetReached(MinimumFunctionValueTermination):
    """pymoo's `fmin` divides by the best value, so it stops at once on a level in dB."""

    def _update(self, algorithm: Any) -> float:
        reached = algorithm.opt.get("feas").any() and algorithm.opt.get("F").min() <= self.fmin
        return float(reached)


def mend_targets(termination: Any) -> None:
    """Make every `fmin` criterion stop when its target is reached, whatever its sign."""
    if type(termination) is MinimumFunctionValueTermination:
        termination.__class__ = _TargetReached
    for member in _members(termination):
        mend_targets(member)


def _members(termination: Any) -> list[Any]:
    held = vars(termination)
    members = [*held.get("criteria", ()), *held.get("terminations", ()), held.get("termination")]
    return [member for member in members if isinstance(member, Termination)]
