"""The narrowest beam and the highest gain, from a search for the lowest sidelobes."""

import math
from collections.abc import Callable
from dataclasses import replace

from beamsmith.problems.array.goals.edges import Edges
from beamsmith.problems.array.goals.job import Job
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import Requirements
from beamsmith.problems.search_forms import Ranked, Tolerance

Search = Callable[[ArrayMeter, Job], Ranked]  # for the lowest sidelobes beyond the meter's edge

_TRIALS = 7
_SPARE_DB = 0.02


def narrowest(meter: ArrayMeter, job: Job, search: Search, least: float) -> Ranked:
    """The design at the nearest edge that meets the level. No scale below `least` is tried."""
    edges = Edges(meter)
    trials = _Trials(meter, job, search, lambda scale: meter.asked.lowest_beyond(edges.at(scale)))
    span, close = (least, edges.widest), Tolerance(_SPARE_DB, 0.004 * least, _TRIALS)
    trials.insist(job.methods.least_met(trials.excess, 1.02 * least, 0.12 * least, span, close))
    return trials.best(lambda each: meter.edge_of(each.values)[0])


def highest_gain(meter: ArrayMeter, job: Job, search: Search, least_db: float) -> Ranked:
    """The design under the lowest cap that meets the level. No cap below `least_db` is tried."""
    asked, least_db = meter.asked, max(least_db, 0.002)
    trials = _Trials(
        meter, job, search, lambda db: replace(asked, sll_db=None, max_taper_loss_db=db)
    )

    def loss_db(design: Ranked) -> float:
        return meter.value("taper_loss_db", design.values)

    trials.excess(asked.max_taper_loss_db)
    trials.insist(asked.max_taper_loss_db)
    loosest = trials.best(loss_db)
    if trials.met and (room := loss_db(loosest) - least_db) > 0.015:
        span, close = (least_db, least_db + room), Tolerance(_SPARE_DB, 0.015, _TRIALS - 1)
        known = {span[0]: math.inf, span[1]: loosest.level_db - (asked.sll_db or 0.0)}
        job.methods.least_met(trials.excess, least_db + 0.35 * room, room, span, close, known)
    return trials.best(loss_db)


class _Trials:
    """The searches of one bracketing. `asking` gives the requirements at each value of it."""

    def __init__(
        self, meter: ArrayMeter, job: Job, search: Search, asking: Callable[[float], Requirements]
    ) -> None:
        self._meter, self._job, self._search, self._asking = meter, job, search, asking
        self._sll_db, self._found = meter.asked.sll_db or 0.0, list[Ranked]()

    @property
    def met(self) -> list[Ranked]:
        return [each for each in self._found if each.rank <= (0, self._sll_db)]

    def excess(self, x: float, effort: float = 1 / 3) -> float:
        found = self._search(self._meter.asking(self._asking(x)), self._job.part(effort))
        self._found.append(found)
        self._job.on_progress(min(len(self._found) / _TRIALS, 1.0))
        over = found.level_db - self._sll_db
        return found.missed_db + max(over, 0) if found.missed_db else over

    def insist(self, x: float) -> None:
        """Before giving up, search as hard as the goal of the lowest sidelobes would."""
        if not self.met:
            self.excess(x, 1.0)

    def best(self, figure: Callable[[Ranked], float]) -> Ranked:
        """Of those that meet the limits, the lowest in a figure; or else the closest."""
        return min(self.met, key=figure, default=min(self._found, key=lambda each: each.rank))
