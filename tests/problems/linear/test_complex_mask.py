"""Masks with free phases: where the beam goes, and what the bound covers."""

import re

import numpy as np
import pytest
from dense import Dense
from scipy.optimize import linprog

from beamsmith import InputError, get_problem, solve

COMPLEX = {"kind": "mask", "n_elements": 10, "complex": True}


def covered(solution):
    dense = Dense(solution.design, 40_001)
    angle = float(re.search(r"peak at (\S+) degrees", solution.bound_covers)[1])
    assert dense.highest(angle, angle) > -1e-4
    x, w = solution.design.positions, solution.design.weights
    relative = w / (w @ np.exp(2j * np.pi * x * np.sin(np.radians(angle))))
    assert np.abs([relative.real, relative.imag]).max() < 1.001
    assert solution.bound_db <= solution.score_db + 1e-6
    assert solution.score_db == pytest.approx(dense.excess(solution.problem.mask), abs=2e-3)
    return angle


def least_excess(mask, beam_deg, peaks_there=False):
    """By one dense linear programme on conjugate-symmetric weights."""

    def field(angles):
        phase = np.pi * np.outer(np.sin(np.radians(angles)), np.arange(5) + 0.5)
        return np.hstack([np.cos(phase), np.sin(phase)])

    angles = np.concatenate([np.linspace(row[0], row[1], 150) for row in mask])
    slope = np.repeat([10 ** (row[2] / 20) for row in mask], 150)[:, None]
    rows = [np.hstack([sign * field(angles), -slope]) for sign in (1, -1)]
    limits = np.zeros(2 * len(angles))
    if peaks_there:
        everywhere = np.pad(field(np.linspace(-90, 90, 3601)), ((0, 0), (0, 1)))
        rows, limits = [*rows, everywhere, -everywhere], np.append(limits, np.ones(7202))
    slope_there = (field([beam_deg + 1e-3]) - field([beam_deg - 1e-3])) * 1e3 * peaks_there
    normal = np.pad(np.vstack([field([beam_deg]), slope_there]), ((0, 0), (0, 1)))
    return 20 * np.log10(
        linprog(np.eye(11)[10], np.vstack(rows), limits, normal, [1, 0], (None, None)).fun
    )


def test_the_beam_takes_the_window_that_misses_least():
    mask = [[-90, -3, -20], [3, 20, -20], [20, 50, -0.5], [50, 90, -20]]
    solution = solve(COMPLEX | {"mask": mask})
    assert solution.score_db == pytest.approx(0.5, abs=1e-3)
    assert solution.bound_db == pytest.approx(0.5, abs=1e-3)
    assert 20 < covered(solution) < 50
    assert [limit.met for limit in solution.limits] == [True, True, False, True]


@pytest.mark.slow
@pytest.mark.parametrize(
    "mask",
    [
        [[-90, -60, -20], [-50, -10, -30], [15, 50, -20], [58, 90, -25]],
        [[-90, -45, -25], [-45, -10, -4], [-10, 30, -25], [42, 90, -25]],
    ],
)
def test_no_direction_is_better(mask):
    solution = solve(COMPLEX | {"mask": mask})
    covered(solution)
    assert solution.score_db <= min(least_excess(mask, a) for a in range(-88, 90, 4)) + 0.02


@pytest.mark.parametrize("steer", [20, 16])
def test_a_steered_beam_peaks_there(steer):
    mask = [[-90, 0, -20], [42, 90, -20]]
    solution = solve(COMPLEX | {"mask": mask, "steer": steer})
    assert covered(solution) == steer
    assert solution.metrics["beam_deg"] == pytest.approx(steer, abs=1e-3)
    assert solution.score_db == pytest.approx(least_excess(mask, steer, True), abs=0.03)
    assert solution.optimal
    assert solution.metrics["objective"] == 0
    elsewhere = get_problem("mask", n_elements=10, complex=True, mask=mask, steer=steer + 5)
    assert elsewhere.evaluate(solution.x)[0] > 1e-3
    assert not elsewhere.limits(solution.x)[-1].met


def test_a_second_beam_in_a_wide_gap_is_not_called_optimal():
    mask = [[-90, 10, -25], [50, 90, -25]]
    solution = solve(COMPLEX | {"n_elements": 16, "mask": mask, "steer": 20})
    assert "a second lobe" in solution.warnings[0]
    assert not solution.optimal


@pytest.mark.slow
@pytest.mark.parametrize("level", [-37, -25])
def test_a_cap_that_binds_and_superdirective_weights(level):
    solution = solve(COMPLEX | {"spacing": 0.25, "mask": [[-90, 50, level]]})
    covered(solution)
    assert "cap on the weights binds" in solution.warnings[0]
    assert "superdirective" in solution.warnings[1]
    assert not solution.optimal


def test_keys():
    short, long = (get_problem("mask-40", mask=[row]) for row in ([5, 90, -30], [5, 90, -30, -30]))
    assert short.spec == long.spec
    axis = get_problem("mask-40", complex=True, angles_from="axis", steer=60, mask=[[0, 40, -20]])
    assert (axis.spec["steer"], axis.spec["mask"]) == (30, [[50, 90, -20, -20]])
    with pytest.raises(InputError, match="steer needs complex = true"):
        get_problem("mask-40", steer=10)
    with pytest.raises(InputError, match=r"\[from, to, dB\] or"):
        get_problem("mask-40", mask=[[5, 90]])
