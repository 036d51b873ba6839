"""Slant and matched polarisations, against the closed forms of dipoles."""

import numpy as np
import pytest
from pattern_cases import Dipoles, frame, hfss, problem, said, table, uniform

import beamsmith
from beamsmith.problems import Design

PANEL = {"kind": "array", "n_elements": [3, 3], "sidelobes_from": 60}


def element(folder, moments):
    return table(folder / "a.csv", Dipoles([[0, 0, 0]], moments), 0)


def turned(degrees):
    return np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0


@pytest.mark.parametrize(
    ("moments", "name"),
    [
        (turned(19), "x"),  # 0.49 dB
        (turned(20), "matched"),  # 0.54 dB
        (turned(26), "slant+45"),
        (turned(-45), "slant-45"),
        ((1, -0.9j, 0), "rhcp"),
        ((1, -0.42j, 0), "matched"),
    ],
)
def test_the_default(tmp_path, moments, name):
    assert problem(element(tmp_path, moments)).spec["polarization"] == name


def test_a_slant_without_a_sign_is_plus(tmp_path):
    built = problem(element(tmp_path, turned(45)), polarization="Slant45")
    assert built.spec["polarization"] == "slant+45"


@pytest.mark.slow
def test_each_gains_by_its_share_of_the_field(tmp_path):
    spec = PANEL | {"element": element(tmp_path, turned(22))}
    own = uniform(spec)
    assert said(own, '"matched": linear, tilted 22 degrees from x towards y')
    assert own.metrics["cross_polar_db"] < -100
    for name, angle in (("x", 22), ("y", 68), ("slant+45", 23), ("slant-45", 67)):
        named = uniform(spec, polarization=name)
        loss = own.metrics["directivity_dbi"] - named.metrics["directivity_dbi"]
        assert loss == pytest.approx(-20 * np.log10(np.cos(np.radians(angle))), abs=1e-3)
        cross = 20 * np.log10(np.tan(np.radians(angle)))
        assert named.metrics["cross_polar_db"] == pytest.approx(cross, abs=1e-3)
        assert not said(named, "matched")


@pytest.mark.slow
def test_matched_gives_a_set_its_highest_gain(tmp_path):
    array = Dipoles.grid(3, 2, moments=[(1, -0.4j, 0), (1, 0.2 - 0.5j, 0.1)] * 3)
    built = beamsmith.get_problem(
        PANEL | {"element": hfss(tmp_path, array), "n_elements": 6, "steer": [10, 70]}
    )
    checked = beamsmith.check(Design(built.layout.positions, built.meter.beam.matched), built)
    most = np.linalg.norm(array.fields(frame([10], [70])[0])[0], 2) ** 2
    gain = 10 * np.log10(2 * np.pi * most / 376.73)
    assert checked.metrics["realised_gain_dbi"] == pytest.approx(gain, abs=1e-3)
    assert said(checked, "right-handed with an axial ratio")


@pytest.mark.slow
def test_a_turned_element_is_solved_as_well_as_a_straight_one(tmp_path):
    ring = {"kind": "array", "layout": "rings", "n_elements": [1, 8], "sidelobes_from": 60}
    straight, slanted = (
        beamsmith.solve(ring | {"element": element(tmp_path, turned(angle))}) for angle in (0, 45)
    )
    for figure in ("sll_db", "directivity_dbi"):
        assert slanted.metrics[figure] == pytest.approx(straight.metrics[figure], abs=0.02)
