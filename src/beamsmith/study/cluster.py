"""Makes runs on a Dask cluster. Each of its threads drives a process, as on one machine."""

import contextlib
import logging
import queue
import threading
import uuid
from collections.abc import Generator, Iterator
from itertools import islice
from typing import Any

from beamsmith.errors import InputError
from beamsmith.study.provenance import Provenance
from beamsmith.study.run_request import Job, failure, one_line
from beamsmith.study.worker import Worker

_CONNECT_SECONDS = 15
_RECOUNT_SECONDS = 2.0

# On a Dask worker: each thread's process, and the study that used it last. Studies share them, so
# that those which were killed before they could tidy up do not leave more and more behind.
_workers: dict[int, tuple[str, Worker]] = {}
_lock = threading.Lock()


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    """A Dask client that leaves the user's own default client alone."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install it with pip install "dask[distributed]"'
        ) from None
    if not isinstance(address, str) or not address.strip():
        raise InputError("--scheduler takes an address such as tcp://HOST:8786")
    try:
        get_address_host_port(address)  # a client with a malformed address hangs at exit
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"--scheduler {address}: cannot connect: {one_line(str(error))}. Give the address "
            "that `dask scheduler` prints, such as tcp://HOST:8786"
        ) from None
    try:
        yield client
    finally:
        # Closing a client that has lost its scheduler logs a traceback, which adds nothing.
        logger = logging.getLogger("distributed.client")
        was_disabled, logger.disabled = logger.disabled, True
        try:
            client.close()
        finally:
            logger.disabled = was_disabled


def run_on_cluster(jobs: Iterator[Job], client: Any) -> Generator[tuple[Job, bytes]]:
    """Each job with its record, as they finish. Dask repeats the runs of a worker that is lost."""
    study = uuid.uuid4().hex
    waiting: dict[Any, Job] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        threads = _count_threads(client)
        if not threads:
            logging.getLogger("beamsmith").warning("Waiting for workers to join the scheduler.")
        while True:
            for job in islice(jobs, max(3 * threads + 2 - len(waiting), 0)):
                future = client.submit(_run, study, job, pure=False)
                waiting[future] = job
                future.add_done_callback(finished.put)
            if not waiting:
                return
            try:
                future = finished.get(timeout=_RECOUNT_SECONDS)
            except queue.Empty:
                threads = _count_threads(client)
                continue
            job = waiting.pop(future)
            yield job, _record(future, job)
            if job.seed % 8 == 0:  # workers may join a study whose runs never leave a pause
                threads = _count_threads(client)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"the cluster failed ({type(error).__name__}: {one_line(str(error))}). Check that the "
            "scheduler is up, and that it and every worker have this version of beamsmith. "
            "The same command then resumes"
        ) from error
    finally:
        with contextlib.suppress(Exception):
            if client.status == "running":
                client.cancel(list(waiting))
                client.run(_close_workers, study, on_error="ignore", callback_timeout=10)


def _count_threads(client: Any) -> int:
    return sum(client.nthreads().values())


def _record(future: Any, job: Job) -> bytes:
    from distributed import KilledWorker

    try:
        record: bytes = future.result()
    except KilledWorker:
        return job.record(Provenance({}, {}), failure("every Dask worker that took this run died"))
    return record


def _run(study: str, job: Job) -> bytes:
    thread = threading.get_ident()
    with _lock:
        worker = _workers[thread][1] if thread in _workers else Worker()
        _workers[thread] = study, worker
    return worker.run(job)


def _close_workers(study: str) -> None:
    with _lock:
        for thread in [thread for thread, (user, _) in _workers.items() if user == study]:
            _workers.pop(thread)[1].close()
