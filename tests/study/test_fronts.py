"""Fronts are measured against the true one, or the report says that none is known."""

import json
import shutil

import numpy as np
import pytest
from scipy.optimize import brentq

from beamsmith import get_problem
from beamsmith.report.study import plots
from beamsmith.study import read_results, statistics
from beamsmith.study.yardstick import describe_case

pytestmark = pytest.mark.slow  # its tests share whole studies

KEYS = {"n_elements": 8, "objectives": ["sll_db", "hpbw_deg"]}
UNKNOWN = "no front is known, so the runs are measured only against each other"


@pytest.fixture(scope="module")
def study(tmp_path_factory, command):
    out = tmp_path_factory.mktemp("fronts")
    (out / "line.toml").write_text(
        'kind = "array"\nn_elements = 8\nobjectives = ["sll_db", "hpbw_deg"]'
    )
    words = ["--algorithms=scatter", "--runs=2", "--evals=200", "--jobs=1", "--out", out]
    return out, command("compare", out / "line.toml", *words)


def outputs(out, printed):
    return printed, (out / "report.html").read_text(), (out / "tables.tex").read_text()


def chebyshev_width_deg(level_db):
    """The half-power width of Dolph's 8 elements, half a wavelength apart."""
    ratio = 10 ** (-level_db / 20)
    peak, half = np.cosh(np.arccosh([ratio, ratio / np.sqrt(2)]) / 7)
    return 2 * np.degrees(np.arcsin(2 / np.pi * np.arccos(half / peak)))


def test_an_array_is_held_against_dolphs_front(study):
    out, printed = study
    (contest,) = read_results(out)._contests
    front = np.array(contest.case.front)
    assert front[:, 0].min() < -55 and len(front) >= 20
    for level, width in front[front[:, 0] < -20]:
        exact = brentq(lambda db, width=width: chebyshev_width_deg(db) - width, -90, -10)
        assert level == pytest.approx(exact, abs=0.2)
    assert contest.summary["front_known"]
    for text in outputs(out, printed):
        assert "measured against the best known front" in text and UNKNOWN not in text
        assert "Mean rank over" not in text


def test_with_no_known_front_every_output_says_so(study, command, tmp_path):
    bare = shutil.copytree(study[0], tmp_path / "bare")
    index = json.loads((bare / "study.json").read_text())
    index["problems"]["line"]["front"] = None
    (bare / "study.json").write_text(json.dumps(index))
    assert all(UNKNOWN in text for text in outputs(bare, command("report", bare)))
    assert "best known" not in (bare / "figures" / "line-fronts.svg").read_text()
    assert (
        read_results(bare, study[0]).summary["problems"]
        == read_results(study[0]).summary["problems"]
    )


def test_a_front_is_not_traced_if_it_is_given_or_would_take_minutes():
    given = describe_case(get_problem("array", **KEYS), {}, {"optimum": [[-30, 17]]})
    assert given.front == [[-30, 17]]
    assert describe_case(get_problem("array", **KEYS | {"n_elements": 200}), {}, {}).front is None


def test_designs_that_miss_a_limit_are_no_known_front():
    keys = {"sll_db": -40, "max_taper_loss_db": 0.01, "objectives": ["hpbw_deg", "taper_loss_db"]}
    assert describe_case(get_problem("array", **KEYS | keys), {}, {}).front is None


def test_the_runs_own_points_do_not_dilute_the_distance_from_a_known_front():
    known = np.array([[0.0, 1.0], [0.5, 0.5], [0.9, 0.2]])
    along = np.linspace(0.91, 1, 50)
    run = np.column_stack([along, 1 - along])
    meter = statistics.FrontMeter(np.concatenate([known, run]), known)
    assert meter.igd_plus(run) == pytest.approx((0.91 + 0.41 + 0.01) / 3)
    better = np.array([[0.2, 0.5]])
    meter = statistics.FrontMeter(np.concatenate([known, run, better]), known)
    assert meter.igd_plus(run) == pytest.approx((0.91 + 0.71 + 0.01) / 3)


def test_the_first_objective_is_upright_as_solve_draws_it(study):
    contests = read_results(study[0])._contests
    (axes,) = plots.front_figure(contests[0], plots.styles_for(contests)).axes
    assert axes.get_ylabel() == "Sidelobe level (dB)"
    assert axes.lines[0].get_ydata().min() < -55 and axes.lines[0].get_xdata().min() > 0
