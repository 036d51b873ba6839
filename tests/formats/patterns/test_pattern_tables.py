"""Tables in each basis, each pair of angles and HFSS's reports give back the closed-form field."""

import numpy as np
import pytest
from pattern_cases import (
    ONE,
    PHI,
    POINTS,
    THETA,
    Dipoles,
    frame,
    misfit,
    notes,
    pairs,
    parts,
    problem,
    rows,
    scattered,
    table,
)  # fmt: skip

from beamsmith import InputError

UPRIGHT = Dipoles([[0.1, 0, 0]], (0, 0, 1))  # which has a null at the zenith
T, P = pairs(THETA, PHI)


def written(folder, headings, *columns, above=""):
    (folder / "a.csv").write_text(f"{above}{headings}\n{rows(*columns, separator=',')}")
    return folder / "a.csv"


def ludwig3(values, phi):
    (a, b), c, s = values.T, np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return np.c_[c * a - s * b, s * a + c * b]


@pytest.mark.parametrize("truth", [ONE, UPRIGHT], ids=["beam", "null"])
@pytest.mark.parametrize("theta", [THETA, np.arange(5, 180, 10)], ids=["pole", "no pole"])
@pytest.mark.parametrize("basis", ["theta and phi", "y and x of Ludwig's third definition"])
def test_vertical_and_horizontal_are_told_by_the_samples(tmp_path, truth, theta, basis):
    t, p = pairs(theta, PHI)
    values = truth.components(0, t, p)
    values = values if basis == "theta and phi" else ludwig3(values, p)[:, ::-1]
    path = written(tmp_path, "theta,phi,re(Ev),im(Ev),re(Eh),im(Eh)", t, p, parts(values))
    assert misfit(path, truth=truth, steer=40) < 5e-6
    assert f"taken as {basis}, as the samples" in notes(path, steer=40)


def test_a_v_beside_an_h_is_no_volt_and_azimuth_beside_theta_is_phi(tmp_path):
    gains = np.abs(ONE.components(0, T, P)) ** 2
    element = problem(written(tmp_path, "theta,azimuth,Gain (V),Gain (H)", T, P, gains)).elements
    assert np.allclose(element.at().power(frame(T, P)[0]), gains.sum(axis=1), atol=1e-4)


def test_vertical_may_point_up(tmp_path):
    values = parts(ONE.components(0, T, P) * [-1, 1])
    assert misfit(written(tmp_path, "theta,phi,Ev_re,Ev_im,Eh_re,Eh_im", T, P, values)) < 2e-6


def test_what_the_samples_cannot_show_is_said_and_can_be_overruled(tmp_path):
    t, p = pairs([90], PHI)
    values, keys = parts(ONE.components(0, t, p)), {"coverage": "xy", "steer": [90, 80]}
    path = written(tmp_path, "theta,phi,Ev_re,Ev_im,Eh_re,Eh_im", t, p, values)
    assert misfit(path, frame(90, np.arange(3, 360, 7))[0], **keys) < 2e-6
    assert "cannot confirm. To overrule that, head them" in notes(path, **keys)
    values = parts(ludwig3(ONE.components(0, T, P), P))
    path = written(tmp_path, "theta,phi,El3x_re,El3x_im,El3y_re,El3y_im", T, P, values)
    assert misfit(path) < 2e-6
    assert not notes(path)


def test_circular_components_about_a_null(tmp_path):
    values = ludwig3(UPRIGHT.components(0, T, P), P) @ np.array([[1, 1], [-1j, 1j]]) / 2**0.5
    headings = "theta,phi,Elhcp_re,Elhcp_im,Erhcp_re,Erhcp_im"
    assert misfit(written(tmp_path, headings, T, P, parts(values)), truth=UPRIGHT, steer=40) < 2e-6


def test_cartesian_components(tmp_path):
    fields = ONE.fields(frame(T, P)[0])[:, :, 0]
    heads = [f"{part}(rE{axis}) [V]" for axis in "XYZ" for part in ("re", "im")]
    whole = ",".join(["theta,phi", *heads])
    assert misfit(written(tmp_path, whole, T, P, parts(fields))) < 2e-6
    with pytest.raises(InputError, match="along the direction of travel"):
        problem(written(tmp_path, whole, T, P, parts(fields[:, ::-1])))
    with pytest.raises(InputError, match="without z"):
        problem(written(tmp_path, ",".join(["theta,phi", *heads[:4]]), T, P, parts(fields[:, :2])))
    plain = written(tmp_path, "theta,phi,Ex_re,Ex_im,Ey_re,Ey_im", T, P, parts(fields[:, :2]))
    assert "no z, so they were taken as Ludwig's third" in notes(plain)
    sizes = written(tmp_path, "theta,phi,Ex_mag,Ey_mag,Ez_mag", T, P, np.abs(fields))
    powers = problem(sizes).elements.at().power(frame(T, P)[0])
    assert np.allclose(powers, np.sum(np.abs(fields) ** 2, axis=1), rtol=1e-4, atol=1e-5)


def az_el(axis, az, el):
    """The direction, and the unit vectors along which azimuth and elevation grow."""

    def outward(a, e):
        ca, sa, ce, se = np.cos(a), np.sin(a), np.cos(e), np.sin(e)
        forms = {"z": (ce * ca, ce * sa, se), "y": (ce * sa, se, ce * ca)}
        return np.column_stack(forms.get(axis, (sa, ca * se, ca * ce)))

    a, e = np.radians(az), np.radians(el)
    quarter = np.pi / 2
    if axis == "x":
        return outward(a, e), outward(a + quarter, e), outward(0 * a, e + quarter)
    return outward(a, e), outward(a + quarter, 0 * e), outward(a, e + quarter)


@pytest.mark.parametrize("axis", "zyx")
@pytest.mark.parametrize("cartesian", [False, True])
def test_azimuth_and_elevation_about_a_stated_axis(tmp_path, axis, cartesian):
    half, whole = np.arange(-90, 91, 10), np.arange(-180, 181, 10)
    az, el = pairs(half, whole) if axis == "x" else pairs(whole, half)
    outward, *axes = az_el(axis, az, el)
    values, names = ONE.fields(outward)[:, :, 0], "xyz"
    if not cartesian:
        values, names = np.column_stack([np.sum(values * a, axis=1) for a in axes]), ("az", "el")
    headings = "Az [deg],El [deg]," + ",".join(f"E{name}_re,E{name}_im" for name in names)
    path = written(tmp_path, headings, az, el, parts(values), above=f"# polar axis: {axis}\n")
    assert misfit(path) < 2e-6
    assert not notes(path)


@pytest.mark.parametrize(("axis", "reach", "other"), [("z", 180, "y"), ("y", 90, "z")])
def test_an_axis_that_is_not_stated_is_named(tmp_path, axis, reach, other):
    az, el = pairs(np.arange(-reach, reach + 1, 5), np.arange(-90, 91, 5))
    gain = 20 * np.log10(np.linalg.norm(ONE.fields(az_el(axis, az, el)[0])[:, :, 0], axis=1))
    path, points = (
        written(tmp_path, "azimuth,elevation,gain_dbi", az, el, gain),
        scattered(99, 1, 1),
    )
    truth = np.sum(np.abs(ONE.fields(points)) ** 2, axis=(1, 2))
    assert np.allclose(problem(path).elements.at().power(points), truth, atol=1e-3)
    assert f"add a first line: # polar axis: {other}" in notes(path)


def report(folder, phis, frequencies=("24GHz",), theta=THETA, extra=""):
    heads, columns = ['"Theta [deg]"'], [theta]
    for number, frequency in enumerate(frequencies):
        for name, take in (("re", np.real), ("im", np.imag)):
            for component, word in enumerate(("Theta", "Phi")):
                for phi in phis:
                    stated = f"{extra.format(phi)}Freq='{frequency}' Phi='{phi}deg'"
                    heads.append(f'"{name}(rE{word}) [mV] - {stated}"')
                    values = ONE.components(0, theta, 0 * theta + phi)[:, component]
                    columns.append(1000 * (number + 1) * take(values))
    return written(folder, ",".join(heads), *columns)


@pytest.mark.slow
def test_a_report_with_a_column_for_each_phi(tmp_path):
    assert misfit(report(tmp_path, range(-180, 181, 2), extra="L='3mm' ")) < 2e-6
    assert "frequency" not in problem(tmp_path / "a.csv").spec
    assert "says 24 GHz, and its pattern was used at 28" in notes(
        tmp_path / "a.csv", frequency=28e9
    )
    assert misfit(report(tmp_path, PHI, ("24GHz", "28GHz")), scale=2, frequency="28 GHz") < 2e-6
    with pytest.raises(InputError, match="traces for L = '0mm' and '90mm'"):
        problem(report(tmp_path, (0, 90), extra="L='{}mm' "))
    with pytest.raises(InputError, match="headings pass the limit"):
        problem(report(tmp_path, range(360), ("1GHz", "2GHz", "3GHz")))


def test_a_cut_lies_in_the_plane_that_is_stated(tmp_path):
    theta, along_y = np.arange(-90.0, 91, 5), {"layout": [[0, n / 2] for n in range(4)]}
    values = parts(ONE.components(0, theta, 0 * theta + 90))
    headings = "theta,Etheta_re,Etheta_im,Ephi_re,Ephi_im"
    for write in (
        lambda: report(tmp_path, [90], theta=theta),
        lambda: written(tmp_path, headings, theta, values, above="# Phi = 90 deg\n"),
    ):
        assert misfit(write(), frame(np.linspace(-90, 90, 77), 90)[0], **along_y) < 2e-5
        with pytest.raises(InputError, match="directions are missing"):
            problem(tmp_path / "a.csv", coverage="xz")


@pytest.mark.parametrize(
    ("heading", "decibels"),
    [
        ("dB10normalize(RealizedGainTotal) []", 20),
        ("dB20normalize(GainTotal) []", 40),
        ("dB20normalize(rETotal) []", 20),
        ("dB10(rETotal) []", 10),
        ("Normalised gain (dB)", 20),
    ],
)
def test_levels_as_hfss_makes_them(tmp_path, heading, decibels):
    sizes = np.linalg.norm(ONE.components(0, T, P), axis=1)
    path = written(tmp_path, f"theta,phi,{heading}", T, P, decibels * np.log10(sizes))
    element, truth = problem(path).elements.at(), ONE.fields(POINTS)[:, :, 0]
    assert np.allclose(element.power(POINTS), np.sum(np.abs(truth) ** 2, axis=1), atol=2e-3)
    assert not element.gives_gain


def test_a_layout_whose_names_are_in_another_order(tmp_path):
    line = Dipoles.grid(2)
    heading, *first = table(tmp_path / "a.csv", line, 0).read_text().splitlines()
    second = table(tmp_path / "a.csv", line, 1).read_text().splitlines()[1:]
    body = [*(f"west,{row}" for row in first), *(f"east,{row}" for row in second)]
    (tmp_path / "a.csv").write_text("\n".join([f"port,{heading}", *body]))
    (tmp_path / "layout.csv").write_text("name,x\neast,0.25\nwest,-0.25\n")
    found = notes(tmp_path / "a.csv", layout=tmp_path / "layout.csv", n_elements=2)
    assert "its element 1 is 'east', and that of a.csv is 'west'" in found


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.trx", b"\x00\x01", "Satimo"),
        ("a.txt", b"Frequency\tAzimuth\tElevation\tETheta. Real part\n1e9\t0\t0\t1\n", "Satimo"),
        ("a.NSI", b"\x00\x01", "NSI"),
        ("a.txt", b"Horn\nNSI2000 V4.9.18, Filename:a.nsi\nTheta Amp\n0 1\n10 1\n20 1\n", "NSI"),
    ],
)
def test_measurements_are_refused_by_name(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"is an? {message}.*export the far field"):
        problem(tmp_path / name)
