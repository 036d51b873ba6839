"""Easy requests and likely slips: each gets the right design, or words that lead to it."""

import re

import numpy as np
import pytest
from dense_sphere import DenseSphere, unit
from plain_meter import PlainMeter
from scipy.optimize import brentq

import beamsmith
from beamsmith.problems import Design

CODES = {"phase_bits": 7, "attenuator_step_db": 0.5, "attenuator_range_db": 31}
STEERED = {"n_elements": 8, "spacing": 0.48, "element": "cos", "steer": 40, "sidelobes_from": 24}


def solve(effort=1.0, **keys):
    problem = beamsmith.get_problem("array", **keys)
    problem.effort = effort
    return beamsmith.solve(problem)


def said(result):
    return " ".join(result.warnings)


def truth(solution):
    meter, weights = (
        PlainMeter(solution.problem.spec, solution.design.positions),
        solution.design.weights,
    )
    edge = solution.metrics["sidelobes_from"]
    return meter.sll_db(weights[None], edge)[0], meter.pointing_loss_db(weights[None])[0]


@pytest.mark.parametrize(
    ("keys", "level_db"),
    [
        ({"n_elements": 16, "sidelobes_from": 60}, -99.9),
        ({"n_elements": 8, "dead": [3], "sidelobes_from": 35}, -39.9),
        ({"n_elements": 8, "dead": [3], "steer": 20, "sll_db": -20}, -19.999),
    ],
)
def test_a_generous_edge_is_no_obstacle(keys, level_db):
    solution = solve(**keys)
    level, lean = truth(solution)
    assert solution.feasible and level <= level_db and lean < 1e-4


def test_a_gap_that_second_lobes_leave_is_explained():
    solution = solve(n_elements=24, sll_db=-25, sidelobes_from=14)
    assert solution.gap_db > 0.05 and "higher lobes inside sidelobes_from" in said(solution)


@pytest.mark.slow
@pytest.mark.parametrize("hardware", [CODES, {"control": "phase"}])
def test_a_setting_points_unless_it_is_allowed_to_lean(hardware):
    pointing = solve(0.1, **STEERED, **hardware)
    assert truth(pointing)[1] <= 0.01 and "peaks" not in said(pointing)
    leaning = solve(0.1, **STEERED, **hardware, max_pointing_loss_db=0.1)
    assert 0.03 < truth(leaning)[1] <= 0.1 and "degrees from where it is steered" in said(leaning)
    assert leaning.metrics["sll_db"] < pointing.metrics["sll_db"]
    # Without the key, a design that was stored with such a lean still passes.
    assert beamsmith.check(leaning.design, pointing.problem).feasible
    strict = pointing.problem.spec | {"max_pointing_loss_db": 0.01}
    assert not beamsmith.check(leaning.design, strict).feasible


@pytest.mark.parametrize("control", ["amplitude", "on-off"])
def test_steering_phases_that_round_to_nothing_are_said_to_miss(control):
    # The end elements want 30 degrees of phase, and the nearest code of 2 bits is 0.
    solution = solve(0.02, n_elements=20, steer=1, sidelobes_from=9, control=control, phase_bits=2)
    assert "peaks 1.0 degrees from where it is steered" in said(solution)


def test_codes_that_cannot_point_lean_and_say_by_how_much():
    # Two elements with 3-bit phases can point at 14.48 degrees, and next at 0 or 30.
    solution = solve(0.02, n_elements=2, steer=12, sidelobes_from=60, control="phase", phase_bits=3)
    assert solution.feasible and "peaks 2.5 degrees from" in said(solution)


def test_continuous_weights_may_be_allowed_to_lean():
    exact, leaning = solve(**STEERED), solve(**STEERED, max_pointing_loss_db=0.2)
    assert leaning.optimal and truth(leaning)[1] == pytest.approx(0.2, abs=0.005)
    assert leaning.metrics["sll_db"] < exact.metrics["sll_db"] - 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [{"n_elements": [8, 8], "control": "phase"}, {"n_elements": 12, "attenuator_range_db": 10}],
)
def test_one_bit_mirrors_the_beam(keys):
    solution = solve(0.05, phase_bits=1, element="cos", steer=30, sidelobes_from=20, **keys)
    assert "real weights mirror the beam" in solution.warnings[0] and "cap" not in said(solution)
    assert DenseSphere(solution.design, (30, 0), 1).db(unit(-30)) == pytest.approx(0, abs=1e-6)
    # At 30 degrees the phases are multiples of 90, so the best real weights keep half the gain.
    assert "control" not in keys or solution.metrics["taper_loss_db"] < 10 * np.log10(2) + 0.31


def test_a_diagonal_beam_has_its_widths_in_the_plane_of_scan_and_across_it():
    solution = solve(n_elements=[8, 8], spacing=0.45, steer=[50, 45], sidelobes_from=40, sll_db=-12)
    dense = DenseSphere(solution.design, (50, 45))
    for name, way in (("scan", unit(140, 45)), ("cross", unit(90, 135))):

        def over_half(angle, way=way):
            return dense.db(np.cos(angle) * unit(50, 45) + np.sin(angle) * way) + 10 * np.log10(2)

        width = np.degrees(brentq(over_half, 0, 0.3) - brentq(over_half, -0.2, 0))
        assert solution.metrics[f"hpbw_{name}_deg"] == pytest.approx(width, abs=0.005)
    assert solution.metrics["hpbw_deg"] == pytest.approx(17.04, abs=0.005)


def test_vertical_dipoles_have_no_cross_polar_field():
    ring = {"layout": "ring", "n_elements": 8, "coverage": "xy", "sidelobes_from": 50}
    solution = solve(**ring, element="dipole-z", steer=[90, 0])
    assert solution.metrics["cross_polar_peak_db"] < -150
    assert solve(n_elements=6, sll_db=-15, element="dipole-x").problem.spec["polarization"] == "x"


@pytest.mark.slow
def test_a_long_range_of_amplitudes_is_named_with_the_cost_of_a_short_one():
    panel = {"n_elements": [8, 8], "element": "cos", "sll_db": -25}
    free = solve(**panel)
    span, wider = re.search(r"span (\S+) dB.* about (\S+) degrees", said(free)).groups()
    assert float(span) == pytest.approx(20 * np.log10(free.design.drr), abs=0.05)
    short = solve(0.3, **panel, attenuator_range_db=15.5)
    true = short.metrics["sidelobes_from"] - free.metrics["sidelobes_from"]
    assert float(wider) == pytest.approx(true, abs=0.1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"steer": [0, 30]}, "phi does nothing at theta 0"),
        ({"steer": 40, "nulls": [[0, -30]]}, "towards y is [30, 270]"),
        ({"frequency": "2.4 GHz", "spacing": 0.0625}, "looks like metres"),
        ({"frequency": "144 MHz", "spacing": 1.04}, "looks like metres"),
    ],
)
def test_a_likely_slip_is_named(keys, words):
    assert words in said(solve(n_elements=[3, 3], sidelobes_from=50, **keys))


def test_sound_keys_draw_no_such_warning():
    assert not solve(n_elements=8, sll_db=-20, frequency="144 MHz", spacing="1.04 m").warnings
    table = solve(
        n_elements=[3, 3], sidelobes_from=50, beams={"from": 0, "to": 5, "step": 5, "phi": 45}
    )
    assert "phi does nothing" not in said(table)


@pytest.mark.parametrize(
    ("angle", "words"), [(-30, "look conjugated"), (10, "Check the order"), (0, "no phases")]
)
def test_a_beam_that_is_elsewhere_is_found(angle, words):
    x = np.arange(16) / 2
    design = Design(x, np.exp(-2j * np.pi * x * np.sin(np.radians(angle))))
    checked = beamsmith.check(
        design, {"kind": "array", "n_elements": 16, "steer": 30, "sll_db": -12}
    )
    assert re.search(rf"The beam is at -?{abs(angle)}\.0 degrees.*{words}", said(checked))
