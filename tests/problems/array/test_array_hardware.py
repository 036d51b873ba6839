"""Codes, phase-only control, dead elements, bands and yield, each checked by brute force."""

import itertools
import re

import numpy as np
import pytest
from dense_sphere import DenseSphere, unit

import beamsmith
from beamsmith import InputError
from beamsmith.problems import ArrayProblem, Design
from beamsmith.testing import check_problem

LINE = {"n_elements": 32, "steer": 20, "sidelobes_from": 7}
CODES = {"phase_bits": 6, "attenuator_step_db": 0.5, "attenuator_range_db": 15.5}


def solve(effort=0.04, seed=1, **keys):
    problem = ArrayProblem(**keys)
    problem.effort = effort
    return beamsmith.solve(problem, seed)


def from_codes(design, bits, step_db):
    listed = design.as_dict()
    phases = np.exp(2j * np.pi * np.array(listed["phase_codes"]) / 2**bits)
    return Design(
        design.positions, 10 ** (-step_db * np.array(listed["attenuator_codes"]) / 20) * phases
    )


@pytest.mark.slow
@pytest.mark.parametrize(("bits", "at_most"), [(6, -36.5), (4, -28.7)])
def test_codes_are_searched_and_not_just_rounded(bits, at_most):
    solution = solve(0.5, **LINE, **CODES | {"phase_bits": bits})
    codes, result = solution.design.codes, solution.as_dict()
    dense = DenseSphere(from_codes(solution.design, bits, 0.5), (20, 0))
    assert solution.bound_db < dense.beyond_in_xz(7) <= at_most < result["rounded_sll_db"] - 3
    assert dense.beyond_in_xz(7) == pytest.approx(solution.metrics["sll_db"], abs=0.005)
    assert dense.db(unit(np.linspace(17, 23, 601))).max() <= 0.01
    assert codes["attenuator_codes"].max() <= 31 and codes["phase_codes"].max() < 2**bits
    assert "Rounding" in repr(solution) and "phase_code" in repr(solution) and not solution.optimal


@pytest.mark.parametrize("allowed_db", [None, 0.1])
def test_a_small_lattice_against_every_setting(allowed_db):
    problem = ArrayProblem(
        n_elements=4,
        steer=12,
        sidelobes_from=36,
        phase_bits=3,
        attenuator_step_db=2,
        attenuator_range_db=4,
        max_pointing_loss_db=allowed_db,
    )
    one = np.outer(10 ** (-np.arange(3) / 10), np.exp(2j * np.pi * np.arange(8) / 8))
    weights = np.array(list(itertools.product(one[:, 0], *[one.ravel()] * 3)))
    angles = np.arange(-90, 90.1, 0.125)
    fields = np.abs(weights @ np.exp(2j * np.pi * problem.layout.positions @ unit(angles).T))
    fields /= fields[:, angles == 12].clip(1e-9)
    pointing = fields[:, np.abs(angles - 12) < 36].max(axis=1) <= 10 ** ((allowed_db or 0.01) / 20)
    best = 20 * np.log10(fields[pointing][:, np.abs(angles - 12) >= 36].max(axis=1).min())
    problem.effort = 0.2
    assert beamsmith.solve(problem).metrics["sll_db"] == pytest.approx(best, abs=0.005)


def test_nulls_and_notches_hold_on_the_lattice_of_a_panel():
    limits = {"nulls": [[55, 200]], "null_depth_db": -55, "notches": [[50, 100, 5, -35]]}
    solution = solve(
        0.1, n_elements=[5, 5], element="cos", steer=[15, 30], sidelobes_from=34, **limits, **CODES
    )
    dense = DenseSphere(from_codes(solution.design, 6, 0.5), (15, 30), 1)
    assert solution.feasible and 0 < solution.gap_db < 2.5
    assert dense.db(unit(55, 200)) <= -55 and dense.within((50, 100), 5) <= -35
    assert dense.within((15, 30), 6) <= 0.01


@pytest.mark.slow
def test_phases_alone_lower_the_sidelobes():
    solution = solve(0.6, n_elements=64, sidelobes_from=2.5, control="phase", max_taper_loss_db=2)
    weights = solution.design.weights
    assert DenseSphere(solution.design).beyond_in_xz(2.5) <= -19.9 and solution.bound_db is None
    assert np.abs(weights) == pytest.approx(1) and abs(weights.mean()) >= 10 ** (-2 / 20)


@pytest.mark.parametrize(
    "hardware", [{"control": "phase"}, {"phase_bits": 4}, {"attenuator_range_db": 6}]
)
def test_a_continuous_setting_holds_a_deep_null(hardware):
    solution = solve(n_elements=20, steer=10, sidelobes_from=8, nulls=[-35], **hardware)
    assert solution.feasible and DenseSphere(solution.design, (10, 0)).db(unit(-35)) <= -80
    assert solution.metrics["sll_db"] < -15
    assert beamsmith.check(solution.design, solution.problem).feasible


@pytest.mark.slow
@pytest.mark.parametrize("hardware", [CODES, {"control": "phase"}])
def test_the_other_goals_with_codes_or_phases(hardware):
    level = -24 if hardware is CODES else -15.5
    narrowest = solve(n_elements=16, sll_db=level, **hardware)
    edge = narrowest.metrics["sidelobes_from"]
    assert narrowest.feasible and DenseSphere(narrowest.design).beyond_in_xz(edge) <= level + 1e-6
    assert edge < 1.25 * solve(n_elements=16, sll_db=level).metrics["sidelobes_from"]
    gain = solve(n_elements=16, sll_db=level, sidelobes_from=1.2 * edge, **hardware)
    assert (
        gain.feasible and gain.metrics["taper_loss_db"] <= narrowest.metrics["taper_loss_db"] + 0.03
    )


def test_a_level_that_the_codes_cannot_reach_says_what_they_can():
    solution = solve(
        n_elements=16, steer=13, sll_db=-40, sidelobes_from=15, **CODES | {"phase_bits": 3}
    )
    assert not solution.feasible and "The lowest found is" in solution.warnings[0]


@pytest.mark.parametrize(
    "hardware", [CODES, {"control": "phase"}, {"control": "amplitude", "phase_bits": 3}]
)
def test_every_point_of_the_box_can_be_set(hardware):
    problem = ArrayProblem(n_elements=[3, 2], steer=10, sidelobes_from=50, dead=[2], **hardware)
    check_problem(problem)
    for x in np.random.default_rng(0).random((4, problem.n_var)):
        design = problem.decode(x)
        assert all(limit.met for limit in problem.judge_geometry(design))
    off = Design(design.positions, design.weights * np.exp((0.03 + 0.04j) * np.arange(6)) + 0.01)
    assert sum(not limit.met for limit in problem.judge_geometry(off)) >= 2


@pytest.mark.parametrize("control", ["complex", "amplitude"])
def test_dead_elements_are_the_layout_without_them(control):
    keys = {"steer": [15, 0], "sidelobes_from": 30, "control": control}
    solution = solve(n_elements=[5, 5], dead=[7, 13], **keys)
    rest = solve(layout=np.delete(solution.design.positions, [6, 12], axis=0), **keys)
    assert solution.optimal and not solution.design.weights[[6, 12]].any()
    assert solution.metrics["sll_db"] == pytest.approx(rest.metrics["sll_db"], abs=0.025)


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{}, {"sidelobes_from": None, "sll_db": -24}, CODES])
def test_one_setting_holds_over_a_band(keys):
    limits = {
        "nulls": [-40],
        "null_depth_db": -50,
        "notches": [[60, 0, 3, -40]],
        "sidelobes_from": 13,
    }
    solution = solve(
        n_elements=16, spacing="5 mm", steer=25, band=["27 GHz", "29 GHz"], **limits | keys
    )
    edge, levels = solution.metrics["sidelobes_from"], []
    for ratio in np.linspace(27, 29, 41) / 28:
        dense = DenseSphere(
            Design(solution.design.positions * ratio, solution.design.weights), (25, 0)
        )
        assert (
            dense.db(unit(-40)) <= -50 and dense.db(unit(np.linspace(57, 63, 301))).max() <= -39.99
        )
        levels.append(dense.beyond_in_xz(edge))
    assert solution.feasible and max(levels) == pytest.approx(solution.metrics["sll_db"], abs=0.01)
    squint = np.degrees(np.arcsin(np.sin(np.radians(25)) * 28 / 27)) - 25
    assert solution.metrics["squint_deg"] == pytest.approx(squint, abs=0.05)


def true_yield(solution, sll_db, count=4000):
    rng, edge = np.random.default_rng(7), solution.metrics["sidelobes_from"]
    n, angles = len(solution.design.weights), np.linspace(edge, 90, 1200)
    factors = 10 ** (rng.normal(0, 0.5, (count, n)) / 20) * np.exp(
        1j * np.radians(rng.normal(0, 3, (count, n)))
    )
    built = solution.design.weights * factors
    fields = built @ np.exp(
        2j * np.pi * solution.design.positions @ unit(np.append(angles, -angles)).T
    )
    return np.mean(np.abs(fields).max(axis=1) <= np.abs(built.sum(axis=1)) * 10 ** (sll_db / 20))


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{}, {"sidelobes_from": 7}])
def test_a_yield_is_met_with_little_to_spare(keys):
    solution = solve(n_elements=24, sll_db=-23, min_yield=0.9, **keys)
    assert solution.feasible and solution.as_built["yield"] >= 0.9
    assert 0.9 <= true_yield(solution, -23) <= 0.95
    assert true_yield(solve(n_elements=24, sll_db=-23, **keys), -23) < 0.2


@pytest.mark.slow
def test_an_impossible_yield_says_what_is_possible():
    keys = {"n_elements": 16, "sidelobes_from": 13, "nulls": [40], "min_yield": 0.9}
    solution = solve(**keys, sll_db=-32)
    level, depth = map(
        float,
        re.search(r"sll_db = (\S+) and null_depth_db = (\S+)\.", solution.warnings[0]).groups(),
    )
    assert not solution.feasible and solution.as_built["yield"] < 0.1
    assert solve(**keys, sll_db=level, null_depth_db=depth).feasible


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"attenuator_step_db": 0.5}, "needs attenuator_range_db"),
        ({"control": "phase", "attenuator_range_db": 10}, "leave out the attenuators"),
        ({"phase_bits": 0}, "at least 1"),
        ({"dead": [0]}, "counted from 1"),
        ({"dead": ["a"]}, "no element is called"),
        ({"min_yield": 90}, "write 0.9"),
        ({"min_yield": 0.9}, "give sll_db, nulls or notches"),
        ({"band": ["2 GHz", "1 GHz"]}, "lower frequency"),
        ({"band": ["1 GHz", "1.1 GHz"], "frequency": "2 GHz"}, "outside the band"),
        ({"beams": [0, 10], "steer": 5}, "in place of steer"),
        ({"beams": [0, 120]}, "in beams: .* below the horizon"),
        ({"beams": {"from": 0, "to": 10}}, "either step or count"),
    ],
)
def test_bad_keys_name_the_cause(keys, reason):
    with pytest.raises(InputError, match=reason):
        ArrayProblem(n_elements=8, sidelobes_from=20, **keys)
