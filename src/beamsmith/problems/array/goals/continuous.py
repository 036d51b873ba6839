"""The lowest sidelobes, the narrowest beam and the highest gain, each from cone programmes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes
from beamsmith.problems.array.forms.cone_form import SPEND_DB, ArrayConeForm
from beamsmith.problems.array.goals.edges import Edges, chebyshev_width
from beamsmith.problems.array.goals.job import Optimum
from beamsmith.problems.array.key_values import Angles, one_or_pair
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.cone_form import ConeAnswer, ConeSolver, proven_db
from beamsmith.problems.methods import Methods
from beamsmith.problems.search_forms import Tolerance


class Trial(NamedTuple):
    """One edge's programme, and its solver."""

    edge_deg: Angles
    form: ArrayConeForm
    solver: ConeSolver


class ContinuousGoals:
    """Solves for each goal. `assumed` is as in `ArrayConeForm`."""

    def __init__(
        self, meter: ArrayMeter, methods: Methods, assumed: Complexes | None = None
    ) -> None:
        self.meter, self._methods, self._assumed = meter, methods, assumed
        self._sparing = meter.asked.spare_grating_lobes
        self._tried: dict[float, tuple[Trial, ConeAnswer | None]] = {}  # by the edge's scale

    @cached_property
    def edges(self) -> Edges:
        """Those that may be tried."""
        return Edges(self.meter)

    def trial(self, edge_deg: Angles) -> Trial:
        """The programme for one edge."""
        form = ArrayConeForm(self._beyond(edge_deg), self._assumed)
        return Trial(edge_deg, form, self._methods(form))

    def level_db(self, weights: Complexes, edge_deg: Angles) -> float:
        """The sidelobe level of any weights beyond an edge."""
        return self._beyond(edge_deg).value("sll_db", weights)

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
        trial = trial or self.trial(edge_deg)
        answer = trial.solver.best()
        found = self._optimum(trial, answer)
        if answer is None or answer.level <= max(
            answer.least_level * 1.004, 1.01 * trial.form.lowest_level
        ):
            return found
        if answer.raised or self._sparing:
            return found
        # Lobes inside the edge hold it back. Ruling them all out, by a nearer edge, may do better.
        best_db = self.level_db(found.weights, edge_deg)
        for nearer in self._nearer_trials(edge_deg, 0.85):
            other = nearer.solver.best()
            if other is None or other.least_level > 10 ** (best_db / 20):
                break
            gain_db = best_db - self.level_db(nearer.form.weights(other.z), edge_deg)
            if gain_db > 0:
                best_db, found = (
                    best_db - gain_db,
                    replace(found, weights=nearer.form.weights(other.z)),
                )
            if abs(gain_db) < SPEND_DB:
                break
        return found

    def highest_gain(self, edge_deg: Angles, sll_db: float) -> Optimum:
        """The least taper loss that meets a level beyond an edge; or else the lowest level."""
        trial, level = self.trial(edge_deg), 10 ** (sll_db / 20)
        answer = trial.solver.least_norm(level)
        if answer is None:
            lowest = trial.solver.lowest(0.01)  # which raises any limit that cannot be met
            if lowest is None or lowest.least_level > level:
                return self._short_of(sll_db, self.lowest(edge_deg, trial))
            answer = trial.solver.least_norm(level) if lowest.raised else None
        weights = None if answer is None else trial.form.weights(answer.z)
        if answer is None or np.linalg.norm(answer.z) > 1.001 * answer.least_norm:
            # As for the lowest level, lobes inside the edge are in the way.
            start = min(0.85, 1.3 * self.edges.likely(sll_db) / edge_deg[0])
            for nearer in islice(self._nearer_trials(edge_deg, start), 3):
                if other := nearer.solver.least_norm(level):
                    found = [nearer.form.weights(other.z), *[weights] * (weights is not None)]
                    weights = min(found, key=lambda each: float(np.linalg.norm(each)))  # type: ignore[arg-type]
                    break
        if weights is None:
            return self._short_of(sll_db, self.lowest(edge_deg, trial))
        if answer is None or answer.raised or not trial.form.covers:
            return Optimum(weights, notes=_raised_notes(trial, answer), edge_deg=edge_deg)
        covers = f"the taper loss of {trial.form.covers}, that meet the specification"
        return Optimum(weights, 20 * math.log10(max(answer.least_norm, 1.0)), covers, (), edge_deg)

    def narrowest(self, sll_db: float) -> Optimum:
        """The nearest edge beyond which a level is met; or else the lowest level that was found."""
        found = self._narrowest(sll_db)
        if found.notes or self._sparing or found.edge_deg is None or not self.meter.asked.free_edge:
            return found
        # The edge that is reported is the design's own, and the bound must cover that one.
        own = self.meter.edge_of(found.weights)
        covered = own[0] <= found.edge_deg[0] and own[1] <= found.edge_deg[1] * (1 + 1e-5)
        if covered and (found.bound_db or -math.inf) > sll_db - SPEND_DB - 0.004:
            return found
        trial = self.trial(own)
        return replace(found, bound_db=self._optimum(trial, trial.solver.lowest()).bound_db)

    def _narrowest(self, sll_db: float) -> Optimum:
        level = 10 ** (sll_db / 20)
        trial, answer = self._reaching(sll_db - 0.6 * SPEND_DB, 0.35 * SPEND_DB)
        if answer is None or answer.level > level:
            closest = self._optimum(trial, answer)
            note = f"No beam, however wide, was found to meet {sll_db:g} dB"
            if answer is not None:
                note += (
                    f". The lowest found is {_rounded_up(20 * math.log10(answer.level)):g} dB. "
                    "More elements, or a higher max_taper_loss_db, would lower it"
                )
            return replace(closest, bound_db=None, notes=(*closest.notes, note + "."))
        lean = trial.solver.least_norm(level)
        if lean is not None and np.linalg.norm(answer.z) > 1.006 * np.linalg.norm(lean.z):
            return self._optimum(trial, lean._replace(least_level=answer.least_level))
        # Relaxing the level would not raise the gain, so narrow the beam instead.
        closer, exact = self._reaching(sll_db - 0.002, 0.0015, tolerance=4e-5)
        if exact is None or exact.level > level:
            return self._optimum(trial, answer)
        return self._optimum(closer, exact)

    def _short_of(self, sll_db: float, closest: Optimum) -> Optimum:
        """The closest design, and what would meet the specification."""
        assert closest.edge_deg is not None
        reached = self.level_db(closest.weights, closest.edge_deg)
        if reached <= sll_db:
            return replace(closest, bound_db=None)
        note = f"This beam allows sll_db = {_rounded_up(reached):g}. "
        trial, answer = self._reaching(sll_db - SPEND_DB, 0.5 * SPEND_DB)
        if answer is None or answer.level > 10 ** (sll_db / 20):
            note += f"No beam, however wide, was found to meet {sll_db:g} dB."
        else:
            needed = one_or_pair((_rounded_up(trial.edge_deg[0]), _rounded_up(trial.edge_deg[1])))
            note += f"A level of {sll_db:g} dB needs sidelobes_from = {needed}."
        return replace(closest, bound_db=None, notes=(*closest.notes, note))

    def _beyond(self, edge_deg: Angles) -> ArrayMeter:
        return self.meter.asking(self.meter.asked.lowest_beyond(edge_deg))

    def _nearer_trials(self, edge_deg: Angles, first_share: float) -> Iterator[Trial]:
        for share in first_share * 0.85 ** np.arange(8):
            yield self.trial((edge_deg[0] * float(share), edge_deg[1] * float(share)))

    def _reaching(
        self, aim_db: float, within_db: float, tolerance: float = 3e-4
    ) -> tuple[Trial, ConeAnswer | None]:
        """The nearest edge whose least level is `aim_db`; or else that of the lowest level."""
        enough = chebyshev_width(aim_db + within_db)

        def excess(scale: float) -> float:
            if scale not in self._tried:
                trial = self.trial(self.edges.at(scale))
                # Far from the answer, a rough level serves as well.
                answer = trial.solver.lowest(0.02, restricted=True)
                if answer is not None and abs(20 * math.log10(answer.level) - aim_db) < 1.0:
                    answer = trial.solver.lowest(tolerance, restricted=True)
                self._tried[scale] = trial, answer
            answer = self._tried[scale][1]
            return enough - (chebyshev_width(20 * math.log10(answer.level)) if answer else 0.0)

        known = {0.0: enough} | {scale: excess(scale) for scale in self._tried}
        first = next(reversed(self._tried), None) or self.edges.likely(aim_db)
        close = Tolerance(chebyshev_width(aim_db - within_db) - enough, 1e-7 * first, 14)
        span = 1e-3 * first, self.edges.widest
        return self._tried[self._methods.least_met(excess, first, 0.6 * first, span, close, known)]

    def _optimum(self, trial: Trial, answer: ConeAnswer | None) -> Optimum:
        if answer is None:
            least = np.linalg.lstsq(trial.form.equalities, trial.form.values)[0]
            note = (
                f"Pointing the beam there takes {20 * math.log10(np.linalg.norm(least)):.1f} dB "
                "of taper loss or more, because the elements weaken towards it. Raise "
                'max_taper_loss_db, steer less, or accept a squint with control = "amplitude".'
            )
            return Optimum(self.meter.beam.matched, notes=(note,), edge_deg=trial.edge_deg)
        return Optimum(
            trial.form.weights(answer.z),
            proven_db(trial.form, answer),
            trial.form.covers,
            _raised_notes(trial, answer),
            trial.edge_deg,
        )


def _raised_notes(trial: Trial, answer: ConeAnswer | None) -> tuple[str, ...]:
    limited = trial.form.meter.limited
    return tuple(
        f"The {limited[group - 1].name} cannot be met: with the other limits it reaches "
        f"{_rounded_up(limited[group - 1].limit + 20 * math.log10(factor)):g} dB at best, and "
        "only at the cost of the rest of the pattern. Move it away from the beam."
        for group, factor in (answer.raised.items() if answer else ())
        if group and factor < math.inf
    )


def _rounded_up(value: float) -> float:
    return math.ceil(100 * value + 0.2) / 100
