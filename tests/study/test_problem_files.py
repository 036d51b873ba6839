"""A study knows all of a problem's files by digest, and workers that lack them get copies."""

import json
import shutil

import numpy as np
import pytest
from pattern_cases import Dipoles, ffd, hfss, tables

from beamsmith import InputError, get_problem
from beamsmith.formats.patterns import pattern_files
from beamsmith.report.study.best_patterns import rebuilt
from beamsmith.study import compare
from beamsmith.study.plan import make_plan
from beamsmith.study.problem_files import ProblemFiles
from beamsmith.study.store import Store

LINE = Dipoles.grid(4)
STUDY = {"algorithms": ["de"], "runs": 3, "evals": 60, "options": {"pop_size": 20}}


def written(folder, kind="index"):
    folder.mkdir()
    element = "index.txt" if kind == "index" else "port*.csv"
    (hfss if kind == "index" else tables)(folder, LINE)
    np.savetxt(folder / "layout.csv", LINE.positions, header="x_m y_m z_m")
    (folder / "ports.s4p").write_text("# MHz S RI R 50\n299.792458" + " 0.1 0.05" * 16)
    (folder / "spec.toml").write_text(
        f'kind = "array"\nsidelobes_from = 50\nfrequency = 299792458\nlayout = "layout.csv"\n'
        f'element = "{element}"\ns_parameters = "ports.s4p"\n'
    )
    return folder / "spec.toml"


def stored_spec(spec):
    return make_plan({"problems": [str(spec)], **STUDY}).cases["spec"].spec


@pytest.mark.parametrize(("kind", "pattern"), [("index", "element_3.ffd"), ("glob", "port3.csv")])
def test_each_file_counts_and_its_place_does_not(tmp_path, kind, pattern):
    seen = [stored_spec(written(tmp_path / "a", kind))]
    spec = written(tmp_path / "b", kind)
    assert stored_spec(spec) == seen[0]
    assert str(tmp_path) not in json.dumps(seen[0])
    for name in (pattern, "layout.csv", "ports.s4p"):
        with (tmp_path / "b" / name).open("a") as file:
            file.write("\n")
        assert stored_spec(spec) not in seen
        seen.append(stored_spec(spec))


def test_a_process_reads_the_patterns_once(tmp_path, monkeypatch):
    first = get_problem(spec := written(tmp_path / "a"))
    monkeypatch.setattr(pattern_files, "read_text", None)
    assert get_problem(spec).antenna.element.sampled.spline is first.antenna.element.sampled.spline


@pytest.mark.parametrize("kind", ["index", "glob"])
def test_copies_make_the_same_problem(tmp_path, kind):
    job = make_plan({"problems": [str(written(tmp_path / "a", kind))], **STUDY}).jobs[0]
    x, contents = np.full(8, 0.4), job.files.contents()
    metrics = get_problem(job.spec).metrics(x)
    shutil.rmtree(tmp_path / "a")
    assert job.files.copied_to(tmp_path / "worker", None) is None
    copies = job.files.copied_to(tmp_path / "worker", contents)
    assert job.files.copied_to(tmp_path / "worker", None) == copies
    assert get_problem(job.spec | copies.keys).metrics(x) == metrics


@pytest.mark.slow
def test_a_study_here_and_on_a_worker_without_the_files(tmp_path, monkeypatch, stored):
    distributed = pytest.importorskip("distributed")
    spec = written(tmp_path / "a")
    local = compare(spec, **STUDY, out=tmp_path / "local", jobs=1)
    assert [run["status"] for run in local.runs].count("failed") == 0
    assert rebuilt(Store(tmp_path / "local").cases["spec"]) is not None

    # The files go once the study has read them, so its worker can only have copies.
    job = make_plan({"problems": [str(spec)], **STUDY}).jobs[0]
    contents, sent = job.files.contents(), []
    monkeypatch.setattr(ProblemFiles, "contents", lambda self: sent.append(1) or contents)
    write_index = Store.write_index
    monkeypatch.setattr(
        Store, "write_index", lambda self: (write_index(self), spec.parent.rename(tmp_path / "b"))
    )
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, **loopback
    ) as cluster:
        compare(spec, **STUDY, out=tmp_path / "remote", scheduler=cluster.scheduler_address)
    assert sent
    assert stored(tmp_path / "remote") == stored(tmp_path / "local")

    monkeypatch.undo()
    (tmp_path / "b").rename(spec.parent)
    ffd(spec.parent / "element_2.ffd", LINE, 0)
    assert rebuilt(Store(tmp_path / "local").cases["spec"]) is None
    with pytest.raises(InputError, match="other content in the files of element"):
        compare(spec, **STUDY, out=tmp_path / "local", jobs=1)


def sweep_in_two_files(folder, ohms=50):
    folder.mkdir(exist_ok=True)
    ghz = np.linspace(0.9, 1.1, 41)
    impedance = ohms / (1 + 30j * (ghz - 1 / ghz))
    for part, values in (("re", impedance.real), ("im", impedance.imag)):
        np.savetxt(folder / f"{part}.csv", np.c_[ghz, values], header=f"freq_ghz Z_{part}")
    (folder / "spec.toml").write_text('kind = "circuit"\ndata = ["re.csv", "im.csv"]\n')
    return folder / "spec.toml"


def test_data_in_several_files_is_known_by_its_content(tmp_path):
    first = stored_spec(sweep_in_two_files(tmp_path / "a"))
    assert stored_spec(sweep_in_two_files(tmp_path / "a", ohms=7)) != first
    assert stored_spec(sweep_in_two_files(tmp_path / "b")) == first


def test_data_in_several_files_reaches_a_worker(tmp_path):
    job = make_plan({"problems": [str(sweep_in_two_files(tmp_path / "a"))], **STUDY}).jobs[0]
    contents, impedance = job.files.contents(), get_problem(job.spec).sweep.impedance
    shutil.rmtree(tmp_path / "a")
    copies = job.files.copied_to(tmp_path / "worker", contents)
    assert np.array_equal(get_problem(job.spec | copies.keys).sweep.impedance, impedance)
    assert job.stored_spec["data"] == copies.stored["data"]
