"""What any release stored still opens, whole."""

import csv
import json
import pickle
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
from released import surface

import beamsmith
from beamsmith.problems.dipoles import load_dipoles
from beamsmith.report.study import write_report
from beamsmith.study import compare, read_results

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/offered.json"))


def pickled(suffix):
    """Our own recordings: nothing here comes from a user."""
    found = []
    for release in RELEASES:
        with tarfile.open(release / "pickles.tar.xz") as archive:
            found += [
                pytest.param(archive.extractfile(entry).read(), id=f"{release.name}-{entry.name}")
                for entry in archive
                if entry.name.endswith(suffix)
            ]
    return found


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(params=RELEASES[1:], ids=lambda release: release.name)
def with_arrays(request):
    """A release that has `array` and `placement`."""
    return request.param


def recorded(release, key):
    return json.loads((release / "offered.json").read_text())[key]


@pytest.mark.slow
def test_a_study_opens_and_is_reported(release, tmp_path):
    results = read_results(release / "study")
    for now, old in zip(results.runs, recorded(release, "study_runs"), strict=True):
        assert {key: now[key] for key in old} == {k: pytest.approx(v) for k, v in old.items()}
    assert "Best patterns" in write_report(results, tmp_path).read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_study_is_added_to_and_keeps_its_runs(release, tmp_path):
    folder = shutil.copytree(release / "study", tmp_path / "study")
    before = {path: path.read_bytes() for path in folder.glob("runs/*/*/*.json")}
    results = compare("sll-16", "qeo", runs=3, evals=200, jobs=1, out=folder)
    assert len(results.runs) == len(before) + 1
    assert all(path.read_bytes() == content for path, content in before.items())


def test_a_dipole_model_opens(release):
    model = load_dipoles(release / "fit" / "model.json")
    assert model.directivity_dbi(90, 0) == pytest.approx(recorded(release, "model_dbi_at_90_0"))


@pytest.mark.slow
def test_a_design_has_the_figures_that_were_stored_with_it(release, tmp_path):
    shutil.copytree(release / "out", tmp_path / "out")
    stored = json.loads((release / "out" / "result.json").read_text())["metrics"]
    checked = surface.command_json("check out/design.csv --against notch-20", tmp_path)
    del stored["objective"]
    assert checked["feasible"]
    assert {name: checked["metrics"][name] for name in stored} == pytest.approx(stored, abs=1e-6)


@pytest.mark.slow
def test_an_out_folder_is_known_as_our_own(release, tmp_path):
    out = shutil.copytree(release / "out", tmp_path / "out")
    surface.command_json("solve sll-16 --out out", tmp_path)
    assert json.loads((out / "result.json").read_text())["problem"] == "sll-16"


@pytest.mark.slow
@pytest.mark.parametrize("data", pickled(".checkpoint"))
def test_a_checkpoint_runs_to_its_end(data):
    algorithm = pickle.loads(data)
    problem, spent = algorithm.problem, algorithm.evaluator.n_eval
    before = min((each.CV[0], each.F[0]) for each in algorithm.opt)
    algorithm.run()
    assert algorithm.n_gen == 13 and algorithm.evaluator.n_eval > 2 * spent
    X, F = algorithm.opt.get("X", "F")
    assert problem.evaluate(X, return_values_of=["F"]) == pytest.approx(F, rel=1e-6)
    if problem.n_obj == 1:
        assert (algorithm.opt[0].CV[0], F[0, 0]) <= before
    assert problem.metrics(X[0]) and isinstance(problem.warnings(X[0]), list)
    assert np.isfinite(F).all()


@pytest.mark.parametrize("data", pickled(".solution"))
def test_a_solution_opens(data):
    solution, (design, metrics, limits) = pickle.loads(data)
    fresh = type(solution)(solution.problem, solution.x, solution.method, solution.seed)
    for name, value in metrics.items():
        assert fresh.metrics[name] == pytest.approx(value, nan_ok=True), name
    for name, values in design.as_dict().items():
        assert np.array(fresh.design.as_dict()[name]) == pytest.approx(np.array(values), abs=1e-9)
    assert fresh.limits == [pytest.approx(limit) for limit in limits]


@pytest.mark.parametrize("data", pickled(".scores"))
def test_x_means_what_it_did_and_g_keeps_its_order(data):
    problem, X, weights, F, G = pickle.loads(data)
    assert np.array([problem.decode(x).weights for x in X]) == pytest.approx(np.array(weights))
    for now, old in zip(problem.evaluate(X, return_values_of=["F", "G"]), (F, G), strict=True):
        assert now == pytest.approx(old, abs=2e-3)


@pytest.mark.parametrize("data", pickled(".table"))
def test_a_table_of_problems_opens(data):
    beams = pickle.loads(data).each_beam()
    assert [each.spec["steer"][0] for each in beams] == surface.BEAMS["beams"]
    assert all(each.metrics(np.full(each.n_var, 0.5))["sll_db"] < -10 for each in beams)


@pytest.mark.slow
def test_a_study_of_arrays_opens_and_is_added_to(with_arrays, tmp_path):
    folder = shutil.copytree(with_arrays / "array-study", tmp_path / "study")
    stored = recorded(with_arrays, "array_study_runs")
    for now, old in zip(read_results(folder).runs, stored, strict=True):
        assert {key: now[key] for key in old} == {k: pytest.approx(v) for k, v in old.items()}
    results = compare("endfire-10", "qeo", runs=3, evals=200, jobs=1, out=folder)
    assert len(results.runs) == len(stored) + 1
    assert write_report(results, tmp_path / "report").exists()


@pytest.mark.parametrize("name", ["array", "codes", "thinned", "placed"])
def test_an_arrays_design_still_passes_with_its_figures(with_arrays, name):
    stored = json.loads((with_arrays / name / "result.json").read_text())
    checked = beamsmith.check(with_arrays / name / "design.csv", stored["spec"])
    assert checked.feasible
    for figure in ("sll_db", "taper_loss_db", "pointing_loss_db", "hpbw_deg", "directivity_dbi"):
        assert checked.metrics[figure] == pytest.approx(stored["metrics"][figure], abs=1e-4)


def test_stored_codes_are_those_of_the_stored_point(with_arrays):
    stored = json.loads((with_arrays / "codes" / "result.json").read_text())
    codes = beamsmith.get_problem(stored["spec"]).decode(stored["x"]).as_dict()
    rows = list(csv.DictReader((with_arrays / "codes" / "codes.csv").read_text().splitlines()))
    for name in ("attenuator_code", "phase_code"):
        assert [int(row[name]) for row in rows] == codes[f"{name}s"]


@pytest.mark.parametrize("name", ["thinned", "placed"])
def test_a_stored_layout_is_still_a_layout(with_arrays, name):
    design = json.loads((with_arrays / name / "result.json").read_text())["design"]
    on = np.array(design["positions"])[np.array(design["amplitudes"]) > 0]
    problem = beamsmith.get_problem("array", layout=with_arrays / name / "layout.csv", sll_db=-10)
    assert problem.layout.positions == pytest.approx(on)


def test_a_table_that_was_stopped_is_taken_up(with_arrays, tmp_path):
    out = shutil.copytree(with_arrays / "beams", tmp_path / "out")
    kept, shares = json.loads((out / "result.json").read_text())["beams"], []
    table = beamsmith.solve(surface.BEAMS, out=out, on_progress=shares.append)
    assert table.feasible and shares == [0.75, 1.0]
    assert table.as_dict()["beams"][:2] == kept
