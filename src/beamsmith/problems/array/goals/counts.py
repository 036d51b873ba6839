"""What on-off control is asked for: the lowest sidelobes, the fewest elements, or their front."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from beamsmith.errors import InputError
from beamsmith.problems.array.analysis.geometry import allowed, allowed_at_the_ports
from beamsmith.problems.array.goals.thinning import Thinned, Thinner, Walk
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.protocols import Findings

METHOD = "tabu search of swaps"

_RUNGS = 12
_FRONT_POINTS = 40
_SAMPLING_DB = 0.1  # by which a true peak may top its samples

Progress = Callable[[float], None]


def thin(meter: ArrayMeter, rng: np.random.Generator, on_progress: Progress) -> Findings:
    """The best choice of elements that was found, or a front of them. Nothing is proven."""
    if allowed_at_the_ports(meter.antenna):
        raise InputError(
            'the search for control = "on-off" cannot hold max_active_reflection_db. Leave it out '
            "(the reflection is still reported), or name an algorithm"
        )
    asked, thinner = meter.asked, Thinner(meter, rng)
    if asked.n_on is not None:
        found = [thinner.lowest(asked.n_on, on_progress)]
    elif asked.objectives:
        found = _Counts(thinner).front(on_progress)
    else:
        assert asked.sll_db is not None
        found = [_Counts(thinner).fewest(asked.sll_db, on_progress)]
    notes = () if asked.objectives else _shortfall(meter, found[0])
    return Findings(METHOD, np.array([each.on for each in found], float), notes=notes)


class _Counts:
    """The best design so far at each count that was tried."""

    def __init__(self, thinner: Thinner) -> None:
        self._thinner, self._best = thinner, dict[int, Thinned]()
        meter = thinner.meter
        self._size = len(meter.antenna)
        # Fewer than this, even of the strongest, lose more gain than the cap allows.
        shares = np.cumsum(np.sort(np.abs(meter.wanted) ** 2)[::-1])
        needed = shares[-1] * 10 ** (-meter.asked.max_taper_loss_db / 10) * (1 - 1e-9)
        self._least = max(int(np.searchsorted(shares, needed)) + 1, 2)

    def fewest(self, sll_db: float, on_progress: Progress) -> Thinned:
        """The fewest elements that meet a level, or else the lowest level.

        The level falls with the count and then rises again, so the first step is a survey.
        """

        def met() -> list[int]:
            return sorted(n for n, each in self._best.items() if each.rank <= (0, sll_db - 1e-4))

        enough = sll_db - _SAMPLING_DB
        self._try(self._spread(self._least, self._size, _RUNGS), 0.03, enough)
        for effort in (0.05, 0.2, 0.6):
            if not met():
                self._try(self._around_the_lowest(), effort, enough)
        if not met():
            return self._lowest()
        for done, effort in enumerate((0.04, 0.2, 0.7), start=1):
            on_progress(done / 4)
            stride = max(met()[0] // (4 * 5 ** (done - 1)), 2)
            while stride > 1 and (count := met()[0]) > self._least:
                below = np.maximum([count - stride, count - stride // 2], self._least)
                self._try(below.tolist(), effort, enough, self._best[count])
                if met()[0] > count - stride:
                    stride = stride if stride == 2 and met()[0] < count else (stride + 1) // 2
        return self._best[met()[0]]

    def front(self, on_progress: Progress) -> list[Thinned]:
        """Designs at counts across the span in which the objectives pull apart."""
        asked = self._thinner.meter.asked
        self._try(self._spread(self._least, self._size, _RUNGS), 0.03)
        self._try(self._around_the_lowest(), 0.06)
        turn = self._lowest().count
        low = self._least if "n_on" in asked.objectives else turn
        high = self._size if "taper_loss_db" in asked.objectives else turn
        if asked.sll_db is not None:
            missed = [n for n, each in self._best.items() if each.level_db > asked.sll_db + 1]
            low = max([low, *(n for n in missed if n < turn)])
        counts = self._spread(low, high, _FRONT_POINTS)
        for first in range(0, len(counts), 4):
            on_progress(0.2 + 0.8 * first / len(counts))
            self._try(counts[first : first + 4], 0.1)
        return list(self._best.values())

    def _try(
        self,
        counts: Iterable[int],
        effort: float,
        enough_db: float = -math.inf,
        start: Thinned | None = None,
    ) -> None:
        walks = [Walk(n, effort, start or self._best.get(n), enough_db) for n in counts]
        for found in self._thinner.walk(walks):
            known = self._best.get(found.count, found)
            self._best[found.count] = min(found, known, key=lambda each: each.rank)

    def _lowest(self) -> Thinned:
        return min(self._best.values(), key=lambda each: each.rank)

    def _around_the_lowest(self) -> list[int]:
        """Counts between the neighbours of the best so far."""
        counts = sorted(self._best)
        at = counts.index(self._lowest().count)
        low, high = counts[max(at - 1, 0)], counts[min(at + 1, len(counts) - 1)]
        return self._spread(low, high, 6)[1:-1] if high - low > 5 else list(range(low, high + 1))

    @staticmethod
    def _spread(low: int, high: int, most: int) -> list[int]:
        return sorted({round(each) for each in np.linspace(low, high, most).tolist()})


def _shortfall(meter: ArrayMeter, found: Thinned) -> tuple[str, ...]:
    """What would mend a design that misses."""
    asked, notes = meter.asked, []
    figures = meter.figures(found.on * meter.steering)
    missed = {each.figure for each in allowed(asked, None) if not each.against(figures).met}
    if missed & {"nulls", "notches"}:
        notes.append(
            "No choice of elements was found that is deep enough at every null and notch. One "
            f"element moves the pattern by {-20 * math.log10(found.count):.0f} dB, so much deeper "
            "levels are met only by chance. Raise null_depth_db or the notch's level, or set "
            'control = "amplitude".'
        )
    if "taper_loss_db" in missed:
        notes.append(
            f"With {found.count:,} of {len(found.on):,} elements on, the taper loss is "
            f"{figures['taper_loss_db']:.2f} dB. Leave out max_taper_loss_db, or raise n_on."
        )
    if "sll_db" in missed:
        notes.append(
            f"The lowest level found is {math.ceil(100 * found.level_db) / 100:g} dB, with "
            f"{found.count:,} elements on. That is no proof. A larger layout, or "
            'control = "amplitude", goes lower.'
        )
    return tuple(notes)
