"""Splits a large batch over the cores. Plain threads, so forked workers stay safe."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from typing import TypeVar

J = TypeVar("J")
R = TypeVar("R")

_SETTINGS = ("BEAMSMITH_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS")
_WORTH_A_THREAD = 1_000_000  # multiply-adds: about 0.25 ms, several times the cost of a hand-over

_pool: ThreadPoolExecutor | None = None
_cap: int | None = None


def core_count() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """How many threads a batch may use."""
    if _cap is not None:
        return _cap
    for setting in _SETTINGS:
        value = os.environ.get(setting, "")
        if value.isdecimal() and int(value) > 0:
            return min(int(value), core_count())
    return core_count()


@contextmanager
def limit_threads(count: int) -> Iterator[None]:
    """Use at most this many threads inside the block."""
    global _cap
    before, _cap = _cap, count
    try:
        yield
    finally:
        _cap = before


def split_rows(work: Callable[[slice], object], n_rows: int, cost_per_row: float) -> None:
    """Call `work` on slices that cover the rows, side by side when that is faster.

    `cost_per_row` is a rough count of multiply-adds. `work` must release the GIL to gain.
    """
    global _pool
    parts = min(int(n_rows * cost_per_row / _WORTH_A_THREAD), n_rows)
    if parts < 2 or (parts := min(parts, thread_count())) < 2:
        work(slice(0, n_rows))
        return
    if _pool is None:
        _pool = ThreadPoolExecutor(max(core_count() - 1, 1), thread_name_prefix="beamsmith")
    first, *rest = (
        slice(*ends) for ends in pairwise(n_rows * i // parts for i in range(parts + 1))
    )
    others = [_pool.submit(work, rows) for rows in rest]
    work(first)
    for other in others:
        other.result()


def each_of(work: Callable[[J], R], jobs: Sequence[J]) -> list[R]:
    """The results of long jobs, in order. Each thread takes the next as it comes free."""
    if (count := min(thread_count(), len(jobs))) < 2:
        return [work(job) for job in jobs]
    pool = ThreadPoolExecutor(count, thread_name_prefix="beamsmith-job")
    try:
        return list(pool.map(work, jobs))
    finally:
        pool.shutdown(cancel_futures=True)


def _forget_pool() -> None:
    global _pool
    _pool = None  # its threads do not exist in a forked child


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_pool)
