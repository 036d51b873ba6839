"""`min_yield`: the least margin with which a share of the built arrays meet the limits."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes
from beamsmith.physics.build_errors import Errors
from beamsmith.problems.array.analysis.tolerances import ToleranceAnalysis, copies_for
from beamsmith.problems.array.goals.job import Job
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.as_built import AsBuilt
from beamsmith.problems.search_forms import Tolerance

Designs = Callable[[ArrayMeter, Job], list[Complexes]]

# Margins are in standard deviations of the error in each weight.
_USUAL, _STEP, _MOST = 2.5, 1.2, 7.0
_SEARCH_EFFORT = 0.3


class _Built(NamedTuple):
    """One design, and its copies."""

    weights: Complexes
    analysis: ToleranceAnalysis
    drawn: AsBuilt
    excess_db: float  # over its worst limit, of the share of the copies that is aimed at


class YieldSearch:
    """Tightens every limit by one margin, and solves again.

    The margin is chosen on one set of draws, and confirmed on those that the report makes.
    """

    def __init__(self, meter: ArrayMeter, job: Job, errors: Errors, designs: Designs) -> None:
        self._meter, self._job, self._errors, self._designs = meter, job, errors, designs
        self._wanted = wanted = meter.asked.min_yield or 0.0
        count = copies_for(wanted, errors)
        self._draws = errors.copies(count, len(meter.antenna), job.rng)
        # Aim above the share by what so many draws may be out, so that fresh ones confirm it.
        self._aim = min(wanted + 2.5 * math.sqrt(wanted * (1 - wanted) / count), 1.0)
        self._tried: dict[tuple[float, float], list[_Built]] = {}  # by margin and cap
        self._most_kept = _MOST  # no design kept a wider margin, even without errors

    def optimum(self) -> tuple[list[Complexes], tuple[str, ...]]:
        """The one design of the least margin, and notes if it misses the yield."""
        asked = self._meter.asked
        margin = self._least_margin(8)
        best = self._attempt(margin)[0]
        if best.excess_db > 0:
            # A margin that the array cannot keep may spoil more than it gains.
            self._attempt(_USUAL - _STEP)
            self._attempt(0.0)
            # Errors grow with the weights, so a milder taper may hold a deeper null.
            loss_db = self._meter.value("taper_loss_db", best.weights)
            for share in (
                (0.6, 0.3, 0.1) if asked.sll_db is None and best.excess_db < loss_db else ()
            ):
                if self._attempt(_MOST, max(share * loss_db, 0.01))[0].excess_db <= 0:
                    break
            best = self._closest()
        for more in (0.1, 0.4):
            if best.excess_db <= 0 and not self._confirmed(best):
                best = self._attempt(margin + more)[0]
        return [best.weights], () if self._confirmed(best) else (self._what_is_possible(best),)

    def front(self) -> tuple[list[Complexes], tuple[str, ...]]:
        """The points that meet the yield, of the fronts at each margin that was tried."""
        self._least_margin(4)
        every = [each for built in self._tried.values() for each in built]
        met = [each.weights for each in every if each.excess_db <= 0 and self._confirmed(each)]
        if met:
            return met, ()
        return [self._closest().weights], (self._what_is_possible(self._closest()),)

    def _least_margin(self, most_trials: int) -> float:
        """That with which most of the designs meet the yield."""

        def excess(margin: float) -> float:
            self._job.on_progress(len(self._tried) / most_trials)
            if margin > self._most_kept:
                return math.inf
            return float(np.quantile([each.excess_db for each in self._attempt(margin)], 0.7))

        # A search's results scatter by more than the finer of these.
        spare_db = 0.03 if self._meter.asked.control.convex else 0.2
        close = Tolerance(spare_db, 0.02, most_trials)
        return self._job.methods.least_met(excess, _USUAL, _STEP, (0.0, _MOST), close)

    def _attempt(self, margin: float, cap_db: float | None = None) -> list[_Built]:
        meter, cap_db = self._meter, cap_db or self._meter.asked.max_taper_loss_db
        if (margin, cap_db) not in self._tried:
            tight = meter.asked.tightened(meter.beam, margin * self._errors.spread)
            tightened = meter.asking(replace(tight, max_taper_loss_db=cap_db))
            designs = self._designs(tightened, self._job.part(_SEARCH_EFFORT))
            fixed = tightened.asked.lowest_beyond(tightened.edge_of(designs[0]))
            if meter.asking(fixed).ranked(designs[0][None])[0].missed_db and len(designs) == 1:
                self._most_kept = min(margin, self._most_kept)
            self._tried[margin, cap_db] = list(map(self._built, designs))
        return self._tried[margin, cap_db]

    def _built(self, weights: Complexes) -> _Built:
        analysis = ToleranceAnalysis(
            self._meter, weights, self._meter.edge_of(weights), self._errors
        )
        drawn = analysis.as_built(self._draws)
        excess_db = float(np.quantile(drawn.excess_db.max(axis=1), self._aim))
        return _Built(weights, analysis, drawn, excess_db)

    def _closest(self) -> _Built:
        every = (each for built in self._tried.values() for each in built)
        return min(every, key=lambda each: each.excess_db)

    def _confirmed(self, built: _Built) -> bool:
        return built.analysis.reported.share_met >= self._wanted

    def _what_is_possible(self, best: _Built) -> str:
        """Limits that the share would meet. Each is given its part of the failures."""
        limited = (each.constraint for each in self._meter.limited)
        keys = {each.figure: each.built_words[1] for each in limited if each.built_words}
        share, percent = 1 - (1 - self._aim) / len(keys), f"{100 * self._wanted:g}%"
        possible = [
            key.format(math.ceil(10 * best.drawn.percentile(figure, share) + 3) / 10)
            for figure, key in keys.items()
        ]
        return (
            f"No design was found of which {percent} meet the limits as built; of the best, "
            f"{best.analysis.reported.share_met:.0%} do. With these errors, {percent} can meet "
            f"{' and '.join(possible)}. Smaller errors, or more elements, would lower that."
        )
