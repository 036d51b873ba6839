"""A setting above a table means the same to the readers of all four sorts of file."""

import numpy as np
import pytest
from pattern_cases import HEADINGS, PHI, THETA, Dipoles, pairs, parts, rows

from beamsmith import InputError
from beamsmith.formats.designs.elements import read_elements
from beamsmith.formats.fields.near_field_file import read_near_field
from beamsmith.formats.impedance.impedance_file import read_impedance
from beamsmith.formats.patterns.pattern_files import read_patterns

T, P = pairs(THETA, PHI)
FAR = Dipoles([[0.3, -0.2, 0.1]], (1, 0.4j, 0.3)).components(0, T, P)
VALUES = np.array([50 + 10j, 40 - 5j, 30 + 2j, 20 - 30j, 45 + 8j])
PHYSICISTS = "# time convention: exp(-iwt)\n"
POLAR = "theta,phi,Etheta_mag,Ephi_mag,Etheta_phase,Ephi_phase"


@pytest.fixture
def saved(tmp_path):
    def saved(head, *columns):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text(f"{head}\n{rows(*columns, separator=',')}")
        return path

    return saved


def pattern_in(path):
    return read_patterns(path).patterns[0]


def assert_is_the_far_field(path, saved, scale=1.0):
    wanted = pattern_in(saved(HEADINGS, T, P, parts(scale * FAR))).samples
    assert np.abs(pattern_in(path).samples - wanted).max() < 1e-5 * np.abs(wanted).max()


def test_weights_in_the_other_time_convention(saved):
    elements = read_elements(saved(PHYSICISTS + "real,imag", parts(VALUES.conj()[:, None])))
    assert elements.weights == pytest.approx(VALUES)
    assert "conjugated" in elements.notes[0]


@pytest.mark.parametrize(
    ("name", "values"), [("Z", VALUES), ("S11", (VALUES - 50) / (VALUES + 50))]
)
def test_a_sweep_in_the_other_time_convention(saved, name, values):
    head = f"{PHYSICISTS}freq_ghz,{name}_re,{name}_im"
    sweep, notes = read_impedance(saved(head, range(1, 6), parts(values.conj()[:, None])))
    assert sweep.impedance == pytest.approx(VALUES)
    assert "conjugated" in notes[0]


def test_a_pattern_in_the_other_time_convention(saved):
    path = saved(PHYSICISTS + HEADINGS, T, P, parts(FAR.conj()))
    assert_is_the_far_field(path, saved)
    assert "conjugated" in pattern_in(path).notes[0]


def test_a_remark_on_the_convention_is_not_acted_on(saved):
    path = saved(f"# converted from exp(-iwt)\n{HEADINGS}", T, P, parts(FAR))
    assert_is_the_far_field(path, saved)
    assert "Line 1 speaks of exp(-jwt)" in pattern_in(path).notes[0]


@pytest.mark.parametrize("setting", ["unit: dB", "field unit: dBuV/m", "Units: deg, dB"])
def test_a_patterns_levels_in_stated_decibels(saved, setting):
    levels = 20 * np.log10(1e6 * np.abs(FAR))
    assert levels.min() > 0  # so that no sign gives them away
    path = saved(f"# {setting}\n{POLAR}", T, P, levels, np.angle(FAR, deg=True))
    assert_is_the_far_field(path, saved, 1e6)


def test_a_gain_in_stated_decibels(saved):
    gain = 5 + 3 * np.cos(np.radians(T))
    stated = pattern_in(saved("# gain unit: dBi\ntheta,phi,gain", T, P, gain))
    assert np.abs(stated.samples).max() == pytest.approx(10**0.8)


def test_the_unit_of_a_gain_is_not_that_of_the_fields(saved):
    head = f"# gain unit: dB\n{POLAR},gain"
    assert_is_the_far_field(saved(head, T, P, np.abs(FAR), np.angle(FAR, deg=True), 0 * T), saved)


def test_a_patterns_angles_and_phases_each_have_their_unit(saved):
    turned = np.angle(FAR) + 4 * np.pi  # unwrapped, so that they could pass for degrees
    path = saved(f"# angle unit: deg\n# phase unit: rad\n{POLAR}", T, P, np.abs(FAR), turned)
    assert_is_the_far_field(path, saved)
    columns = np.abs(FAR), np.angle(FAR, deg=True)
    path = saved(f"# angle unit: rad\n{POLAR}", np.radians(T), np.radians(P), *columns)
    assert_is_the_far_field(path, saved)
    with pytest.raises(InputError, match="degrees or radians"):
        pattern_in(saved(f"# angle unit: deg\n{POLAR}", T, P, np.abs(FAR), np.angle(FAR)))


def test_the_unit_of_a_near_fields_phase_is_not_that_of_its_directions(saved):
    theta = np.array([10, 30, 50, 70, 90])
    head = "# phase unit: rad\nr_m,theta,phi,Etheta_mag,Etheta_phase"
    path = saved(head, np.ones(5), theta, 2 * theta, np.abs(VALUES), np.angle(VALUES))
    samples, _ = read_near_field(path, 1e9)
    assert samples.points[2] == pytest.approx(np.cos(np.radians(theta)))
    assert samples.values[0] == pytest.approx(VALUES)
