"""The best setting of codes or of phases alone, for the lowest sidelobes beyond one edge.

Annealing searches the lattice, from roundings of a continuous design. A continuous setting is
annealed on a fine lattice too, and then taken to its optimum by gradients.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes, Ints
from beamsmith.physics.spatial.codes import Codes
from beamsmith.physics.spatial.peak_meter import FINE
from beamsmith.physics.threads import split_rows
from beamsmith.problems.array.analysis.geometry import allowed, allowed_at_the_ports
from beamsmith.problems.array.forms.setting_form import PatternRows
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import SET_POINTING_LOSS_DB
from beamsmith.solvers.annealing.kernel import anneal
from beamsmith.solvers.augmented_lagrangian import SmoothDescent

_WORK = 1.4e10  # moves times rows at full effort, for up to 64 elements
_OVERHEAD = 150  # of a move, in rows
_MOST_MOVES = 2e5  # times the elements to the power 1.5
_FINE_PHASES, _FINE_STEP_DB, _FINE_RANGE_DB = 256, 0.2, 50.0


class Ranked(NamedTuple):
    """Lower is better, field by field."""

    missed_db: float
    sll_db: float
    weights: Complexes


class SettingSearch:
    """The meter has a fixed edge. Its `sll_db`, if any, is left to the caller."""

    def __init__(self, meter: ArrayMeter, guide: Complexes, rng: np.random.Generator) -> None:
        self._meter, self._rng, asked = meter, rng, meter.asked
        self._codes = codes = asked.codes or Codes()
        self._steered, self._level = asked.control == "amplitude", asked.control == "phase"
        self._guide, self._strictness = guide, 1.0
        self._rows = PatternRows(meter, guide, not self._steered)
        limits = allowed(asked, None if self._steered else SET_POINTING_LOSS_DB)
        self._allowed = [each for each in limits if each.figure != "sll_db"]
        self._allowed += allowed_at_the_ports(meter.antenna)
        self._max_loss = 10 ** (asked.max_taper_loss_db / 20)
        self._wanted_norm = float(np.linalg.norm(meter.wanted))
        step = codes.step_db or _FINE_STEP_DB
        count = (
            1
            if self._level
            else codes.n_amplitudes or int(min(codes.deepest_db, _FINE_RANGE_DB) / step) + 1
        )
        self._step_db, self._amplitudes = step, 10 ** (-step * np.arange(count) / 20)
        n_phases = codes.n_phases or _FINE_PHASES
        self._phasors = np.exp(2j * np.pi * np.arange(n_phases) / n_phases)
        # Under amplitude control each element keeps its steering phase, and its code stays 0.
        fixed = codes.rounded(meter.steering) if self._steered else np.ones(len(guide), complex)
        self._fixed = np.exp(1j * np.angle(fixed))[meter.alive]
        self._smooth_phases = codes.n_phases is None and not self._steered
        smooth_amplitudes = codes.step_db is None and not self._level
        self._lowest = 10 ** (-codes.deepest_db / 20) if smooth_amplitudes else None
        self._smooth = self._smooth_phases or smooth_amplitudes

    def ranked(self, designs: list[Complexes]) -> list[Ranked]:
        """Designs by the true meter, the best first."""
        figures = self._meter.population(np.array(designs), FINE)
        misses = [np.maximum(each.value(figures) - each.limit + 1e-6, 0) for each in self._allowed]
        found = map(Ranked, np.sum(misses, axis=0).tolist(), figures["sll_db"].tolist(), designs)
        return sorted(found, key=lambda each: each[:2])

    def best(self, effort: float, on_progress: Callable[[float], None]) -> Ranked:
        """Search, for a share of the full work."""
        guide, count = self._within_range(self._guide), len(self._fixed)
        per_move = self._rows.sidelobes[..., 0].size + self._rows.limited[..., 0].size + _OVERHEAD
        moves = effort * min(_WORK * max(count / 64, 1) ** 0.7 / per_move, _MOST_MOVES * count**1.5)
        moves *= 0.85 if self._smooth else 1  # the gradients take the rest
        # A small array gains by many walks, and a large one by long ones.
        n_walks = 2 * int(np.clip(moves / (4e4 * count), 1, 6))
        starts = [self._rounding(guide, self._rng.random(2)) for _ in range(n_walks)]
        found = self._walked(starts, 0.64 * moves, 1.0)
        on_progress(0.6)
        for turn in range(3):
            self._rows.add_peaks_of(found[0].weights)
            picks = (min(len(found), 4) * self._rng.random(min(n_walks, 4) - 1) ** 2).astype(int)
            starts = [self._rounding(found[i].weights, np.zeros(2)) for i in (0, *picks)]
            if found[0].missed_db > 0:  # the limits must weigh more, and the walks reach farther
                self._strictness *= 4
            warmth = 1.0 if found[0].missed_db > 0.5 else 0.25 * 0.7**turn
            more = self._walked(starts, 0.12 * moves, warmth)
            found = sorted(found + more, key=lambda each: each[:2])
            on_progress(0.7 + 0.1 * turn)
        if self._smooth:
            rough = [self._descended(each.weights, 1) for each in found[: 3 if effort > 0.5 else 1]]
            found = self.ranked(
                [found[0].weights, *rough, self._descended(self.ranked(rough)[0].weights, 4)]
            )
        return found[0]

    def _equal_amplitudes(self) -> Complexes:
        return np.asarray(np.exp(1j * np.angle(self._meter.matched)) * self._meter.alive)

    def _whole(self, living: Complexes) -> Complexes:
        weights = np.zeros(len(self._meter.alive), complex)
        weights[self._meter.alive] = living
        return weights

    def _within_range(self, guide: Complexes) -> Complexes:
        """The guide, with no amplitude below what the attenuators reach."""
        if self._level:
            return self._equal_amplitudes()
        living, lowest = guide[self._meter.alive], float(self._amplitudes[-1])
        if np.abs(living).min() >= lowest * np.abs(living).max():
            return guide
        raised = np.maximum(np.abs(living), lowest * np.abs(living).max()) * np.exp(
            1j * np.angle(living)
        )
        descent = SmoothDescent(raised, not self._steered, lowest, self._max_loss)
        return self._whole(descent.run(self._rows, self._wanted_norm, (1.0, 3.0), 150))

    def _rounding(self, weights: Complexes, draws: np.ndarray) -> Ints:
        """Codes for weights. Their common phase and scale are free, and each rounds differently."""
        living = weights[self._meter.alive] / self._fixed
        sizes = np.maximum(np.abs(living) / np.abs(living).max(), 1e-30)
        levels = np.rint(-20 * np.log10(sizes) / self._step_db + 1.5 * draws[0] - 0.5 * draws.any())
        turns = np.rint(np.angle(living) / (2 * np.pi) * len(self._phasors) + draws[1]) % len(
            self._phasors
        )
        return np.array(
            [levels.clip(0, len(self._amplitudes) - 1), turns * (not self._steered)], np.int64
        )

    def _weights(self, codes: Ints) -> Complexes:
        return self._whole(self._amplitudes[codes[0]] * self._phasors[codes[1]] * self._fixed)

    def _walked(self, starts: list[Ints], moves: float, warmth: float) -> list[Ranked]:
        """Anneal from each start. A `warmth` below 1 refines them, under the sharper norm."""
        rows, first = self._rows, self._weights(starts[0])[self._meter.alive]
        gain = abs(rows.wanted @ first)
        level = float(np.linalg.norm(rows.sidelobes @ first, axis=1).max() / gain)
        scale = self._max_loss / self._wanted_norm / 1.0002 * self._fixed  # see `anneal`
        fields = np.concatenate([rows.sidelobes / level, rows.limited / rows.limits[:, None, None]])
        flat = (fields * scale).transpose(2, 1, 0).reshape(len(first), -1)
        table = np.ascontiguousarray(np.hstack([flat.real, flat.imag]), np.float32)
        penalties = np.where(rows.shares > 0, 0.3 * rows.shares * rows.limits / level, 30.0)
        arguments = table, len(fields), penalties.astype(np.float32), rows.wanted * scale
        heat = self._heat(float(np.abs(rows.wanted * first).mean() / gain / level), len(first))
        each = max(moves / len(starts), 300 * len(first))
        # Which temperature and which weight on the limits serve best varies, so the walks do too.
        hot, strict = 2 ** self._rng.uniform((-0.3, -1.5), (1.0, 1.5), (len(starts), 2)).T
        schedules = [
            np.array(
                [each, heat * a * warmth, 0.05 * heat * min(2 * warmth, 1), warmth < 1, 0.2 * b, b]
            )
            for a, b in zip(hot, self._strictness * strict, strict=True)
        ]
        strides = np.array(
            [0 if self._level else max(3, int(1 / self._step_db)), self._phase_stride]
        )
        seeds = self._rng.integers(2**40, 2**62, len(starts)).tolist()

        def work(walks: slice) -> None:
            for codes, schedule, seed in zip(
                starts[walks], schedules[walks], seeds[walks], strict=True
            ):
                anneal(*arguments, self._amplitudes, self._phasors, codes, strides, schedule, seed)

        split_rows(work, len(starts), each * flat.shape[1])
        return self.ranked([self._weights(codes) for codes in starts])

    @property
    def _phase_stride(self) -> int:
        return 0 if self._steered else max(len(self._phasors) // (2 if self._level else 16), 1)

    def _heat(self, share: float, count: int) -> float:
        """The temperature to start from, where an average element is this share of the level."""
        if self._level:
            return 2 / max(count, 64)
        steps = self._step_db / 8.686, 2 * np.pi / len(self._phasors) * (not self._steered)
        return float(0.25 * min(max(steps) * share, 1.0) ** 1.5)

    def _descended(self, weights: Complexes, rounds: int) -> Complexes:
        descent = SmoothDescent(
            weights[self._meter.alive], self._smooth_phases, self._lowest, self._max_loss
        )
        for turn in range(rounds):
            self._rows.add_peaks_of(weights)
            stiffness = 3.0 * 3**turn
            weights = self._whole(descent.run(self._rows, self._wanted_norm, (stiffness,) * 3, 150))
        return weights
