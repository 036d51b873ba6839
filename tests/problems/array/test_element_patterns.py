"""Designs on sampled patterns, measured on the closed forms that were sampled, and by nec2c."""

import copy
import json
import pickle
import tarfile

import numpy as np
import pytest
from pattern_cases import (
    NEC,
    SHARED,
    C,
    Dipoles,
    ffd,
    frame,
    hfss,
    listing,
    needs_shared,
    said,
    table,
    tables,
    uniform,
)  # fmt: skip

import beamsmith
from beamsmith import InputError
from beamsmith.formats.fields.dipole_model_file import model_json
from beamsmith.formats.patterns import pattern_files
from beamsmith.problems import Design
from beamsmith.problems.dipoles import DipoleModel

LOOPS = json.loads((NEC / "loops.json").read_text())
LINE = Dipoles.grid(8)
ON_A_LINE = {"kind": "array", "layout": "line", "n_elements": 8, "steer": 15, "sidelobes_from": 25}


def true_powers(array, weights, points):
    return np.sum(np.abs(array.fields(points) @ weights) ** 2, axis=1)


@pytest.mark.slow
@pytest.mark.parametrize("name", LOOPS)
def test_the_loop_closes_in_nec(tmp_path, name):
    loop = LOOPS[name]
    spec = {"kind": "array", "element": listing(name, tmp_path), **loop["keys"]}
    (tmp_path / "cards.nec").write_text("\n".join(loop["cards"]))
    checked, nec = beamsmith.check(tmp_path / "cards.nec", spec), loop["nec2c"]
    for figure in ("sll_db", "realised_gain_dbi", "cross_polar_db", "pointing_loss_db"):
        assert checked.metrics[figure] == pytest.approx(nec[figure], abs=0.02), figure
    assert checked.metrics["null_db"] == pytest.approx(nec["null_db"], abs=0.5)
    solution = beamsmith.solve(spec)
    assert solution.feasible
    assert solution.optimal
    assert solution.metrics["sll_db"] == pytest.approx(nec["sll_db"], abs=0.05)
    assert not said(solution, "coarse")
    assert not said(solution, "disagree")


@pytest.mark.slow
def test_the_phase_reference_is_inferred_and_can_be_overruled(tmp_path):
    angles = np.arange(-90, 90.01, 0.05)
    for own, word, other in ((True, "element", "origin"), (False, "origin", "element")):
        (folder := tmp_path / word).mkdir()
        spec = ON_A_LINE | {"element": tables(folder, LINE, own=own)}
        solution = beamsmith.solve(spec)
        assert said(solution, f'phase_reference = "{other}" overrules')
        weights = solution.design.weights
        beam = LINE.fields(frame([15], 0)[0])[0] @ weights @ frame(15, 0)[1]
        powers = true_powers(LINE, weights, frame(angles[np.abs(angles - 15) > 24.99], 0)[0])
        assert 10 * np.log10(powers.max() / abs(beam) ** 2) == pytest.approx(
            solution.metrics["sll_db"], abs=0.01
        )
        assert not said(
            beamsmith.check(solution.design, spec | {"phase_reference": word}), "phase_"
        )
        wrong = beamsmith.check(solution.design, spec | {"phase_reference": other})
        assert wrong.metrics["sll_db"] > -3
        assert said(wrong, f'fit phase_reference = "{word}"')


def test_a_layout_that_disagrees_with_the_patterns(tmp_path):
    spec = ON_A_LINE | {"element": tables(tmp_path, LINE)}
    assert not said(uniform(spec), "disagree")
    assert said(uniform(spec, spacing=0.65), "The layout disagrees")
    backwards = uniform(spec, layout=LINE.positions[::-1].tolist())
    assert said(backwards, "The layout disagrees")
    assert said(backwards, "one common origin")
    nec = {"kind": "array", "element": listing("line-12", tmp_path), "sidelobes_from": 20}
    assert not said(uniform(nec, layout=NEC / "line-12.csv"), "disagree")
    assert said(uniform(nec, n_elements=12, spacing=0.51), "position of element")


def test_weights_for_nearly_the_same_places_go_to_the_nearest_elements(tmp_path):
    problem = beamsmith.get_problem(ON_A_LINE | {"element": hfss(tmp_path, LINE)})
    weights = problem.meter.beam.steering * np.linspace(1, 2, 8)
    checked = beamsmith.check(Design(1.002 * LINE.positions[::-1], weights[::-1]), problem)
    assert np.array_equal(checked.design.weights, weights)
    assert said(checked, "up to 0.0035 wavelengths")


def test_too_coarse_a_sampling_is_said_where_it_matters(tmp_path):
    rippled = Dipoles.grid(8)
    rippled.currents = rippled.currents + 0.03 * np.eye(8)[::-1]  # from the far end
    null = frame([-37.5], 0)[0]
    for step, coarse in ((15, True), (3, False)):
        glob = tables(tmp_path, rippled, theta=np.arange(-90, 91, step), phi=[0])
        solution = beamsmith.solve(ON_A_LINE | {"element": glob, "nulls": [-37.5]})
        powers = true_powers(rippled, solution.design.weights, np.vstack([null, frame(15, 0)[0]]))
        assert (10 * np.log10(powers[0] / powers[1]) > -79) == coarse
        assert said(solution, "too coarse for the null at [-37.5, 0]") == coarse


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["slanted", "dual", "sequential"])
def test_the_beam_points_beside_a_cross_polar_field(tmp_path, kind):
    positions, keys = Dipoles.grid(4, 3).positions, {}
    turns = np.radians(np.random.default_rng(3).uniform(0, 80, 12))
    moments = np.c_[np.cos(turns), np.sin(turns) * np.exp(5j * turns), 0 * turns]
    if kind == "dual":
        positions = np.repeat(Dipoles.grid(3, 3).positions, 2, axis=0)
        moments, keys = [(1, 0.8, 0), (1, -1.2j, 0.3)] * 9, {"polarization": "rhcp"}
    elif kind == "sequential":
        moments = [(1, 0.5j, 0), (-0.5j, 1, 0), (-1, -0.5j, 0)] * 4
        keys = {"polarization": "lhcp"}
    array = Dipoles(positions, moments)
    spec = {"kind": "array", "element": hfss(tmp_path, array), "steer": [25, 40]}
    solution = beamsmith.solve(spec | {"sidelobes_from": 55} | keys)
    assert solution.feasible
    assert solution.metrics["sll_db"] < solution.bound_db + 0.3
    near = frame(*(each.ravel() for each in np.meshgrid(np.arange(15, 35, 0.25), range(20, 60))))[0]
    powers = true_powers(array, solution.design.weights, np.vstack([frame(25, 40)[0], near]))
    assert 10 * np.log10(powers.max() / powers[0]) <= 0.01


@pytest.mark.parametrize("wanted", ["x", "y", "rhcp", "lhcp"])
def test_cross_polar_level_and_realised_gain(tmp_path, wanted):
    array = Dipoles.grid(3, 2, moments=(1, -0.5j, 0))
    spec = {"kind": "array", "element": hfss(tmp_path, array), "steer": [20, 70]}
    checked = uniform(spec, sidelobes_from=60, polarization=wanted)
    theta, phi = (each.ravel() for each in np.meshgrid(np.arange(91), np.arange(360)))
    outward, along, across = frame(np.r_[20, theta], np.r_[70, phi])
    c, s = (f(np.radians(np.r_[70, phi]))[:, None] for f in (np.cos, np.sin))
    x, y = c * along - s * across, s * along + c * across
    unit = {"x": x, "y": y, "rhcp": (x - 1j * y) / 2**0.5, "lhcp": (x + 1j * y) / 2**0.5}[wanted]
    fields = array.fields(outward) @ checked.design.weights
    co = np.abs(np.sum(fields * unit.conj(), axis=1)) ** 2
    cross = 10 * np.log10((np.sum(np.abs(fields) ** 2, axis=1) - co).clip(1e-30) / co[0])
    assert checked.metrics["cross_polar_db"] == pytest.approx(cross[0], abs=1e-3)
    assert checked.metrics["cross_polar_peak_db"] == pytest.approx(cross.max(), abs=0.01)
    gain = 10 * np.log10(4 * np.pi * co[0] / (2 * 376.73) / 6)
    assert checked.metrics["realised_gain_dbi"] == pytest.approx(gain, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("axis", "boresight"), [((0, 0, 1), "+z"), ((0, -1, 0), "-y")])
def test_one_pattern_faces_outwards_on_a_ring(tmp_path, axis, boresight):
    theta, phi = (each.ravel() for each in np.meshgrid(np.arange(0, 181, 5), np.arange(0, 360, 5)))
    sizes = ((1 + frame(theta, phi)[0] @ axis) / 2) ** 3
    np.savetxt(tmp_path / "a.csv", np.c_[theta, phi, sizes], header="theta phi magnitude")
    spec = {"kind": "array", "layout": "ring", "n_elements": 12, "element": tmp_path / "a.csv"}
    checked = uniform(spec, steer=[90, 10], coverage="xy", sidelobes_from=40)
    assert said(checked, f"looks along {boresight}")
    places, points = checked.design.positions, frame(90, np.arange(10, 370, 7))[0]
    facing = ((1 + points @ places.T / np.linalg.norm(places[0])) / 2) ** 3
    truth = np.abs(facing * np.exp(2j * np.pi * points @ places.T) @ checked.design.weights)
    found = 10 ** (checked.pattern(90, np.arange(10, 370, 7)) / 20)
    assert np.abs(found - truth / truth[0]).max() < 1e-4


@pytest.mark.parametrize("ground", [False, True])
def test_a_fitted_model_serves_as_an_element(tmp_path, ground):
    rng = np.random.default_rng(5)
    model = DipoleModel(2e9, rng.uniform(0.01, 0.15, (4, 3)), rng.normal(size=(4, 3)) + 1j, ground)
    (tmp_path / "model.json").write_text(model_json(model))
    checked = uniform(ON_A_LINE, element=tmp_path / "model.json", spacing="75 mm")
    theta, phi = rng.uniform(0, 89.9, 50), rng.uniform(0, 360, 50)
    factor = np.exp(2j * np.pi * frame(theta, phi)[0] @ checked.design.positions.T)
    truth = np.linalg.norm(model.far_field(theta, phi), axis=0) * abs(
        factor @ checked.design.weights
    )
    assert np.ptp(checked.pattern(theta, phi) - 20 * np.log10(truth)) < 1e-3
    with pytest.raises(InputError, match="only at 2 GHz"):
        uniform(ON_A_LINE, element=tmp_path / "model.json", frequency="3 GHz")


def test_directions_outside_the_samples(tmp_path):
    spec = ON_A_LINE | {"element": table(tmp_path / "a.csv", LINE, 0, np.arange(-90, 91, 5), [0])}
    assert np.isnan(uniform(spec).pattern([30, 30, 120], [0, 40, 0])).tolist() == [
        False,
        True,
        True,
    ]
    for keys in ({"nulls": [[40, 20]]}, {"notches": [[50, 30, 3, -40]]}, {"nulls": [120]}):
        with pytest.raises(InputError, match=r"a\.csv"):
            uniform(spec, **keys)


def test_copies_share_the_patterns_and_large_pickles_name_them(tmp_path, monkeypatch):
    problem = beamsmith.get_problem(ON_A_LINE | {"element": hfss(tmp_path, LINE)})
    x = np.random.default_rng(0).random((3, problem.n_var))
    scores = problem.evaluate(x)[0]
    assert copy.deepcopy(problem).antenna.element is problem.antenna.element
    whole = pickle.dumps(problem)
    monkeypatch.setattr(pattern_files, "_CARRIED_SAMPLES", 100)
    named = pickle.dumps(problem)
    assert len(named) < 20_000 < len(whole) < 150_000
    assert np.array_equal(pickle.loads(named).evaluate(x)[0], scores)
    ffd(tmp_path / "element_1.ffd", LINE, 3)
    assert np.array_equal(pickle.loads(whole).evaluate(x)[0], scores)
    with pytest.raises(InputError, match="have changed"):
        pickle.loads(named)


def test_a_ground_keeps_its_distance_at_another_frequency():
    def element(hertz):
        keys = {"element": "dipole-y", "ground": "0.2 m", "frequency": hertz}
        return beamsmith.get_problem(ON_A_LINE | keys).elements

    assert element(C).at(1.2 * C).ground == pytest.approx(element(1.2 * C).at().ground)


@pytest.mark.slow
@needs_shared
def test_the_patches_of_hfss(tmp_path):
    with tarfile.open(SHARED / "hfss" / "hfss-4x16.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    spec = {"kind": "array", "sidelobes_from": [14, 50]}
    turned = uniform(spec, element=tmp_path / "hfss-4x16" / "turned.txt")
    assert turned.metrics["realised_gain_dbi"] == pytest.approx(22.8, abs=0.05)
    assert not said(turned, "disagree")
    listed = uniform(spec, element=tmp_path / "hfss-4x16" / "exportelement.txt")
    assert said(listed, "radiates 1.15 W")
    assert said(listed, "The layout disagrees")
