"""The search that takes over where second lobes make a generous edge non-convex.

A design for a nearer edge is valid for a wider one. So it starts from a ladder of nearer edges,
which does not depend on the edge that is asked, and descends from each by convex steps.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes
from beamsmith.problems.array.analysis.textbook import textbook_weights
from beamsmith.problems.array.constraints.sampler import Incumbent
from beamsmith.problems.array.constraints.sidelobes import LOWEST_SLL_DB
from beamsmith.problems.array.forms.cone_form import SPEND_DB
from beamsmith.problems.array.goals.programmes import Programmes, ratio
from beamsmith.problems.array.key_values import Angles

FLOOR_DB = LOWEST_SLL_DB + SPEND_DB  # a level this low is as good as any
_RUNG = 1.15  # from one edge of the ladder to the next
_SETTLED_DB = 0.01
_MOST_STEPS = 12
_LARGE = 200  # channels: past this, each step takes seconds, so there is one start


class Candidate(NamedTuple):
    """A design, truly measured."""

    missed_db: float
    level_db: float
    loss_db: float
    weights: Complexes

    def rank(self, enough_db: float) -> tuple[float, float, float]:
        """The limits come first, then the level until it is enough, and then the gain."""
        return round(self.missed_db, 5), max(self.level_db, enough_db), self.loss_db


class SecondLobeSearch:
    """It keeps each rung's designs, so a search over the edge solves them once."""

    def __init__(self, programmes: Programmes) -> None:
        self._programmes, self._edges = programmes, programmes.edges
        self._large = len(programmes.meter.beam.steering) > _LARGE
        self._rungs: dict[Angles, tuple[float, list[Candidate]]] = {}

    def lowest(self, edge_deg: Angles, enough_db: float, found: list[Complexes]) -> Candidate:
        """The lowest level beyond an edge, down to `enough_db`. `found` has designs to beat."""
        textbook = textbook_weights(self._programmes.beyond(edge_deg)).values()
        best = self._best(edge_deg, enough_db, [*found, *textbook])
        for rung in self._ladder(edge_deg):
            bound_db, designs = self._rung(rung, enough_db)
            best = self._best(edge_deg, enough_db, [each.weights for each in [best, *designs]])
            if not best.missed_db and best.level_db < max(bound_db + 5 * _SETTLED_DB, enough_db):
                break  # no design for a nearer edge is lower
        return self._for_level(edge_deg, best, enough_db, ratio(best.level_db))

    def highest_gain(self, edge_deg: Angles, sll_db: float, found: list[Complexes]) -> Candidate:
        """The least taper loss at a level; or else the lowest level."""
        starts, level, nearest = [], ratio(sll_db), self._relaxed_scale(sll_db)
        for share in _RUNG ** np.arange(1, 2 if self._large else 5):
            scale = float(min(share * nearest, edge_deg[0]))
            nearer = self._programmes.trial(self._edges.at(scale))
            if answer := nearer.solver.least_norm(level, 0.003):
                starts.append(self._measured(nearer.form.weights(answer.z), edge_deg))
            if scale == edge_deg[0]:
                break
        if not self._large:
            asked = self._programmes.meter.asked.lowest_beyond(edge_deg, sll_db=sll_db)
            found = [*found, *textbook_weights(self._programmes.meter.asking(asked)).values()]
        starts += [self._measured(each, edge_deg) for each in found]
        starts.sort(key=lambda each: each.rank(sll_db))
        if not starts or starts[0].rank(sll_db)[:2] > (0, sll_db):
            starts = [self.lowest(edge_deg, sll_db, [each.weights for each in starts])]
        met = [each for each in starts if each.rank(sll_db)[:2] == (0, sll_db)]
        descended = [
            self.for_gain(edge_deg, each, sll_db) for each in met[: 1 if self._large else 2]
        ]
        return min([starts[0], *descended], key=lambda each: each.rank(sll_db))

    def for_gain(self, edge_deg: Angles, start: Candidate, sll_db: float) -> Candidate:
        """Descend from a design that meets a level, to the least taper loss near it."""
        steps = self._steps(edge_deg, Incumbent(start.weights, ratio(sll_db)), ratio(sll_db))
        return min([start, *steps], key=lambda each: each.rank(sll_db))

    def _relaxed_scale(self, sll_db: float) -> float:
        """About the nearest at which the relaxed programme reaches a level."""
        # Towards the floor the level falls ever faster, and then stays, so stop short of it.
        return self._programmes.reaching(max(sll_db, FLOOR_DB + 6), 1.5, 0.01)[0].edge_deg[0]

    def _ladder(self, edge_deg: Angles) -> Iterator[Angles]:
        """The edge itself, and then the rungs inside it, from the widest inwards."""
        top = edge_deg[0]
        if (relaxed := self._programmes.trial(edge_deg).solver.lowest(0.01)) is None:
            return
        if relaxed.level_db < FLOOR_DB + 1:  # there the relaxed optimum is arbitrary
            top = min(top, self._relaxed_scale(FLOOR_DB))
        yield edge_deg if top == edge_deg[0] else self._edges.at(top)
        lowest = self._edges.likely(-10.0)
        steps = math.ceil(math.log(top / lowest, _RUNG) - 1e-9)
        for step in range(steps - 1, -1, -1)[: 1 if self._large else None]:
            yield self._edges.at(lowest * _RUNG**step)

    def _rung(self, edge_deg: Angles, enough_db: float) -> tuple[float, list[Candidate]]:
        """An edge's relaxed level, and its optimum with second lobes smoothed or pushed down."""
        if edge_deg not in self._rungs:
            trial, designs = self._programmes.trial(edge_deg), []
            if relaxed := trial.solver.lowest(1e-3):
                start = self._measured(trial.form.weights(relaxed.z), edge_deg)
                designs.append(start)
                if start.level_db > relaxed.level_db + _SETTLED_DB:
                    designs.append(self._for_level(edge_deg, start, enough_db, relaxed.level))
                    if pushed := trial.solver.lowest(1e-3, restricted=True):
                        designs.append(self._measured(trial.form.weights(pushed.z), edge_deg))
            self._rungs[edge_deg] = relaxed.level_db if relaxed else 0.0, designs
        return self._rungs[edge_deg]

    def _for_level(
        self, edge_deg: Angles, best: Candidate, enough_db: float, level: float
    ) -> Candidate:
        """Descend from a design that was solved for `level`, until its level is enough."""
        if best.rank(enough_db)[:2] == (0, enough_db):
            return best
        for found in self._steps(edge_deg, Incumbent(best.weights, level), None):
            best = min(best, found, key=lambda each: each.rank(enough_db))
            if best.rank(enough_db)[:2] == (0, enough_db):
                break
        return best

    def _steps(
        self, edge_deg: Angles, incumbent: Incumbent, level: float | None
    ) -> Iterator[Candidate]:
        """Convex steps, each about the main lobe of the one before, until they settle.

        They lower the level or, at a given one, the taper loss.
        """
        before_db = math.inf
        for _ in range(3 if self._large else _MOST_STEPS):
            _, form, solver = self._programmes.trial(edge_deg, incumbent)
            answer = solver.least_norm(level) if level else solver.lowest(5e-4, restricted=True)
            if answer is None or answer.raised:
                return
            found = self._measured(form.weights(answer.z), edge_deg)
            yield found
            now_db = found.loss_db if level else answer.level_db
            if abs(now_db - before_db) < _SETTLED_DB:
                return
            incumbent, before_db = Incumbent(found.weights, answer.level), now_db

    def _best(self, edge_deg: Angles, enough_db: float, designs: list[Complexes]) -> Candidate:
        measured = (self._measured(each, edge_deg) for each in designs)
        return min(measured, key=lambda each: each.rank(enough_db))

    def _measured(self, weights: Complexes, edge_deg: Angles) -> Candidate:
        missed_db = self._programmes.ranked(weights, edge_deg).missed_db
        level_db = self._programmes.level_db(weights, edge_deg)
        loss_db = self._programmes.meter.value("taper_loss_db", weights)
        return Candidate(missed_db, level_db, loss_db, weights)
