"""NEC's loads, networks and sources, against what nec2c gave with all ports driven."""

import json
import re

import numpy as np
import pytest
from pattern_cases import NEC, listing, said, uniform

import beamsmith
from beamsmith import InputError
from beamsmith.formats.impedance.impedance_file import read_impedance
from beamsmith.formats.patterns.pattern_files import read_patterns

RESULTS = json.loads((NEC / "networks.json").read_text())
SPEC = {"kind": "array", "sidelobes_from": 40, "coverage": "xz"}


def checked(folder, name, **keys):
    (folder / "cards.nec").write_text("\n".join(RESULTS[name]["cards"]))
    spec = SPEC | RESULTS[name].get("keys", {}) | {"element": listing(name, folder)}
    return beamsmith.check(folder / "cards.nec", spec | keys)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lines-held", "lines-open"])
def test_ports_behind_lines(tmp_path, name):
    found, nec = checked(tmp_path, name), RESULTS[name]["nec2c"]
    assert nec["sll_db"] < -31.2
    assert found.metrics["sll_db"] == pytest.approx(nec["sll_db"], abs=0.02)
    assert found.metrics["null_db"] == pytest.approx(nec["null_db"], abs=0.5)
    assert said(found, "must be held") == (name == "lines-open")
    assert "realised_gain_dbi" not in found.metrics


def test_open_ports_in_a_file_each(tmp_path):
    held = read_patterns(listing("lines-held", tmp_path)).patterns
    head, *runs = re.split(
        r"(?=  DATA CARD No: +\d+ EX)", listing("lines-open", tmp_path).read_text()
    )
    setting = runs[0][: runs[0].index("NETWORK DATA")]
    for n, run in enumerate(runs):
        (tmp_path / f"port{n}.out").write_text(head + (setting if n else "") + run)
    for one, other in zip(read_patterns(str(tmp_path / "port*")).patterns, held, strict=True):
        assert np.abs(one.samples - other.samples).max() < 3e-4 * np.abs(other.samples).max()
    with pytest.raises(InputError, match="hold each idle port"):
        read_patterns([tmp_path / f"port{n}.out" for n in (0, 1, 1)])


@pytest.mark.slow
def test_loads_on_one_segment_add(tmp_path):
    found = uniform(SPEC, element=listing("loaded-twice", tmp_path))
    assert found.metrics["realised_gain_dbi"] == pytest.approx(8.48, abs=0.01)


def test_a_later_group_of_loads_replaces_an_earlier(tmp_path):
    text = (path := listing("loaded-twice", tmp_path)).read_text()
    earlier = (
        "  DATA CARD No:   0 LD   4     1     4     4  9.90000E+01  0.00000E+00  0.00000E+00\n"
    )
    path.write_text(text.replace("  DATA CARD No:   1 ", earlier + "  DATA CARD No:   1 "))
    assert [each.source_ohms for each in read_patterns(path).patterns] == [50] * 4


@pytest.mark.slow
def test_active_reflection_with_unequal_impedances(tmp_path):
    found = checked(tmp_path, "unequal", s_parameters=NEC / "unequal.ts", steer=20)
    levels = found.as_dict()["active_reflection"]["db"]
    assert levels == pytest.approx(RESULTS["unequal"]["nec2c"], abs=0.01)
    assert said(found, "2 different resistances")


def nec5(sources, megahertz=149.896229):
    """Two wires of four segments, 1 m apart, in the layout of NEC-5's listing."""
    zeros = "  0.00000E+00" * 5
    text = "*  NUMERICAL ELECTROMAGNETICS CODE (NEC-5)    *\n"
    text += f" ***** INPUT LINE  1  LD   4    1    2    2  5.00000E+01{zeros}\n"
    text += f" ***** INPUT LINE  2  LD   4    2   -3    0  5.00000E+01{zeros}\n"
    text += f"  - - - - - - FREQUENCY - - - - - -\n\n  FREQUENCY= {megahertz:.8E} MHZ\n"
    text += "  - - - STRUCTURE IMPEDANCE LOADING - - -\n\n"
    text += "   1    2    2      5.0000E+01      FIXED IMPEDANCE \n" * 2
    for rows, size in sources:
        text += "  - - - ANTENNA INPUT PARAMETERS - - -\n\n   TAG   SEG.    VOLTAGE (VOLTS)\n"
        for place, volts, amperes in rows:
            cells = (volts, 0, amperes, 0, volts / amperes, megahertz, 0, 0, 0)
            text += f"   {place}" + "".join(f"{each:12.4E}" for each in cells) + "\n"
        text += "\n  - - - Wire Currents - - -\n\n  Elem.  Tag    - - - Current (Amps) - - -\n"
        for n in range(8):
            cells = (n // 4 / 2, (n % 4 - 1.5) / 8, 0, 0.125, 1, 0, 1)
            text += f"{n + 1:7}{n // 4 + 1:5}" + "".join(f"{v:13.5E}" for v in cells) + "  0.0\n"
        text += "\n  - - - RADIATION PATTERNS - - -\n\n  THETA     PHI\n"
        for theta in range(-90, 91, 10):
            text += f" {theta:.2f} 0.00 1.0 1.0 1.0 0.0 0.0 LINEAR 0.0E+00 0.00 {size:.4E} 0.00\n"
    return text


@pytest.mark.slow
def test_the_nodes_of_nec5(tmp_path):
    path = tmp_path / "a.out"
    path.write_text(nec5([([("1     2 1", 2, 0.01)], 6), ([("2     7 2", 1, 0.01)], 5)]))
    built = beamsmith.get_problem(SPEC | {"element": path})
    assert np.allclose(built.layout.positions, [[0, 0, 0], [0.5, 0, 0]], atol=1e-9)
    assert built.elements.source_ohms == (50, 50)
    assert [abs(each.samples).max() for each in read_patterns(path).patterns] == [3, 5]
    uniform(SPEC, element=path).save(tmp_path / "out", "nec")
    cards = tmp_path / "out" / "excitation.nec"
    places = [card.split()[2:4] for card in cards.read_text().splitlines()]
    assert places == [["1", "2"], ["2", "-3"]]
    assert np.allclose(beamsmith.check(cards, built).design.weights, 1)


def test_ports_that_are_held_open_by_current_sources(tmp_path):
    # One volt alone gives a field of 3 at the first port, and of 5 at the second.
    first = [("1     2 1", 2, 1), ("2     7 2", 0.4, 1e-15)], 2 * 3 + 0.4 * 5
    second = [("1     2 1", 0.3, 1e-15), ("2     7 2", 1, 1)], 0.3 * 3 + 5
    (tmp_path / "a.out").write_text(nec5([first, second]))
    sizes = [abs(each.samples).max() for each in read_patterns(tmp_path / "a.out").patterns]
    assert sizes == pytest.approx([3, 5])


def test_the_impedances_of_nec5(tmp_path):
    runs = [nec5([([("1     2 1", 60 + n, 1)], 1)], 100 + n) for n in range(5)]
    (tmp_path / "a.out").write_text("".join(runs))
    sweep, _ = read_impedance(tmp_path / "a.out")
    assert sweep.impedance == pytest.approx(60 + np.arange(5) + 1j * (100 + np.arange(5)))
