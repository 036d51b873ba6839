"""The lowest sidelobes, the narrowest beam and the highest gain, each from cone programmes."""

import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from beamsmith._types import Complexes
from beamsmith.physics.spatial.peak_meter import FINE, PeakMeter
from beamsmith.problems.array.analysis.geometry import allowed
from beamsmith.problems.array.controls.control import Variables
from beamsmith.problems.array.forms.cone_form import SPEND_DB
from beamsmith.problems.array.goals.edges import Edges, Trial, Tried
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import Angles, one_or_pair
from beamsmith.problems.cone_form import ConeAnswer, ConeSolvers, proven_db


@dataclass(frozen=True, eq=False)
class Optimum:
    """Weights, and what is proven of all others."""

    weights: Complexes
    bound_db: float | None = None  # on the sidelobe level or, for the highest gain, the taper loss
    covers: str | None = None
    notes: tuple[str, ...] = ()
    edge_deg: Angles | None = None
    rounded_db: float | None = None  # the level that merely rounding to the codes would give


class Goals:
    """Solves for each goal. `spare_grating_lobes` is as in `ArrayConeForm`."""

    def __init__(
        self,
        meter: ArrayMeter,
        variables: Variables,
        solvers: ConeSolvers,
        spare_grating_lobes: bool = False,
    ) -> None:
        self.meter, self._sparing = meter, spare_grating_lobes
        self.edges = Edges(meter, variables, solvers, spare_grating_lobes)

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
        trial = trial or self.edges.trial(edge_deg)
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
        for nearer in self.edges.nearer_trials(edge_deg, 0.85):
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
        trial, level = self.edges.trial(edge_deg), 10 ** (sll_db / 20)
        answer = trial.solver.least_norm(level)
        if answer is None:
            lowest = trial.solver.lowest(0.01)  # which raises any limit that cannot be met
            if lowest is None or lowest.least_level > level:
                return self._short_of(sll_db, self.lowest(edge_deg, trial))
            answer = trial.solver.least_norm(level) if lowest.raised else None
        weights = None if answer is None else trial.form.weights(answer.z)
        if answer is None or np.linalg.norm(answer.z) > 1.001 * answer.least_norm:
            # As for the lowest level, lobes inside the edge are in the way.
            start = min(0.85, 1.3 * self.edges.first_scale(sll_db) / edge_deg[0])
            for nearer in islice(self.edges.nearer_trials(edge_deg, start), 3):
                if other := nearer.solver.least_norm(level):
                    found = [nearer.form.weights(other.z), *[weights] * (weights is not None)]
                    weights = min(found, key=lambda each: float(np.linalg.norm(each)))  # type: ignore[arg-type]
                    break
        if weights is None:
            return self._short_of(sll_db, self.lowest(edge_deg, trial))
        if answer is None or answer.raised or not trial.form.covers:
            return Optimum(weights, notes=self._raised_notes(answer), edge_deg=edge_deg)
        covers = f"the taper loss of {trial.form.covers}, that meet the specification"
        return Optimum(weights, 20 * math.log10(max(answer.least_norm, 1.0)), covers, (), edge_deg)

    def narrowest(self, sll_db: float) -> Optimum:
        """The nearest edge beyond which a level is met; or else the lowest level that was found."""
        found = self._narrowest(sll_db)
        if found.notes or self._sparing or found.edge_deg is None or not self.meter.asked.free_edge:
            return found
        # The edge that is reported is the design's own, and the bound must cover that one.
        own = self.meter.own_edge(found.weights)
        covered = own[0] <= found.edge_deg[0] and own[1] <= found.edge_deg[1] * (1 + 1e-5)
        if covered and (found.bound_db or -math.inf) > sll_db - SPEND_DB - 0.004:
            return found
        trial = self.edges.trial(own)
        return replace(found, bound_db=self._optimum(trial, trial.solver.lowest()).bound_db)

    def _narrowest(self, sll_db: float) -> Optimum:
        level = 10 ** (sll_db / 20)
        tried: Tried = []
        trial, answer = self.edges.reaching(sll_db - 0.6 * SPEND_DB, 0.35 * SPEND_DB, tried)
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
        # The spare level buys no gain, so it goes on the beam.
        closer, exact = self.edges.reaching(sll_db - 0.002, 0.0015, tried, tolerance=4e-5)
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
        trial, answer = self.edges.reaching(sll_db - SPEND_DB, 0.5 * SPEND_DB, [])
        if answer is None or answer.level > 10 ** (sll_db / 20):
            note += f"No beam, however wide, was found to meet {sll_db:g} dB."
        else:
            needed = one_or_pair((_rounded_up(trial.edge_deg[0]), _rounded_up(trial.edge_deg[1])))
            note += f"A level of {sll_db:g} dB needs sidelobes_from = {needed}."
        return replace(closest, bound_db=None, notes=(*closest.notes, note))

    def _raised_notes(self, answer: ConeAnswer | None) -> tuple[str, ...]:
        asked = self.meter.asked
        limits = [each for each in allowed(asked, None) if each.column is not None]
        return tuple(
            f"The {limits[group - 1].name} cannot be met: with the other limits it reaches "
            f"{_rounded_up(limits[group - 1].limit + 20 * math.log10(factor)):g} dB at best, and "
            "only at the cost of the rest of the pattern. Move it away from the beam."
            for group, factor in (answer.raised.items() if answer else ())
            if group and factor < math.inf
        )

    def level_db(self, weights: Complexes, edge_deg: Angles) -> float:
        """The sidelobe level of any weights beyond an edge."""
        region, levels = self.meter.region.with_edge(edge_deg), [1e-40]
        for each in self.meter.across_band:
            peaks = PeakMeter(each.antenna, region, FINE).peaks(weights[None])
            levels.append(peaks.sidelobes(1)[0] / abs(each.wanted @ weights) ** 2)
        return 10 * math.log10(max(levels))

    def _optimum(self, trial: Trial, answer: ConeAnswer | None) -> Optimum:
        if answer is None:
            least = np.linalg.lstsq(trial.form.equalities, trial.form.values)[0]
            note = (
                f"Pointing the beam there takes {20 * math.log10(np.linalg.norm(least)):.1f} dB "
                "of taper loss or more, because the elements weaken towards it. Raise "
                'max_taper_loss_db, steer less, or accept a squint with control = "amplitude".'
            )
            return Optimum(self.meter.matched, notes=(note,), edge_deg=trial.edge_deg)
        return Optimum(
            trial.form.weights(answer.z),
            proven_db(trial.form, answer),
            trial.form.covers,
            self._raised_notes(answer),
            trial.edge_deg,
        )


def _rounded_up(value: float) -> float:
    return math.ceil(100 * value + 0.2) / 100
