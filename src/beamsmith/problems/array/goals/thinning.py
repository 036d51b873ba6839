"""The lowest sidelobes with a given number of elements on."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamsmith._types import Bools, Floats, Ints
from beamsmith.physics.spatial.peak_meter import FINE
from beamsmith.physics.spatial.symmetry import images
from beamsmith.physics.threads import each_of
from beamsmith.problems.array.analysis.geometry import allowed
from beamsmith.problems.array.forms.field_table import field_table
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.solvers.tabu import FieldTable, swap_search

_WORK = 2e10  # of one walk at full effort, in multiply-adds
_MOVES_PER_SWAP = 20  # a walk's moves, for each swap that a design allows
_KEPT = 24  # designs of a full walk, for the true meter to choose from
_LARGE = 1_000  # elements: beyond this, more moves pay better than more samples


class Thinned(NamedTuple):
    """One choice of elements, truly measured."""

    on: Bools
    miss_db: float  # of the nulls, notches and taper loss, summed
    level_db: float

    @property
    def count(self) -> int:  # type: ignore[override]
        """How many are on."""
        return int(self.on.sum())

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better."""
        return self.miss_db, round(self.level_db, 4)


class Walk(NamedTuple):
    """One search to make."""

    n_on: int
    effort: float  # 1 is a few seconds
    start: Thinned | None = None  # of any count
    enough_db: float = -math.inf


class Thinner:
    """Makes walks side by side. Their results depend on `rng` alone."""

    def __init__(self, meter: ArrayMeter, rng: np.random.Generator) -> None:
        self.meter, self._rng = meter, rng
        self._per_lobe = (8 if len(meter.antenna) <= _LARGE else 5) * (2 if meter.region.cut else 1)
        self._table = field_table(meter, self._per_lobe)
        self._limits = [each for each in allowed(meter.asked, None) if each.figure != "sll_db"]

    def lowest(self, n_on: int, on_progress: Callable[[float], None]) -> Thinned:
        """The best of several walks, of which the better half goes on in each round."""
        best = self.walk([Walk(n_on, 0.1)] * (8 if len(self.meter.antenna) <= _LARGE else 2))
        for done, (kept, effort) in enumerate(((4, 0.3), (2, 1.0)), start=1):
            on_progress(done / 4)
            best.sort(key=lambda each: each.rank)
            best = self.walk([Walk(n_on, effort, each) for each in best[:kept]])
        return min(best, key=lambda each: each.rank)

    def walk(self, walks: Sequence[Walk]) -> list[Thinned]:
        """The best design of each walk. It is no worse than a start of the same count."""
        # A symmetric array has a real pattern, and so meets a null by one equation, not two.
        paired = [
            self._can_pair(walk.n_on)
            and (i % 2 == 1 if walk.start is None else self._is_paired(walk.start))
            for i, walk in enumerate(walks)
        ]
        jobs = list(zip(walks, paired, self._rng.spawn(len(walks)), strict=True))
        tables = {each: self._paired_table if each else self._table for each in set(paired)}
        found = each_of(lambda job: self._walk(tables[job[1]], job[0], job[2]), jobs)
        return [self._best_of(rows, walk.start) for rows, walk in zip(found, walks, strict=True)]

    def _walk(self, table: FieldTable, walk: Walk, rng: np.random.Generator) -> Bools:
        size = len(self.meter.antenna)
        merits, count = self._merits(walk, rng), walk.n_on
        if table.paired:
            table = table._replace(centre=count % 2 / 2)
            merits, count = merits[self._pairs], count // 2
        on = np.zeros(len(merits), bool)
        on[np.argsort(-merits, kind="stable")[:count]] = True
        swaps = count * (len(on) - count)
        moves = int(_MOVES_PER_SWAP * swaps * walk.effort) + 50 * bool(swaps) + 1
        n_kept = max(int(_KEPT * walk.effort * min(_LARGE / 2 / size, 1)), 2)
        kept, scores = np.zeros((n_kept, len(on)), bool), np.empty(n_kept)
        enough = 10 ** (walk.enough_db / 10)
        swap_search(table, on, moves, _WORK * walk.effort, enough, rng, kept, scores)
        kept = kept[np.argsort(scores, kind="stable")[: np.isfinite(scores).sum()]]
        if not table.paired:
            return kept
        assert self._opposite is not None
        whole = np.full((len(kept), size), walk.n_on % 2 == 1)
        whole[:, self._pairs] = whole[:, self._opposite[self._pairs]] = kept
        return whole

    def _merits(self, walk: Walk, rng: np.random.Generator) -> Floats:
        """The highest are on at the start: by chance, and more likely if central and strong."""
        meter = self.meter
        across = meter.antenna.centred @ meter.region.axes.T
        reach = np.linalg.norm(across / np.abs(across).max(axis=0).clip(1e-6), axis=1)
        strength = np.abs(meter.wanted) / np.abs(meter.wanted).max()
        merits = rng.random(len(reach)) - reach.clip(0, 1.2) ** 2 * 0.8 + strength
        return np.asarray(merits if walk.start is None else merits + 10 * walk.start.on)

    def _best_of(self, rows: Bools, start: Thinned | None) -> Thinned:
        figures = self.meter.population(rows * self.meter.steering, FINE)
        misses = np.zeros(len(rows))
        for limit in self._limits:
            misses += np.maximum(limit.value(figures) - limit.limit - 1e-9, 0)
        found = list(map(Thinned, rows, misses.tolist(), figures["sll_db"].tolist()))
        if start is not None and start.count == found[0].count:
            found.append(start)
        return min(found, key=lambda each: each.rank)

    @cached_property
    def _opposite(self) -> Ints | None:
        antenna, asked = self.meter.antenna, self.meter.asked
        if antenna.common is None or not (asked.nulls or asked.notches):
            return None
        return images(antenna.centred, -np.eye(3))

    @cached_property
    def _pairs(self) -> Ints:
        """One of each two opposite elements."""
        assert self._opposite is not None
        return np.flatnonzero(self._opposite > np.arange(len(self._opposite)))

    @cached_property
    def _paired_table(self) -> FieldTable:
        return field_table(self.meter, self._per_lobe, self._pairs)

    def _can_pair(self, n_on: int) -> bool:
        size = len(self.meter.antenna)
        return self._opposite is not None and (size % 2 == 1 or n_on % 2 == 0)

    def _is_paired(self, design: Thinned) -> bool:
        return bool(np.array_equal(design.on, design.on[self._opposite]))
