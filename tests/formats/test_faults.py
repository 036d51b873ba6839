"""Small files in real tools' layouts, each with the figure that an independent reading gives."""

import lzma
import shutil
from pathlib import Path

import numpy as np
import pytest
from pattern_cases import said

import beamsmith
from beamsmith import InputError

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    copy = shutil.copytree(Path(__file__).parent / "faults", tmp_path_factory.mktemp("a") / "b")
    for packed in copy.rglob("*.xz"):
        packed.with_suffix("").write_bytes(lzma.decompress(packed.read_bytes()))
    return copy


@pytest.mark.parametrize(
    ("spec", "figure", "right", "words"),
    [
        ("slant/a", "directivity_dbi", 13.92, ""),
        ("v_and_h/a", "directivity_dbi", 10.73, "taken as theta and phi, as the samples"),
        ("cartesian/a", "directivity_dbi", 10.39, ""),
        ("hfss_terminal/a", "realised_gain_dbi", 10.12, "design.xml lists the files"),
        ("hfss_terminal/a_xml", "realised_gain_dbi", 10.12, ""),
        ("hfss_cut/a", "sll_db", -10.48, ""),
        ("port_names/a", "active_reflection_db", -3.44, "in the elements' order, by name"),
        ("others/nec5", "directivity_dbi", 14.01, ""),
        ("others/cst_remark", "directivity_dbi", 17.26, ""),
        ("others/grasp", "directivity_dbi", 17.26, ""),
        ("others/normalised", "directivity_dbi", 17.26, ""),
    ],
)
def test_the_figure(folder, spec, figure, right, words):
    against = folder / f"{spec}.toml"
    checked = beamsmith.check(next(against.parent.glob("*design.csv")), against)
    assert checked.metrics[figure] == pytest.approx(right, abs=0.01)
    assert not words or said(checked, words)


def test_stated_positions_are_used_or_disagreed_with(folder):
    weights, own = folder / "uniform.csv", folder / "stated_positions"
    assert said(beamsmith.check(weights, own / "a.toml"), "The layout disagrees")
    spec = {"kind": "array", "element": str(own / "e*.ffs"), "sidelobes_from": 40}
    assert beamsmith.check(weights, spec).metrics["sll_db"] == pytest.approx(-12.66, abs=0.01)


def test_a_sampled_element_at_endfire(folder):
    solution = beamsmith.solve(folder / "endfire/a.toml")
    assert solution.feasible
    assert solution.metrics["sll_db"] == pytest.approx(-27.38, abs=0.01)


@pytest.mark.parametrize(("kind", "spacing"), [("wide_set_crash", 1.91), ("zero_spacing", 1.2)])
def test_grating_lobes_of_a_set(folder, kind, spacing):
    solution = beamsmith.solve(folder / kind / "a.toml")
    assert said(solution, f"No weights can remove it. The spacing is {spacing} wavelengths")


def test_the_bare_magnitudes_of_modes_are_powers(folder, tmp_path):
    checked = beamsmith.check(folder / "hfss_bare.csv", spacing=0.5)
    assert checked.metrics["drr"] == pytest.approx(2)
    assert said(checked, "read as watts")
    (tmp_path / "a.csv").write_text("Magnitude;Source\n1;P1:1\n0,25;P2:1\n1;P3:1\n2,25;Total\n")
    assert beamsmith.check(tmp_path / "a.csv", spacing=0.5).metrics["drr"] == pytest.approx(2)
    (tmp_path / "a.csv").write_text((folder / "hfss_bare.csv").read_text().replace(":1", "_T1"))
    assert beamsmith.check(tmp_path / "a.csv", spacing=0.5).metrics["drr"] == pytest.approx(4)


def test_commas_and_units_in_labels(folder):
    first = np.loadtxt(folder / "others/comma.ffd", delimiter=",", skiprows=2)[0, 0]
    commas, units = (
        beamsmith.get_problem(folder / f"others/{name}.toml").elements.at()
        for name in ("comma", "units")
    )
    zenith = np.array([[0.0, 0, 1]])
    assert commas.power(zenith)[0] == pytest.approx(first**2, rel=1e-5)
    assert units.power(zenith)[0] == pytest.approx(2 * np.pi * 5.19435**2 / 376.73 / 0.5, rel=1e-4)


@pytest.mark.parametrize("name", ["kicad", "earth_centred"])
def test_a_layout_of_three_by_two(folder, name):
    built = beamsmith.get_problem(folder / f"others/{name}.toml")
    grid = [[x, y, 0] for y in (-0.25, 0.25) for x in (-0.5, 0, 0.5)]
    assert np.abs(built.antenna.centred - grid).max() < 1e-6
    assert ("look earth-centred" in " ".join(built.layout.notes)) == (name == "earth_centred")


def test_a_boards_other_parts_are_named(folder, tmp_path):
    text = (folder / "others/kicad.pos").read_text()
    (tmp_path / "a.pos").write_text(text.replace("AE6  Ant  Patch", "C1  Cap  C_0402"))
    built = beamsmith.get_problem(folder / "others/kicad.toml", layout=tmp_path / "a.pos")
    assert "'C_0402' and 'Patch'" in " ".join(built.layout.notes)


def test_two_cuts_are_refused_by_name(folder, tmp_path):
    for path in (folder / "others/panel.msi", tmp_path / "panel.txt"):
        path.write_text((folder / "others/panel.msi").read_text())
        with pytest.raises(InputError, match=r"MSI Planet file, of only two cuts.*whole sphere"):
            beamsmith.get_problem(folder / "others/panel.toml", element=path)


@pytest.mark.parametrize("name", ["wrapped.ts", "rigexpert.nwl"])
def test_a_sweep_of_one_resonance(folder, name):
    printed = str(beamsmith.fit_circuit(folder / "others" / name, band=(2.35e9, 2.55e9))).split()
    assert float(printed[printed.index("Q") + 1]) == pytest.approx(40, abs=0.01)
    assert float(printed[printed.index("R") + 1]) == pytest.approx(60, abs=0.01)
