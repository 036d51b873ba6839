"""The `array` kind's keys, its box, and `check` on any layout."""

import json
import pickle

import numpy as np
import pytest
from dense_sphere import SHARED, DenseSphere, unit
from scipy.signal.windows import chebwin

import beamsmith
from beamsmith import InputError
from beamsmith.problems import ArrayProblem, Design
from beamsmith.testing import check_problem

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")


def positions(*arguments, **keys):
    problem = ArrayProblem(*arguments, sidelobes_from=30, **keys)
    return problem.decode(problem.xu).positions


def test_layouts():
    assert positions("line", 3, spacing="150 mm", frequency="999.308193 MHz")[
        :, 0
    ] == pytest.approx([-0.5, 0, 0.5])
    assert positions("grid", [3, 2], spacing=[0.4, 0.6])[[0, 1, 3]].ravel() == pytest.approx(
        [-0.4, -0.3, 0, 0, -0.3, 0, -0.4, 0.3, 0]
    )
    assert len(positions("grid", 5, radius=1)) == len(positions("grid", radius=1)) == 13
    triangle = positions("triangular", [2, 2], spacing=0.6)[:3]
    assert np.linalg.norm(triangle - np.roll(triangle, 1, axis=0), axis=1) == pytest.approx(0.6)
    assert positions("ring", 4, radius=2)[:2].ravel() == pytest.approx([2, 0, 0, 0, 2, 0])
    assert np.linalg.norm(
        np.diff(positions("ring", 9, spacing=0.4), axis=0), axis=1
    ) == pytest.approx(0.4)
    assert np.linalg.norm(positions("rings", [1, 6, 12]), axis=1)[[0, 1, 7]] == pytest.approx(
        [0, 0.5, 1]
    )
    assert positions("cylinder", [4, 3], radius=1, spacing=0.7)[
        [0, 5], 1:
    ].ravel() == pytest.approx([0, -0.7, 1, 0])
    assert positions([[0, 0], [100, "0.2 m"]], units="mm", frequency=299_792_458)[
        1
    ] == pytest.approx([0.1, 0.2, 0])


def test_a_layout_file_is_found_beside_its_specification(tmp_path):
    (tmp_path / "places.csv").write_text("name;X (mm);Y (mm)\na;0;0\nb;5,35;0\nc;0;5,35\n")
    (tmp_path / "spec.toml").write_text(
        'kind = "array"\nlayout = "places.csv"\nfrequency = 28 GHz\nsll_db = -5\n'
    )
    problem = beamsmith.get_problem(tmp_path / "spec.toml")
    assert problem.layout.positions.max() == pytest.approx(5.35e-3 * 28e9 / 299_792_458)


@pytest.mark.parametrize(
    ("name", "count"), [("antenna_locations_aavs2.txt", 256), ("oskar_station.txt", 2587)]
)
def test_real_layouts(name, count):
    if not (path := SHARED / "data" / "layouts" / name).exists():
        pytest.skip("other people's layouts are not beside the checkout")
    assert len(positions(path, units="m", frequency="110 MHz")) == count


@pytest.mark.parametrize(
    "keys",
    [
        {
            "n_elements": [4, 3],
            "sidelobes_from": 40,
            "nulls": [[60, 0]],
            "notches": [[50, 90, 5, -30]],
        },
        {"n_elements": 7, "sll_db": -20, "steer": 15, "control": "amplitude"},
        {
            "layout": "cylinder",
            "n_elements": [6, 2],
            "element": "cos",
            "steer": [90, 0],
            "sidelobes_from": 60,
            "sll_db": -10,
        },
        {
            "n_elements": [3, 3],
            "element": "dipole-x",
            "ground": 0.25,
            "objectives": ["sll_db", "hpbw_deg"],
        },
    ],
)
def test_it_is_a_problem_like_the_others(keys):
    problem = ArrayProblem(**keys)
    check_problem(problem)
    X = np.random.default_rng(0).random((6, problem.n_var))
    F, G = problem.evaluate(X)
    for x, f, g in zip(X, F, G, strict=True):
        reported = [np.ravel(problem.metrics(x)[name])[0] for name in problem.asked.goal]
        assert f == pytest.approx(reported, rel=0.02 if problem.asked.free_edge else 0, abs=0.005)
        assert list(g > 0) == [not each.met for each in problem.limits(x)]
    assert len(pickle.dumps(problem)) < 8000
    assert beamsmith.get_problem(problem.spec).spec == problem.spec


def test_an_optimiser_finds_nothing_to_exploit():
    spec = {"kind": "array", "n_elements": [4, 4], "steer": [20, 10], "sidelobes_from": 38}
    run = beamsmith.solve(spec, algorithm="qpso", n_evals=6000)
    dense = DenseSphere(run.design, (20, 10))
    assert run.feasible and 0 <= run.gap_db < 6
    assert run.objectives["objective"] == pytest.approx(dense.beyond(38), abs=0.01)
    assert dense.within((20, 10), 5) < 0.01


@pytest.mark.slow
def test_a_study_and_its_report(tmp_path):
    results = beamsmith.compare("panel-4x16", "qeo,qpso", runs=2, evals=300, jobs=1, out=tmp_path)
    assert results.summary["problems"][0]["optimum"] == -20.506
    assert all(run["status"] != "failed" for run in results.runs)
    assert "in 3-D" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_polarisation_lowers_the_reference():
    keys = {"n_elements": [3, 3], "element": "dipole-x", "ground": 0.25, "sidelobes_from": 50}
    linear, circular = ArrayProblem(**keys), ArrayProblem(**keys, polarization="rhcp")
    middle = np.full(linear.n_var, 0.5)
    assert linear.spec["polarization"] == "x"
    assert circular.metrics(middle)["sll_db"] - linear.metrics(middle)["sll_db"] == pytest.approx(
        3.0103, abs=1e-3
    )


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"sidelobes_from": None}, "say what is wanted"),
        ({"spacing": "5 mm"}, "add a frequency"),
        ({"frequency": 28}, '"28 GHz"'),
        ({"sll_db": 25}, "write -25"),
        ({"layout": "gird"}, "Did you mean 'grid'"),
        ({"layout": "line"}, 'set layout = "grid"'),
        ({"layout": "ring", "n_elements": 8, "radius": 1, "spacing": 0.5}, "no use for spacing"),
        ({"layout": [[0, 0], [0, 0]], "n_elements": None}, "one position"),
        ({"layout": [[0, 0], [1]], "n_elements": None}, "each row"),
        ({"layout": "missing.csv", "n_elements": None}, "missing.csv"),
        ({"n_elements": [200, 200]}, "from 2 to 10,000"),
        ({"spacing": 90}, "lobes, which is the limit"),
        ({"steer": [120, 0]}, "below the horizon"),
        ({"n_elements": 8, "steer": [30, 45]}, "not in the xz plane"),
        ({"nulls": [50, 200]}, "one direction or two"),
        ({"notches": [[35, 45, -55]]}, r"write \[40, 0, 5, -55\]"),
        ({"sidelobes_from": 100}, "leaves no direction"),
        ({"polarization": "x"}, "no polarisation"),
        ({"element": "dipole-x", "polarization": "y"}, "theirs is x"),
        ({"element": "dipole-z"}, "radiate nothing"),
        ({"ground": 0.25}, "behind a dipole"),
        ({"objectives": ["sll_db"]}, "two or three"),
    ],
)
def test_bad_keys_name_the_cause(keys, reason):
    with pytest.raises(InputError, match=reason):
        beamsmith.get_problem("array", **{"n_elements": [4, 4], "sidelobes_from": 30} | keys)


def test_too_large_a_solve_is_refused_before_it_starts():
    with pytest.raises(InputError, match="unknowns"):
        beamsmith.solve(
            {"kind": "array", "n_elements": [90, 90], "steer": [9, 9], "sidelobes_from": 3}
        )


@pytest.mark.parametrize("key", [{"sll_db": -25}, {"frequency": "28 GHz"}])
@pytest.mark.parametrize("kind", ["amplitude", "positions", "mask"])
def test_a_linear_kind_points_to_array(kind, key):
    with pytest.raises(InputError, match='kind = "array"'):
        beamsmith.get_problem(kind, n_elements=8, **key)


def test_check_finds_the_beam_of_a_bare_matrix(command, tmp_path):
    y, x = np.mgrid[:6, :10] / 2
    beam = unit(25, 40)
    weights = np.outer(chebwin(6, 30), chebwin(10, 26)) * np.exp(
        -2j * np.pi * (x * beam[0] + y * beam[1])
    )
    np.savetxt(tmp_path / "w.csv", weights, delimiter=",")
    metrics = json.loads(command("check", "w.csv", "--json").out)["metrics"]
    figures = [metrics[name] for name in ("sll_db", "beam_theta_deg", "beam_phi_deg")]
    assert figures == pytest.approx([-26, 25, 40], abs=0.005)
    spec = {"kind": "array", "n_elements": [10, 6], "steer": [25, 40], "sll_db": -25.9}
    assert beamsmith.check(tmp_path / "w.csv", spec).feasible
    with pytest.raises(InputError, match="in rows of 6"):
        beamsmith.check(tmp_path / "w.csv", spec | {"n_elements": [6, 10]})


@pytest.mark.slow
def test_a_design_is_read_back_in_any_order_and_as_printed(tmp_path):
    spec = {
        "kind": "array",
        "n_elements": [4, 3],
        "spacing": 0.4567,
        "sidelobes_from": 42,
        "nulls": [[60, 20]],
    }
    solution = beamsmith.solve(spec, out=tmp_path)
    header, *rows = (tmp_path / "design.csv").read_text().splitlines()
    assert header == "x,y,z,amplitude,phase_deg"
    (tmp_path / "shuffled.csv").write_text("\n".join([header, *rows[::-1]]))
    printed = repr(solution).partition("ratios of voltage or current\n")[2].partition("\n\n")[0]
    (tmp_path / "retyped.txt").write_text(printed, encoding="utf-8")
    for name in ("shuffled.csv", "retyped.txt"):
        checked = beamsmith.check(tmp_path / name, spec)
        assert checked.feasible
        assert checked.metrics["sll_db"] == pytest.approx(solution.metrics["sll_db"], abs=1e-3)
    moved = beamsmith.check(Design(solution.design.positions * 1.01, solution.design.weights), spec)
    assert "position error" in [each.name for each in moved.limits if not each.met]
    theta, phi, levels = np.loadtxt(tmp_path / "pattern.csv", delimiter=",", skiprows=1).T
    shown = levels > -80
    assert levels[shown] == pytest.approx(
        DenseSphere(solution.design).db(unit(theta, phi))[shown], abs=1e-3
    )
    with pytest.raises(InputError, match="not a line"):
        beamsmith.check(tmp_path / "design.csv", "sll-16")
