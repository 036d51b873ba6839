"""Merges the runs of one or more folders, and sums them up."""

import dataclasses
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.study import statistics
from beamsmith.study.record import Record, read_record
from beamsmith.study.series import Case, Series
from beamsmith.study.series_summary import Sample
from beamsmith.study.store import INDEX, Store
from beamsmith.study.warnings import is_ranked_by_violation, study_warnings
from beamsmith.swarm.front import non_dominated


@dataclass(frozen=True)
class Contest:
    """All the algorithms' runs on one problem, the best algorithm first."""

    label: str
    case: Case
    samples: list[Sample]
    meter: statistics.FrontMeter | None
    summary: dict[str, Any]


@dataclass(frozen=True, repr=False)
class Results:
    """A study's `runs` and `summary`, as `beamsmith compare --json` prints them.

    `made` counts the runs that this call made, and `reused` those that it found stored.
    """

    runs: list[dict[str, Any]]
    summary: dict[str, Any]
    _contests: list[Contest] = field(compare=False)
    made: int = field(default=0, compare=False)

    @property
    def reused(self) -> int:
        """How many of the runs were stored already."""
        return len(self.runs) - self.made

    def __repr__(self) -> str:
        return (
            f"<Results of {len(self.runs):,} runs on {len(self._contests)} problem(s): "
            f"{self.made:,} made, {self.reused:,} reused>"
        )


def read_results(*folders: str | os.PathLike[str], target: float | None = None) -> Results:
    """The results of the runs in these folders. A run that several of them hold counts once.

    `target` replaces the objective value that runs on single-objective problems are to reach.
    """
    merged = _Merged([Path(folder) for folder in folders])
    contests = []
    for label in sorted({problem for problem, _ in merged.series}):
        case = merged.cases[label]
        if target is not None and len(case.objectives) == 1:
            case = dataclasses.replace(case, target=_checks.number("target", target))
        contests.append(_contest(label, case, merged))
    samples = sorted((s for each in contests for s in each.samples), key=lambda s: s.series.key)
    versions: dict[str, list[str]] = {}
    used = {pair for s in samples for made_by, _ in s.made_by for pair in made_by.versions.items()}
    for package, version in sorted(used):
        versions.setdefault(package, []).append(version)
    ranks = {
        contest.label: {row["algorithm"]: row["rank"] for row in contest.summary["algorithms"]}
        for contest in contests
    }
    summary = {
        "problems": [contest.summary for contest in contests],
        "friedman": statistics.friedman(ranks),
        "versions": versions,
        "warnings": [
            *merged.warnings(),
            *study_warnings({c.label: c.samples for c in contests}, versions),
        ],
    }
    return Results([run for sample in samples for run in sample.runs], summary, contests)


class _Merged:
    """Several stores seen as one."""

    def __init__(self, folders: list[Path]) -> None:
        self._stores: list[Store] = []
        self.cases: dict[str, Case] = {}
        self.series: dict[tuple[str, str], Series] = {}
        self._missing = 0
        self._disputed: set[tuple[str, str, int]] = set()
        if not folders:
            raise InputError("name at least one folder that `compare` has written")
        for folder in folders:
            if not os.path.lexists(folder / INDEX):
                raise InputError(f"{folder}: has no {INDEX}; name a folder that `compare` wrote")
            self._add(Store(folder))
        if not self.series:
            raise InputError(f"{folders[0]}: holds no finished run; `compare` resumes the study")
        for key in {key for store in self._stores for key in store.series}:
            planned = {seed for store in self._holders(key) for seed in store.series[key].seeds}
            self._missing += len(planned.difference(self._seeds(key)))

    def records(self, series: Series) -> Iterator[Record]:
        """A series' runs in order of seed, each from the first folder that has it."""
        case = self.cases[series.problem]
        for seed, stores in sorted(self._seeds(series.key).items()):
            first, *copies = (read_record(s.path(series, seed), case, series) for s in stores)
            if any(not np.array_equal(copy.F, first.F) for copy in copies):
                self._disputed.add((*series.key, seed))
            yield first

    def warnings(self) -> Iterator[str]:
        """What is amiss in the folders, once their runs have been read."""
        if self._missing:
            yield (
                f"{self._missing:,} planned run(s) have not been made; the `compare` command that "
                "planned them resumes the study."
            )
        if self._disputed:
            yield (
                f"{len(self._disputed):,} run(s) are in several folders with different results; "
                "each is taken from the first folder named."
            )

    def _add(self, store: Store) -> None:
        for series in store.series.values():
            case = store.cases[series.problem]
            for earlier in self._stores:
                if clash := earlier.clash(case, series):
                    raise InputError(
                        f"{store.folder} cannot be merged: {clash}. Report on them separately"
                    )
            if store.seeds(series):
                self.series.setdefault(series.key, series)
                held = self.cases.setdefault(series.problem, case)
                if held.front is None:
                    self.cases[series.problem] = dataclasses.replace(held, front=case.front)
        self._stores.append(store)

    def _holders(self, key: tuple[str, str]) -> list[Store]:
        return [store for store in self._stores if key in store.series]

    def _seeds(self, key: tuple[str, str]) -> dict[int, list[Store]]:
        found: dict[int, list[Store]] = {}
        for store in self._holders(key):
            for seed in store.seeds(store.series[key]):
                found.setdefault(seed, []).append(store)
        return found


def _contest(label: str, case: Case, merged: _Merged) -> Contest:
    entered = [merged.series[key] for key in sorted(merged.series) if key[0] == label]
    meter = _front_meter(case, entered, merged) if len(case.objectives) > 1 else None
    samples = [Sample(case, series, merged.records(series), meter) for series in entered]
    ranks = statistics.places([_standing(sample) for sample in samples])
    order = np.argsort(ranks, kind="stable").tolist()
    samples = [samples[i] for i in order]

    pooled = statistics.places([key for sample in samples for key in sample.keys])
    parts = np.split(pooled, np.cumsum([len(sample.keys) for sample in samples])[:-1])
    labels = [sample.series.algorithm for sample in samples]
    measure = "hypervolume" if len(case.objectives) > 1 else case.objectives[0]
    summary = {
        "problem": label,
        "spec": case.spec,
        "objectives": case.objectives,
        "measure": measure,
        "ranked_by": "violation" if is_ranked_by_violation(samples) else measure,
        "optimum": case.optimum,
        "optimum_proven": case.proven,
        "optimum_metric": case.metric,
        "target": case.target,
        "algorithms": [
            {"rank": float(ranks[i]), **sample.row()}
            for i, sample in zip(order, samples, strict=True)
        ],
        "pairs": statistics.rank_sum_tests(dict(zip(labels, parts, strict=True))),
    }
    if len(case.objectives) > 1:
        summary["front_known"] = case.front is not None
    if meter is not None:
        summary |= {"ideal": meter.ideal.tolist(), "scale": meter.scale.tolist()}
    return Contest(label, case, samples, meter, summary)


def _standing(sample: Sample) -> tuple[float, ...]:
    """Lower is better: the median run, then the share of feasible runs.

    If the median is not feasible, that share comes first, and then the median's violation.
    """
    keys = sorted(sample.keys)
    middle = zip(keys[(len(keys) - 1) // 2], keys[len(keys) // 2], strict=True)
    violation, *rest = (a / 2 + b / 2 for a, b in middle)
    unmet = float(np.mean(sample.values == math.inf))
    return (unmet if violation else 0.0, violation, *rest, unmet)


def _front_meter(
    case: Case, entered: list[Series], merged: _Merged
) -> statistics.FrontMeter | None:
    """A meter whose reference is the best of every run and of the known front."""
    points = known = np.array(case.front or [], float).reshape(-1, len(case.objectives))
    for series in entered:
        fronts = [record.F for record in merged.records(series) if not record.violation]
        if fronts:
            points = np.concatenate([points, *fronts])
            points = points[non_dominated(points)]
    return statistics.FrontMeter(points, known if len(known) else None) if len(points) else None
