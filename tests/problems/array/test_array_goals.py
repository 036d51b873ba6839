"""`solve` on arrays of any shape: the three goals, fronts, and what cannot be met."""

import re

import numpy as np
import pytest
from dense_sphere import DenseSphere, reference_meter, unit
from plain_meter import PlainMeter
from scipy.signal.windows import chebwin

import beamsmith
from beamsmith.problems.array.forms import symmetries

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")

PANEL = {"n_elements": [6, 5], "element": "cos", "steer": [25, 30]}
CATALOGUE = ["endfire-10", "ring-24", "panel-8", "panel-4x16", "panel-16"]


def solve(**keys):
    return beamsmith.solve({"kind": "array", **keys})


@pytest.mark.parametrize(
    "case", [*CATALOGUE[:-1], pytest.param("panel-16", marks=pytest.mark.slow)]
)
def test_catalogue_cases_reach_their_optimum(case):
    solution = beamsmith.solve(case)
    level = solution.metrics["sll_db"]
    assert solution.optimal and solution.bound_db <= level <= solution.best_known_db + 0.02
    assert solution.metrics["taper_loss_db"] <= (1.6 if case == "panel-16" else 6)
    spec, weights = solution.problem.spec, solution.design.weights[None]
    meter = PlainMeter(spec, solution.design.positions)
    assert meter.sll_db(weights, spec["sidelobes_from"], 0.4)[0] == pytest.approx(level, abs=0.01)
    assert meter.pointing_loss_db(weights, 3)[0] < 1e-3
    assert meter.taper_loss_db(weights)[0] == pytest.approx(solution.metrics["taper_loss_db"])


@pytest.mark.slow
@pytest.mark.parametrize("case", CATALOGUE)
def test_the_reference_meter_agrees(case):
    reference = reference_meter()  # which skips, and says why, where it is absent
    solution = beamsmith.solve(case)
    spec, design = solution.problem.spec, solution.design
    exponent = 1 if spec["element"] == "cos" else None
    meter = reference.Meter(
        design.positions, spec["steer"], spec["sidelobes_from"], spec["coverage"], exponent
    )
    assert meter.sll(design.weights) == pytest.approx(solution.metrics["sll_db"], abs=0.003)


@pytest.mark.parametrize(("count", "level"), [(5, 15), (16, 25), (33, 60)])
def test_a_line_asked_for_a_level_is_dolph_chebyshev(count, level):
    solution = solve(n_elements=count, sll_db=-level)
    top = np.cosh(np.arccosh(10 ** (level / 20)) / (count - 1))
    edge = np.degrees(np.arcsin(2 * np.arccos(1 / top) / np.pi))
    assert solution.design.weights == pytest.approx(chebwin(count, level), abs=5e-4)
    assert solution.metrics["sidelobes_from"] == pytest.approx(edge, rel=2e-4)
    assert solution.optimal and solution.bound_db <= solution.metrics["sll_db"] <= -level


@pytest.mark.parametrize("control", ["complex", "amplitude"])
def test_nulls_notches_and_pointing_hold_by_brute_force(control):
    limits = {"nulls": [[60, 200]], "null_depth_db": -70, "notches": [[45, 270, 6, -45]]}
    solution = solve(**PANEL, **limits, sidelobes_from=33, control=control)
    dense = DenseSphere(solution.design, (25, 30), 1)
    assert solution.optimal
    assert dense.beyond(33) == pytest.approx(solution.metrics["sll_db"], abs=0.005)
    assert dense.db(unit(60, 200)) <= -70 and dense.within((45, 270), 6) <= -45
    assert dense.within((25, 30), 4) == pytest.approx(
        solution.metrics["pointing_loss_db"], abs=1e-3
    )
    assert (dense.within((25, 30), 4) < 1e-4) == (control == "complex")


def test_symmetry_costs_nothing(monkeypatch):
    keys = {
        "n_elements": [5, 4],
        "steer": 20,
        "sidelobes_from": 35,
        "nulls": [[50, 120], [50, 240]],
    }
    symmetric = solve(**keys)
    monkeypatch.setattr(symmetries, "images", lambda points, matrix: None)
    free = solve(**keys)
    assert len(free.problem.cone_form().equalities[0]) == 40
    assert symmetric.bound_db == pytest.approx(free.bound_db, abs=0.005)


def test_the_three_goals_agree():
    narrowest = solve(**PANEL, sll_db=-22)
    edge = narrowest.metrics["sidelobes_from"]
    assert narrowest.optimal and edge[1] > 1.1 * edge[0]  # the panel is shorter along y
    assert solve(**PANEL, sidelobes_from=edge).metrics["sll_db"] == pytest.approx(-22, abs=0.03)
    assert solve(**PANEL, sidelobes_from=[0.995 * each for each in edge]).bound_db > -22
    wider = solve(**PANEL, sll_db=-22, sidelobes_from=[1.02 * each for each in edge])
    assert wider.optimal and wider.metrics["taper_loss_db"] < narrowest.metrics["taper_loss_db"]


@pytest.mark.slow
@pytest.mark.parametrize("edge", [9, 20, 60])
def test_a_needlessly_wide_edge_still_gives_the_gain(edge):
    solution = solve(n_elements=24, sll_db=-40, sidelobes_from=edge + 0.5, steer=20)
    taper = chebwin(24, 40)
    assert solution.feasible
    assert (
        solution.metrics["taper_loss_db"]
        <= 10 * np.log10(24 * (taper @ taper) / taper.sum() ** 2) + 0.05
    )


def test_deep_nulls_and_notches_are_met_and_proven():
    solution = solve(
        n_elements=20,
        sidelobes_from=10,
        nulls=[30, -40],
        null_depth_db=-160,
        notches=[[50, 0, 5, -130]],
    )
    dense = DenseSphere(solution.design)
    assert solution.optimal and dense.db(unit([30, -40])).max() <= -160
    assert dense.db(unit(np.linspace(45, 55, 4001))).max() <= -130


@pytest.mark.slow
def test_what_would_meet_a_specification_does(command):
    done = command(
        *[
            "solve",
            "array",
            "--set",
            "n_elements=[6,6]",
            "--set",
            "sll_db=-35",
            "--set",
            "sidelobes_from=22",
        ]
    )
    level, edge = re.search(
        r"allows sll_db = (\S+)\. .* sidelobes_from = (\S+)\.", done.err
    ).groups()
    assert done.code == 1
    assert solve(n_elements=[6, 6], sll_db=float(level), sidelobes_from=22).feasible
    assert solve(n_elements=[6, 6], sll_db=-35, sidelobes_from=float(edge)).feasible
    assert not solve(n_elements=[6, 6], sll_db=-35, sidelobes_from=float(edge) - 0.1).feasible


def test_one_impossible_null_spares_the_others():
    solution = solve(n_elements=20, sidelobes_from=10, nulls=[30, 1, -40])
    assert [each.name for each in solution.limits if not each.met] == ["null at [1, 0]"]
    assert solution.metrics["sll_db"] < -30 and "cannot be met" in solution.warnings[0]


def test_a_grating_lobe_is_named_and_its_mend_works():
    keys = {"n_elements": [8, 8], "steer": [40, 0], "sidelobes_from": 22}
    solution = solve(**keys, spacing=0.8)
    theta = np.degrees(np.arcsin(1 / 0.8 - np.sin(np.radians(40))))
    assert (
        not solution.optimal
        and f"grating lobe at theta {theta:.1f}, phi 180.0" in solution.warnings[0]
    )
    assert solution.metrics["taper_loss_db"] < 2
    mended = solve(**keys, spacing=float(re.search(r"about ([\d.]+)", solution.warnings[0])[1]))
    assert mended.optimal and mended.metrics["sll_db"] < -12


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"n_elements": 8, "sll_db": -25, "spacing": 5.35}, "millimetres"),
        ({"n_elements": [4, 4], "sidelobes_from": 40, "coverage": "sphere"}, "front from back"),
        ({"n_elements": 8, "sidelobes_from": 25, "coverage": "front"}, "a cone"),
        ({"n_elements": [6, 6], "sidelobes_from": 3}, "inside the beam"),
        ({"n_elements": [6, 6], "sidelobes_from": 22, "spacing": 0.62, "steer": 30}, "flank"),
        ({"layout": "ring", "n_elements": 12, "steer": [90, 0], "sidelobes_from": 20}, '"xy"'),
        ({**PANEL, "steer": [80, 0], "sidelobes_from": 30}, "Pointing the beam there"),
        ({"layout": "ring", "n_elements": 16, "sll_db": -25}, "No beam, however wide"),
    ],
)
def test_a_useless_design_leads_with_the_cause_and_is_not_optimal(keys, words):
    solution = solve(**keys)
    assert not solution.optimal and words in " ".join(solution.warnings[:2])


def test_what_binds_and_what_cancels_is_said():
    assert [
        "binds" in each or "superdirective" in each
        for each in beamsmith.solve("endfire-10").warnings
    ] == [True, True]
    assert "Outside it" in " ".join(beamsmith.solve("ring-24").warnings)
    assert not beamsmith.solve("panel-8").warnings


@pytest.mark.slow
def test_the_front_of_a_line_is_dolph_chebyshevs():
    front = solve(n_elements=12, objectives=["sll_db", "beamwidth"]).front
    levels, edges = np.array([list(point.objectives.values()) for point in front]).T
    tops = np.cosh(np.arccosh(10 ** (-levels / 20)) / 11)
    assert len(front) >= 20 and np.ptp(levels) > 35
    assert edges == pytest.approx(np.degrees(np.arcsin(2 * np.arccos(1 / tops) / np.pi)), rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"objectives": ["sll_db", "taper_loss_db"], "sidelobes_from": 17},
        {"objectives": ["sidelobes_from", "taper_loss_db"], "sll_db": -17, "n_elements": 20},
        {"objectives": ["sll_db", "sidelobes_from", "taper_loss_db"]},
        {"objectives": ["sll_db", "hpbw_deg"], "sidelobes_from": 25},
    ],
)
def test_no_algorithm_passes_the_traced_front(keys):
    problem = beamsmith.get_problem("array", **{"n_elements": 8, "steer": 10} | keys)
    traced = np.array(
        [list(p.objectives.values()) for p in beamsmith.solve(problem).front if p.feasible]
    )
    run = beamsmith.solve(problem, algorithm="qpso", n_evals=4000)
    found = np.array([list(p.objectives.values()) for p in run.front if p.feasible])
    assert len(traced) >= 8 and len(found) >= 1
    assert not (found[:, None] < traced - 0.03).all(axis=2).any()


def test_the_textbook_is_shown_and_is_no_better():
    result = solve(n_elements=[6, 6], sidelobes_from=28).as_dict()
    uniform, chebyshev = result["textbook"]
    assert uniform["sll_db"] == pytest.approx(-12.426, abs=1e-3) and uniform["taper_loss_db"] < 1e-9
    assert chebyshev["name"].startswith("Chebyshev")
    assert result["metrics"]["sll_db"] <= chebyshev["sll_db"] + 0.02 < -20
    assert "Taylor" in repr(solve(layout="triangular", radius=1.4, sll_db=-22))
