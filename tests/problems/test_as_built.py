"""Built copies, against the closed form of their mean and against one copy at a time."""

import json
from pathlib import Path

import numpy as np
import pytest
from dense import Dense
from dense_sphere import DenseSphere, unit
from pattern_cases import Dipoles, frame, tables

import beamsmith
from beamsmith import InputError
from beamsmith.physics.build_errors import Copies, Errors
from beamsmith.physics.spatial import layouts
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.elements import Cosine
from beamsmith.problems import Design
from beamsmith.problems.as_built import REPORT_SEED
from beamsmith.problems.linear.built_lines import BuiltLines
from beamsmith.yardsticks import yardstick_for

PERFECT = {"amplitude_db": 0, "phase_deg": 0}


@pytest.mark.parametrize("errors", [Errors(), Errors(1.5, 12, 0.03, 0.1)])
def test_the_mean_pattern_in_closed_form(errors):
    antenna, rng = Antenna(layouts.grid((5, 3), (0.5, 0.6)), Cosine(1)), np.random.default_rng(0)
    weights, points = rng.standard_normal((15, 2)) @ [1, 1j] + 2, unit(np.arange(0, 80, 9), 25)
    mean = errors.copies(20_000, 15, rng).powers(weights, antenna.responses, points).mean(axis=0)
    log_variance, living = (errors.amplitude_db * np.log(10) / 20) ** 2, 1 - errors.failure_rate
    phase_variance = np.radians(errors.phase_deg) ** 2 + (2 * np.pi * errors.position) ** 2
    coherent = living**2 * np.exp(log_variance - phase_variance)
    scattered = living * np.exp(2 * log_variance) - coherent
    ideal = DenseSphere(Design(antenna.positions, weights), exponent=1).field(points) ** 2
    expected = coherent * ideal + scattered * np.sum(np.abs(weights) ** 2) * points[:, 2] ** 2
    assert mean == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize(("case", "median"), [("sll-16", -27.7), ("null-20", -28.6)])
def test_ordinary_errors_wipe_out_deep_levels_and_that_is_said(case, median):
    solution = beamsmith.solve(case)
    assert solution.as_built["sll_db_median"] == pytest.approx(median, abs=0.3)
    assert solution.as_built["sll_db_p90"] > solution.as_built["sll_db_median"] + 1
    assert "wipe out" in solution.warnings[-1] and "As built (0.5 dB, 3 deg)" in repr(solution)


def test_a_lines_copies_one_at_a_time():
    solution = beamsmith.solve("notch-20")
    built = BuiltLines(solution.problem.outlines(solution.design), Errors()).as_built()
    factors = Errors().copies(1000, 20, np.random.default_rng(REPORT_SEED)).factors
    for i in range(5):
        copy = Design(solution.design.positions, solution.design.weights * factors[i])
        assert built.levels_db["sll_db"][i] == pytest.approx(Dense(copy).sll(8), abs=0.01)
        notch_db = solution.problem.measure(copy)["notch_db"]
        assert built.levels_db["notch_db"][i] == pytest.approx(notch_db, abs=0.02)
    assert built.share_met == 0


@pytest.mark.slow
@pytest.mark.parametrize("position", [0, 0.02])
def test_a_panels_copies_one_at_a_time(position):
    spec = {"kind": "array", "n_elements": [4, 3], "steer": [20, 10], "sidelobes_from": 42}
    solution = beamsmith.solve(spec | {"nulls": [[60, 200]]}, errors={"position": position})
    copies = solution.problem.errors.copies(2, 12, np.random.default_rng(1))
    built = solution.problem.measured(solution.design).tolerances.as_built(copies)
    for i, factors in enumerate(copies.factors):
        moved = solution.design.positions + (copies.shifts[i] if position else 0)
        dense = DenseSphere(Design(moved, solution.design.weights * factors), (20, 10))
        assert built.levels_db["sll_db"][i] == pytest.approx(dense.beyond(42), abs=0.01)
        assert built.levels_db["null_db"][i] == pytest.approx(dense.db(unit(60, 200)), abs=1e-6)


def test_elements_that_move_take_their_own_patterns_with_them(tmp_path):
    line = Dipoles.grid(8)
    spec = {"kind": "array", "layout": "line", "n_elements": 8, "steer": 15, "sidelobes_from": 25}
    solution = beamsmith.solve(spec | {"element": tables(tmp_path, line)})
    copies = Errors(0, 0, position=0.03).copies(3, 8, np.random.default_rng(1))
    built = solution.problem.measured(solution.design).tolerances.as_built(copies)
    points = frame(np.r_[15, np.linspace(-90, -10, 801), np.linspace(40, 90, 501)], 0)[0]
    for level_db, shifts in zip(built.levels_db["sll_db"], copies.shifts, strict=True):
        moved = solution.design.weights * np.exp(2j * np.pi * points @ shifts.T)
        fields = np.einsum("kcn,kn->kc", line.fields(points), moved)
        highest = np.linalg.norm(fields[1:], axis=1).max() / abs(fields[0] @ frame(15, 0)[1])
        assert level_db == pytest.approx(20 * np.log10(highest), abs=0.02)
        assert level_db > solution.metrics["sll_db"] + 10


@pytest.mark.parametrize(
    "keys",
    [
        {"layout": "ring", "n_elements": 12, "element": "cos", "steer": [90, 0], "coverage": "xy"},
        {"n_elements": 8, "element": "dipole-y", "notches": [[60, 0, 5, -30]]},
        {"n_elements": 8, "band": ["9 GHz", "10 GHz"]},
    ],
)
def test_a_shaken_copy_measures_as_a_design_at_its_places(keys):
    problem = beamsmith.get_problem({"kind": "array", "sidelobes_from": 35} | keys)
    design = Design(problem.layout.positions, problem.meter.beam.matched)
    copies = Errors(0, 0, position=0.03).copies(2, len(design.weights), np.random.default_rng(1))
    built = problem.measured(design).tolerances.as_built(copies)
    for i, shifts in enumerate(copies.shifts):
        figures = problem.measure(Design(design.positions + shifts, design.weights))
        for name, levels in built.levels_db.items():
            assert levels[i] == pytest.approx(figures[name], abs=0.02)


@pytest.mark.parametrize("case", ["sll-16", "panel-8", "placement-100"])
def test_a_case_built_with_other_errors_keeps_its_best_known_level(case):
    assert yardstick_for(beamsmith.get_problem(case, errors={"phase_deg": 5})) is not None


@pytest.mark.slow
@pytest.mark.parametrize("case", ["nulls-20", "mask-40", "sparse-17", "panel-8", "endfire-10"])
def test_perfect_hardware_builds_the_design(case):
    solution = beamsmith.solve(case, errors=PERFECT)
    assert solution.as_built["sll_db_p90"] == pytest.approx(solution.metrics["sll_db"], abs=0.03)
    assert solution.as_built["yield"] == 1 and solution.best_known_db is not None


def test_the_key_the_flag_and_check_agree(command, tmp_path):
    spec = 'kind = "amplitude"\nn_elements = 12\nsidelobes_from = 12\n'
    (tmp_path / "a.toml").write_text(spec + "[errors]\nphase_deg = 8\nfailure_rate = 0.5\n")
    solved = json.loads(
        command(*["solve", "a.toml", "--error", "failure_rate=0.02", "--out", "o", "--json"]).out
    )
    assert (
        solved["as_built"].items()
        >= {"amplitude_db": 0.5, "phase_deg": 8, "failure_rate": 0.02}.items()
    )
    checked = beamsmith.check("o/design.csv", solved["spec"])
    assert checked.as_built == pytest.approx(solved["as_built"])
    bare = json.loads(command(*["check", "o/design.csv", "--error", "phase_deg=8", "--json"]).out)
    assert bare["as_built"]["sll_db_median"] > bare["metrics"]["sll_db"] + 1


@pytest.mark.parametrize(
    ("case", "errors", "reason"),
    [
        ("sll-16", {"phase": 3}, "Did you mean 'phase_deg'"),
        ("sll-16", {"failure_rate": 5}, "at most 0.9"),
        ("sll-16", {"position": "1 mm"}, "not in wavelengths"),
        ("circuit-dra", {"phase_deg": 3}, "is for arrays"),
    ],
)
def test_bad_errors_are_named(case, errors, reason):
    with pytest.raises(InputError, match=reason):
        beamsmith.solve(case, errors=errors)


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec",
    [
        {"kind": "array", "n_elements": 12, "sidelobes_from": 15},
        {"kind": "placement", "n_elements": 6, "radius": 1, "sidelobes_from": 35},
    ],
)
def test_one_design_is_measured_anew_under_other_errors(spec):
    solution = beamsmith.solve(spec)
    perfect = {"amplitude_db": 0, "phase_deg": 0}
    assert solution.as_built["sll_db_median"] > solution.metrics["sll_db"] + 0.2
    checked = beamsmith.check(solution.design, solution.problem, errors=perfect)
    assert checked.as_dict()["as_built"]["sll_db_median"] == pytest.approx(
        solution.metrics["sll_db"], abs=0.02
    )


@pytest.mark.slow
def test_copies_on_simulated_patterns_have_their_true_peaks():
    spec = Path(__file__).parents[2] / "docs" / "examples" / "wifi-simulated.toml"
    solution = beamsmith.solve(spec, settings={"sidelobes_from": 36})
    factors = np.exp(0.06 * np.random.default_rng(0).standard_normal((80, 32)).view(complex))
    measured, built = solution.problem.measured(solution.design), solution.design.weights * factors
    careful = [measured.meter.value("sll_db", each) for each in built[:25]]
    copies = measured.tolerances.as_built(Copies(factors, None))
    assert copies.levels_db["sll_db"][:25] == pytest.approx(careful, abs=0.002)
