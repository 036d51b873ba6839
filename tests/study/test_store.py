"""Adding to a store, merging stores, and opening an earlier release's."""

import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamsmith import InputError
from beamsmith.report.study import write_report
from beamsmith.study import compare, read_results

FORMAT_1 = Path(__file__).parents[1] / "released" / "store-format-1"
SMALL = {"evals": 40, "jobs": 1}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    compare("bowl", "scatter", runs=2, out=folder, **SMALL)
    return folder


@pytest.fixture
def copy(first, tmp_path):
    return shutil.copytree(first, tmp_path / "copy")


@pytest.mark.slow
def test_added_and_merged_runs_equal_one_study_in_another_order(copy, tmp_path):
    whole = compare("bowl", ["qpso", "scatter"], runs=4, out=tmp_path / "whole", evals=40, jobs=2)
    compare("bowl", "scatter,qpso", runs=3, out=copy, **SMALL)
    compare("bowl", "qpso,scatter", runs=2, seed=3, out=tmp_path / "rest", **SMALL)
    assert read_results(copy, tmp_path / "rest") == whole
    assert read_results(tmp_path / "rest", copy, copy) == whole
    assert len({run["best"] for run in whole.runs if run["algorithm"] == "scatter"}) == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"evals": 41}, "evals 40, not 41"),
        ({"options": {"reach": 0.5}}, "reach unset, not 0.5"),
        ({"problems": {"name": "bowl", "keys": {"centre": 0.4}}}, "centre unset, not 0.4"),
        ({"problems": {"name": "two-bowls", "label": "bowl"}}, "kind 'bowl', not 'two-bowls'"),
        ({"algorithms": {"name": "qeo", "label": "scatter"}}, "name 'scatter', not 'qeo'"),
    ],
)
def test_a_changed_setting_is_never_mixed_in(copy, stored, change, message):
    before = stored(copy)
    study = {"problems": "bowl", "algorithms": "scatter", "runs": 3, **SMALL} | change
    with pytest.raises(InputError, match=message):
        compare(**study, out=copy)
    assert stored(copy) == before
    (copy / "study.json").unlink()  # each run's own file says it too
    with pytest.raises(InputError, match=message):
        compare(**study, out=copy)
    with pytest.raises(InputError, match=message):
        compare(**study, seed=10, out=copy)
    assert not list(copy.rglob("10.json"))


def test_data_is_known_by_its_content(first, tmp_path):
    def run(path, out):
        problem = {"name": "bowl", "keys": {"data": tmp_path / path}}
        return compare(problem, "scatter", runs=1, out=tmp_path / out, **SMALL)

    for name, centre in (("a", "0.7"), ("moved", "0.7"), ("edited", "0.8")):
        (tmp_path / name).write_text(centre)
    assert run("a", "out") == run("moved", "out")
    with pytest.raises(InputError, match="other data"):
        run("edited", "out")
    with pytest.raises(InputError, match="cannot be merged"):
        read_results(first, tmp_path / "out")


def test_folders_that_disagree_are_reported(first, copy):
    for seed, change in ((1, {"F": [[9.0]]}), (2, {"versions": {"numpy": "1.0"}})):
        (path,) = copy.glob(f"runs/*/*/{seed}.json")
        path.write_text(json.dumps(json.loads(path.read_text()) | change))
    merged = read_results(copy, first)
    assert [run["best"] for run in merged.runs] == [9.0, read_results(first).runs[1]["best"]]
    assert "1 run(s) are in several folders" in merged.summary["warnings"][0]
    assert "different versions of numpy" in merged.summary["warnings"][1]


@pytest.mark.parametrize("name", ["study.json", "report.html", "summary.csv", "result.json"])
def test_somebody_elses_file_is_left_alone(tmp_path, command, name):
    (tmp_path / name).write_text('{"format": 1}')
    with pytest.raises(InputError, match=name):
        command("compare", "bowl", "--algorithms=qeo", "--runs=1", "--evals=9", "--out", tmp_path)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [(name, '{"format": 1}')]


@pytest.mark.parametrize("pattern", ["study.json", "runs/*/*/1.json"])
def test_a_later_format_is_refused(copy, pattern):
    (path,) = copy.glob(pattern)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 2}))
    with pytest.raises(InputError, match="upgrade beamsmith"):
        compare("bowl", "scatter", runs=2, out=copy, **SMALL)


@pytest.mark.slow
def test_format_1_still_opens(tmp_path):
    results = read_results(FORMAT_1)
    expected = json.loads((FORMAT_1 / "expected-runs.json").read_text())
    assert [{key: run[key] for key in expected[0]} for run in results.runs] == expected
    assert {run["status"] for run in results.runs} == {"feasible", "infeasible", "failed"}
    assert "Best patterns" in write_report(results, tmp_path).read_text()


@pytest.mark.slow
def test_format_1_can_be_added_to(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "old")
    results = compare("sll-16", "qpso", runs=3, options={"pop_size": 10}, out=folder, **SMALL)
    assert len(results.runs) == len(read_results(FORMAT_1).runs) + 1


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)


def test_any_edit_of_a_stored_value_is_read_or_refused(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "edited")
    paths = [folder / "study.json"] * 4 + sorted(folder.glob("runs/*/*/1.json"))

    @settings(max_examples=60, derandomize=True, deadline=None, database=None)
    @given(st.sampled_from(paths), st.data(), VALUES)
    def check(path, data, value):
        original = path.read_text()
        parent = whole = json.loads(original)
        while True:
            key = data.draw(st.sampled_from(list(parent if isinstance(parent, dict) else [0, -1])))
            deeper = isinstance(parent[key], dict | list) and parent[key]
            if not (deeper and data.draw(st.integers(0, 3))):
                break
            parent = parent[key]
        parent[key] = value
        path.write_text(json.dumps(whole))
        try:
            assert read_results(folder).runs
        except InputError as error:
            assert str(folder) in str(error)
        finally:
            path.write_text(original)

    check()
