"""`check` of designs that were made elsewhere, against an `array` specification."""

import numpy as np
import pytest
from scipy.signal.windows import chebwin

import beamsmith
from beamsmith.problems import Design

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")

LINE = {"kind": "array", "n_elements": 24}
X = (np.arange(24) - 11.5) / 2
with pytest.warns(UserWarning, match="not suitable"):
    CHEBYSHEV = Design(X, chebwin(24, 30))


@pytest.mark.parametrize("limit", [-10, -20, -28.5, -35])
def test_the_level_is_the_designs_own_whatever_the_limit(limit):
    checked = beamsmith.check(CHEBYSHEV, LINE | {"sll_db": limit})
    assert checked.metrics["sll_db"] == pytest.approx(-30, abs=0.005)
    assert checked.feasible == (limit > -30)
    x0 = np.cosh(np.arccosh(10**1.5) / 23)
    edge = np.degrees(np.arcsin(2 / np.pi * np.arccos(1 / x0)))
    assert checked.metrics["sidelobes_from"] == pytest.approx(edge, abs=0.005)


def test_a_wide_margin_is_a_full_yield():
    assert beamsmith.check(CHEBYSHEV, LINE | {"sll_db": -18}).as_built["yield"] == 1


def test_a_panels_margin_shows_too():
    x, y = np.meshgrid(X[9:15], X[9:15])
    taper = chebwin(6, 25)
    design = Design(np.column_stack([x.ravel(), y.ravel()]), np.outer(taper, taper).ravel())
    checked = beamsmith.check(design, {"kind": "array", "n_elements": [6, 6], "sll_db": -15})
    assert checked.metrics["sll_db"] == pytest.approx(-25, abs=0.005)


def test_a_small_margin_is_named():
    checked = beamsmith.check(CHEBYSHEV, LINE | {"sll_db": -29.5})
    assert any("highest sidelobe is at -30.00 dB" in text for text in checked.warnings)


def test_a_solved_design_measures_as_it_was_solved():
    solved = beamsmith.solve(LINE | {"sll_db": -25})
    checked = beamsmith.check(solved.design, solved.problem)
    assert checked.metrics["sidelobes_from"] == solved.metrics["sidelobes_from"]
    assert checked.warnings == solved.warnings


def test_a_taper_without_its_steering_phases_is_named():
    steered = LINE | {"sll_db": -25, "steer": 20}
    assert any("no phases" in text for text in beamsmith.check(CHEBYSHEV, steered).warnings)


def test_copies_of_a_beam_that_fills_the_coverage_miss_as_it_does():
    tiny = {"kind": "array", "n_elements": 4, "spacing": 0.015, "sll_db": -20}
    checked = beamsmith.check(Design(np.arange(4) * 0.015, np.ones(4)), tiny)
    assert checked.as_built["yield"] == 0
    assert checked.as_built["sll_db_median"] == pytest.approx(checked.metrics["sll_db"], abs=0.1)
    assert any("0.015 wavelengths apart" in text for text in checked.warnings)


@pytest.mark.parametrize("lean", [0, 1])
def test_a_setting_that_leans_says_so(lean):
    x = X[9:15]
    design = Design(x, np.exp(-2j * np.pi * x * np.sin(np.radians(lean))))
    phased = {"kind": "array", "n_elements": 6, "control": "phase", "sidelobes_from": 22}
    said = " ".join(beamsmith.check(design, phased).warnings)
    assert ("peaks 1.0 degrees from" in said) == ("peaks" in said) == bool(lean)
