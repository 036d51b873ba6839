"""How many channels to switch on, for one edge: the fewest, the best, or a front of counts."""

import math
from collections.abc import Iterable

import numpy as np

from beamsmith._types import Complexes
from beamsmith.problems.array.goals.job import Job
from beamsmith.problems.array.goals.thinning import Thinner, Walk
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.search_forms import Ranked, Tolerance

_RUNGS = 12
_FRONT_POINTS = 40
_SAMPLING_DB = 0.1  # by which a true peak may top its samples


class Counts:
    """The best design so far at each count that was tried.

    The level falls with the count and then rises again, so each goal begins with a survey.
    """

    def __init__(self, meter: ArrayMeter, job: Job) -> None:
        self._thinner, self._job, self._best = Thinner(meter, job), job, dict[int, Ranked]()
        beam, self._size = meter.beam, self._thinner.size
        # Fewer than this, even of the strongest, lose more gain than the cap allows.
        gains = np.cumsum(np.sort(np.abs(beam.beamformer.rows(beam.copolar)) ** 2)[::-1])
        needed = np.sum(np.abs(beam.copolar) ** 2) * 10 ** (-meter.asked.max_taper_loss_db / 10)
        fewest = int(np.searchsorted(gains, needed * (1 - 1e-9))) + 1
        self._fewest = min(max(fewest, 2), self._size)

    def lowest(self, enough_db: float = -math.inf) -> Ranked:
        """The lowest level at any count. The search ends once one is low enough."""
        self._try(_spread(self._fewest, self._size, _RUNGS), 0.03, enough_db)
        for effort in (0.05, 0.2, 0.6):
            if self._best[self._best_count()].rank > (0, enough_db):
                self._try(self._around_the_best(), effort, enough_db)
        return self._best[self._best_count()]

    def fewest(self, sll_db: float) -> Ranked:
        """The fewest channels that meet a level; or else the lowest level."""

        def met() -> list[int]:
            return [count for count, each in self._best.items() if each.rank <= (0, sll_db)]

        lowest = self.lowest(sll_db)
        for done, effort in enumerate((0.04, 0.2, 0.7) if met() else (), start=1):
            self._job.on_progress(done / 4)

            def excess(count: float, effort: float = effort) -> float:
                # Two walks side by side take no longer than one.
                self._try([round(count)] * 2, effort, sll_db, self._best[min(met())].values)
                found = self._best[round(count)]
                return found.missed_db or found.level_db - sll_db

            # A count that was missed with less effort is tried again.
            best = min(met())
            step, known = max(best // (8 * 5 ** (done - 1)), 1), {float(best): -math.inf}
            span, close = (self._fewest, best), Tolerance(0.0, 1.0, 10)
            self._job.methods.least_met(excess, best - step, step, span, close, known)
        return self._best[min(met())] if met() else lowest

    def front(self, objectives: tuple[str, ...], sll_db: float | None) -> list[Ranked]:
        """Designs at counts across the span in which the objectives pull apart."""
        self._try(_spread(self._fewest, self._size, _RUNGS), 0.03)
        self._try(self._around_the_best(), 0.06)
        turn = self._best_count()
        low = self._fewest if "n_on" in objectives else turn
        high = self._size if "taper_loss_db" in objectives else turn
        if sll_db is not None:
            missed = [n for n, each in self._best.items() if each.level_db > sll_db + 1]
            low = max([low, *(n for n in missed if n < turn)])
        counts = _spread(low, high, _FRONT_POINTS)
        for first in range(0, len(counts), 4):
            self._job.on_progress(0.2 + 0.8 * first / len(counts))
            self._try(counts[first : first + 4], 0.1)
        return list(self._best.values())

    def _try(
        self,
        counts: Iterable[int],
        effort: float,
        enough_db: float = -math.inf,
        start: Complexes | None = None,
    ) -> None:
        walks = []
        for n in counts:
            own = self._best[n].values if start is None and n in self._best else start
            walks.append(Walk(n, effort, own, enough_db - _SAMPLING_DB))
        for walk, found in zip(walks, self._thinner.walk(walks), strict=True):
            known = self._best.get(walk.n_on, found)
            self._best[walk.n_on] = min(found, known, key=lambda each: each.rank)

    def _best_count(self) -> int:
        return min(self._best, key=lambda count: self._best[count].rank)

    def _around_the_best(self) -> list[int]:
        """Counts between the neighbours of the best so far."""
        counts = sorted(self._best)
        at = counts.index(self._best_count())
        low, high = counts[max(at - 1, 0)], counts[min(at + 1, len(counts) - 1)]
        return _spread(low, high, 6)[1:-1] if high - low > 5 else list(range(low, high + 1))


def _spread(low: int, high: int, most: int) -> list[int]:
    return sorted({round(each) for each in np.linspace(low, high, most).tolist()})
