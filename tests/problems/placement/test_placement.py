"""The `placement` kind, against dense patterns."""

import json
import re

import numpy as np
import pytest
from dense_sphere import DenseSphere, reference_meter, unit
from scipy.spatial.distance import pdist

import beamsmith
from beamsmith import InputError
from beamsmith.physics import threads
from beamsmith.problems import Design, PlacementProblem
from beamsmith.problems.placement import search
from beamsmith.testing import check_problem

SMALL = {"kind": "placement", "n_elements": 14, "radius": 1.6, "sidelobes_from": 26}


@pytest.fixture(autouse=True)
def few_descents(monkeypatch):
    monkeypatch.setattr(search, "_MOST_DESCENTS", 16)


def steered(design, beam):
    return Design(design.positions, np.exp(-2j * np.pi * design.positions @ unit(*beam)))


@pytest.mark.slow
def test_the_catalogue_case_passes_its_mark_in_a_fraction_of_the_work(monkeypatch):
    monkeypatch.setattr(search, "_MOST_DESCENTS", 4)
    solution = beamsmith.solve("placement-100", seed=5)
    positions, level = solution.design.positions, DenseSphere(solution.design).beyond(10.37)
    assert level - 1e-6 <= solution.metrics["sll_db"] <= min(-29.05, level + 0.03)
    assert pdist(positions).min() >= 0.5 and np.linalg.norm(positions, axis=1).max() <= 4.5
    assert solution.bound_db is None and not solution.optimal


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scan", "edge", "exponent"), [(30, 26, None), (75, 35, None), (45, 22, 1), (8, 24, 3)]
)
def test_the_level_is_that_of_the_worst_beam(scan, edge, exponent):
    element = {} if exponent is None else {"element": "cos", "element_exponent": exponent}
    solution = beamsmith.solve(SMALL | element | {"max_scan": scan, "sidelobes_from": edge})
    figures, rng = solution.metrics, np.random.default_rng(0)

    def level(beam):
        return DenseSphere(steered(solution.design, beam), beam, exponent).beyond(edge, step=1)

    worst = figures["worst_beam_theta_deg"], figures["worst_beam_phi_deg"]
    assert worst[0] <= scan and level(worst) == pytest.approx(figures["sll_db"], abs=0.03)
    for theta in scan * np.minimum(1.5 * rng.random(8), 1):
        assert level((theta, 360 * rng.random())) <= figures["sll_db"] + 1e-4
    assert solution.objectives["objective"] == pytest.approx(figures["sll_db"], abs=1e-3)


@pytest.mark.parametrize("edge", [12, 50])  # on the beam's flank; and with lobes inside it
def test_random_layouts_score_as_the_reference_measures_them(edge):
    problem = PlacementProblem(14, size=[3, 2], sidelobes_from=edge, max_scan=35, element="cos")
    for x in np.random.default_rng(edge).random((2, 28)):
        figures, design = problem.metrics(x), problem.decode(x)
        beam = figures["worst_beam_theta_deg"], figures["worst_beam_phi_deg"]
        meter = reference_meter().Meter(design.positions, beam, edge, "front", 1)
        level = meter.sll(steered(design, beam).weights)
        assert problem.evaluate(x)[0] == pytest.approx(level, abs=0.005)


@pytest.mark.parametrize(
    "keys",
    [
        {"n_elements": 40, "radius": 3},
        {"n_elements": 19, "radius": 1},
        {"n_elements": 16, "size": 1.5},
        {"n_elements": 30, "size": [9, 0.8], "min_spacing": 0.6},
    ],
)
def test_every_point_is_a_layout_that_keeps_the_rules(keys):
    problem = PlacementProblem(**keys, sidelobes_from=20)
    points = np.random.default_rng(1).random((12, problem.n_var))
    for x in [0 * points[0], 0 * points[0] + 0.5, *points, *points.round()]:
        places = problem.decode(x).positions[:, :2]
        assert pdist(places).min() >= keys.get("min_spacing", 0.5) - 1e-9
        if "radius" in keys:
            assert np.hypot(*places.T).max() <= keys["radius"] + 1e-9
        else:
            assert (np.abs(places) <= np.array(keys["size"]) / 2 + 1e-9).all()


def test_a_scanned_problem_conforms():
    check_problem(beamsmith.get_problem(SMALL | {"max_scan": 40, "element": "cos"}))


def test_the_result_does_not_depend_on_the_threads():
    found = []
    for count in (1, 2):
        with threads.limit_threads(count):
            found.append(beamsmith.solve(SMALL, seed=2).x)
    assert np.array_equal(*found)


@pytest.mark.slow
def test_a_wide_edge_is_no_worse_than_a_narrow_one():
    keys = SMALL | {"n_elements": 30, "radius": 3}
    narrow, wide = (beamsmith.solve(keys | {"sidelobes_from": e}).metrics for e in (24, 60))
    assert wide["sll_db"] < narrow["sll_db"] + 0.5


@pytest.mark.slow
def test_a_placed_array_can_be_checked_and_then_tapered(command, tmp_path):
    (tmp_path / "place.toml").write_text(
        'kind = "placement"\nfrequency = "10 GHz"\nn_elements = 14\nradius = "48 mm"\n'
        'min_spacing = "15 mm"\nsidelobes_from = 26\n'
    )
    (tmp_path / "taper.toml").write_text(
        'kind = "array"\nlayout = "placed/layout.csv"\nsidelobes_from = 26\n'
    )
    placed = json.loads(command("solve", "place.toml", "--out", "placed", "--json").out)["metrics"]
    checked = command("check", "placed/design.csv", "--against", "place.toml", "--json")
    assert checked.code == 0
    assert json.loads(checked.out)["metrics"]["sll_db"] == pytest.approx(placed["sll_db"])
    tapered = json.loads(command("solve", "taper.toml", "--json").out)
    assert tapered["optimal"] and tapered["metrics"]["sll_db"] < placed["sll_db"] + 0.02


def test_check_names_the_rule_that_a_layout_breaks():
    against = {"kind": "placement", "n_elements": 3, "radius": 0.5, "sidelobes_from": 60}

    def missed(rows, weights=(1, 1, 1)):
        limits = beamsmith.check(Design(np.array(rows), np.array(weights)), against).limits
        return [limit.name for limit in limits if not limit.met]

    assert missed([[7, 7], [8, 7], [7.5, 7.4]]) == []  # the origin is anywhere
    assert missed([[0, 0], [0.49, 0], [0, 0.5]]) == ["spacing"]
    assert missed([[0, 0], [1, 0], [0.5, 0.6]]) == ["reach beyond the aperture"]
    assert missed([[0, 0], [0.5, 0], [0, 0.5]], (1, 1, 0.9)) == ["difference between weights"]


def test_the_aperture_that_a_refusal_names_holds_the_elements():
    with pytest.raises(InputError, match="no way was found") as error:
        PlacementProblem(100, radius=2, sidelobes_from=15)
    radius = float(re.search(r"radius = ([\d.]+)", str(error.value))[1])
    assert radius < 2.65 and PlacementProblem(100, radius=radius, sidelobes_from=15).n_var == 200


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"size": 3}, "not both"),
        ({"sidelobes_from": None}, "needs sidelobes_from"),
        ({"max_scan": 20, "sidelobes_from": [20, 30]}, "one angle"),
        ({"max_scan": 20, "element": "dipole-x"}, "max_scan needs"),
        ({"element": "dipole-z"}, "nothing at broadside"),
        ({"radius": 500}, "check the units"),
    ],
)
def test_bad_keys_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        beamsmith.get_problem(SMALL | keys)
