"""The lowest sidelobes beyond one edge, with a given number of channels on."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamsmith._types import Bools, Complexes, Floats
from beamsmith.physics.threads import each_of
from beamsmith.problems.array.constraints.sampler import Sampler
from beamsmith.problems.array.controls.on_off import OnOff
from beamsmith.problems.array.forms import symmetries
from beamsmith.problems.array.forms.field_table import field_table, paired_table
from beamsmith.problems.array.goals.job import Job
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.search_forms import FieldTable, Ranked

_LARGE = 1_000  # channels: beyond this, more moves pay better than more samples
_SPARE_DB = 0.05


class Walk(NamedTuple):
    """One search to make."""

    n_on: int
    effort: float
    start: Complexes | None = None  # weights, of any count
    enough_db: float = -math.inf


class Thinner:
    """Makes tabu walks side by side. Their results depend on the job's generator alone."""

    def __init__(self, meter: ArrayMeter, job: Job) -> None:
        assert isinstance(meter.asked.control, OnOff)
        self.meter, self._job, self._beamformer = meter, job, meter.beam.beamformer
        self._drives = meter.asked.control.drives(meter.beam)
        self.size = len(self._drives)
        self._per_lobe = (8 if self.size <= _LARGE else 5) * (2 if meter.region.cut else 1)
        self._sampler = Sampler(self._per_lobe, meter.antenna.lobe_width(), _SPARE_DB)
        # Switches barely move the beam, so only the true meter judges where it points.
        self._limited = [r for r in meter.rows(self._sampler, sidelobes=False) if not r.stiff]
        # A symmetric array has a real pattern, and so meets a null by one equation, not two.
        pairable = self._limited and np.allclose(self._drives, meter.beam.steering)
        self._opposites = symmetries.opposites(meter) if pairable else None
        self._tabulate()

    def lowest(self, n_on: int) -> Ranked:
        """The best of several walks, of which the better half goes on in each round."""
        best = self.walk([Walk(n_on, 0.1)] * (8 if self.size <= _LARGE else 2))
        for done, (kept, effort) in enumerate(((4, 0.3), (2, 1.0)), start=1):
            self._job.on_progress(done / 4)
            best.sort(key=lambda each: each.rank)
            best = self.walk([Walk(n_on, effort, each.values) for each in best[:kept]])
        return min(best, key=lambda each: each.rank)

    def walk(self, walks: Sequence[Walk]) -> list[Ranked]:
        """The best design of each walk. It is no worse than a start of the same count."""
        jobs = zip(walks, self._job.rng.spawn(len(walks)), range(len(walks)), strict=True)
        found = []
        for walk, kept in zip(
            walks, each_of(lambda job: self._walk(*job), list(jobs)), strict=True
        ):
            weights = self._beamformer.weights(kept * self._drives)
            if walk.start is not None and self._on(walk.start).sum() == walk.n_on:
                weights = np.vstack([weights, walk.start])
            found.append(min(self.meter.ranked(weights), key=lambda each: each.rank))
        if (best := min(found, key=lambda each: each.rank)).missed_db:
            self._add_rows_at(best.values)
        return found

    def _tabulate(self) -> None:
        self._table = field_table(self.meter, self._drives, self._per_lobe, self._limited)

    def _add_rows_at(self, weights: Complexes) -> None:
        """Take on the true peaks that miss their limit."""
        found = self.meter.rows_at(weights, 1.0, self._sampler)
        tightest = [rows for rows in found if rows.limit and not rows.stiff]
        missed = [rows.only(rows.values(weights) > rows.limit) for rows in tightest]
        if any(len(rows.numerators) for rows in missed):
            self._limited += missed
            self._tabulate()

    def _on(self, weights: Complexes) -> Bools:
        return np.asarray(self._beamformer.values(weights) != 0)

    def _walk(self, walk: Walk, rng: np.random.Generator, place: int) -> Bools:
        def swapped(table: FieldTable, merits: Floats, count: int) -> Bools:
            on = np.zeros(len(merits), bool)
            on[np.argsort(-merits, kind="stable")[:count]] = True
            effort, enough = walk.effort * self._job.effort, 10 ** (walk.enough_db / 10)
            return self._job.methods.swap(table, on, rng, effort, enough)

        merits, opposites, odd = self._merits(walk, rng), self._opposites, walk.n_on % 2 == 1
        if opposites is None or (odd and self.size % 2 == 0):
            return swapped(self._table, merits, walk.n_on)
        on = None if walk.start is None else self._on(walk.start)
        # Every other fresh walk is symmetric, and so is one from a symmetric start.
        if not (place % 2 if on is None else np.array_equal(on, on[opposites])):
            return swapped(self._table, merits, walk.n_on)
        pairs = np.flatnonzero(opposites > np.arange(self.size))
        table = paired_table(self._table, pairs)._replace(centre=odd / 2)
        halves = swapped(table, merits[pairs], walk.n_on // 2)
        whole = np.full((len(halves), self.size), odd)
        whole[:, pairs] = whole[:, opposites[pairs]] = halves
        return whole

    def _merits(self, walk: Walk, rng: np.random.Generator) -> Floats:
        """The highest are on at the start: by chance, and more likely if central and strong."""
        across = self.meter.antenna.centred @ self.meter.region.axes.T
        reach = np.linalg.norm(across / np.abs(across).max(axis=0).clip(1e-6), axis=1)
        reach = np.abs(self._beamformer.values(reach + 0j))
        merits = rng.random(self.size) - reach.clip(0, 1.2) ** 2 * 0.8
        merits += np.abs(self._table.reference)
        return np.asarray(merits if walk.start is None else merits + 10 * self._on(walk.start))
