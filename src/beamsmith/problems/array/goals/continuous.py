"""The lowest sidelobes, the narrowest beam and the highest gain, each from cone programmes."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from beamsmith._types import Complexes
from beamsmith.problems.array.forms.cone_form import SPEND_DB
from beamsmith.problems.array.goals.job import Optimum
from beamsmith.problems.array.goals.programmes import Programmes, Trial, ratio
from beamsmith.problems.array.goals.second_lobes import FLOOR_DB, Candidate, SecondLobeSearch
from beamsmith.problems.array.key_values import Angles, one_or_pair
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.cone_form import ConeAnswer, proven_db
from beamsmith.problems.methods import Methods

_AT_THE_FLOOR_DB = 0.01
_GAP_NOTE = (
    "The bound also counts designs that have higher lobes inside sidelobes_from, so some or all "
    "of the gap to it cannot be closed."
)


class ContinuousGoals:
    """Each goal's relaxed programme gives its bound and, unless it has second lobes, its design."""

    def __init__(
        self, meter: ArrayMeter, methods: Methods, assumed: Complexes | None = None
    ) -> None:
        self.meter, self.programmes = meter, Programmes(meter, methods, assumed)

    @cached_property
    def _search(self) -> SecondLobeSearch:
        return SecondLobeSearch(self.programmes)

    def asked(self) -> Optimum:
        """The optimum of the one goal that the requirements set."""
        asked = self.meter.asked
        if asked.edge_deg is None:
            assert asked.sll_db is not None
            return self.narrowest(asked.sll_db)
        if asked.sll_db is None:
            return self.lowest(asked.edge_deg)
        return self.highest_gain(asked.edge_deg, asked.sll_db)

    def lowest(self, edge_deg: Angles, trial: Trial | None = None) -> Optimum:
        """The lowest sidelobes beyond an edge."""
        trial = trial or self.programmes.trial(edge_deg)
        answer = trial.solver.best()
        found = self._optimum(trial, answer)
        if answer is None or not self._held_back(trial, answer):
            return found
        best = self._search.lowest(edge_deg, FLOOR_DB, [found.weights])
        # As the cone solver does, spend a little of the level on gain.
        spent = self._search.for_gain(edge_deg, best, max(best.level_db + SPEND_DB, FLOOR_DB))
        return _explained(found, self._search.at_the_floor(edge_deg, spent), spent.level_db)

    def highest_gain(self, edge_deg: Angles, sll_db: float) -> Optimum:
        """The least taper loss that meets a level beyond an edge; or else the lowest level."""
        trial, level = self.programmes.trial(edge_deg), ratio(sll_db)
        answer = trial.solver.least_norm(level)
        if answer is None:
            lowest = trial.solver.lowest(0.01)  # which raises any limit that cannot be met
            if lowest is None or lowest.least_level > level or lowest.level > 1.02 * level:
                return self._short_of(sll_db, self.lowest(edge_deg, trial))
            answer = trial.solver.least_norm(level) if lowest.raised else None
        if answer is None:
            best = self._search.highest_gain(edge_deg, sll_db, [], 0.0)
            if not best.meets(sll_db):
                return self._short_of(sll_db, self.lowest(edge_deg, trial))
            return Optimum(best.weights, edge_deg=edge_deg)
        found = replace(self._optimum(trial, answer), bound_db=None)
        least_db = 20 * math.log10(max(answer.least_norm, 1))
        if trial.form.covers and not answer.raised:
            covers = f"the taper loss of {trial.form.covers}, that meet the specification"
            found = replace(found, bound_db=least_db, covers=covers)
        if not self._held_back(trial, answer):
            return found
        best = self._search.highest_gain(edge_deg, sll_db, [found.weights], least_db)
        return _explained(found, best, best.loss_db)

    def narrowest(self, sll_db: float) -> Optimum:
        """The nearest edge beyond which a level is met; or else the lowest level that was found."""
        found = self._narrowest(sll_db)
        asked = self.meter.asked
        if found.notes or asked.spare_grating_lobes or not (found.edge_deg and asked.free_edge):
            return found
        # The edge that is reported is the design's own, and the bound must cover that one.
        own = self.meter.edge_of(found.weights)
        covered = own[0] <= found.edge_deg[0] and own[1] <= found.edge_deg[1] * (1 + 1e-5)
        if covered and (found.bound_db or -math.inf) > sll_db - SPEND_DB - 0.004:
            return found
        trial = self.programmes.trial(own)
        return replace(found, bound_db=self._optimum(trial, trial.solver.lowest()).bound_db)

    def _narrowest(self, sll_db: float) -> Optimum:
        level, reaching = ratio(sll_db), self.programmes.reaching
        trial, answer = reaching(sll_db - 0.6 * SPEND_DB, 0.35 * SPEND_DB)
        if answer is None:
            return self._optimum(trial, answer)
        lean = trial.solver.least_norm(level) if answer.level <= level else None
        if lean is None:
            return self._narrowest_found(sll_db, trial, answer)
        if np.linalg.norm(answer.z) <= 1.006 * np.linalg.norm(lean.z):
            # Relaxing the level would not raise the gain, so narrow the beam instead.
            closer, exact = reaching(sll_db - 0.002, 0.0015, tolerance=4e-5)
            if (
                exact
                and exact.level <= level
                and not closer.form.has_second_lobe(exact.z, exact.level)
            ):
                return self._optimum(closer, exact)
        return self._optimum(trial, lean._replace(least_level=answer.least_level))

    def _narrowest_found(self, sll_db: float, trial: Trial, relaxed: ConeAnswer) -> Optimum:
        """Where the relaxed optimum has second lobes, or misses the level at every edge."""
        closest = self._optimum(trial, relaxed)
        if relaxed.raised or self.meter.asked.spare_grating_lobes:
            return closest
        edges, found = self.programmes.edges, dict[float, Candidate]()

        def level_db(scale: float) -> float:
            others = [each.weights for each in found.values()]
            best = found[scale] = self._search.lowest(edges.at(scale), sll_db - SPEND_DB, others)
            return 0.0 if best.missed_db > 1e-5 else best.level_db

        first, aim = trial.edge_deg[0], (sll_db - SPEND_DB, SPEND_DB)
        known = {0.999 * first: sll_db + SPEND_DB} if relaxed.level_db <= sll_db else {}
        scale = self.programmes.nearest_scale(level_db, *aim, 1.02 * first, known, 1e-3)
        best = min(found.values(), key=lambda each: each.rank(sll_db))
        if best.meets(sll_db):
            return replace(closest, weights=found[scale].weights, edge_deg=edges.at(scale))
        note = (
            f"No beam, however wide, was found to meet {sll_db:g} dB. The lowest found is "
            f"{_rounded_up(best.level_db):g} dB. More elements, or a higher max_taper_loss_db, "
            "would lower it."
        )
        return Optimum(best.weights, notes=(note,), edge_deg=self.meter.edge_of(best.weights))

    def _held_back(self, trial: Trial, answer: ConeAnswer) -> bool:
        """Whether second lobes spoil the design, or keep it from the relaxed optimum."""
        if answer.raised or self.meter.asked.spare_grating_lobes:
            return False
        # At the floor the relaxed optimum is arbitrary, and may waste gain on a yet lower level.
        arbitrary = answer.level_db < FLOOR_DB - _AT_THE_FLOOR_DB
        return arbitrary or answer.restricted or trial.form.has_second_lobe(answer.z, answer.level)

    def _short_of(self, sll_db: float, closest: Optimum) -> Optimum:
        """The closest design, and what would meet the specification."""
        assert closest.edge_deg is not None
        missed_db, reached, _ = self.programmes.ranked(closest.weights, closest.edge_deg)
        # No edge mends another limit, and a search for a yield gives its own advice.
        if reached <= sll_db or missed_db or self.meter.asked.min_yield:
            return replace(closest, bound_db=None)
        needed = self._narrowest(sll_db - SPEND_DB)
        proven = closest.bound_db is not None and closest.bound_db > reached - 0.1
        note = "This beam allows" if proven else "The lowest found for this beam is"
        note += f" sll_db = {_rounded_up(reached):g}. "
        if needed.edge_deg and not needed.notes:
            edge = one_or_pair((_rounded_up(needed.edge_deg[0]), _rounded_up(needed.edge_deg[1])))
            note += f"A level of {sll_db:g} dB needs sidelobes_from = {edge}."
        else:
            note += f"No beam, however wide, was found to meet {sll_db:g} dB."
        return replace(closest, bound_db=None, notes=(*closest.notes, note), remarks=())

    def _optimum(self, trial: Trial, answer: ConeAnswer | None) -> Optimum:
        form = trial.form
        if answer is None:
            least = np.linalg.norm(np.linalg.lstsq(form.equalities, form.values)[0])
            note = "No weights were found that meet the limits; the beam is only steered."
            if least > 0.999 * form.max_norm:
                note = (
                    f"Pointing the beam there takes {20 * math.log10(least):.1f} dB of taper loss "
                    "or more, because the elements weaken towards it. Raise max_taper_loss_db, "
                    'steer less, or accept a squint with control = "amplitude".'
                )
            return Optimum(self.meter.beam.matched, notes=(note,), edge_deg=trial.edge_deg)
        weights, notes = form.weights(answer.z), _raised_notes(trial, answer)
        return Optimum(weights, proven_db(form, answer), form.covers, notes, trial.edge_deg)


def _explained(relaxed: Optimum, best: Candidate, score_db: float) -> Optimum:
    """The design that the search found, with the relaxed bound."""
    apart = relaxed.bound_db is not None and score_db > max(relaxed.bound_db, FLOOR_DB) + 0.05
    return replace(relaxed, weights=best.weights, remarks=(_GAP_NOTE,) if apart else ())


def _raised_notes(trial: Trial, answer: ConeAnswer) -> tuple[str, ...]:
    notes = []
    for group, factor in answer.raised.items():
        if group and factor < math.inf:
            limited = trial.form.meter.limited[group - 1]
            reached = f"{_rounded_up(limited.limit + 20 * math.log10(factor)):g} dB"
            if group in answer.impossible and trial.form.covers:
                note = f"The {limited.name} cannot be met: with the other limits it reaches "
                note += f"{reached} at best"
            else:
                note = f"No weights were found that meet the {limited.name}. It reaches {reached}"
            notes.append(
                f"{note}, and only at the cost of the rest of the pattern. Move it away from the "
                "beam."
            )
    return tuple(notes)


def _rounded_up(value: float) -> float:
    return math.ceil(100 * value + 0.2) / 100
