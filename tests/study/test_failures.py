"""Plugins that misbehave, and studies that are cut short."""

import errno
import json
import os
import shutil
import signal
import sys

import pytest

from beamsmith import InputError
from beamsmith.study import compare, read_results

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

STUDY = """
problems = ["bowl"]
algorithms = [
    { name = "scatter", options = { on = 4 } },
    { name = "scatter", label = "global", options = { trouble = "global", on = 0 } },
]
runs = 6
evals = 60
"""


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """A study file, and the folder of that study when nothing disturbs it."""
    folder = tmp_path_factory.mktemp("whole")
    (folder / "study.toml").write_text(STUDY)
    compare(folder / "study.toml", out=folder / "out", jobs=1)
    return folder / "study.toml", folder / "out"


@pytest.mark.slow
def test_a_plugin_fails_only_its_own_run(tmp_path):
    troubles = ["raise", "exit", "kill", "hang", "talk", "quit", "threads"]
    algorithms = ["scatter", {"name": "scatter", "label": "bad", "sweep": {"trouble": troubles}}]
    results = compare("bowl", algorithms, runs=3, evals=30, out=tmp_path, time_limit=4, jobs=2)
    runs = {(r["algorithm"].removeprefix("bad trouble="), r["seed"]): r for r in results.runs}
    assert len(runs) == 24
    assert {key: run["error"] for key, run in runs.items() if run["status"] == "failed"} == {
        ("raise", 2): "RuntimeError: <b>no luck</b>",
        ("exit", 2): "SystemExit: 3",
        ("kill", 2): "the worker process died (signal 9)",
        ("hang", 2): "stopped at the time limit of 4 s",
        ("threads", 2): "RuntimeError: 1",
    }
    for trouble in troubles:
        for seed in (1, 3):
            assert runs[trouble, seed]["best"] == runs["scatter", seed]["best"]
    assert runs["talk", 2]["best"] == runs["scatter", 2]["best"]
    assert (runs["raise", 2]["best"], runs["raise", 2]["n_evals"]) == (None, 14)
    assert runs["quit", 2]["n_evals"] < 30
    warnings = "\n".join(results.summary["warnings"])
    assert "kill on bowl: 1 of 3 runs failed" in warnings
    assert "quit on bowl: 1 of 3 runs ended before" in warnings


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_study_resumes_to_the_same_bytes(
    stop, whole, tmp_path, spawn, wait_for, is_gone, stored
):
    (study, undisturbed), out, gate = whole, tmp_path / "out", tmp_path / "gate"
    gate.mkdir()
    process = spawn(
        *("-m", "beamsmith", "compare", study, "--out", out, "--jobs", 1),
        env=os.environ | {"STUDY_GATE": str(gate)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    (held,) = wait_for(lambda: list(gate.iterdir()) or process.poll() is not None)
    wait_for(lambda: len(list(out.glob("runs/*/*/*.json"))) == 6)
    with pytest.raises(InputError, match="another study is writing"):
        compare(study, out=out)
    process.send_signal(getattr(signal, stop))
    _, errors = process.communicate(timeout=240)
    wait_for(lambda: is_gone(int(held.name)))
    if stop == "SIGINT":
        assert (process.returncode, errors.split(".")[0]) == (130, "Stopped")
    assert "6 planned run(s) have not been made" in read_results(out).summary["warnings"][0]

    kept = next(out.glob("runs/*/*/1.json"))
    inode = kept.stat().st_ino
    kept.with_name(".5.json.0123abcd.part").write_text("{")
    assert compare(study, out=out, jobs=2) == read_results(undisturbed)
    assert stored(out) == stored(undisturbed)
    assert kept.stat().st_ino == inode


@pytest.mark.slow
def test_a_worker_that_is_killed_from_outside_costs_nothing(
    whole, tmp_path, spawn, wait_for, stored
):
    (study, undisturbed), out, gate = whole, tmp_path / "out", tmp_path / "gate"
    gate.mkdir()
    # A plain script, with no guard on __main__.
    (script := tmp_path / "script.py").write_text(
        f"from beamsmith.study import compare\nprint(compare({str(study)!r}, out='out', jobs=1))"
    )
    process = spawn(script, cwd=tmp_path, env=os.environ | {"STUDY_GATE": str(gate)})
    (held,) = wait_for(lambda: list(gate.iterdir()) or process.poll() is not None)
    os.kill(int(held.name), signal.SIGKILL)
    gate.rename(tmp_path / "opened")
    assert (
        process.communicate(timeout=240)[0]
        == "<Results of 12 runs on 1 problem(s): 12 made, 0 reused>\n"
    )
    assert stored(out) == stored(undisturbed)


def test_a_full_disk_loses_nothing(whole, tmp_path, monkeypatch, stored):
    (study, undisturbed), writes = whole, iter(range(5))

    def fsync(handle):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"No space.*resumes"):
        patch.setattr(os, "fsync", fsync)
        compare(study, out=tmp_path, jobs=1)
    assert len(stored(tmp_path)) == 5
    compare(study, out=tmp_path, jobs=1)
    assert stored(tmp_path) == stored(undisturbed)


def test_damaged_and_failed_runs_are_made_again(whole, tmp_path, stored):
    (study, undisturbed), out = whole, tmp_path / "out"
    shutil.copytree(undisturbed, out)
    cut, failed = sorted(out.glob("runs/*/*/2.json"))
    failure = {"status": "failed", "error": "stopped"}
    failed.write_text(json.dumps(json.loads(failed.read_text()) | failure))
    assert [run["status"] for run in compare(study, out=out).runs].count("failed") == 1
    cut.write_text(cut.read_text()[:90])
    with pytest.raises(InputError, match=r"2\.json: is damaged"):
        read_results(out)
    compare(study, out=out, retry_failed=True, jobs=1)
    (aside,) = out.rglob("*.damaged")
    assert len(aside.read_text()) == 90
    aside.unlink()
    assert stored(out) == stored(undisturbed)


def test_the_lock_needs_nothing_of_unix(tmp_path, monkeypatch):
    import filelock  # noqa: F401  it chooses its system's lock as it is imported

    from beamsmith.study.store import opened_for_writing

    monkeypatch.setattr("sys.platform", "win32")
    with opened_for_writing(tmp_path), pytest.raises(InputError, match="another study is writing"):
        opened_for_writing(tmp_path).__enter__()
    with opened_for_writing(tmp_path) as store:
        assert store.folder == tmp_path
