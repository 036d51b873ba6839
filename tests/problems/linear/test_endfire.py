"""A side on which the main lobe runs into endfire has no sidelobe."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from dense import Dense

from beamsmith import check, get_problem, solve
from beamsmith.problems import Design

METER = Path(__file__).parents[4] / "shared" / "reference" / "meter.py"


def leaning_problem(rng):
    n, spacing = int(rng.integers(4, 16)), rng.uniform(0.05, 0.5)
    steer = rng.choice([-1, 1]) * rng.choice([90, rng.uniform(40, 90), rng.uniform(0, 90)])
    keys = {"n_elements": n, "steer": steer, "sidelobes_from": rng.uniform(10, 90)}
    if rng.random() < 0.6:
        return get_problem("amplitude", spacing=spacing, **keys)
    keys |= {"n_elements": n + 1} | ({"sidelobes_from": None} if rng.random() < 0.5 else {})
    return get_problem("positions", aperture=n * spacing, min_spacing=spacing / 2, **keys)


@pytest.mark.parametrize("seed", range(40))
def test_both_paths_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    problem = leaning_problem(rng)
    X, beam = rng.random((8, problem.n_var)), problem.beam
    F = problem.evaluate(X)[:, 0]
    assert pytest.approx([problem.metrics(x)["sll_db"] for x in X], abs=1e-3) == F
    dense = Dense(problem.decode(X[0]), 20_001)
    assert F[0] == pytest.approx(dense.sll(beam.sidelobes_from, beam.steer), abs=5e-3)


@pytest.mark.skipif(not METER.exists(), reason="the reference meter is not at hand")
@pytest.mark.parametrize("seed", range(30))
def test_against_the_reference_meter(seed):
    rng, meter = np.random.default_rng(seed), runpy.run_path(str(METER))["Pattern"]
    problem = leaning_problem(rng)
    x, beam = rng.random(problem.n_var), problem.beam
    design = problem.decode(x)
    expected = meter(design.positions, design.weights, 20_001).sll(beam.sidelobes_from, beam.steer)
    assert problem.evaluate(x)[0] == pytest.approx(expected, abs=5e-3)
    shaken = Design(
        design.positions, design.weights * np.exp(0.4j * rng.normal(size=len(design.weights)))
    )
    expected = meter(shaken.positions, shaken.weights, 20_001).sll()
    assert check(shaken).metrics["sll_db"] == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize("spacing", [0.05, 0.15, 0.3])
def test_the_dual_beams_kernel_on_short_arrays(spacing):
    names = ["pencil_sll_db", "flat_sll_db"]
    problem = get_problem("dual-beam", n_elements=6, spacing=spacing, objectives=names)
    X = np.random.default_rng(0).random((12, problem.n_var))
    for x, f in zip(X, problem.evaluate(X, return_values_of=["F"]), strict=True):
        flat = problem.decode(x)
        beams = Design(flat.positions, flat.amplitudes), flat
        assert f == pytest.approx([Dense(beam, 10_001).sll() for beam in beams], abs=5e-3)


def test_an_ordinary_endfire_array():
    x = 0.25 * np.arange(10)
    result = check(Design(x, np.exp(-2j * np.pi * x)))
    assert result.metrics["sll_db"] == pytest.approx(-12.966, abs=1e-3)
    assert result.metrics["directivity_dbi"] == pytest.approx(10)


@pytest.mark.parametrize(("steer", "edge"), [(90, 45), (-90, 60), (70, 35)])
def test_the_optimum_is_dolph_chebyshevs(steer, edge):
    keys = {"n_elements": 10, "spacing": 0.25, "steer": steer, "sidelobes_from": edge}
    v = np.sin(np.radians(abs(steer))) - np.sin(np.radians(abs(steer) - edge))
    level = -20 * np.log10(np.cosh(9 * np.arccosh(1 / np.cos(np.pi * 0.25 * v))))
    assert steer != 90 or level == pytest.approx(-12.255, abs=1e-3)
    problem = get_problem("amplitude", **keys)
    for solution in (solve(problem), solve(problem, algorithm="qpso", n_evals=200, polish=True)):
        assert solution.score_db == pytest.approx(level, abs=2e-3)
        assert solution.optimal
