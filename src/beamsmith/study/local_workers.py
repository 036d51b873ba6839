"""Makes runs in processes on this machine."""

from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from queue import LifoQueue

from beamsmith.study.run_request import Job
from beamsmith.study.worker import Worker


def run_locally(jobs: Iterator[Job], n_workers: int) -> Generator[tuple[Job, bytes]]:
    """Each job with its record, as they finish. Only a few are held at any time."""
    workers = [Worker() for _ in range(n_workers)]
    idle: LifoQueue[Worker] = LifoQueue()
    for worker in workers:
        idle.put(worker)

    def run(job: Job) -> tuple[Job, bytes]:
        worker = idle.get()
        try:
            return job, worker.run(job)
        finally:
            idle.put(worker)

    with ThreadPoolExecutor(n_workers, thread_name_prefix="beamsmith-study") as threads:
        waiting: set[Future[tuple[Job, bytes]]] = set()
        try:
            while True:
                # Some wait in line, so that no worker idles while a record is being written.
                more = islice(jobs, 3 * n_workers - len(waiting))
                waiting |= {threads.submit(run, job) for job in more}
                if not waiting:
                    return
                done, waiting = wait(waiting, timeout=1.0, return_when=FIRST_COMPLETED)
                for future in done:
                    yield future.result()
        finally:
            for worker in workers:
                worker.close()
