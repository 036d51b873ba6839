"""Makes runs on a Dask cluster. Each of its threads drives a process, as on one machine."""

import contextlib
import dataclasses
import logging
import queue
import tempfile
import threading
import uuid
import warnings
from collections.abc import Generator, Iterator
from itertools import islice
from pathlib import Path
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
_copies: dict[str, tempfile.TemporaryDirectory[str]] = {}  # by study: the files that it has sent
_lock = threading.Lock()


class _Parcel:
    """Files by digest, in an object that Dask does not look into."""

    def __init__(self, contents: dict[str, bytes] | None) -> None:
        self.contents = contents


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

    def submit(job: Job, contents: dict[str, bytes] | None = None) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # once to each worker
            future = client.submit(_run, study, job, _Parcel(contents), pure=False)
        waiting[future] = job
        future.add_done_callback(finished.put)

    try:
        threads = _count_threads(client)
        if not threads:
            logging.getLogger("beamsmith").warning("Waiting for workers to join the scheduler.")
        while True:
            for job in islice(jobs, max(3 * threads + 2 - len(waiting), 0)):
                submit(job)
            if not waiting:
                return
            try:
                future = finished.get(timeout=_RECOUNT_SECONDS)
            except queue.Empty:
                threads = _count_threads(client)
                continue
            job = waiting.pop(future)
            if (record := _record(future, job)) is None:
                assert job.files is not None
                submit(job, job.files.contents())
                continue
            yield job, record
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


def _record(future: Any, job: Job) -> bytes | None:
    from distributed import KilledWorker

    try:
        record: bytes | None = future.result()
    except KilledWorker:
        return job.record(Provenance({}, {}), failure("every Dask worker that took this run died"))
    return record


def _run(study: str, job: Job, parcel: _Parcel) -> bytes | None:
    """The run's record, or None to ask for the problem's files."""
    if job.files is not None and (parcel.contents or job.files.first_changed()):
        with _lock:
            if study not in _copies:
                _copies[study] = tempfile.TemporaryDirectory(prefix="beamsmith-")
            files = job.files.copied_to(Path(_copies[study].name), parcel.contents)
        if files is None:
            return None
        job = dataclasses.replace(job, files=files)
    thread = threading.get_ident()
    with _lock:
        worker = _workers[thread][1] if thread in _workers else Worker()
        _workers[thread] = study, worker
    return worker.run(job)


def _close_workers(study: str) -> None:
    with _lock:
        for thread in [thread for thread, (user, _) in _workers.items() if user == study]:
            _workers.pop(thread)[1].close()
        if study in _copies:
            _copies.pop(study).cleanup()
