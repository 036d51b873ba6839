"""Titles name the array, tables give units, and a file name chooses the format of a plot."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from typer.testing import CliRunner

from beamsmith import InputError, check, get_problem, solve
from beamsmith.cli import app
from beamsmith.problems import Design
from beamsmith.report.labels import label
from beamsmith.report.titles import plot_title


@pytest.mark.parametrize(
    ("name", "keys", "title"),
    [
        ("sll-16", {}, "sll-16: line of 16"),
        ("sll-16", {"angles_from": "axis", "steer": 90}, "sll-16: line of 16"),
        ("sll-16", {"steer": -20}, "sll-16: line of 16, steered to -20°"),
        ("sparse-17", {}, "sparse-17: unevenly spaced line of 17"),
        ("mask-40", {}, "mask-40: line of 40"),
        ("dual-beam-drr", {}, "dual-beam-drr: dual-beam line of 20"),
        ("panel-4x16", {}, "panel-4x16: 16 x 4 panel, steered to 20°"),
        ("ring-24", {}, "ring-24: ring of 24, steered to theta 90°, phi 20°"),
        ("thinned-16x16", {}, "thinned-16x16: 16 x 16 panel, thinned to 144"),
        ("array", {"layout": "grid", "radius": 1, "sll_db": -15}, "Planar array of 1[23]"),
        (
            "placement",
            {"n_elements": 6, "size": [3, 2], "sidelobes_from": 25, "max_scan": 30},
            "Sparse array of 6 in a rectangle, scanning to 30°",
        ),
    ],
)
def test_a_title_names_the_array(name, keys, title):
    problem = get_problem(name, **keys)
    design = problem.decode(np.random.default_rng(0).uniform(problem.xl, problem.xu))
    assert re.fullmatch(title, plot_title(name, problem, design))


def test_plots_and_tables_of_solve_and_check():
    solution = solve("null-20")
    for which in ("pattern", "excitation"):
        assert solution.plot(which=which).get_suptitle() == "null-20: line of 20"
    assert re.search(r"hpbw_deg +8\.3\d+ +degrees +half-power beamwidth", repr(solution))
    assert "at most -80 dB" in repr(solution)
    assert check(Design(np.arange(8) / 2, np.ones(8))).plot().get_suptitle() == "Line of 8"


def test_a_title_gives_the_frequency_and_no_files_name():
    problem = get_problem("array", n_elements=8, frequency="435 MHz", sll_db=-20)
    design = problem.decode(np.full(problem.n_var, 0.7))
    for name in ("mine.toml", "weights", "sll-16.toml"):
        assert plot_title(name, problem, design) == "Line of 8 at 435 MHz"
    assert plot_title("sll-16", None, design, checked=True) == "Line of 8, against sll-16"


def test_labels():
    assert label("flat_sll_db") == "flat top's sidelobe level (dB)"
    assert label("sidelobes_from") == "edge of the main beam (degrees)"
    assert [label(key) for key in ("step_factor", "f", "loss_db")] == [
        "step factor",
        "f",
        "loss (dB)",
    ]


def test_a_files_name_chooses_the_format_and_the_plot(tmp_path):
    pdf, svg = tmp_path / "new" / "mine.PDF", tmp_path / "mine-excitation.svg"
    result = CliRunner().invoke(app, ["solve", "sll-16", f"--plot={pdf}", f"--plot={svg}"])
    assert "Wrote the pattern plot" in result.stdout and "Wrote the excitation" in result.stdout
    assert pdf.read_bytes().startswith(b"%PDF")
    assert ElementTree.parse(svg).getroot().tag.endswith("svg")
    assert "Position (wavelengths)" in svg.read_text()
    with pytest.raises(InputError, match=r"\.pdf, \.svg or \.png"):
        solve("sll-16").save_plot(tmp_path / "mine.doc")
