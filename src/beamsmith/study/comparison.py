"""Runs a study: plans it, makes the runs that its folder lacks, and reads the results."""

import contextlib
import dataclasses
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from beamsmith import _checks
from beamsmith._limits import MAX_STUDY_JOBS
from beamsmith.errors import InputError, naming
from beamsmith.physics.threads import core_count
from beamsmith.study.cluster import connected, run_on_cluster
from beamsmith.study.local_workers import run_locally
from beamsmith.study.plan import Plan, make_plan
from beamsmith.study.provenance import Installation
from beamsmith.study.results import Results, read_results
from beamsmith.study.run_request import Job
from beamsmith.study.store import opened_for_writing
from beamsmith.study.study_file import read_study, study_path

Entry: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


@_checks.explaining_keywords
def compare(
    problems: Entry | Sequence[Entry],
    algorithms: Entry | Sequence[Entry] | None = None,
    *,
    out: str | os.PathLike[str],
    runs: int | None = None,
    evals: int | None = None,
    seed: int | None = None,
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    rerun_changed: bool = False,
    on_progress: Callable[[float], None] | None = None,
) -> Results:
    """Run every algorithm on every problem, and return the results of all that `out` then holds.

    Runs that `out` already has are not made again: the result counts those `made` and `reused`,
    and its warnings name any whose code has changed since.

    Parameters
    ----------
    problems, algorithms
        Registered names, or dictionaries with the keys of a study file's tables. Instead of
        `problems`, the path of a study file, whose settings the other arguments override.
    runs, evals
        The number of seeds, and the evaluations at which each run is scored.
    seed
        The first run's seed, 1 by default. The others count up from it.
    options
        Options for every algorithm, such as `{"pop_size": 30}`.
    time_limit
        Seconds after which a run is stopped, and recorded as failed.
    jobs, scheduler
        The number of local processes (one per core by default), or a Dask scheduler's address.
    retry_failed
        Make the stored runs that failed again.
    rerun_changed
        Make again the stored runs of these algorithms and problems whose code has changed.
    on_progress
        Called after each run with the share of the study that is done.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("give --jobs or --scheduler, not both; a cluster's workers set its size")
    n_workers = core_count() if jobs is None else _checks.integer("jobs", jobs, 1, MAX_STUDY_JOBS)
    given = {
        "algorithms": algorithms,
        "runs": runs,
        "evals": evals,
        "seed": seed,
        "options": options,
        "time_limit": time_limit,
    }
    plan = _plan(problems, {key: value for key, value in given.items() if value is not None})
    with contextlib.ExitStack() as cleanup:
        client = None if scheduler is None else cleanup.enter_context(connected(scheduler))
        store = cleanup.enter_context(opened_for_writing(Path(out)))
        store.admit(plan.cases, [job.series for job in plan.jobs])
        installation = Installation() if rerun_changed else None
        wanted = [store.unfinished(job.series, retry_failed, installation) for job in plan.jobs]
        store.write_index()
        left = made = sum(map(len, wanted))
        total = max(sum(job.series.runs for job in plan.jobs), made)
        pending = _pending(plan.jobs, wanted)
        finished = run_on_cluster(pending, client) if client else run_locally(pending, n_workers)
        for job, record in cleanup.enter_context(contextlib.closing(finished)):
            store.save(job, record)
            left -= 1
            if on_progress is not None:
                on_progress(1 - left / total)
    return dataclasses.replace(read_results(out), made=made)


def _plan(problems: object, given: dict[str, Any]) -> Plan:
    path = study_path(problems)
    if path is None:
        return make_plan(given | {"problems": problems})
    with naming(path):
        return make_plan(read_study(path, given))


def _pending(firsts: list[Job], wanted: list[set[int]]) -> Iterator[Job]:
    """Seed by seed, so that a study that is stopped early has as many runs of each algorithm."""
    for seed in sorted(set().union(*wanted)):
        for job, seeds_wanted in zip(firsts, wanted, strict=True):
            if seed in seeds_wanted:
                yield dataclasses.replace(job, seed=seed)
