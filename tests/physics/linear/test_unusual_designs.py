"""Taper loss, superdirective weights and difference patterns."""

import numpy as np
import pytest
from dense import Dense
from scipy.signal import find_peaks

from beamsmith import check, get_problem, solve
from beamsmith.problems import Design

MONOPULSE = np.array([-0.59854, -0.80348, -0.64952, -0.2462, 0.2462, 0.64952, 0.80348, 0.59854])


def on_grid(weights, spacing=0.5, u=0.0):
    x = spacing * np.arange(len(weights))
    return Design(x, weights * np.exp(-2j * np.pi * x * u))


def test_taper_loss_of_a_binomial_array():
    result = check(on_grid(np.array([1.0, 4, 6, 4, 1]), u=0.3))
    assert result.metrics["taper_loss_db"] == pytest.approx(10 * np.log10(5 * 70 / 16**2))


@pytest.mark.slow
@pytest.mark.parametrize("case", ["sll-16", "sparse-17", "mask-40", "shaped-50", "dual-beam"])
def test_every_kind_gives_its_taper_loss(case):
    problem = get_problem(case)
    x = np.random.default_rng(0).random(problem.n_var)
    design = problem.decode(x)
    loss = 10 * np.log10(len(design.weights) * (design.amplitudes**2).sum() / Dense(design).peak)
    assert problem.metrics(x)["taper_loss_db"] == pytest.approx(loss, abs=1e-4)


def test_only_weights_that_cancel_are_called_superdirective():
    def called(design):
        return any("superdirective" in text for text in check(design).warnings)

    x = 0.2 * np.arange(6)
    most_directive = np.linalg.solve(np.sinc(2 * (x[:, None] - x)), np.exp(-2j * np.pi * x))
    assert called(Design(x, most_directive))
    assert not called(on_grid(np.ones(10), 0.25, u=1.2))  # Hansen and Woodyard's
    assert not called(on_grid(np.hamming(10), 0.02))
    assert not called(on_grid(np.sinc((np.arange(60) - 29.5) / 4), 0.25))  # a flat top


@pytest.mark.parametrize(
    ("weights", "spacing", "u"),
    [
        (MONOPULSE, 0.5, 0.0),
        (MONOPULSE, 0.45, 0.4),
        (np.repeat([1.0, -0.95], 8), 0.6, 0.0),
        (np.sin(np.linspace(-3, 3, 21)), 0.5, -0.2),
    ],
)
def test_a_difference_pattern(weights, spacing, u):
    result = check(on_grid(weights, spacing, u))
    db = Dense(result.design).db
    third = np.sort(db[find_peaks(np.pad(db, 1, constant_values=-999))[0] - 1])[-3]
    assert result.metrics["sll_db"] == pytest.approx(third, abs=1e-3)
    assert result.metrics["difference_sll_db"] == result.metrics["sll_db"]
    assert np.sin(np.radians(result.metrics["difference_null_deg"])) == pytest.approx(u, abs=1e-3)
    (warning,) = result.warnings
    assert "difference pattern" in warning and f"{third:.2f} dB" in warning


@pytest.mark.parametrize(
    "design",
    [
        on_grid(np.ones(2), 1.5),
        on_grid(np.array([1.0, 0, 0, 0, 0, 1]), u=0.1),
        on_grid(np.tile([1.0, -1], 4)),
        on_grid(np.cos(0.6 * (np.arange(12) - 5.5))),  # two beams, in phase
    ],
)
def test_other_twin_lobes_are_no_difference_pattern(design):
    metrics = check(design).metrics
    assert "difference_sll_db" not in metrics
    assert metrics["sll_db"] == pytest.approx(0, abs=1e-6)


def test_a_difference_pattern_does_not_pass_for_one_beam():
    spec = {"kind": "amplitude", "n_elements": 8, "sidelobes_from": 25}
    result = check(on_grid(MONOPULSE), against=spec)
    assert not result.feasible
    assert result.metrics["sll_db"] == pytest.approx(0, abs=1e-6)
    assert "difference pattern" in result.warnings[0]
    assert not any("difference" in text for text in solve(spec).warnings)
