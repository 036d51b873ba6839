"""The best setting of a `SettingForm`.

Annealing searches the lattice, from roundings of a continuous guide. A continuous setting is
annealed on a fine lattice too, and then taken to its optimum by gradients.
"""

import numpy as np

from beamsmith._types import Complexes, Floats, Ints, Progress
from beamsmith.physics.threads import split_rows
from beamsmith.problems.search_forms import Ranked, SettingForm
from beamsmith.solvers.annealing.kernel import walk
from beamsmith.solvers.augmented_lagrangian import AugmentedLagrangian
from beamsmith.solvers.stacked_ratios import StackedRatios

_WORK = 1.4e10  # moves times rows at full effort, for up to 64 variables
_OVERHEAD = 150  # of a move, in rows
_MOST_MOVES = 2e5  # times the variables to the power 1.5
_FINE_PHASES, _FINE_STEP_DB, _FINE_RANGE_DB = 256, 0.2, 50.0
_SLIGHT_EFFORT = 0.02
_STEADY_PENALTY = 0.3  # on a row's excess, in units of the level
_PENALTY, _STIFF_PENALTY = 8.0, 30.0  # on the relative excess of other rows


def anneal(
    form: SettingForm,
    guide: Complexes,
    rng: np.random.Generator,
    effort: float,
    on_progress: Progress,
) -> Ranked:
    """Search, for a share of the full work."""
    return _Annealing(form, rng).best(guide, effort, on_progress)


def descend(form: SettingForm, guide: Complexes, rng: np.random.Generator) -> Ranked:
    """By gradients alone, for a lattice that is continuous within its range."""
    search = _Annealing(form, rng)
    return search.descended(search.within_range(guide), 3)


class _Annealing:
    def __init__(self, form: SettingForm, rng: np.random.Generator) -> None:
        self._form, self._rng, lattice = form, rng, form.lattice
        self._blocks = form.first_rows()
        self._rows = StackedRatios(self._blocks, form.reference)
        self._strictness = 1.0  # the factor on all penalties
        self._step_db = lattice.step_db or _FINE_STEP_DB
        range_db = lattice.range_db if lattice.step_db else min(lattice.range_db, _FINE_RANGE_DB)
        levels = np.arange(int(range_db / self._step_db + 1e-9) + 1)
        self._magnitudes = 10 ** (-self._step_db * levels / 20)
        n_phases = lattice.n_phases or _FINE_PHASES
        self._phasors = np.exp(2j * np.pi * np.arange(n_phases) / n_phases)
        self._tapers, self._turns = lattice.range_db > 0, n_phases > 1
        # Where the magnitudes are continuous, their lowest.
        smooth = self._tapers and lattice.step_db is None
        self._lowest = 10 ** (-lattice.range_db / 20) if smooth else None

    def best(self, guide: Complexes, effort: float, on_progress: Progress) -> Ranked:
        guide, count = self.within_range(guide), len(guide)
        smooth = self._form.lattice.n_phases is None or self._lowest is not None
        per_move = self._rows.numerators[..., 0].size + _OVERHEAD
        moves = effort * min(_WORK * max(count / 64, 1) ** 0.7 / per_move, _MOST_MOVES * count**1.5)
        moves *= 0.85 if smooth else 1  # the gradients take the rest
        # Few variables gain by many walks, and many by long ones.
        n_walks = 2 * int(np.clip(moves / (4e4 * count), 1, 6))
        starts = [self._codes(guide, self._rng.random(2)) for _ in range(n_walks)]
        found = self._walked(starts, 0.64 * moves, 1.0)
        on_progress(0.6)
        for turn in range(3):
            self._add_rows_at(found[0].values)
            picks = (min(len(found), 4) * self._rng.random(min(n_walks, 4) - 1) ** 2).astype(int)
            starts = [self._codes(found[i].values, np.zeros(2)) for i in (0, *picks)]
            if found[0].missed_db > 0:  # the limits must weigh more, and the walks reach farther
                self._strictness *= 4
            warmth = 1.0 if found[0].missed_db > 0.5 else 0.25 * 0.7**turn
            found = _best_first(found + self._walked(starts, 0.12 * moves, warmth))
            on_progress(0.7 + 0.1 * turn)
        if smooth:
            rounds = 4 if effort > _SLIGHT_EFFORT else 2
            rough = [self.descended(each.values, 1) for each in found[: 3 if effort > 0.5 else 1]]
            found = _best_first(
                [found[0], *rough, self.descended(_best_first(rough)[0].values, rounds)]
            )
        return found[0]

    def _add_rows_at(self, c: Complexes) -> None:
        self._blocks += self._form.rows_at(c)
        self._rows = StackedRatios(self._blocks, self._form.reference)

    def within_range(self, guide: Complexes) -> Complexes:
        """The guide, with no magnitude below the lattice's lowest."""
        if not self._tapers:
            return np.asarray(np.exp(-1j * np.angle(self._form.reference)))
        sizes, lowest = np.abs(guide) / np.abs(guide).max(), float(self._magnitudes[-1])
        if sizes.min() >= lowest:
            return guide
        # Surplus magnitudes do least harm where they cancel, which symmetric phases would not find.
        surplus = (1 - sizes / lowest).clip(0) * self._turns
        phases = np.angle(guide) + np.pi * surplus * self._rng.uniform(-1, 1, len(guide))
        raised = np.maximum(sizes, lowest) * np.exp(1j * phases)
        descent = AugmentedLagrangian(raised, self._turns, lowest, self._form.max_norm)
        return descent.run(self._rows, (1.0, 3.0))

    def _codes(self, c: Complexes, draws: Floats) -> Ints:
        """A rounding of c. Its common scale and phase are free, and each rounds differently."""
        c, n_phases = c / self._form.lattice.offsets, len(self._phasors)
        sizes = np.maximum(np.abs(c) / np.abs(c).max(), 1e-30)
        levels = np.rint(-20 * np.log10(sizes) / self._step_db + 1.5 * draws[0] - 0.5 * draws.any())
        turns = np.rint(np.angle(c) / (2 * np.pi) * n_phases + draws[1]) % n_phases
        return np.array([levels.clip(0, len(self._magnitudes) - 1), turns], np.int64)

    def _values(self, codes: Ints) -> Complexes:
        offsets = self._form.lattice.offsets
        return np.asarray(self._magnitudes[codes[0]] * self._phasors[codes[1]] * offsets)

    def _walked(self, starts: list[Ints], moves: float, warmth: float) -> list[Ranked]:
        """Anneal from each start. A `warmth` below 1 refines them, under the sharper norm."""
        form, first = self._form, self._values(starts[0])
        level, terms = self._rows.level(first), form.reference * first
        arguments = (*self._tables(level), self._magnitudes, self._phasors)
        heat = self._heat(float(np.abs(terms).mean() / abs(terms.sum()) / level), len(first))
        each = max(moves / len(starts), 300 * len(first))
        # Which temperature and which weight on the limits serve best varies, so the walks do too.
        hot, strict = 2 ** self._rng.uniform((-0.3, -1.5), (1.0, 1.5), (len(starts), 2)).T
        last_heat = 0.05 * heat * min(2 * warmth, 1)
        schedules = [
            np.array([each, heat * a * warmth, last_heat, warmth < 1, 0.2 * b, b])
            for a, b in zip(hot, self._strictness * strict, strict=True)
        ]
        longest_turn = max(len(self._phasors) // (16 if self._tapers else 2), 1)
        strides = np.array(
            [max(3, int(1 / self._step_db)) * self._tapers, longest_turn * self._turns]
        )
        seeds = self._rng.integers(2**40, 2**62, len(starts)).tolist()

        def work(walks: slice) -> None:
            for i in range(walks.start, walks.stop):
                walk(*arguments, starts[i], strides, schedules[i], seeds[i])

        split_rows(work, len(starts), each * arguments[0].shape[1] / 2)
        return _best_first(form.ranked([self._values(codes) for codes in starts]))

    def _tables(self, level: float) -> tuple[np.ndarray, Ints, np.ndarray, Complexes]:
        """The first four arguments of `walk`."""
        rows, form = self._rows, self._form
        scale = form.max_norm / 1.0002 * form.lattice.offsets
        count, n_sloped = len(rows.owners), rows.n_sloped
        units = np.append(np.full(n_sloped, level), rows.limits[n_sloped:])
        fields = np.concatenate([rows.numerators / units[:, None, None], rows.denominators[1:]])
        flat = (fields * scale).transpose(2, 1, 0).reshape(len(scale), -1)
        table = np.ascontiguousarray(np.hstack([flat.real, flat.imag]), np.float32)
        firsts = np.union1d(np.flatnonzero(np.diff(rows.owners, prepend=-1)), [n_sloped, count])
        owners = rows.owners[firsts[:-1]]
        below = np.where(owners > 0, count + owners - 1, -1)
        runs = np.column_stack([firsts[:-1], firsts[1:], below, firsts[:-1] < n_sloped])
        penalties = rows.shares * np.where(
            rows.steady, _STEADY_PENALTY * rows.limits / level, _PENALTY
        )
        penalties[rows.stiff] = _STIFF_PENALTY
        penalties = np.append(penalties, np.zeros(len(fields) - count)).astype(np.float32)
        return table, runs.astype(np.int64), penalties, form.reference * scale

    def _heat(self, share: float, count: int) -> float:
        """The temperature to start from, where an average variable is this share of the level."""
        if not self._tapers:
            return 2 / max(count, 64)
        steps = self._step_db / 8.686, 2 * np.pi / len(self._phasors) * self._turns
        return float(0.25 * min(max(steps) * share, 1.0) ** 1.5)

    def descended(self, c: Complexes, rounds: int) -> Ranked:
        phases = self._form.lattice.n_phases is None
        descent = AugmentedLagrangian(c, phases, self._lowest, self._form.max_norm)
        for turn in range(rounds):
            self._add_rows_at(c)
            c = descent.run(self._rows, (3.0 * 3**turn,) * 3)
        return self._form.ranked([c])[0]


def _best_first(settings: list[Ranked]) -> list[Ranked]:
    return sorted(settings, key=lambda each: each.rank)
