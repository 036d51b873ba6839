"""Every pair of features on a small array, with the result measured by brute force."""

from itertools import combinations

import numpy as np
import pytest
from pattern_cases import C, Dipoles, tables
from plain_meter import PlainMeter

import beamsmith
from beamsmith import InputError

# Each layout's keys, the direction of a null, the centre of a notch, and a second beam.
LAYOUTS = {
    "line": ({"n_elements": 12, "steer": 12, "sidelobes_from": 17}, [-35, 0], [55, 0], [-5, 0]),
    "panel": (
        {"n_elements": [4, 4], "steer": [10, 30], "sidelobes_from": 40},
        [55, 200],
        [60, 110],
        [5, 90],
    ),
    "ring": (
        {"layout": "ring", "n_elements": 16, "coverage": "xy"}
        | {"steer": [90, 10], "sidelobes_from": 27},
        [90, 120],
        [90, 230],
        [90, 100],
    ),
}
# Features of one family are alternatives, and so make no pair.
FAMILIES = [
    ("panel", "ring"),
    ("cos", "patterns"),
    ("amplitude", "phase", "on-off"),
    ("narrowest", "gain", "front", "front of widths"),
]
ALONE = ("phase codes", "attenuators", "dead", "band", "null", "notch", "ports", "cap", "lean")
FEATURES = [*(name for family in FAMILIES for name in family), *ALONE, "yield", "beams"]
REFUSED = {
    ("phase", "attenuators"): "keeps the amplitudes equal",
    ("front", "beams"): "one setting for each direction",
    ("front of widths", "beams"): "one setting for each direction",
}
PAIRS = [
    pair
    for pair in combinations(FEATURES, 2)
    if not any(set(pair) <= set(family) for family in FAMILIES)
]
QUICK = [("on-off", "dead"), ("amplitude", "band"), ("narrowest", "null"), ("dead", "ports")]


def case(features, folder):
    """The specification, and what the plain meter must know beside it."""
    layout = next((name for name in LAYOUTS if name in features), "line")
    keys, null, notch, other = LAYOUTS[layout]
    spec, known = {"kind": "array", "frequency": C, **keys}, {}
    positions = beamsmith.get_problem(spec).layout.positions
    level = -6.5 if layout == "ring" else -10
    added = {
        "cos": {"element": "cos"},
        **{name: {"control": name} for name in ("amplitude", "phase", "on-off")},
        "narrowest": {"sll_db": level, "sidelobes_from": None},
        "gain": {"sll_db": level},
        "front": {"objectives": ["sll_db", "taper_loss_db"]},
        "front of widths": {"objectives": ["sll_db", "sidelobes_from"]},
        "phase codes": {"phase_bits": 5},
        "attenuators": {"attenuator_step_db": 1, "attenuator_range_db": 15},
        "dead": {"dead": [2]},
        "band": {"band": [0.98 * C, 1.02 * C]},
        "null": {"nulls": [null], "null_depth_db": -26},
        "notch": {"notches": [[*notch, 3, -20]]},
        "ports": {"s_parameters": folder / f"ports.s{len(positions)}p"},
        "cap": {"max_taper_loss_db": 1.5},
        "lean": {"max_pointing_loss_db": 0.3},
        "yield": {"min_yield": 0.8, "sll_db": level},
        "beams": {"beams": [keys["steer"], other], "steer": None},
    }
    if {"phase", "phase codes", "attenuators"} & set(features):
        # For each margin, the highest gain would take seven more runs of annealing.
        added["yield"] = {"min_yield": 0.8} | added["null"]
    for name in features:
        spec |= added.get(name, {})
    if "patterns" in features:
        # On a ring they stand upright, so that they radiate all round the horizon.
        known["dipoles"] = Dipoles(positions, (0, 0, 1) if layout == "ring" else (1, 0.2j, 0))
        spec |= {"element": tables(folder, known["dipoles"]), "phase_reference": "origin"}
        spec["polarization"] = "x"
    if "ports" in features:
        apart = np.linalg.norm(positions[:, None] - positions, axis=2)
        known["scattering"] = matrix = 0.05 / (apart + 0.2) * np.exp(-2j * np.pi * apart)
        numbers = " ".join(f"{each:.12g}" for each in matrix.ravel().view(float))
        spec["s_parameters"].write_text(f"# Hz S RI R 50\n{C} {numbers}\n")
        spec["max_active_reflection_db"] = {"line": -12.5, "panel": -11, "ring": -7}[layout]
    return {key: value for key, value in spec.items() if value is not None}, known


def assert_the_hardware_can_set(design, spec):
    sizes, listed = design.amplitudes, design.as_dict()
    on = sizes > 0
    assert not on[np.array(spec.get("dead", []), int) - 1].any()
    if spec["control"] in ("phase", "on-off"):
        assert sizes[on] == pytest.approx(1)
    if "attenuator_step_db" in spec:
        codes = np.array(listed["attenuator_codes"])
        assert sizes[on] == pytest.approx(10 ** (-codes[on] / 20)) and codes.max() <= 15
    if "phase_bits" in spec:
        phasors = np.exp(2j * np.pi * np.array(listed["phase_codes"]) / 32)
        assert design.weights == pytest.approx(sizes * phasors)
    if "switch_codes" in listed:
        assert listed["switch_codes"] == on.tolist()


def assert_it_holds(solution, known):
    spec, design, figures = solution.problem.spec, solution.design, solution.metrics
    meter, weights = PlainMeter(spec, design.positions, **known), design.weights[None]
    edge = figures["sidelobes_from"]
    assert solution.feasible, solution.warnings
    assert_the_hardware_can_set(design, spec)
    assert meter.sll_db(weights, edge)[0] == pytest.approx(figures["sll_db"], abs=0.05)
    assert all(each[0] < 0.03 for each in meter.excess_db(weights, edge).values())
    assert meter.taper_loss_db(weights)[0] < spec.get("max_taper_loss_db", np.inf) + 0.003
    if spec["control"] in ("complex", "phase"):
        assert meter.pointing_loss_db(weights)[0] < spec.get("max_pointing_loss_db", 0.01) + 0.001
    if "min_yield" in spec:
        assert meter.yield_of(design.weights, edge) > spec["min_yield"] - 0.04


@pytest.mark.parametrize(
    "pair",
    [pytest.param(p, marks=() if p in QUICK else pytest.mark.slow, id="+".join(p)) for p in PAIRS],
)
def test_each_pair_works_or_is_refused(pair, tmp_path):
    spec, known = case(pair, tmp_path)
    if pair in REFUSED:
        with pytest.raises(InputError, match=REFUSED[pair]):
            beamsmith.get_problem(spec)
        return
    problem = beamsmith.get_problem(spec)
    problem.effort = 0.03
    result = beamsmith.solve(problem)
    for solution in result.beams if "beams" in spec else [result, *result.front[::9]]:
        assert_it_holds(solution, known)
        assert beamsmith.check(solution.design, solution.problem).feasible
