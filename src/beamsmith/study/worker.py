"""A process of its own for making runs, so that a plugin that hangs or dies can be ended.

It is a fresh interpreter, not one of `multiprocessing`, which would import the user's script again.
"""

import contextlib
import json
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from typing import IO

from beamsmith.errors import InputError
from beamsmith.study.provenance import Provenance
from beamsmith.study.run_request import Job, failure

# The pipes are moved aside before anything is imported, so what a plugin prints goes to stderr.
_START = """
import json, os, sys
requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.path[:] = json.loads(sys.argv[1])
from beamsmith.study.worker_loop import serve
serve(requests, replies)
"""
# One thread each: the workers fill the cores, and sums then round alike for any number of them.
_ENVIRONMENT = {
    "BEAMSMITH_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
}
_SETUP_SECONDS = 300.0  # for imports and compiling, on top of a time limit
_POLL_SECONDS = 0.5


class Closed(Exception):
    """The study has stopped, so the run has no result."""


class _Died(Exception):
    pass


class Worker:
    """Makes one run at a time. The process starts on first use, and again after it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._closed = False
        self._made_by = Provenance({}, {})

    def run(self, job: Job) -> bytes:
        """The run's record, whatever the plugin does."""
        self._made_by = Provenance({}, {})
        for _ in range(2):  # a first death may have come from outside
            try:
                return self._attempt(job)
            except TimeoutError:
                self._stop()
                error = f"stopped at the time limit of {job.time_limit:g} s"
                break
            except _Died:
                error = f"the worker process died ({_cause(self._stop())})"
        return job.record(self._made_by, failure(error))

    def close(self) -> None:
        """End the process now. Another thread may be waiting in `run`, and then gets `Closed`."""
        self._closed = True
        self._stop()

    def _attempt(self, job: Job) -> bytes:
        process = self._process or self._start()
        assert process.stdin is not None
        with contextlib.suppress(OSError, ValueError):  # a death shows in the reply
            process.stdin.write(pickle.dumps(job))
            process.stdin.flush()
        limit = job.time_limit or math.inf
        word, line = self._reply(process, limit + _SETUP_SECONDS)
        if word == b"started":
            self._made_by = Provenance(**json.loads(line))
            word, line = self._reply(process, limit)
        if word == b"refused":
            raise InputError(f"a worker cannot make this study's runs, {json.loads(line)}")
        return line

    def _start(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise Closed
            try:
                process = self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ENVIRONMENT,
                    start_new_session=True,  # Ctrl-C is for the study to handle
                )
            except OSError as error:
                raise InputError(f"cannot start a worker: {error}. Try fewer --jobs") from None
        self._lines = queue.SimpleQueue()
        threading.Thread(target=_relay, args=(process.stdout, self._lines), daemon=True).start()
        try:
            self._reply(process, math.inf)
        except _Died:
            if (code := process.wait()) > 0:
                self._stop()
                raise InputError(
                    f"a worker process failed to start ({_cause(code)}); its message is above"
                ) from None
            raise
        return process

    def _reply(self, process: "subprocess.Popen[bytes]", seconds: float) -> tuple[bytes, bytes]:
        deadline = time.monotonic() + seconds
        while True:
            left = deadline - time.monotonic()
            try:
                line = self._lines.get(timeout=min(max(left, 0.0), _POLL_SECONDS))
            except queue.Empty:
                # A plugin's own children can hold the pipe open after the worker has died.
                if process.poll() is None:
                    if left <= 0:
                        raise TimeoutError from None
                    continue
                line = b""
            if self._closed:
                raise Closed
            if not line.endswith(b"\n"):
                raise _Died
            word, _, rest = line.partition(b" ")
            return word, rest

    def _stop(self) -> int:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return 0
        with contextlib.suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(process.pid, signal.SIGKILL)
            else:
                process.kill()
        code = process.wait()
        assert process.stdin is not None
        with contextlib.suppress(OSError):
            process.stdin.close()
        return code


def _relay(pipe: IO[bytes], lines: "queue.SimpleQueue[bytes]") -> None:
    with pipe:
        for line in pipe:
            lines.put(line)
    lines.put(b"")


def _cause(code: int) -> str:
    return f"signal {-code}" if code < 0 else f"exit code {code}"
