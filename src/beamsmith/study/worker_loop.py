"""What a worker process does: make runs, one after another, and describe each."""

import contextlib
import functools
import json
import numbers
import os
import pickle
import platform
import queue
import random
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
from pymoo.core.problem import Problem

from beamsmith import registry
from beamsmith._blame import authors_of, described
from beamsmith.errors import InputError, MisshapenScores, PluginError
from beamsmith.formats.output import plain
from beamsmith.problems.design_protocols import JudgesDesigns
from beamsmith.problems.protocols import Measures, answers
from beamsmith.solvers.counted_run import Run, run_algorithm
from beamsmith.solvers.inquiry import Inquiry
from beamsmith.study.provenance import Installation
from beamsmith.study.run_request import Job, failure, one_line
from beamsmith.swarm.front import thinned

_TRACE_FRONT_SIZE = 50
_warmed: set[str] = set()


def serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """Answer each job with a `started` line, then a `record` or `refused` line."""
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()

    def reply(word: bytes, line: bytes) -> None:
        replies.write(word + b" " + line.rstrip() + b"\n")
        replies.flush()

    installation = Installation()  # one for the process, which never imports a plugin again
    reply(b"ready", b"")
    while True:
        job = jobs.get()
        try:
            made_by = installation.provenance(job.series.name, job.spec["kind"])
            started = functools.partial(reply, b"started", json.dumps(vars(made_by)).encode())
            reply(b"record", job.record(made_by, _perform(job, started)))
        except InputError as error:
            reply(b"refused", json.dumps(f"on {platform.node()}: {error}").encode())


def _listen(requests: IO[bytes], jobs: "queue.SimpleQueue[Job]") -> None:
    try:
        while True:
            jobs.put(pickle.load(requests))  # a private pipe from the process that started this one
    except EOFError:
        pass
    except Exception:
        traceback.print_exc()
    # The parent has gone, perhaps by kill -9. Neither a run nor its simulator may outlive it.
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _perform(job: Job, started: Callable[[], None]) -> dict[str, Any]:
    n_evals, running = 0, False

    def count(share: float) -> None:
        nonlocal n_evals
        n_evals = round(share * job.series.evals)

    try:
        with contextlib.ExitStack() as cleanup:
            # Built afresh, so that no state passes from one run to the next.
            _seed_globals(0)
            problem = registry.build_problem(_local_spec(job, cleanup))
            _seed_globals(job.seed)
            algorithm = registry.get_algorithm(job.series.name, **job.options)
            _warm_up(problem, job.series.problem)
            running = True
            started()
            _seed_globals(job.seed)
            run = run_algorithm(problem, algorithm, job.series.evals, job.seed, count)
            return _outcome(problem, run)
    except BaseException as error:  # a plugin may even call sys.exit
        if isinstance(error, MisshapenScores):
            raise  # every run on this problem would be wrong
        if isinstance(error, InputError) and not (running or isinstance(error, PluginError)):
            raise  # the study's own machine accepted this, so the fault is this installation's
        where = "".join(traceback.format_exception(error))[-4000:]
        return failure(f"{type(error).__name__}: {error}", n_evals) | {"traceback": where}
    finally:
        sys.stdout.flush()


def _seed_globals(seed: int) -> None:
    """Make a plugin that draws from the global generators repeatable too."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002


def _local_spec(job: Job, cleanup: contextlib.ExitStack) -> dict[str, Any]:
    if job.files is not None:
        job.files.check_unchanged()
        return job.spec | job.files.keys
    if job.data is None:
        return job.spec
    path = Path(job.data.path)
    if not (os.access(path, os.R_OK) and path.read_bytes() == job.data.content):
        path = Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / path.name
        path.write_bytes(job.data.content)
    return job.spec | {"data": str(path)}


def _warm_up(problem: Problem, label: str) -> None:
    """Load or compile our own kernels before the clock of a time limit starts."""
    if label not in _warmed and type(problem).__module__.startswith("beamsmith."):
        _warmed.add(label)
        middle = (problem.xl + problem.xu) / 2
        problem.evaluate(middle[None])
        _describe(problem, middle)


def _outcome(problem: Problem, run: Run) -> dict[str, Any]:
    if not len(run.X):
        why = "no point had a finite score" if run.n_evals else "the algorithm evaluated nothing"
        return failure(why, run.n_evals)
    outcome = {
        "status": "infeasible" if run.violation else "feasible",
        "n_evals": run.n_evals,
        "violation": run.violation,
        "X": run.X.tolist(),
        "F": run.F.tolist(),
    }
    if problem.n_obj > 1:
        fronts = [[n, _rounded(F[thinned(F, _TRACE_FRONT_SIZE)])] for n, F in run.fronts]
        if fronts and len(run.fronts[-1][1]) and fronts[-1][0] == run.n_evals:
            fronts[-1][1] = _rounded(run.F)  # so that a curve ends on the run's own result
        return outcome | {"trace": fronts}
    trace = [[int(n), value, violation] for n, value, violation in run.trace.tolist()]
    return outcome | _describe(problem, run.x) | {"trace": trace}


def _rounded(F: Any) -> list[list[float]]:
    return [[float(f"{value:.7g}") for value in row] for row in F.tolist()]


def _describe(problem: Problem, x: Any) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if answers(problem, JudgesDesigns):
        design = Inquiry(problem).design(x)
        found["design"] = design.as_dict()
        found["limits_met"] = all(limit.met for limit in problem.judge(design))
    if answers(problem, Measures):
        try:
            found["metrics"] = {
                str(name): plain(float(value))
                for name, value in Inquiry(problem).metrics(x).items()
                if isinstance(value, numbers.Real)
            }
        except Exception as error:  # the run's scores stand without them
            found["metrics_error"] = one_line(described(error, authors_of(problem)))
    return found
