"""Each format gives back the closed-form field that was written in it, between its samples too."""

import numpy as np
import pytest
from pattern_cases import (
    HEADINGS,
    ONE,
    PHI,
    POINTS,
    SHARED,
    THETA,
    C,
    Dipoles,
    ffd,
    ffe,
    ffs,
    frame,
    hfss,
    listing,
    misfit,
    needs_shared,
    pairs,
    parts,
    problem,
    rows,
    scattered,
    table,
    tables,
)  # fmt: skip

from beamsmith import InputError, get_problem
from beamsmith.formats.patterns import pattern_files
from beamsmith.formats.patterns.pattern_files import read_patterns

LINE = Dipoles.grid(4)
PER_WATT = (2 * np.pi / 376.730313412) ** 0.5


@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        (THETA, PHI),
        (THETA, np.arange(-180, 180, 10)),
        (THETA[::-1], PHI[::-1]),
        (np.arange(0, 360, 10), np.arange(0, 181, 10)),
        (np.arange(-180, 181, 10), np.arange(-180, 181, 10)),
        (np.arange(-180, 180, 10), np.arange(0, 180, 10)),
        (np.arange(5, 180, 10), np.arange(0, 360, 8)),  # no pole, and no opposite phi
        (np.r_[0:30:5, 30:181:10], PHI),
    ],
)
def test_any_range_of_angles(tmp_path, theta, phi):
    assert misfit(table(tmp_path / "a.csv", ONE, 0, theta, phi)) < 2e-6


@pytest.mark.parametrize(
    ("theta", "phi", "known"),
    [
        (np.arange(0, 91, 5), PHI, "front"),
        (np.arange(-90, 91, 5), np.arange(0, 181, 10), "front"),
        (np.arange(-90, 91, 5), [0], "xz"),
        (np.arange(0, 91, 5), [0, 180], "xz"),
        (np.arange(0, 360, 5), [180], "xz"),
        (np.arange(0, 91, 5), np.arange(0, 181, 10), "xz"),
        (np.arange(-90, 91, 5), np.arange(-20, 21, 5), "xz"),
    ],
)
def test_parts_of_the_sphere(tmp_path, theta, phi, known):
    path = table(tmp_path / "a.csv", ONE, 0, theta, phi)
    cut = frame(np.linspace(-90, 90, 77), 0)[0]
    assert problem(path).elements.at().known == known
    assert misfit(path, scattered(200, front=True) if known == "front" else cut) < 2e-5
    with pytest.raises(InputError, match=r"a\.csv: directions are missing"):
        problem(path, coverage="sphere" if known == "front" else "front")


def test_a_pole_may_be_listed_once(tmp_path):
    lines = table(tmp_path / "a.csv", ONE, 0).read_text().splitlines()
    kept = [line for line in lines if not line.startswith(("0,", "180,")) or ",40," in line]
    (tmp_path / "a.csv").write_text("\n".join(kept))
    assert misfit(tmp_path / "a.csv") < 2e-6


def test_a_phase_that_turns_by_more_than_a_cycle_between_samples(tmp_path):
    far = Dipoles([[7.0, -4, 2]], (1, 0.4j, 0.3))
    element = problem(table(tmp_path / "a.csv", far, 0)).elements.at()
    assert np.abs(element.field(POINTS) - far.fields(POINTS)[:, :, 0]).max() < 1e-4


def cst_text(angles, names, first, second, values, quantity="V   ", unit="V     "):
    sizes = np.column_stack([np.linalg.norm(values, axis=1), np.abs(values)])
    sizes = {"V     ": sizes, "      ": sizes**2, "dB    ": 20 * np.log10(sizes)}[unit]
    phases = np.degrees(np.angle(values)) % 360
    head = f"{angles[0]} [deg.]  {angles[1]} [deg.]  Abs({quantity})[{unit}]   "
    head += "".join(f"Abs({name})[{unit}]  Phase({name})[deg.]  " for name in names)
    body = rows(first, second, sizes[:, :2], phases[:, 0], sizes[:, 2], phases[:, 1], 0 * first)
    return f"{head}Ax.Ratio[      ]\n{'-' * 90}\n{body}"


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("basis", ["spherical", "ludwig3", "azimuth", "alpha"])
def test_the_bases_of_cst(tmp_path, basis, circular):
    a, b = pairs(np.arange(-90, 91, 10) if basis in ("azimuth", "alpha") else THETA, PHI[:-1])
    sa, ca, sb, cb = (f(np.radians(each)) for each in (a, b) for f in (np.sin, np.cos))
    outward, *axes = frame(a, b)
    angles, names = ("Theta", "Phi  "), ("Theta", "Phi  ")
    if basis == "ludwig3":
        c, s, names = cb[:, None], sb[:, None], ("Horiz", "Verti")
        axes = c * axes[0] - s * axes[1], s * axes[0] + c * axes[1]
    elif basis == "azimuth":
        angles, names, outward = ("Elev.", "Azim."), ("Azimu", "Eleva"), np.c_[ca * sb, sa, ca * cb]
        axes = np.c_[cb, 0 * sb, -sb], np.c_[-sa * sb, ca, -sa * cb]
    elif basis == "alpha":
        angles, names, outward = ("Alpha", "Epsi."), ("Alpha", "Epsil"), np.c_[sa, ca * sb, ca * cb]
        axes = np.c_[ca, -sa * sb, -sa * cb], np.c_[0 * sb, cb, -sb]
    values = np.stack([np.sum(ONE.fields(outward)[:, :, 0] * axis, axis=1) for axis in axes], 1)
    if circular:
        values, names = values @ np.array([[1, 1], [-1j, 1j]]) / 2**0.5, ("Left ", "Right")
    (tmp_path / "a.txt").write_text(cst_text(angles, names, a, b, values))
    assert misfit(tmp_path / "a.txt") < 2e-6


@pytest.mark.parametrize(
    ("quantity", "unit"), [("Grlz", "dB    "), ("Grlz", "      "), ("Dir.", "      ")]
)
def test_gains_are_powers(tmp_path, quantity, unit):
    t, p = pairs(THETA, PHI)
    names = ("Theta", "Phi  ")
    text = cst_text(names, names, t, p, ONE.components(0, t, p), quantity, unit)
    (tmp_path / "a.txt").write_text(text)
    assert misfit(tmp_path / "a.txt") < 2e-6
    assert problem(tmp_path / "a.txt").elements.at().gives_gain == (quantity == "Grlz")


@pytest.mark.parametrize(
    ("headings", "form"),
    [
        ('"Theta [deg]","Phi [deg]","re(rETheta) [mV]","im(rETheta) [mV]",'
         '"re(rEPhi) [mV]","im(rEPhi) [mV]"', "mV"),
        ("theta,phi,rETheta_re,rETheta_im,rEPhi_re,rEPhi_im", "parts"),
        ("theta,phi,Re(Etheta),Im(Etheta),Re(Ephi),Im(Ephi)", "parts"),
        ("theta,phi,E_theta_real,E_theta_imag,E_phi_real,E_phi_imag", "parts"),
        ("theta,phi,re_theta,im_theta,re_phi,im_phi", "parts"),
        ("theta,phi,Eth_re,Eth_im,Eph_re,Eph_im", "parts"),
        ("Theta,Phi,mag(rETheta) [V],mag(rEPhi) [V],"
         "ang_deg(rETheta) [deg],ang_deg(rEPhi) [deg]", "polar"),
        ("theta,phi,Etheta_mag,Ephi_mag,Etheta_phase,Ephi_phase", "polar"),
        ("theta,phi,|Etheta|,|Ephi|,phase_theta_deg,phase_phi_deg", "polar"),
        ("theta,phi,Etheta_db,Ephi_db,Etheta_deg,Ephi_deg", "db"),
        ("theta,phi,Etheta,Ephi", "complex"),
    ],
)  # fmt: skip
def test_headings(tmp_path, headings, form):
    t, p = pairs(THETA, PHI)
    values = ONE.components(0, t, p)
    sizes, phases = np.abs(values), np.degrees(np.angle(values))
    columns = {
        "mV": [1000 * parts(values)],
        "polar": [sizes, phases],
        "db": [20 * np.log10(sizes), phases],
    }.get(form, [parts(values)])
    body = rows(t, p, *columns, separator=",")
    if form == "complex":
        body = "".join(f"{a},{b},{e},{f}\n" for a, b, (e, f) in zip(t, p, values, strict=True))
    (tmp_path / "a.csv").write_text(f"{headings}\n{body}")
    assert misfit(tmp_path / "a.csv") < 2e-6


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    text = table(tmp_path / "a.csv", ONE, 0).read_text().replace(",", ";").replace(".", ",")
    (tmp_path / "a.csv").write_text(f"My horn\nFrequency: 2 GHz\n\n{text}", "utf-16")
    assert misfit(tmp_path / "a.csv") < 2e-6
    assert problem(tmp_path / "a.csv").frequency_hz == 2e9


def written_set(folder, kind, frequencies):
    if kind == "hfss":
        return hfss(folder, LINE, frequencies=frequencies), PER_WATT
    if kind == "feko":
        return ffe(folder / "all.ffe", LINE, frequencies), PER_WATT
    if kind == "cst":
        for n, watts in enumerate((0.5, 1, 2, 0.5)):
            ffs(folder / f"farfield (f=1) [{n + 8}].ffs", LINE, n, frequencies, watts)
        return str(folder / "farfield (f=1) [*].ffs"), PER_WATT
    t, p = pairs(THETA, PHI)
    blocks = [
        rows(0 * t + hertz, 0 * t + n + 8, t, p, parts(LINE.components(n, t, p, hertz=hertz)))
        for n in (2, 0, 3, 1)
        for hertz in frequencies
    ]
    (folder / "all.txt").write_text(f"freq_hz port {HEADINGS.replace(',', ' ')}\n{''.join(blocks)}")
    return folder / "all.txt", 1.0


@pytest.mark.parametrize("kind", ["hfss", "cst", "feko", "table"])
def test_a_set_keeps_its_gain_and_phase_at_each_frequency(tmp_path, monkeypatch, kind):
    element, scale = written_set(tmp_path, kind, (0.9 * C, C))
    with pytest.raises(InputError, match=r"holds patterns at 269\.813 MHz, 299\.792 MHz"):
        problem(element)
    built = problem(element, frequency=C)
    monkeypatch.setattr(pattern_files, "read_text", None)
    assert built.elements.frequencies_hz == pytest.approx((0.9 * C, C))
    for hertz in (C, 0.9 * C):
        fields = built.elements.at(hertz).fields(POINTS) / scale
        assert np.abs(fields - LINE.fields(POINTS, hertz, own=True)).max() < 1e-4
    with pytest.raises(InputError, match="no pattern at 285 MHz"):
        built.elements.at(285e6)


def test_the_commented_index_of_hfss(tmp_path):
    index = hfss(tmp_path, LINE)
    header = "# Header Begin\n\nTheta-Phi\n# angles\n0 180 19\n0 360 37\n\nfalse\n# Header End\n"
    index.write_text(header + index.read_text())
    for path in tmp_path.glob("*.ffd"):
        path.write_text(path.read_text().split("\n", 2)[2])
    built = get_problem({"kind": "array", "element": index, "sidelobes_from": 50})
    assert np.allclose(built.layout.positions, LINE.positions)
    assert built.port_names[1] == "A[1,2]patch:1"
    index.write_text(index.read_text().replace("false", "true"))
    with pytest.raises(InputError, match="binary"):
        read_patterns(index)


def test_magnitudes_serve_all_elements_and_are_no_set(tmp_path):
    t, p = pairs(THETA, PHI)
    for n in range(4):
        gain = 20 * np.log10(np.linalg.norm(ONE.components(0, t, p), axis=1))
        (tmp_path / f"g{n}.csv").write_text("theta phi gain_dbi\n" + rows(t, p, gain))
    element, truth = problem(tmp_path / "g0.csv").elements.at(), ONE.fields(POINTS)[:, :, 0]
    assert not element.polarised
    assert np.allclose(element.power(POINTS), np.sum(np.abs(truth) ** 2, axis=1), atol=2e-3)
    with pytest.raises(InputError, match=r"g0\.csv: holds magnitudes without phases"):
        problem(str(tmp_path / "g*.csv"))


def without(path, unwanted):
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for i, line in enumerate(lines) if not unwanted(i, line)))
    return path


def test_faults_name_the_file(tmp_path):
    def refused(element, message, **keys):
        with pytest.raises(InputError, match=message):
            problem(element, **keys)

    glob = tables(tmp_path, LINE)
    refused(glob, r"port1\.csv to port4\.csv: holds 4 patterns, and the layout has 5", n_elements=5)
    table(tmp_path / "port3.csv", LINE, 2, theta=np.arange(0, 181, 15))
    refused(glob, r"port3\.csv: its grid of theta 0 to 180 in 13")
    one = without(tmp_path / "port1.csv", lambda _, line: line.startswith("30,40,"))
    refused(one, r"port1\.csv: has no sample for theta 30, phi 40")
    cut = without(tmp_path / "port2.csv", lambda _, line: line.split(",")[1] == "40")
    refused(cut, r"port2\.csv: has no sample for phi between 30 and 50")
    for write in (ffd, ffs):
        short = without(write(tmp_path / f"a.{write.__name__}", ONE, 0), lambda i, _: i == 200)
        refused(short, r"a\.ff.: has 702 rows")
    refused(without(ffe(tmp_path / "a.ffe", ONE), lambda i, _: i == 200), r"a\.ffe: has 702 rows")
    index = hfss(tmp_path, LINE)
    (tmp_path / "element_2.ffd").unlink()
    refused(index, r"index\.txt, line 3: 'element_2\.ffd' is not in its folder")
    refused(str(tmp_path / "none*.ffd"), "no file matches")
    half = table(tmp_path / "cap.csv", ONE, 0, theta=np.arange(0, 61, 5))
    refused(half, r"cap\.csv: directions are missing")
    text = listing("line-12", tmp_path).read_text()
    (tmp_path / "cut.out").write_text(text[: text.rindex("   40.00      0.00")])
    refused(tmp_path / "cut.out", r"cut\.out \(tag 12 segment 5\): its grid", n_elements=12)


def test_too_much_is_refused_before_it_is_read(tmp_path):
    with (tmp_path / "huge.ffd").open("wb") as file:
        file.truncate(5 * 2**30)
    with pytest.raises(InputError, match="the limit is 4 GiB"):
        read_patterns(tmp_path / "huge.ffd")
    (tmp_path / "fine.ffd").write_text("0 180 999999\n0 360 999999\n1 0 0 0\n")
    with pytest.raises(InputError, match="over the limit"):
        read_patterns(tmp_path / "fine.ffd")


@needs_shared
def test_one_horn_in_the_files_of_cst():
    def horn(name, **keys):
        element = problem(SHARED / "cst" / name, **keys).elements.at()
        return element.field(POINTS) / element.field(POINTS[300:301])[0, 0], element

    origin, element = horn("CircWG_origin.ffs", frequency="1 GHz")
    for name in ("FF_L3_lin_pos360.txt", "FF_spherical_lin_pos180.txt", "test_sph_ELin.txt"):
        assert np.abs(horn(name)[0] - origin).max() < 1e-3
    # The header's radiated power, of 0.5 W.
    mean = np.mean(element.power(scattered(200_000)))
    assert mean == pytest.approx(0.4810 / 0.5, rel=0.015)


@needs_shared
def test_the_shifted_horn_differs_by_one_shift_at_every_frequency():
    origin, shifted = (
        problem(SHARED / "cst" / f"CircWG_{name}.ffs", frequency="1 GHz").elements
        for name in ("origin", "shift")
    )
    assert len(origin.frequencies_hz) == 6
    for hertz in origin.frequencies_hz:
        turns = np.exp(2j * np.pi * hertz / C * POINTS @ [0.025, -0.05, 0.125])
        a, b = origin.at(hertz).field(POINTS) * turns[:, None], shifted.at(hertz).field(POINTS)
        # They are two simulations, on two meshes.
        assert np.vdot(a, b).real > 0.98 * np.linalg.norm(a) * np.linalg.norm(b)


@needs_shared
def test_a_sphere_that_is_covered_twice_a_cut_and_a_dipole():
    twice = problem(SHARED / "hfss" / "twice_round.ffd").elements.at()
    samples = np.loadtxt(SHARED / "hfss" / "twice_round.ffd", skiprows=4).view(complex)
    outward, *axes = frame(*pairs(np.arange(-180, 181, 5), np.arange(-180, 181, 5), True))
    truth = samples[:, :1] * axes[0] + samples[:, 1:] * axes[1]
    assert np.abs(twice.field(outward) - truth).max() < 1e-4
    assert problem(SHARED / "hfss" / "one_cut.ffd").elements.at().known == "xz"
    dipole = get_problem(
        {"kind": "array", "n_elements": 2, "sidelobes_from": 80}, element=SHARED / "feko/Dip0.ffe"
    ).elements.at()
    peak = dipole.power(POINTS).max() / dipole.power(scattered(100_000)).mean()
    assert 10 * np.log10(peak) == pytest.approx(2.171, abs=0.03)
