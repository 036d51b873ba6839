"""The lowest sidelobes, the narrowest beam and the highest gain, each from cone programmes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes
from beamsmith.physics.spatial.directions import separation
from beamsmith.physics.spatial.peak_meter import FINE, PeakMeter
from beamsmith.problems.array.array_meter import ArrayMeter
from beamsmith.problems.array.cone_form import SPEND_DB, ArrayConeForm
from beamsmith.problems.array.design_limits import allowed
from beamsmith.problems.array.requirements import Angles, one_or_pair
from beamsmith.problems.array.variables import Variables
from beamsmith.problems.cone_form import ConeAnswer, ConeSolver, ConeSolvers

_SEARCH_TOLERANCE = 3e-4  # of a level: 0.003 dB
_MOST_EDGES = 14


@dataclass(frozen=True, eq=False)
class Optimum:
    """Weights, and what is proven of all others."""

    weights: Complexes
    bound_db: float | None = None  # on the sidelobe level or, for the highest gain, the taper loss
    covers: str | None = None
    notes: tuple[str, ...] = ()
    edge_deg: Angles | None = None
    rounded_db: float | None = None  # the level that merely rounding to the codes would give


class Trial(NamedTuple):
    """One edge's form, and its solver."""

    edge_deg: Angles
    form: ArrayConeForm
    solver: ConeSolver


class Goals:
    """Solves for each goal. `spare_grating_lobes` is as in `ArrayConeForm`."""

    def __init__(
        self,
        meter: ArrayMeter,
        variables: Variables,
        solvers: ConeSolvers,
        spare_grating_lobes: bool = False,
    ) -> None:
        self.meter, self._variables, self._solvers = meter, variables, solvers
        self._sparing = spare_grating_lobes

    def asked(self) -> Optimum:
        """The optimum of the one goal that the requirements set."""
        asked = self.meter.asked
        if asked.edge_deg is None:
            assert asked.sll_db is not None
            return self.narrowest(asked.sll_db)
        if asked.sll_db is None:
            return self.lowest(asked.edge_deg)
        return self.highest_gain(asked.edge_deg, asked.sll_db)

    def trial(self, edge_deg: Angles) -> Trial:
        """The programme for one edge."""
        form = ArrayConeForm(self.meter, self._variables, edge_deg, self._sparing)
        return Trial(edge_deg, form, self._solvers(form))

    def edge_at(self, scale: float) -> Angles:
        """The edge of the array's proportions that is `scale` degrees along the first axis."""
        return scale, min(scale * self.meter.proportions[1], 179.0)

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
            start = min(0.85, 1.3 * self.first_scale(sll_db) / edge_deg[0])
            for nearer in islice(self._nearer_trials(edge_deg, start), 3):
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

    def _nearer_trials(self, edge_deg: Angles, first_share: float) -> Iterator[Trial]:
        for share in first_share * 0.85 ** np.arange(8):
            yield self.trial((edge_deg[0] * float(share), edge_deg[1] * float(share)))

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
        trial = self.trial(own)
        return replace(found, bound_db=self._optimum(trial, trial.solver.lowest()).bound_db)

    def _narrowest(self, sll_db: float) -> Optimum:
        level = 10 ** (sll_db / 20)
        tried: list[tuple[float, Trial, ConeAnswer | None]] = []
        trial, answer = self._edge_for(sll_db - 0.6 * SPEND_DB, 0.35 * SPEND_DB, tried)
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
        closer, exact = self._edge_for(sll_db - 0.002, 0.0015, tried, tolerance=4e-5)
        if exact is None or exact.level > level:
            return self._optimum(trial, answer)
        return self._optimum(closer, exact)

    def first_scale(self, sll_db: float) -> float:
        """Where a Chebyshev beam as wide as this array's would meet a level."""
        width = self.meter.beamwidth_deg(self.meter.matched)
        return min(1.25 * width * _spread(10 ** (sll_db / 20)) / math.pi, 0.8 * self.widest_scale)

    @property
    def widest_scale(self) -> float:
        """That of an edge which leaves a little of the coverage."""
        region = self.meter.region
        return (
            0.97
            * math.degrees(separation(region.farthest, region.beam))
            / min(self.meter.proportions)
        )

    def _edge_for(
        self,
        aim_db: float,
        within_db: float,
        tried: list[tuple[float, Trial, ConeAnswer | None]],
        tolerance: float = _SEARCH_TOLERANCE,
    ) -> tuple[Trial, ConeAnswer | None]:
        """The secant method, in a measure of the level that grows evenly with the edge."""
        aim = _spread(10 ** (aim_db / 20))
        for _ in range(_MOST_EDGES):
            scale = self._next_scale([(s, _spread(a.level)) for s, _, a in tried if a], aim, aim_db)
            if any(abs(scale - known) < 1e-7 * scale for known, _, _ in tried):
                break
            trial = self.trial(self.edge_at(scale))
            # Far from the answer, a rough level serves as well.
            answer = trial.solver.lowest(0.02, restricted=True)
            if answer is not None and abs(20 * math.log10(answer.level) - aim_db) < 1.0:
                answer = trial.solver.lowest(tolerance, restricted=True)
            tried.append((scale, trial, answer))
            if answer is None or abs(20 * math.log10(answer.level) - aim_db) <= within_db:
                return trial, answer
        enough = 10 ** ((aim_db + within_db) / 20)
        ranked = [(max(a.level, enough), s, i) for i, (s, _, a) in enumerate(tried) if a]
        return tried[min(ranked)[2]][1:]

    def _next_scale(self, known: list[tuple[float, float]], aim: float, aim_db: float) -> float:
        if not known:
            return self.first_scale(aim_db)
        high = min((s for s, value in known if value >= aim), default=math.inf)
        low = max((s for s, value in known if value < aim and s < high), default=0.0)
        (s0, v0), (s1, v1) = sorted(
            [(0.0, 0.0), *known], key=lambda p: abs(p[1] - aim) + 1e9 * (not p[0])
        )[:2]
        slope = (v1 - v0) / (s1 - s0)
        scale = s0 + (aim - v0) / slope if slope > 0 else math.inf
        if high == math.inf:
            return min(
                max(scale, 1.00001 * low) if scale > low else math.inf, 1.6 * low, self.widest_scale
            )
        return scale if low < scale < high else (low + high) / 2

    def _short_of(self, sll_db: float, closest: Optimum) -> Optimum:
        """The closest design, and what would meet the specification."""
        assert closest.edge_deg is not None
        reached = self.level_db(closest.weights, closest.edge_deg)
        if reached <= sll_db:
            return replace(closest, bound_db=None)
        note = f"This beam allows sll_db = {_rounded_up(reached):g}. "
        trial, answer = self._edge_for(sll_db - SPEND_DB, 0.5 * SPEND_DB, [])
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
        proven = trial.form.covers and answer.least_level > 0 and not answer.raised
        bound = 20 * math.log10(answer.least_level) if proven else None
        return Optimum(
            trial.form.weights(answer.z),
            bound,
            trial.form.covers,
            self._raised_notes(answer),
            trial.edge_deg,
        )


def _spread(level: float) -> float:
    return math.acosh(max(1 / level, 1.0))


def _rounded_up(value: float) -> float:
    return math.ceil(100 * value + 0.2) / 100
