"""Powers, positions and ports that files state are used, checked, or named in a warning."""

import csv
import tarfile

import numpy as np
import pytest
from pattern_cases import (
    ONE,
    POINTS,
    SHARED,
    C,
    Dipoles,
    ffd,
    ffe,
    ffs,
    hfss,
    metadata,
    misfit,
    needs_shared,
    notes,
    problem,
    said,
    uniform,
)  # fmt: skip

import beamsmith
from beamsmith import InputError
from beamsmith.formats.patterns.file_names import every_file
from beamsmith.problems import Design

LINE = Dipoles.grid(4)
WATTS = (0.01, 0.0025, 0.01, 0.005)  # of one volt, in 50, 200, 50 and 100 ohms
PER_WATT = (2 * np.pi / 376.730313412) ** 0.5
SPEC = {"kind": "array", "sidelobes_from": 50}
S = np.diag([0.1, 0.2, 0.3, 0.4]) + 0.05 * np.eye(4, k=1) + 0.05 * np.eye(4, k=-1)


def touchstone(path, names, order=range(4), comment="! Port[{}] = {}"):
    lines = [comment.format(n + 1, names[port]) for n, port in enumerate(order)]
    body = "\n".join(" ".join(f"{S[i, j]} 0" for j in order) for i in order)
    path.write_text("\n".join(["# Hz S RI R 50", *lines, f"{C} {body}\n"]))
    return path


def gain_misfit(built):
    fields = built.elements.at().fields(POINTS) / PER_WATT
    return np.abs(fields - LINE.fields(POINTS, own=True)).max()


@pytest.mark.parametrize("kind", ["xml", "json"])
def test_an_index_brings_positions_powers_and_ports(tmp_path, kind):
    index = metadata(tmp_path, LINE, WATTS, kind, ports="ports.s4p")
    assert "The Touchstone file of the index was not used" in notes(index)
    names = [f"A[1,{n + 1}]patch_T1" for n in range(4)]
    ports = touchstone(tmp_path / "ports.s4p", names, (2, 0, 3, 1))
    built = beamsmith.get_problem(SPEC | {"element": index})
    assert gain_misfit(built) < 1e-4
    assert np.allclose(built.layout.positions, LINE.positions)
    assert np.allclose(built.antenna.ports.reflected, S)
    assert ports in every_file(index)


@pytest.mark.slow
def test_files_that_are_named_find_their_powers_beside_them(tmp_path):
    index = metadata(tmp_path, LINE, WATTS)
    (tmp_path / "another.xml").write_text("<Metadata><ElementPatterns>")
    assert gain_misfit(problem(str(tmp_path / "*.ffd"))) < 1e-4
    assert index in every_file(str(tmp_path / "*.ffd"))
    lines = [f"P{n}_T1 field_{n} {x} 0 0" for n, x in enumerate(LINE.positions[:, 0])]
    (tmp_path / "eep.txt").write_text("\n".join(["Source Name File Name X Y Z", *lines]))
    assert gain_misfit(problem(tmp_path / "eep.txt")) < 1e-4
    index.unlink()
    assert "20 dB higher" in notes(str(tmp_path / "*.ffd"))
    metadata(tmp_path, LINE, [0.01] * 4).unlink()
    assert gain_misfit(problem(tmp_path / "eep.txt")) < 1e-4
    assert "1 V in 50 ohms" in notes(tmp_path / "eep.txt")


@pytest.mark.slow
@pytest.mark.parametrize("terminal", [True, False])
def test_terminals_are_exported_in_volts_and_read_back(tmp_path, terminal):
    names = [f"Feed{n}" if terminal else f"Feed{n}:1" for n in range(4)]
    spec = SPEC | {"element": metadata(tmp_path, LINE, WATTS if terminal else [1] * 4, names=names)}
    weights = np.array([1, 1j, 0.5, -1])
    beamsmith.check(Design(LINE.positions, weights), spec, out=tmp_path / "out", export="hfss")
    file = tmp_path / "out" / "excitation_hfss.csv"
    sources, sizes, _ = zip(*list(csv.reader(file.read_text().splitlines()))[1:], strict=True)
    assert list(sources) == names
    # Equal powers take twice the volts in 200 ohms as in 50.
    right = [0.5, 1, 0.25, 0.5**0.5] if terminal else [1, 1, 0.25, 1]
    unit = "V" if terminal else "W"
    assert [float(each.removesuffix(unit)) for each in sizes] == pytest.approx(right)
    back = beamsmith.check(file, spec).design.weights
    assert np.allclose(back / back[0], weights)


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("xml", "<Metadata>", '<!DOCTYPE a [<!ENTITY b "c">]><Metadata>', "DOCTYPE"),
        ("xml", "</Metadata>", "", "not valid XML"),
        ("xml", "field_2", "gone", "'gone.ffd' is not in its folder"),
        ("xml", "field_2", "field_1", "twice"),
        ("xml", "0.250000,0.000000,", "", "not x, y and z"),
        ("xml", "0.002500", "0", "no incident power"),
        ("json", "[1,2]", "[1,1]", "twice"),
        ("json", '"0.750000"', "null", "not a finite number"),
        ("json", '"touchstone_file": null', "", "not PyAEDT's JSON"),
    ],
)
def test_a_damaged_index(tmp_path, kind, old, new, message):
    index = metadata(tmp_path, LINE, WATTS, kind)
    index.write_text(index.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        problem(index)


def test_port_names_that_match_nothing_are_named(tmp_path):
    def built(names, **keywords):
        path = touchstone(tmp_path / "a.s4p", names, **keywords)
        return problem(hfss(tmp_path, LINE), s_parameters=path).scattering

    assert "names a port 'north'" in built(["north", "south", "east", "west"]).notes(C)[0]
    assert not built(["Port1", "Port2", "Port3", "Port4"]).notes(C)
    cst = '! Touchstone port {} = CST MWS port {} ("")'
    assert not built([1, 2, 3, 4], comment=cst).notes(C)
    assert "names a port '2'" in built([2, 1, 3, 4], comment=cst).notes(C)[0]


def test_the_origins_of_feko_place_the_elements(tmp_path):
    text = ffe(tmp_path / "a.ffe", LINE).read_text()
    with pytest.raises(InputError, match="says nothing of where"):
        beamsmith.get_problem(SPEC | {"element": tmp_path / "a.ffe"})
    for n in range(4):
        text = text.replace(f"Port{n + 1}\n", f"Port{n + 1}\n#Origin: ({0.7 * n}, 0, 0)\n")
    (tmp_path / "a.ffe").write_text(text)
    built = beamsmith.get_problem(SPEC | {"element": tmp_path / "a.ffe"})
    assert built.layout.positions[:, 0] == pytest.approx([0, 0.7, 1.4, 2.1])
    assert "the position of element 1" in notes(tmp_path / "a.ffe")


def test_the_units_and_the_radiated_power_of_cst(tmp_path):
    text = ffs(tmp_path / "a.ffs", ONE, 0).read_text()
    share = np.mean(np.sum(np.abs(ONE.fields(POINTS[:300])) ** 2, axis=1)) * PER_WATT**2
    (tmp_path / "a.ffs").write_text(text.replace("0.1\n0.2\n", "0.01\n0.2\n"))
    assert "is stated to radiate 0.02 of" in notes(tmp_path / "a.ffs")
    text = text.replace("Power , Frequency", "Power [mW], Frequency [MHz]")
    text = text.replace(f"0.1\n0.2\n0.5\n{C}", f"{500 * share}\n400\n500\n{C / 1e6}")
    (tmp_path / "a.ffs").write_text(text)
    assert misfit(tmp_path / "a.ffs", scale=PER_WATT, frequency=C) < 2e-6
    assert "stated to radiate" not in notes(tmp_path / "a.ffs")
    (tmp_path / "a.ffs").write_text(text.replace("[mW]", "[dBm]"))
    with pytest.raises(InputError, match="the unit 'dBm' is not known"):
        problem(tmp_path / "a.ffs")


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (", ", "."), (";", ","), ("\t", ",")])
def test_an_ffd_with_other_separators(tmp_path, separator, mark):
    text = ffd(tmp_path / "a.ffd", Dipoles([[0, 0, 0]]), 0).read_text()
    (tmp_path / "a.txt").write_text(text.replace(".", mark).replace(" ", separator))
    assert misfit(tmp_path / "a.txt", truth=Dipoles([[0, 0, 0]]), frequency=C) < 2e-6


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("name", ["hfss_metadata.xml", "pyaedt_antenna_metadata.json", "*.ffd"])
def test_a_real_terminal_design(tmp_path, name):
    import skrf

    with tarfile.open(SHARED / "hfss" / "hfss-2x2.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    folder = tmp_path / "hfss-2x2"
    checked = uniform(SPEC, element=str(folder / name), frequency="21 GHz")
    assert checked.metrics["realised_gain_dbi"] == pytest.approx(-0.03, abs=0.005)
    active = np.abs(skrf.Network(folder / "Sweep_DV231.s4p").s[0].sum(axis=1)).max()
    assert checked.metrics["active_reflection_db"] == pytest.approx(20 * np.log10(active))
    assert not said(checked, "disagree")
    assert not said(checked, "stated to radiate")
    assert not said(checked, "front from back")
