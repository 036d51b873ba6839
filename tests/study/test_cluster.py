"""A real Dask scheduler and two worker processes, all on loopback."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from beamsmith import InputError
from beamsmith.study import cluster, compare

pytestmark = pytest.mark.slow

pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_losing_a_worker_midway_changes_no_byte(tmp_path, spawn, wait_for, is_gone, stored):
    gate, data, contact = tmp_path / "gate", tmp_path / "centre.txt", tmp_path / "scheduler.json"
    gate.mkdir()
    data.write_text("0.6")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    shared = (*LOOPBACK, "--scheduler-file", contact)
    spawn("-m", "distributed.cli.dask_scheduler", "--port", 0, *shared, **quiet)
    workers = {
        process.pid: process
        for _ in range(2)
        for process in [
            spawn(
                *("-m", "distributed.cli.dask_worker", "--nthreads", 1, "--no-nanny", *shared),
                *("--local-directory", tmp_path),
                env=os.environ | {"STUDY_GATE": str(gate)},
                **quiet,
            )
        ]
    }
    problems = ["sll-16", {"name": "bowl", "keys": {"data": str(data)}}]
    algorithms = [
        "qeo",
        {"name": "scatter", "options": {"on": 4, "trouble": "global"}},
        {"name": "scatter", "label": "bad", "options": {"trouble": "raise", "on": 4}},
    ]
    study = {"problems": problems, "algorithms": algorithms, "runs": 7, "evals": 150}
    local = compare(**study, out=tmp_path / "local", jobs=1)
    wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
    address = json.loads(contact.read_text())["address"]

    with ThreadPoolExecutor(1) as background:
        remote = background.submit(compare, **study, out=tmp_path / "remote", scheduler=address)
        try:
            wait_for(lambda: remote.done() or len(list(gate.iterdir())) == 2)
            held = [int(path.name) for path in gate.iterdir()]
            data.unlink()  # as on workers that do not share this machine's files
            workers[psutil.Process(held[0]).ppid()].kill()
        finally:
            gate.rename(tmp_path / "opened")
        assert remote.result(timeout=240) == local
    assert stored(tmp_path / "remote") == stored(tmp_path / "local")
    assert sum(run["status"] == "failed" for run in local.runs) == 2
    wait_for(lambda: all(map(is_gone, held)))


def test_a_scheduler_that_does_not_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot connect"):
            compare("bowl", "scatter", runs=1, evals=9, out=tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()
