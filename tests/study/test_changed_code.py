"""Reused runs are counted, and those of other code are named."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from beamsmith import registry
from beamsmith.study import compare, read_results
from beamsmith.study.provenance import Installation
from beamsmith.study.store import _file_name

RELEASED = Path(__file__).parents[1] / "released"
ALGORITHM = """
from study_guests import Scatter

def make():
    import edited_helper
    return Scatter(reach=edited_helper.REACH)
"""
PROBLEM = "from study_guests import Bowl\n\ndef make():\n    return Bowl(centre=0.3)\n"


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A package that is edited in place, and whose version never moves."""
    folder = tmp_path / "source"
    files = {
        "edited-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: edited\nVersion: 1.0\n",
        "edited-1.0.dist-info/entry_points.txt": "[beamsmith.algorithms]\n"
        "mine = edited_search:make\n[beamsmith.problems]\ndish = edited_dish.inner:make\n",
        "edited_search.py": ALGORITHM,
        "edited_helper.py": "REACH = 1.0\n",
        "edited_dish/__init__.py": "",
        "edited_dish/inner.py": PROBLEM,
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    monkeypatch.syspath_prepend(folder)
    registry.plugins.cache_clear()
    yield folder
    registry.plugins.cache_clear()
    for name in [name for name in sys.modules if name.startswith("edited_")]:
        del sys.modules[name]


@pytest.mark.slow
def test_an_edit_is_warned_of_and_the_mend_gives_the_new_codes_runs(source, tmp_path):
    def run(out="out", **more):
        return compare("bowl", "mine,scatter", evals=20, jobs=1, out=tmp_path / out, **more)

    first = run(runs=3)
    assert (first.made, first.reused, first.summary["warnings"]) == (6, 0, [])
    (source / "edited_helper.py").write_text("REACH = 0.25\n")
    stale = run(runs=2)
    assert (stale.made, stale.reused, stale.runs) == (0, 6, first.runs)
    (warning,) = stale.summary["warnings"]
    assert "code of edited has changed since 3 stored" in warning and "--rerun-changed" in warning
    assert "mine on bowl" in warning and "scatter" not in warning
    mended = run(runs=2, rerun_changed=True)
    assert (mended.made, mended.reused, mended.summary["warnings"]) == (3, 3, [])
    assert mended.runs == run("fresh", runs=3).runs != first.runs


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("edited_search.py", "algorithm"),
        ("edited_helper.py", "algorithm"),
        ("edited_dish/inner.py", "problem"),
        ("edited_dish/added.py", "problem"),
        ("edited_dish/notes.txt", None),
        ("unrelated.py", None),
    ],
)
def test_a_digest_follows_the_plugins_code_and_nothing_else(source, name, role):
    before = Installation().provenance("mine", "dish")
    with (source / name).open("a") as file:
        file.write("x = 1\n")
    after = Installation().provenance("mine", "dish")
    assert {key for key in after.code if after.code[key] != before.code[key]} == {role} - {None}
    assert Installation().changes("mine", "dish", before) == ["edited"] * bool(role)


def test_a_digest_is_the_same_in_another_place_and_with_other_line_ends(source, monkeypatch):
    before = Installation().provenance("mine", "dish")
    moved = shutil.copytree(source, source.with_name("moved"))
    (moved / "edited_search.py").write_bytes(ALGORITHM.replace("\n", "\r\n").encode())
    monkeypatch.syspath_prepend(moved)
    assert Installation().provenance("mine", "dish") == before


@pytest.mark.slow
def test_runs_of_an_earlier_release_are_reused_with_a_warning(tmp_path, command):
    out = shutil.copytree(RELEASED / "store-format-1", tmp_path / "old")
    words = ["compare", "sll-16", "--algorithms=qpso", "--runs=2", "--evals=40", "--jobs=1"]
    words += ["--option=pop_size=10", "--out", out]
    printed = command(*words, "--json")
    total = len(printed["runs"])
    assert (printed["made"], printed["reused"]) == (0, total)
    (warning,) = [text for text in printed["summary"]["warnings"] if "has changed" in text]
    assert "beamsmith (from 0.1.0 to" in warning and "qpso on sll-16" in warning
    assert f"Made 2 run(s), and reused {total - 2} stored" in command(*words, "--rerun-changed")
    assert "qpso on sll-16" not in " ".join(read_results(out).summary["warnings"])


def test_mixed_code_is_noticed_where_the_plugin_is_not_installed(tmp_path):
    compare("bowl", "scatter", runs=2, evals=20, jobs=1, out=tmp_path)
    for path in tmp_path.rglob("*.json"):
        stored = json.loads(path.read_text().replace('"scatter"', '"absent"'))
        if path.name == "2.json":
            stored["code"]["algorithm"] = "0" * 16
        path.write_text(json.dumps(stored))
    (folder,) = tmp_path.glob("runs/*/*")
    folder.rename(folder.with_name(_file_name("absent")))
    (warning,) = read_results(tmp_path).summary["warnings"]
    assert "changed between the runs of absent on bowl" in warning
