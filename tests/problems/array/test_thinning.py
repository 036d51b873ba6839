"""On-off control, against exhaustive search and dense patterns."""

from itertools import combinations

import numpy as np
import pytest
from dense_sphere import DenseSphere, unit

import beamsmith
from beamsmith import InputError
from beamsmith.physics import threads
from beamsmith.problems import Design
from beamsmith.solvers import tabu
from beamsmith.testing import check_problem

PANEL = {"n_elements": [8, 8], "sidelobes_from": 18}


@pytest.fixture(autouse=True)
def short_walks(monkeypatch):
    monkeypatch.setattr(tabu, "_WORK", 1e8)


def spec(**keys):
    return {"kind": "array", "control": "on-off", **keys}


def exhaustive_db(size, count, edge, steer=0):
    """The lowest level of any choice on a half-wave line."""
    angles = np.append(np.linspace(-90, 90, 1801), [steer - edge, steer + edge])
    shifts = unit(angles[np.abs(angles - steer) >= edge])[:, 0] - unit(steer)[0]
    fields = np.exp(1j * np.pi * np.outer(np.arange(size), shifts))
    lowest = min(np.abs(fields[list(on)].sum(0)).max() for on in combinations(range(size), count))
    return 20 * np.log10(lowest / count)


@pytest.mark.parametrize(("count", "edge", "steer"), [(10, 9, 0), (7, 10, 25)])
def test_a_short_line_reaches_the_exhaustive_optimum(count, edge, steer):
    solution = beamsmith.solve(spec(n_elements=14, n_on=count, sidelobes_from=edge, steer=steer))
    best = exhaustive_db(14, count, edge, steer)
    assert solution.metrics["sll_db"] == pytest.approx(best, abs=0.01)
    assert solution.metrics["n_on"] == count
    assert solution.bound_db is None and not solution.optimal


def test_the_fewest_elements_and_the_front_agree_with_exhaustive_search():
    levels = {count: exhaustive_db(12, count, 10) for count in range(2, 13)}
    line = spec(n_elements=12, sidelobes_from=10)
    fewest = beamsmith.solve(line | {"sll_db": -9})
    assert fewest.feasible
    assert fewest.metrics["n_on"] == min(count for count, db in levels.items() if db <= -9)
    front = beamsmith.solve(line | {"objectives": ["sll_db", "n_on"]}).front
    assert len(front) > 5
    for point in front:
        assert point.metrics["sll_db"] == pytest.approx(levels[point.metrics["n_on"]], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("case", "required"), [("thinned-200", -23.3), ("thinned-16x16", -22.9)])
def test_catalogue_cases_pass_their_mark_in_a_fraction_of_the_work(case, required, monkeypatch):
    monkeypatch.setattr(tabu, "_WORK", 1e9)
    solution = beamsmith.solve(case, seed=11)
    dense, edge = DenseSphere(solution.design), solution.problem.spec["sidelobes_from"]
    level = dense.beyond_in_xz(edge) if "200" in case else dense.beyond(edge, step=0.5)
    assert level - 1e-6 <= solution.metrics["sll_db"] <= min(required, level + 0.05)
    assert sorted(set(solution.design.amplitudes.round(12))) == [0, 1]


def test_a_steered_panel_holds_its_null_and_notch():
    keys = {"nulls": [[20, 200]], "null_depth_db": -50, "notches": [[55, 130, 5, -30]]}
    solution = beamsmith.solve(spec(**PANEL, **keys, n_on=40, steer=[25, 30], element="cos"))
    dense = DenseSphere(solution.design, (25, 30), 1)
    assert solution.feasible
    assert dense.db(unit(20, 200)) <= -50 and dense.within((55, 130), 5) <= -30
    assert dense.beyond(18, step=1) <= solution.metrics["sll_db"] + 1e-6 < -13


def test_a_band_is_held_down_at_all_its_frequencies():
    keys = spec(n_elements=14, n_on=10, sidelobes_from=12, steer=20, frequency="10 GHz")
    banded = keys | {"band": ["8.5 GHz", "11.5 GHz"]}
    problem = beamsmith.get_problem(banded)
    every = np.array([np.isin(np.arange(14), on) for on in combinations(range(14), 10)], float)
    best = problem.evaluate(every).min()
    assert beamsmith.solve(banded).metrics["sll_db"] == pytest.approx(best, abs=0.01)
    assert problem.evaluate(beamsmith.solve(keys).x)[0] > best + 0.1


def test_elements_that_face_away_are_left_off():
    ring = {"layout": "ring", "n_elements": 24, "element": "cos", "coverage": "xy"}
    design = beamsmith.solve(spec(**ring, steer=[90, 0], n_on=7, sidelobes_from=20)).design
    assert (design.positions[design.amplitudes > 0, 0] > 0).all()


def test_what_cannot_be_met_is_said():
    solution = beamsmith.solve(spec(n_elements=12, sidelobes_from=10, sll_db=-40))
    assert not solution.feasible and "lowest level found" in solution.warnings[0]
    nulls = {"nulls": [[31, 7], [47, 100], [62, 215]], "null_depth_db": -140}
    solution = beamsmith.solve(spec(**PANEL, n_on=41, **nulls))
    assert not solution.feasible and "null_depth_db" in solution.warnings[0]


def test_taper_loss_is_capped_only_on_request():
    sparse = spec(n_elements=30, n_on=6, sidelobes_from=4)
    solution = beamsmith.solve(sparse)
    assert solution.feasible
    assert solution.metrics["taper_loss_db"] == pytest.approx(10 * np.log10(5))
    assert not beamsmith.solve(sparse | {"max_taper_loss_db": 6}).feasible
    capped = spec(n_elements=30, sidelobes_from=4, sll_db=-5, max_taper_loss_db=3.02)
    assert beamsmith.solve(capped).metrics["n_on"] == 15


def test_the_result_does_not_depend_on_the_threads():
    found = []
    for count in (1, 2):
        with threads.limit_threads(count):
            found.append(beamsmith.solve(spec(**PANEL, n_on=37), seed=3).x)
    assert np.array_equal(*found)


def test_every_point_has_the_count():
    problem = beamsmith.get_problem(spec(**PANEL, n_on=23))
    points = [np.zeros(64), np.ones(64), *np.random.default_rng(0).random((20, 64)).round(1)]
    assert {np.count_nonzero(problem.decode(x).weights) for x in points} == {23}
    check_problem(beamsmith.get_problem(spec(**PANEL, sll_db=-15)))


def test_check_sees_a_wrong_count_and_a_half_way_element():
    against = spec(n_elements=6, n_on=4, sidelobes_from=25)
    for weights, missed in (
        ([1, 0, 1, 1, 0, 1], []),
        ([1, 1, 1, 1, 0, 1], ["error in the count of 4 on"]),
        ([1, 0, 0.5, 1, 0, 1], ["amplitude between on and off"]),
    ):
        result = beamsmith.check(Design(np.arange(6) / 2, np.array(weights)), against)
        assert [limit.name for limit in result.limits if not limit.met] == missed


@pytest.mark.slow
def test_the_layout_file_holds_the_elements_that_are_on(tmp_path):
    solution = beamsmith.solve(spec(**PANEL, n_on=40), out=tmp_path)
    again = beamsmith.get_problem("array", layout=tmp_path / "layout.csv", sidelobes_from=18)
    on = solution.design.positions[solution.design.amplitudes > 0]
    assert again.layout.positions == pytest.approx(on)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"n_on": 65}, "n_on"),
        ({"n_on": 63, "dead": [1, 2]}, "at most 62"),
        ({"n_on": 9, "sidelobes_from": None}, "say what is wanted"),
        ({"n_on": 9, "objectives": ["sll_db", "n_on"]}, "leave out n_on"),
        ({"control": "complex", "objectives": ["sll_db", "n_on"]}, "no use for n_on"),
    ],
)
def test_a_goal_that_makes_no_sense_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        beamsmith.get_problem(spec(**PANEL) | keys)
