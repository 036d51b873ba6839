"""Where no weights can serve, the cause leads, the taper is sensible, and the mend works."""

import re

import numpy as np
import pytest
from dense import Dense
from scipy.signal.windows import chebwin

from beamsmith import check, get_problem, solve
from beamsmith.problems import Design

TAPER = {"kind": "amplitude", "n_elements": 16, "sidelobes_from": 12}
MASK = {"kind": "mask", "n_elements": 16}
MOVING = {"kind": "positions", "n_elements": 10, "aperture": 6}
GAP = [[-90, 10, -25], [30, 90, -25]]


def number_in(text, pattern):
    return float(re.search(pattern.replace("#", r"(-?[\d.]+)"), text)[1])


def refused_the_title(spec):
    solution = solve(spec)
    assert not solution.optimal
    assert "Optimal" not in repr(solution)
    assert solution.warnings[0] == solution.obstacles[0]
    assert repr(solution).lower().startswith(solution.warnings[0][:30].lower())
    return solution


def assert_sensible(solution):
    a = solution.design.amplitudes
    assert a.min() > 0.05
    assert 10 * np.log10(len(a) * (a @ a) / a.sum() ** 2) < 1.6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "steer"),
    [
        (TAPER | {"spacing": 0.6, "steer": 50, "sidelobes_from": 15}, 50),
        (TAPER | {"spacing": 0.8, "steer": -30, "nulls": [0]}, -30),
        (TAPER | {"spacing": 1.0}, 0),
        (TAPER | {"steer": 90, "sidelobes_from": 45}, 90),
        (TAPER | {"spacing": 5.35}, 0),
        (MASK | {"spacing": 1.1, "mask": [[10, 90, -25, -35]]}, 0),
        (MASK | {"spacing": 5.35, "mask": [[10, 90, -25]]}, 0),
        (MASK | {"spacing": 0.8, "mask": GAP, "complex": True, "steer": 20}, 20),
    ],
)
def test_a_grating_lobe(spec, steer):
    solution = refused_the_title(spec)
    text, spacing = solution.warnings[0], spec.get("spacing", 0.5)
    assert_sensible(solution)
    apart = np.sin(np.radians(number_in(text, "lobe at # degrees"))) - np.sin(np.radians(steer))
    assert abs(apart) == pytest.approx(1 / spacing, abs=1e-3)
    assert ("looks like millimetres" in text) == (spacing > 5)
    mended = solve(spec | {"spacing": number_in(text, "below about #")})
    assert mended.optimal
    assert Dense(mended.design, 20_001).sll() < -19


@pytest.mark.filterwarnings("ignore:This window is not suitable")
def test_beside_a_grating_lobe_the_taper_is_chebyshevs():
    solution = solve(TAPER | {"spacing": 0.6, "steer": 50, "sidelobes_from": 15})
    edge = np.sin(np.radians(65)) - np.sin(np.radians(50))
    level = 20 * np.log10(np.cosh(15 * np.arccosh(1 / np.cos(np.pi * 0.6 * edge))))
    assert solution.design.amplitudes == pytest.approx(chebwin(16, level), abs=1e-3)
    assert number_in(solution.warnings[0], "other sidelobes are at #") == round(-level, 1)


@pytest.mark.parametrize(
    "spec", [TAPER | {"spacing": 0.99}, MASK | {"spacing": 0.99, "mask": [[10, 90, -25]]}]
)
def test_a_grating_lobe_just_out_of_view(spec):
    solution = refused_the_title(spec)
    assert_sensible(solution)
    assert solve(
        spec | {"spacing": number_in(solution.warnings[0], "flank.*below about #")}
    ).optimal


@pytest.mark.parametrize(
    "keys", [{"sidelobes_from": 1}, {"steer": 80, "spacing": 0.4, "sidelobes_from": 9.9}]
)
def test_sidelobes_that_start_inside_the_beam(keys):
    solution = refused_the_title(TAPER | keys)
    assert_sensible(solution)
    edge = number_in(solution.warnings[0], "sidelobes_from = # leaves")
    mended = solve(TAPER | keys | {"sidelobes_from": edge})
    assert mended.optimal
    assert -21 < mended.score_db <= -20


@pytest.mark.slow
def test_a_free_beam_that_leans_away_from_its_grating_lobe():
    spec = MASK | {"spacing": 0.8, "mask": GAP, "complex": True}
    text = refused_the_title(spec).warnings[0]
    assert solve(spec | {"spacing": number_in(text, "below about #")}).optimal


def test_a_dual_beam_with_a_grating_lobe_is_searched_without_it():
    wide, usual = (get_problem("dual-beam", spacing=spacing) for spacing in (5.35, 0.5))
    forms = [problem.smooth_forms()[0] for problem in (wide, usual)]
    z = forms[1].start(np.random.default_rng(0))
    assert forms[0].linearise(z).g == pytest.approx(forms[1].linearise(z).g)
    assert "looks like millimetres" in wide.obstacles(wide.xu)[0]


def test_a_mask_that_starts_inside_the_beam():
    solution = refused_the_title(MASK | {"mask": [[1, 90, -25]]})
    assert_sensible(solution)
    edge = number_in(solution.warnings[0], "mask # degrees off")
    assert -1 < solve(MASK | {"mask": [[edge, 90, -25]]}).score_db <= 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (TAPER | {"spacing": 0.00535}, "in metres"),
        (MASK | {"spacing": 0.00535, "mask": [[10, 90, -25]]}, "lengthen the array"),
        (MASK | {"spacing": 0.02, "mask": [[6, 90, -8]]}, "lengthen the array"),
        (MASK | {"mask": [[0, 90, -25]]}, "where the beam peaks"),
        (MOVING | {"sidelobes_from": 1}, "inside the main lobe"),
        (MOVING | {"aperture": 50, "min_spacing": 5.35}, "looks like millimetres"),
    ],
)
def test_other_causes(spec, words):
    solution = refused_the_title(spec)
    assert_sensible(solution)
    assert words in solution.warnings[0]


@pytest.mark.slow
def test_a_null_that_costs_the_whole_beam_is_met_but_not_called_optimal():
    solution = refused_the_title(TAPER | {"nulls": [4.2]})
    assert solution.feasible
    assert "Nulls and notches" in solution.warnings[0]


@pytest.mark.parametrize("seed", range(30))
def test_optimal_is_said_only_of_a_design_with_a_beam(seed):
    rng = np.random.default_rng(seed)
    keys = {"n_elements": int(rng.integers(2, 20)), "spacing": 10 ** rng.uniform(-1.2, 0.2)}
    keys |= {"steer": rng.uniform(-90, 90), "sidelobes_from": 10 ** rng.uniform(0.3, 1.9)}
    solution = solve(TAPER | keys)
    level = Dense(solution.design, 20_001).sll(keys["sidelobes_from"], keys["steer"])
    assert level < -6 or (solution.obstacles and not solution.optimal)
    assert level > -10 or not solution.obstacles
    assert level < -3 or solution.design.amplitudes.min() > 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "missed"),
    [
        (TAPER | {"nulls": [1, 30, -50]}, ["null at 1 deg"]),
        (TAPER | {"nulls": [30, 4.3, 45], "min_amplitude": 0.3}, ["null at 4.3 deg"]),
        (
            TAPER | {"nulls": [4.3, 30], "min_amplitude": 0.3, "objective": "power"},
            ["null at 4.3 deg"],
        ),
        (
            TAPER | {"nulls": [40], "notches": [[20, 90, -70]], "min_amplitude": 0.3},
            ["notch from 20 to 90 deg"],
        ),
        (TAPER | {"nulls": [5, 30], "min_amplitude": 0.5}, ["null at 5 deg"]),
        (MOVING | {"nulls": [1, 30]}, ["null at 1 deg"]),
        (MOVING | {"nulls": [5.5, 30]}, ["null at 5.5 deg"]),
    ],
)
def test_an_impossible_limit_leaves_the_others_met(spec, missed):
    solution = solve(spec)
    dense = Dense(solution.design, 20_001)
    assert [limit.name for limit in solution.limits if not limit.met] == missed
    possible = [angle for angle in spec["nulls"] if abs(angle) > 10]
    assert all(dense.highest(angle, angle) <= -80 for angle in possible)
    assert dense.sll() < -12
    assert solution.bound_db is None


def test_a_hopeless_null_costs_the_rest_nothing():
    solution = solve(TAPER | {"nulls": [1, 30]})
    assert solution.score_db == pytest.approx(solve(TAPER | {"nulls": [30]}).score_db, abs=1e-3)
    assert "null at 1 deg lies within the main lobe" in solution.warnings[0]


def test_check_names_a_grating_lobe_and_its_mend_works():
    def steered(spacing):
        x = spacing * np.arange(12)
        return check(Design(x, np.hamming(12) * np.exp(-2j * np.pi * x * 0.5)))

    text = steered(0.8).obstacles[0]
    assert number_in(text, "lobe at #") == pytest.approx(np.degrees(np.arcsin(-0.75)), abs=0.05)
    assert steered(number_in(text, "below about #")).metrics["sll_db"] < -35
    assert "looks like millimetres" in steered(5.35).warnings[0]


@pytest.mark.slow
def test_a_lobe_beside_a_shape_is_named_and_its_mend_works():
    spec = {"kind": "mask", "n_elements": 10, "spacing": 0.8, "complex": True, "steer": 6}
    spec |= {"mask": [[-30, -2, -18]], "shape": [[12, 30, -15, -20]]}
    solution = refused_the_title(spec)
    text = solution.obstacles[0]
    assert number_in(text, "reaches #") == pytest.approx(Dense(solution.design).sll(), abs=0.06)
    at_the_lobe = solution.pattern(number_in(text, "lobe, at #"))
    assert at_the_lobe == pytest.approx(solution.metrics["sll_db"], abs=0.01)
    assert not solve(spec | {"mask": [[-90, -2, -12], [30, 90, -12]]}).obstacles


def test_a_second_beam_is_an_obstacle_only_where_no_shape_asks_for_it():
    x = 0.5 * np.arange(16)
    beams = np.exp(-2j * np.pi * np.outer(x, np.sin(np.radians([-30, 40]))))
    design, spec = Design(x, np.hamming(16) * (beams @ [1, 0.7])), MASK | {"complex": True}
    assert not check(design, spec | {"shape": [[-32, -28, 0], [41, 43, -3]]}).obstacles
    for other in ([], [[38, 42, -20]]):
        text = check(design, spec | {"shape": [[-32, -28, 0], *other]}).obstacles[0]
        assert number_in(text, "lobe, at #") == pytest.approx(40, abs=0.3)
        assert number_in(text, "reaches #") == pytest.approx(20 * np.log10(0.7), abs=0.1)


def test_a_dual_beams_second_lobe_is_named():
    x = 0.5 * (np.arange(20) - 9.5)
    checked = check(Design(x, np.exp(1.2j * np.cos(2 * np.pi * x * 0.6))), "dual-beam")
    (text,) = checked.obstacles
    assert "flat top" in text and abs(number_in(text, "at #")) == pytest.approx(36.9, abs=1)
    assert number_in(text, "reaches #") == pytest.approx(checked.metrics["flat_sll_db"], abs=0.06)
