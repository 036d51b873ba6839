"""Whatever a command does, one call does."""

import json
import subprocess
import sys

import numpy as np
import pytest
from fit_cases import NEC, TABLE_II, ladder
from matplotlib.figure import Figure
from pymoo.problems import get_problem as pymoo_problem
from scipy.signal.windows import chebwin

import beamsmith
from beamsmith import InputError, registry
from beamsmith.problems import AmplitudeProblem, Design

SPEC = {"kind": "amplitude", "n_elements": 12, "sidelobes_from": 14, "steer": 10, "nulls": [-30]}


def names(folder):
    return {path.name for path in folder.iterdir() if not path.name.startswith(".")}


def test_every_kinds_class_is_public():
    ours = [
        p.load() for p in registry.plugins(registry.PROBLEMS).values() if p.package == "beamsmith"
    ]
    assert len(ours) >= 6
    assert all(getattr(beamsmith.problems, kind.__name__) is kind for kind in ours)


@pytest.mark.slow
def test_a_dict_a_class_and_a_file_give_one_solution(command, tmp_path):
    (tmp_path / "spec.toml").write_text(
        "".join(f"{k} = {json.dumps(v)}\n" for k, v in SPEC.items())
    )
    solution = beamsmith.solve(SPEC)
    built = AmplitudeProblem(**{key: value for key, value in SPEC.items() if key != "kind"})
    assert (beamsmith.solve(built).x == solution.x).all()
    printed = json.loads(command("solve", "spec.toml", "--json", "--out", "typed").out)
    assert printed == {"format": 1, **solution.as_dict(), "problem": "spec.toml"}
    assert names(solution.save("called")) == names(tmp_path / "typed")
    assert repr(solution).splitlines()[1:] == command("solve", "spec.toml").out.splitlines()[1:]


def test_the_pattern_and_its_file_are_the_array_factor(tmp_path):
    solution = beamsmith.solve(SPEC, out=tmp_path)
    angles, levels = np.loadtxt(tmp_path / "pattern.csv", delimiter=",", skiprows=1).T
    design = solution.design
    field = (
        np.exp(2j * np.pi * np.outer(np.sin(np.radians(angles)), design.positions)) @ design.weights
    )
    assert 10 ** (levels / 20) == pytest.approx(abs(field) / design.amplitudes.sum(), abs=1e-9)
    assert solution.pattern(angles) == pytest.approx(levels, abs=1e-3)
    assert solution.pattern(10) == pytest.approx(0, abs=1e-9)
    assert solution.pattern(30, phi_deg=180) <= -80
    assert solution.pattern(np.zeros((2, 1)), [0, 1, 2]).shape == (2, 3)


@pytest.mark.slow
def test_a_dual_beam_has_two_patterns(tmp_path):
    solution = beamsmith.solve("dual-beam", algorithm="qpso", n_evals=200, out=tmp_path)
    assert solution.pattern(0, beam="pencil") == pytest.approx(0, abs=1e-9)
    assert (tmp_path / "pattern.csv").read_text().startswith("angle_deg,pencil_db,flat_top_db\n")


@pytest.mark.slow
@pytest.mark.parametrize(
    "result",
    [
        lambda: beamsmith.solve(SPEC),
        lambda: beamsmith.solve("dual-beam-pareto", algorithm="qpso", n_evals=200),
        lambda: beamsmith.solve("circuit-dra"),
        lambda: beamsmith.solve(pymoo_problem("sphere"), algorithm="qpso", n_evals=200),
        lambda: beamsmith.solve(pymoo_problem("zdt1"), algorithm="qpso", n_evals=200),
        lambda: beamsmith.check(Design([0, 0.5, 1], [1, 2, 1])),
        lambda: beamsmith.fit_dipoles(NEC / "dipole_near.csv", frequency="300 MHz", dipoles=1),
    ],
)
def test_every_result_plots_and_saves(result, tmp_path):
    result, axes = result(), Figure().subplots()
    assert result.plot(ax=axes) is axes.figure and axes.has_data()
    assert isinstance(result.plot(), Figure)
    assert "data:image/png" in result._repr_html_()
    saved = json.loads((result.save(tmp_path) / "result.json").read_text())
    assert saved == {"format": 1, **result.as_dict()}


@pytest.mark.slow
def test_only_plot_uses_pyplot_and_only_if_the_user_does(tmp_path):
    script = """import sys, beamsmith
solution = beamsmith.solve("sll-16")
solution.plot()
assert "matplotlib.pyplot" not in sys.modules
import matplotlib.pyplot as plt
solution.save("out")
assert not plt.get_fignums()
assert solution.plot() is plt.gcf()"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0


def test_a_name_stays_text_in_a_notebook(tmp_path):
    path = tmp_path / "<b>$x$.csv"
    path.write_text("amplitude\n1\n2\n1\n")
    assert "<b>" not in beamsmith.check(path)._repr_html_()


@pytest.mark.filterwarnings("ignore:This window is not suitable")
def test_check_takes_a_design_and_any_form_of_specification():
    design = Design(np.arange(16) / 2, chebwin(16, 30))
    assert beamsmith.check(design).metrics["sll_db"] == pytest.approx(-30, abs=1e-3)
    assert beamsmith.check(design, against="sll-16").feasible
    missed = beamsmith.check(design, {**SPEC, "steer": 0}, settings={"n_elements": 16})
    assert [limit.name for limit in missed.limits if not limit.met] == ["null at -30 deg"]


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: beamsmith.solve({"n_elements": 4}), "`kind` is missing"),
        (lambda: beamsmith.solve(7), "a problem is a name"),
        (lambda: beamsmith.solve("sll-16", out=""), "empty"),
        (lambda: beamsmith.solve("sll-16").plot(which="smith"), "Valid: pattern, excitation"),
        (lambda: beamsmith.solve("sll-16").pattern("north"), "must be numbers"),
        (lambda: beamsmith.solve("circuit-dra").pattern(0), "has a pattern"),
        (lambda: beamsmith.check(Design([0, 1], [1])), "one weight for each"),
        (lambda: beamsmith.check(Design([0, 1], [0, 0])), "not all weights 0"),
        (lambda: beamsmith.check(Design([0, 1], [1, 1]), db=True), "describe a file"),
        (lambda: beamsmith.check(Design([0, 1], [1, 1]), "circuit-dra"), "an array problem"),
    ],
)
def test_bad_arguments_are_named(call, reason):
    with pytest.raises(InputError, match=reason):
        call()


def test_fit_circuit_takes_one_port_of_a_network():
    import skrf

    frequency = np.linspace(9e9, 11e9, 81)
    impedance = ladder(frequency, **TABLE_II)
    s = np.zeros((81, 2, 2), complex)
    s[:, 1, 1] = (impedance - 75) / (impedance + 75)
    network = skrf.Network(frequency=skrf.Frequency.from_f(frequency, unit="hz"), s=s, z0=[50, 75])
    fit = beamsmith.fit_circuit(network, port=2, band=["9 GHz", "11 GHz"])
    assert fit.circuit.r_ohm == pytest.approx(TABLE_II["r_ohm"], rel=1e-6)
    assert "unloaded Q" in repr(fit)


@pytest.mark.slow
def test_stale_files_go_and_nobody_elses(tmp_path):
    beamsmith.solve("dual-beam-pareto", algorithm="qpso", n_evals=200, out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "front.csv").write_text("edited")
    beamsmith.solve("sll-16", algorithm="qpso", n_evals=200, out=tmp_path)
    assert "convergence.png" in names(tmp_path) and "front.png" not in names(tmp_path)
    beamsmith.solve("circuit-dra", out=tmp_path)
    fitted = {"result.json", "impedance.png", "smith.png", "model.cir", "model.s1p"}
    assert names(tmp_path) == fitted | {"notes.txt", "front.csv"}
    with pytest.raises(InputError, match="being read"):
        beamsmith.fit_circuit(tmp_path / "model.s1p", out=tmp_path)


@pytest.mark.slow
def test_a_ledger_cannot_point_out_of_its_folder(tmp_path):
    out = beamsmith.solve("sll-16").save(tmp_path / "out")
    (tmp_path / "kept.csv").write_bytes((out / "design.csv").read_bytes())
    ledger = json.loads((out / ".beamsmith-files.json").read_text())
    ledger["sha256"]["../kept.csv"] = ledger["sha256"]["design.csv"]
    (out / ".beamsmith-files.json").write_text(json.dumps(ledger))
    beamsmith.solve("sll-24", out=out)
    assert (tmp_path / "kept.csv").exists()


@pytest.mark.slow
def test_a_limit_that_no_point_meets_keeps_the_front(command, tmp_path):
    words = "solve dual-beam-pareto --algorithm qpso --evals 300 --within sll_db=-90 --out o --json"
    done = command(*words.split())
    result = json.loads(done.out)
    assert done.code == 1 and "sll_db by" in done.err and not result["feasible"]
    assert result["metrics"]["sll_db"] == min(p["metrics"]["sll_db"] for p in result["front"])
    assert {"front.csv", "front.png"} <= names(tmp_path / "o")


def test_each_form_is_asked_for_once():
    asked = []

    class Watched(AmplitudeProblem):
        def convex_form(self):
            asked.append("convex")
            return super().convex_form()

        def smooth_forms(self):
            asked.append("smooth")
            return super().smooth_forms()

    beamsmith.solve(Watched(8, sidelobes_from=20), algorithm="qpso", n_evals=100, polish=True)
    assert sorted(asked) == ["convex", "smooth"]


def test_a_path_object_in_sys_path_does_no_harm(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [tmp_path, None, *sys.path])
    registry.plugins.cache_clear()
    assert "qeo" in beamsmith.list_algorithms()


def test_a_file_is_named_once_in_an_error_whatever_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for text in ("n_elements = 1", 'angles_from = "a.toml"\nn_elements = 8', "n = " + "[" * 5000):
        (tmp_path / "a.toml").write_text(f'kind = "amplitude"\n{text}')
        with pytest.raises(InputError, match=r"^a\.toml: (?!a\.toml)"):
            beamsmith.get_problem("a.toml")


def test_weights_put_on_a_layout_keep_the_notes_on_their_file(tmp_path):
    (path := tmp_path / "w.csv").write_text("# spacing = 0.7\namplitude,workspace\n1,a\n2,b\n1,a")
    said = " ".join(
        beamsmith.check(path, {"kind": "array", "n_elements": 3, "sll_db": -5}).warnings
    )
    assert "'workspace' was not used" in said and "put on the specification's layout" in said
    assert "The spacing is that of" not in said


def test_other_errors_leave_a_case_its_best_known_level():
    usual, other = (beamsmith.solve("sll-16", errors=each) for each in (None, {"phase_deg": 7}))
    assert other.problem.spec["errors"]["phase_deg"] == other.as_built["phase_deg"] == 7
    assert other.best_known_db == usual.best_known_db < -20
