"""Each port's active reflection, and the limit on it."""

import numpy as np
import pytest
import skrf
from pattern_cases import NEC, frame, listing
from plain_meter import PlainMeter
from scipy.optimize import minimize

import beamsmith
from beamsmith import InputError
from beamsmith.physics.spatial.ports import Ports
from beamsmith.problems import Design

PORTS = NEC / "line-12.s12p"
S = skrf.Network(PORTS).s[0]
SPEC = {"kind": "array", "n_elements": 12, "steer": 20, "sidelobes_from": 16, "s_parameters": PORTS}


def reflections_db(weights):
    return 20 * np.log10(np.abs(S @ weights / weights))


def test_every_port_is_reported(tmp_path):
    solution = beamsmith.solve(SPEC | {"element": listing("line-12", tmp_path)})
    truth = reflections_db(solution.design.weights)
    assert solution.as_dict()["active_reflection"]["db"] == pytest.approx(truth)
    assert solution.metrics["active_reflection_db"] == pytest.approx(truth.max())
    assert solution.metrics["worst_port"] == truth.argmax() + 1
    weights = solution.design.weights * (np.arange(12) != 3)
    unfed = beamsmith.check(Design(solution.design.positions, weights), solution.problem)
    assert unfed.as_dict()["active_reflection"]["db"][3] is None


def test_the_limit_costs_no_more_than_slsqp_finds():
    limit_db, x = -8.0, np.arange(12) / 2
    angles = np.arange(-90, 90.1, 0.5)
    rows = np.exp(2j * np.pi * np.outer(frame(angles[np.abs(angles - 20) >= 16], 0)[0][:, 0], x))
    beam = np.exp(2j * np.pi * np.sin(np.radians(20)) * x)

    def holds(v):
        w = v[:12] + 1j * v[12:24]
        return np.r_[v[24] - np.abs(rows @ w), 10 ** (limit_db / 20) * np.abs(w) - np.abs(S @ w)]

    def points(v):
        w = v[:12] + 1j * v[12:24]
        return [(beam @ w).real - 12, (beam @ w).imag, (x * beam @ w).imag]

    constraints = [{"type": "ineq", "fun": holds}, {"type": "eq", "fun": points}]
    start, options = np.r_[beam.real, -beam.imag, 6], {"maxiter": 300}
    oracle = minimize(lambda v: v[24], start, constraints=constraints, options=options)
    assert oracle.success
    free, held = (beamsmith.solve(SPEC | keys) for keys in ({}, {"max_active_reflection_db": -8}))
    assert free.metrics["active_reflection_db"] > limit_db + 0.2
    assert held.feasible
    assert reflections_db(held.design.weights).max() <= limit_db
    assert held.metrics["sll_db"] == pytest.approx(20 * np.log10(oracle.fun / 12), abs=0.08)
    assert held.bound_db <= held.metrics["sll_db"]
    assert not beamsmith.check(free.design, held.problem).feasible


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys", [{"sll_db": -22}, {"sll_db": -22, "sidelobes_from": None}, {"control": "amplitude"}]
)
def test_the_limit_holds_for_every_goal(keys):
    solution = beamsmith.solve(SPEC | {"max_active_reflection_db": -8} | keys)
    assert solution.feasible
    assert -8.1 < reflections_db(solution.design.weights).max() <= -8


@pytest.mark.slow
def test_codes_hold_the_limit_and_beat_rounding_a_tighter_design():
    codes = {"phase_bits": 6, "attenuator_step_db": 0.5, "attenuator_range_db": 15.5}
    problem = beamsmith.get_problem(SPEC | codes | {"max_active_reflection_db": -8})
    tighter = beamsmith.solve(SPEC | {"max_active_reflection_db": -8.5}).design
    steps = np.rint(-40 * np.log10(tighter.amplitudes)), np.rint(tighter.phases_deg * 64 / 360)
    rounded = Design(tighter.positions, 10 ** (-steps[0] / 40) * np.exp(2j * np.pi * steps[1] / 64))
    problem.effort = 0.3
    solution = beamsmith.solve(problem)
    assert solution.feasible and reflections_db(solution.design.weights).max() <= -8
    assert solution.metrics["sll_db"] < min(problem.measure(rounded)["sll_db"], -29)


@pytest.mark.slow
@pytest.mark.parametrize("limit_db", [-7, -8])
def test_the_yield_counts_the_ports(limit_db):
    keys = {"max_active_reflection_db": limit_db, "sll_db": -18, "min_yield": 0.9}
    solution = beamsmith.solve(SPEC | keys)
    meter = PlainMeter(solution.problem.spec, solution.design.positions, scattering=S)
    truth = meter.yield_of(solution.design.weights, 16, 4000)
    assert solution.as_built["yield"] == pytest.approx(truth, abs=0.04)
    assert solution.feasible == (truth >= 0.9) == (limit_db == -7)


def test_a_band_holds_the_limit_at_each_of_the_files_frequencies(tmp_path):
    matrices = [S * size for size in (1.2, 1.04, 1.0, 1.06, 0.9, 1.02, 1.3)]
    network = skrf.Network(f=[9, 9.8, 10, 10.05, 10.1, 10.2, 11], f_unit="GHz", s=matrices)
    network.write_touchstone(tmp_path / "ports.s12p")
    keys = {"band": ["9.8 GHz", "10.2 GHz"], "s_parameters": tmp_path / "ports.s12p"}
    solution = beamsmith.solve(SPEC | keys | {"max_active_reflection_db": -7.5})
    worst = reflections_db(solution.design.weights).max() + 20 * np.log10(1.06)
    assert solution.metrics["active_reflection_db"] == pytest.approx(worst)
    assert solution.feasible and worst > -7.6


def test_a_limit_out_of_reach_is_missed_and_said():
    solution = beamsmith.solve(SPEC | {"max_active_reflection_db": -25})
    assert [limit.name for limit in solution.limits if not limit.met] == ["active reflection"]
    assert solution.metrics["active_reflection_db"] < -10
    assert any("No weights were found" in each for each in solution.warnings)


@pytest.mark.parametrize("ohms", [0.0, 75.0])
def test_volts_behind_another_resistance(ohms):
    impedances = skrf.Network(PORTS).z[0]
    volts = np.exp(1j * np.arange(12)) * np.hanning(14)[1:-1]
    currents = np.linalg.solve(impedances + ohms * np.eye(12), volts)
    active = impedances @ currents / currents
    ports = Ports.of(S, np.full(12, (ohms - 50) / (ohms + 50) + 0j))
    assert np.allclose(ports.reflections(volts[None])[0], (active - 50) / (active + 50))


def test_many_ports_between_two_frequencies(tmp_path):
    matrices = np.random.default_rng(1).normal(size=(2, 128, 128, 2)).view(complex)[..., 0] / 99
    network = skrf.Network(f=[1, 2], f_unit="GHz", s=matrices)
    network.write_touchstone(tmp_path / "ports.s128p")
    spec = SPEC | {"n_elements": 128, "s_parameters": tmp_path / "ports.s128p"}
    ports = beamsmith.get_problem(spec, frequency="1.25 GHz").antenna.ports
    assert np.allclose(ports.reflected, 0.75 * matrices[0] + 0.25 * matrices[1])
    with pytest.raises(InputError, match="choose with frequency"):
        beamsmith.get_problem(spec)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"n_elements": 10}, r"line-12\.s12p: has 12 port\(s\), and the layout has 10"),
        ({"frequency": "1 GHz"}, r"line-12\.s12p: holds 299\.792 MHz"),
        ({"max_active_reflection_db": 10}, "write -10"),
        ({"s_parameters": None, "max_active_reflection_db": -10}, "add s_parameters"),
        ({"s_parameters": NEC / "line-12.csv"}, "is not a Touchstone file"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        beamsmith.get_problem(SPEC | keys)
