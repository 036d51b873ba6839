"""Pattern figures against closed forms, brute force and the published designs."""

import json
from pathlib import Path

import numpy as np
import pytest
from dense import Dense
from scipy.signal.windows import chebwin

import beamsmith
from beamsmith.physics.design import Design
from beamsmith.physics.jit import kernel
from beamsmith.physics.linear.halves import half_positions, mirrored
from beamsmith.physics.linear.pattern import Pattern, array_factor
from beamsmith.physics.trig import cos_sin

PUBLISHED = json.loads((Path(__file__).parents[2] / "published.json").read_text())


def on_grid(weights, spacing=0.5):
    return Design(spacing * np.arange(len(weights)), np.asarray(weights, complex))


def test_polynomial_cosine_and_sine():
    turns = np.random.default_rng(0).uniform(-3, 3, 500)
    expected = np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])
    assert np.abs([cos_sin(t) for t in turns] - expected).max() < 5e-15


@pytest.mark.parametrize("n", [5, 16, 101])
def test_uniform_array(n):
    design, angles = on_grid(np.ones(n)), np.linspace(1, 80, 9)
    half_phase = np.pi / 2 * np.sin(np.radians(angles))
    dirichlet = np.abs(np.sin(n * half_phase) / np.sin(half_phase))
    assert np.abs(array_factor(design, angles)) == pytest.approx(dirichlet, abs=1e-11)
    figures = Pattern(design).figures()
    assert figures["directivity_dbi"] == pytest.approx(10 * np.log10(n), abs=1e-9)
    assert figures["fnbw_deg"] == pytest.approx(2 * np.degrees(np.arcsin(2 / n)), abs=1e-5)
    assert figures["drr"] == 1


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize(("n", "level"), [(8, 20), (21, 35), (40, 47), (64, 80), (30, 140)])
def test_dolph_chebyshev(n, level):
    weights = chebwin(n, level)
    scale = np.cosh(np.arccosh(10 ** (level / 20)) / (n - 1))

    def width(x):
        return 2 * np.degrees(np.arcsin(2 / np.pi * np.arccos(x / scale)))

    figures = Pattern(on_grid(weights)).figures()
    assert figures["sll_db"] == pytest.approx(-level, abs=1e-3)
    assert figures["fnbw_deg"] == pytest.approx(width(np.cos(np.pi / (2 * n - 2))), abs=1e-3)
    half_power = np.cosh(np.arccosh(10 ** (level / 20) / np.sqrt(2)) / (n - 1))
    assert figures["hpbw_deg"] == pytest.approx(width(half_power), abs=1e-4)
    problem = beamsmith.get_problem("amplitude", n_elements=n, sidelobes_from=89)
    assert problem.evaluate(weights[n // 2 :])[0] == pytest.approx(-level, abs=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_any_complex_design_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    x = 50 + np.cumsum(rng.uniform(0.2, 0.8, rng.integers(5, 25)))
    phases = 0.5 * rng.standard_normal(len(x)) - 2 * np.pi * x * rng.uniform(-0.6, 0.6)
    design = Design(x, 1e-7 * rng.uniform(0.2, 1, len(x)) * np.exp(1j * phases))
    dense, pattern = Dense(design), Pattern(design)
    figures = pattern.figures()
    assert figures["sll_db"] == pytest.approx(dense.sll(), abs=1e-3)
    assert figures["directivity_dbi"] == pytest.approx(dense.directivity(), abs=1e-3)
    assert figures["hpbw_deg"] == pytest.approx(dense.width(), abs=5e-3)
    assert figures["fnbw_deg"] == pytest.approx(dense.fnbw(), abs=5e-3)
    assert pattern.band_db(50, 70)[1] == pytest.approx(dense.highest(50, 70), abs=1e-3)
    mask = np.array([[-90, -20, -40, -5], [30, 90, -3, -30]], float)
    assert pattern.mask_excess_db(mask) == pytest.approx(dense.excess(mask), abs=1e-3)


def test_a_shoulder_ends_the_main_lobe_as_soon_as_it_turns_upwards():
    # A wide beam plus a faint ripple from two far elements, whose weight is bisected.
    problem = beamsmith.get_problem("amplitude", n_elements=24, sidelobes_from=80)

    def point(ripple):
        return np.array([1, 0.6, 0.2, *[0] * 8, ripple])

    smooth, rippled = 0.0, 0.3
    for _ in range(16):
        middle = (smooth + rippled) / 2
        if Dense(problem.decode(point(middle)), 20_001).sll() > -20:
            rippled = middle
        else:
            smooth = middle
    for ripple in (smooth * 0.998, rippled * 1.002):
        expected = Dense(problem.decode(point(ripple))).sll()
        assert problem.evaluate(point(ripple))[0] == pytest.approx(expected, abs=5e-3)
        assert problem.metrics(point(ripple))["sll_db"] == pytest.approx(expected, abs=1e-3)


def test_a_single_element_is_isotropic():
    figures = Pattern(on_grid([2.0])).figures()
    assert (figures["sll_db"], figures["directivity_dbi"], figures["hpbw_deg"]) == (0, 0, 180)


@pytest.mark.parametrize("case", PUBLISHED)
def test_published_designs_give_their_measured_figures(case):
    entry, problem = PUBLISHED[case], beamsmith.get_problem(case)
    if "positions" in entry:
        half = np.array([0.0] * (problem.n_elements % 2) + entry["positions"])
        design = mirrored(half, np.ones(len(half)))
    else:
        weights = np.array(entry.get("amplitudes") or entry["amplitude_steps"], complex)
        weights *= np.exp(2j * np.pi * np.array(entry.get("phase_steps", 0)) / 64)
        design = mirrored(half_positions(problem.n_elements, 0.5), weights)
    figures = problem.measure(design) | {"first_null_sll_db": Pattern(design).sll_db()}
    for name, expected in entry["measured"].items():
        assert figures[name] == pytest.approx(expected, abs=5e-3 if "deg" in name else 1e-3), name


def test_kernels_work_where_no_cache_can_be_written(monkeypatch):
    def refuse(locator):
        raise PermissionError("read-only")

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    uncached = kernel(lambda x: 2 * x)
    assert uncached(21) == 42
    assert uncached.dispatcher().stats.cache_path is None
