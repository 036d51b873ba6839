"""The narrowest beam and the highest gain, from a search for the lowest sidelobes."""

import math
from collections.abc import Callable
from dataclasses import replace

from beamsmith.problems.array.goals.edges import Edges
from beamsmith.problems.array.goals.job import Job
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.search_forms import Ranked, Tolerance

Search = Callable[[ArrayMeter, Job], Ranked]  # for the lowest sidelobes beyond the meter's edge

_TRIALS = 7
_SPARE_DB = 0.02


def narrowest(meter: ArrayMeter, job: Job, search: Search, least: float) -> Ranked:
    """The design at the nearest edge that meets the level. No scale below `least` is tried."""
    edges, trials = Edges(meter), _Trials(meter, job, search)

    def excess(scale: float) -> float:
        return trials.excess(scale, meter.asking(meter.asked.lowest_beyond(edges.at(scale))))

    span, close = (least, edges.widest), Tolerance(_SPARE_DB, 0.004 * least, _TRIALS)
    job.methods.least_met(excess, 1.02 * least, 0.12 * least, span, close)
    return trials.best(lambda each: meter.edge_of(each.values)[0])


def highest_gain(meter: ArrayMeter, job: Job, search: Search, least_db: float) -> Ranked:
    """The design under the lowest cap that meets the level. No cap below `least_db` is tried."""
    asked, trials = meter.asked, _Trials(meter, job, search)

    def loss_db(design: Ranked) -> float:
        return meter.value("taper_loss_db", design.values)

    def excess(cap_db: float) -> float:
        return trials.excess(
            cap_db, meter.asking(replace(asked, sll_db=None, max_taper_loss_db=cap_db))
        )

    free = excess(asked.max_taper_loss_db)
    loss, least_db = loss_db(trials.best(loss_db)), max(least_db, 0.002)
    if free <= 0 and (room := loss - least_db) > 0.015:
        close, known = Tolerance(_SPARE_DB, 0.015, _TRIALS - 1), {loss: free, least_db: math.inf}
        job.methods.least_met(excess, least_db + 0.35 * room, room, (least_db, loss), close, known)
    return trials.best(loss_db)


class _Trials:
    """The searches of one bracketing."""

    def __init__(self, meter: ArrayMeter, job: Job, search: Search) -> None:
        self._sll_db, self._job, self._search = meter.asked.sll_db or 0.0, job, search
        self._found: dict[float, Ranked] = {}

    def excess(self, key: float, fixed: ArrayMeter) -> float:
        found = self._found[key] = self._search(fixed, self._job.part(1 / 3))
        self._job.on_progress(len(self._found) / _TRIALS)
        over = found.level_db - self._sll_db
        return found.missed_db + max(over, 0) if found.missed_db else over

    def best(self, figure: Callable[[Ranked], float]) -> Ranked:
        """Of those that meet the limits, the lowest in a figure; or else the closest."""
        found = self._found.values()
        met = [each for each in found if each.rank <= (0, self._sll_db)]
        return min(met, key=figure) if met else min(found, key=lambda each: each.rank)
