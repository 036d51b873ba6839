"""The search that takes over where second lobes make a generous edge non-convex.

A design for a nearer edge is valid for a wider one. So it starts from a ladder of nearer edges,
which does not depend on the edge that is asked, and descends from each by convex steps.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from beamsmith._types import Complexes
from beamsmith.problems.array.analysis.textbook import is_filled_lattice, textbook_weights
from beamsmith.problems.array.constraints.reflection import ActiveReflection
from beamsmith.problems.array.constraints.sampler import Incumbent
from beamsmith.problems.array.constraints.sidelobes import LOWEST_SLL_DB
from beamsmith.problems.array.forms.cone_form import SPEND_DB
from beamsmith.problems.array.goals.programmes import Programmes, ratio
from beamsmith.problems.array.key_values import Angles
from beamsmith.problems.search_forms import Tolerance

FLOOR_DB = LOWEST_SLL_DB + SPEND_DB  # a level this low is as good as any
_RUNG = 1.15  # from one edge of the ladder to the next
_SETTLED_DB = 0.01
_SAME_DB = 0.05
_MOST_STEPS = 12
_SPREAD = 3  # of the widest rungs, whose designs always descend again at the edge that is asked
_NEAR_DB = 0.08  # of the bound on the taper loss: no other start could gain much
_WIDER_DB = 12.0  # how much lower the sidelobes are of a beam that counts as a wider one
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

    def meets(self, sll_db: float) -> bool:
        """Whether it holds every limit, and this level."""
        return self.rank(sll_db)[:2] == (0, sll_db)


class SecondLobeSearch:
    """It keeps each rung's designs, so a search over the edge solves them once."""

    def __init__(self, programmes: Programmes) -> None:
        self._programmes, self._edges = programmes, programmes.edges
        # A limit on reflection makes each step a sequence of programmes, as slow as a large one.
        nested = any(
            isinstance(each.constraint, ActiveReflection) for each in programmes.meter.limited
        )
        large = len(programmes.meter.beam.steering) > _LARGE
        # One start also serves where the design is only a guide for a search of settings.
        self._brief = nested or large or not programmes.meter.asked.control.convex
        self._rungs: dict[Angles, tuple[float, Candidate | None]] = {}

    def lowest(self, edge_deg: Angles, enough_db: float, found: list[Complexes]) -> Candidate:
        """The lowest level beyond an edge, down to `enough_db`. `found` has designs to beat."""
        textbook = textbook_weights(self._programmes.beyond(edge_deg)).values()
        best, agreeing = self._best(edge_deg, enough_db, [*found, *textbook]), 0
        for place, rung in enumerate(self._ladder(edge_deg)):
            bound_db, start = self._rung(rung, enough_db)
            if rung == edge_deg:
                enough_db = max(enough_db, bound_db + _SAME_DB)
            if start is not None:
                start = self._measured(start.weights, edge_deg)
                agreeing = agreeing + 1 if abs(start.level_db - best.level_db) < _SAME_DB else 0
                ahead = start.rank(enough_db) < best.rank(enough_db)
                # A nearer edge's design has room to spread, and may then pass the best.
                if rung != edge_deg and (ahead or (place < _SPREAD and not agreeing)):
                    start = self._for_level(edge_deg, start, enough_db)
                best = min(best, start, key=lambda each: each.rank(enough_db))
            # Below a rung's bound, no design for a nearer edge is lower.
            if best.meets(max(bound_db + _SAME_DB, enough_db)) or agreeing == _SPREAD:
                break
        return best if self._brief else self._widened(edge_deg, best, enough_db)

    def _widened(self, edge_deg: Angles, best: Candidate, enough_db: float) -> Candidate:
        """The first sidelobes may stand in the way of a wider beam, and can become its shoulder."""
        for _ in range(_MOST_STEPS):
            before, level = best, ratio(best.level_db - _WIDER_DB)
            best = self._for_level(edge_deg, best, enough_db, Incumbent(best.weights, level))
            if best.level_db > before.level_db - _SAME_DB:
                break
        return best

    def highest_gain(
        self, edge_deg: Angles, sll_db: float, found: list[Complexes], bound_db: float
    ) -> Candidate:
        """The least taper loss at a level; or else the lowest level. It stops near the bound."""
        best: list[Candidate] = []
        for start in self._gain_starts(edge_deg, sll_db, found):
            best.append(self.for_gain(edge_deg, start, sll_db) if start.meets(sll_db) else start)
            if best[-1].meets(sll_db) and (self._brief or best[-1].loss_db < bound_db + _NEAR_DB):
                break
        if not any(each.meets(sll_db) for each in best):
            lowest = self.lowest(edge_deg, sll_db, [])
            best = [self.for_gain(edge_deg, lowest, sll_db) if lowest.meets(sll_db) else lowest]
        return min(best, key=lambda each: each.rank(sll_db))

    def _gain_starts(
        self, edge_deg: Angles, sll_db: float, found: list[Complexes]
    ) -> Iterator[Candidate]:
        """The better of those that are known and the textbook's, a narrow beam, and a wide one."""

        def within(scale: float) -> Angles:
            return self._edges.at(scale) if scale < edge_deg[0] else edge_deg

        meter = self._programmes.meter
        asked = meter.asked.lowest_beyond(edge_deg, sll_db=sll_db - 0.002)
        known = self._best(
            edge_deg, sll_db, [*found, *textbook_weights(meter.asking(asked)).values()]
        )
        yield known
        if known.meets(sll_db) and is_filled_lattice(meter.antenna) and not asked.dead:
            return  # such an array's gain has shown only one local optimum
        trial = self._programmes.trial(within(1.04 * self._relaxed_scale(sll_db - 1)))
        if trial.edge_deg != edge_deg and (narrow := trial.solver.least_norm(ratio(sll_db))):
            yield self._measured(trial.form.weights(narrow.z), edge_deg)
        # With dead elements, a wide beam from a few neighbours may lose less than a narrow one.
        if wide := self._rung(within(self._relaxed_scale(sll_db - _WIDER_DB)), sll_db)[1]:
            yield self._measured(wide.weights, edge_deg)

    def for_gain(self, edge_deg: Angles, start: Candidate, sll_db: float) -> Candidate:
        """Descend from a design that meets a level, to the least taper loss near it."""
        best = start
        # With the flank taken for sidelobes, a step can narrow the beam; without, it can widen it.
        for flank_db in (0.0,) if self._brief else (_WIDER_DB, 0.0):
            incumbent = Incumbent(best.weights, ratio(sll_db + min(flank_db, -sll_db / 2)))
            steps = self._steps(edge_deg, incumbent, ratio(sll_db), 1 if flank_db else _MOST_STEPS)
            best = min([best, *steps], key=lambda each: each.rank(sll_db))
        return best

    def at_the_floor(self, edge_deg: Angles, best: Candidate) -> Candidate:
        """Spend any level below the floor on gain, by mixing in the weights of the highest gain."""
        if best.level_db > LOWEST_SLL_DB - _SETTLED_DB:
            return best
        _, form, solver = self._programmes.trial(edge_deg)
        if (freest := solver.least_norm(1.0)) is None:
            return best
        copolar, mixes = self._programmes.meter.beam.copolar, {0.0: best}
        own, other = (w / (copolar @ w) for w in (best.weights, form.weights(freest.z)))

        def spare_db(share: float) -> float:
            mixes[share] = self._measured(own + share * (other - own), edge_deg)
            return LOWEST_SLL_DB - mixes[share].level_db

        close, known = Tolerance(SPEND_DB, 1e-12, 12), {0.0: LOWEST_SLL_DB - best.level_db}
        self._programmes.methods.least_met(spare_db, 1e-5, 1e-4, (0.0, 1.0), close, known)
        return min(mixes.values(), key=lambda each: each.rank(FLOOR_DB))

    def _relaxed_scale(self, sll_db: float) -> float:
        """About the nearest at which the relaxed programme reaches a level."""
        # Towards the floor the level falls ever faster, and then stays, so stop short of it.
        return self._programmes.reaching(max(sll_db, FLOOR_DB + 6), 1.0, 0.01)[0].edge_deg[0]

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
        for step in range(steps - 1, -1, -1)[: 1 if self._brief else None]:
            yield self._edges.at(lowest * _RUNG**step)

    def _rung(self, edge_deg: Angles, enough_db: float) -> tuple[float, Candidate | None]:
        """An edge's relaxed level, and its optimum with second lobes smoothed or pushed down."""
        if edge_deg in self._rungs:
            return self._rungs[edge_deg]
        _, form, solver = self._programmes.trial(edge_deg)
        if (relaxed := solver.lowest(1e-3)) is None:
            return 0.0, None
        best = self._measured(form.weights(relaxed.z), edge_deg)
        if best.level_db > relaxed.level_db + _SETTLED_DB:
            best = self._for_level(
                edge_deg, best, enough_db, Incumbent(best.weights, relaxed.level)
            )
        settled = best.level_db < relaxed.level_db + _SAME_DB or best.meets(enough_db)
        if not settled and (pushed := solver.lowest(1e-3, restricted=True)):
            best = self._best(edge_deg, enough_db, [best.weights, form.weights(pushed.z)])
        self._rungs[edge_deg] = relaxed.level_db, best
        return self._rungs[edge_deg]

    def _for_level(
        self, edge_deg: Angles, best: Candidate, enough_db: float, start: Incumbent | None = None
    ) -> Candidate:
        """Descend until the level is enough. It starts from the best so far, by default."""
        steps = self._steps(edge_deg, start or Incumbent(best.weights, ratio(best.level_db)), None)
        while not best.meets(enough_db) and (found := next(steps, None)):
            best = min(best, found, key=lambda each: each.rank(enough_db))
        return best

    def _steps(
        self, edge_deg: Angles, incumbent: Incumbent, level: float | None, most: int = _MOST_STEPS
    ) -> Iterator[Candidate]:
        """Convex steps, each about the main lobe of the one before, until they settle.

        They lower the level or, at a given one, the taper loss.
        """
        start = self._measured(incumbent.weights, edge_deg)
        before_db = [start.loss_db if level else start.level_db]
        for _ in range(min(most, 3) if self._brief else most):
            _, form, solver = self._programmes.trial(edge_deg, incumbent)
            answer = solver.least_norm(level) if level else solver.lowest(5e-4, restricted=True)
            if answer is None or answer.raised:
                return
            found = self._measured(form.weights(answer.z), edge_deg)
            yield found
            now_db = found.loss_db if level else answer.level_db
            if any(abs(now_db - each) < _SETTLED_DB for each in before_db):
                return
            incumbent, before_db = Incumbent(found.weights, answer.level), [*before_db, now_db]

    def _best(self, edge_deg: Angles, enough_db: float, designs: list[Complexes]) -> Candidate:
        measured = (self._measured(each, edge_deg) for each in designs)
        return min(measured, key=lambda each: each.rank(enough_db))

    def _measured(self, weights: Complexes, edge_deg: Angles) -> Candidate:
        missed_db = self._programmes.ranked(weights, edge_deg).missed_db
        level_db = self._programmes.level_db(weights, edge_deg)
        loss_db = self._programmes.meter.value("taper_loss_db", weights)
        return Candidate(missed_db, level_db, loss_db, weights)
