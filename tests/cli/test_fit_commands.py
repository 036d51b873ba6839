import json

import numpy as np
import pytest
import skrf
from fit_cases import NEC, TABLE_II, far_rows, ladder

from beamsmith.problems.dipoles import load_dipoles
from beamsmith.registry import CATALOGUE

DRA = CATALOGUE / "circuit-dra.csv"
INVERTED_L = (NEC / "inverted_l_near.csv", "--frequency", 868e6, "--ground")


@pytest.fixture
def run(command):
    def run(*words):
        done = command(*words)
        return done.code, done.out, done.err

    return run


def spice_impedance(text, frequency):
    """Nodal analysis of the subcircuit's R, L and C lines."""
    parts = [line.split() for line in text.splitlines() if line[0] in "RLC"]
    nodes = list(dict.fromkeys(["port", *(node for part in parts for node in part[1:3])]))
    matrix, s = np.zeros((len(nodes),) * 2, complex), 2j * np.pi * frequency
    for name, a, b, value in parts:
        ends = np.array([(node == a) - (node == b) for node in nodes])
        admittance = {"R": 1 / float(value), "L": 1 / (s * float(value)), "C": s * float(value)}
        matrix += admittance[name[0]] * np.outer(ends, ends)
    kept = [i for i, node in enumerate(nodes) if node != "ref"]
    return np.linalg.inv(matrix[np.ix_(kept, kept)])[0, 0]


@pytest.mark.slow
def test_fit_circuit_writes_models_that_other_tools_read(run, tmp_path):
    source = tmp_path / "$a^{b$.csv"
    source.write_bytes(DRA.read_bytes())
    code, out, _ = run("fit-circuit", source, "--series-resistance", "--out", tmp_path / "out")
    assert code == 0 and "around the resonance near 10.02 GHz" in out and "not needed" in out
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    assert result["cost"] < 1e-6 and result["warnings"] == []
    assert result["band_hz"] == pytest.approx([9e9, 11e9], rel=0.02)
    network = skrf.Network()
    network.read_touchstone(str(tmp_path / "out" / "model.s1p"))
    assert network.z[:, 0, 0] == pytest.approx(ladder(network.f, **TABLE_II), rel=1e-5)
    netlist = (tmp_path / "out" / "model.cir").read_text()
    assert spice_impedance(netlist, 9.7e9) == pytest.approx(ladder(9.7e9, **TABLE_II), rel=1e-5)
    for plot in ("impedance.png", "smith.png"):
        assert (tmp_path / "out" / plot).read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_fit_dipoles_writes_a_far_field_like_necs_and_a_model_that_loads(run, tmp_path):
    code, out, err = run("fit-dipoles", *INVERTED_L, "--dipoles", 3, "--out", tmp_path)
    assert code == 0 and "held-out" in out and "No box was given" in err
    lines = (tmp_path / "far_field.csv").read_text().splitlines()
    assert lines[0] == "theta_deg,phi_deg,Etheta_re,Etheta_im,Ephi_re,Ephi_im"
    rows = np.loadtxt(lines[1:], delimiter=",")
    assert rows == pytest.approx(far_rows("inverted_l"), abs=3e-3)
    model = load_dipoles(tmp_path / "model.json")
    assert model.far_field(rows[:, 0], rows[:, 1])[0].real == pytest.approx(rows[:, 2], rel=1e-12)
    assert len(json.loads((tmp_path / "result.json").read_text())["dipoles"]) == 3
    for plot in ("near_field.png", "far_field.png"):
        assert (tmp_path / plot).read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "key"),
    [
        (("fit-circuit", DRA), "cost"),
        (("fit-dipoles", *INVERTED_L, "--dipoles", 1), "near_error"),
        (("fit-dipoles", *INVERTED_L, "--dipoles", 1, "--form", "paper"), "near_error"),
    ],
)
def test_an_algorithm_does_better_with_more_evaluations(run, words, key):
    flags = ("--algorithm", "qpso", "--option", "pop_size=20", "--json", "--evals")
    few, many = (json.loads(run(*words, *flags, evals)[1]) for evals in (20, 1500))
    assert many["method"] == "qpso" and many[key] < 0.5 * few[key]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (("fit-circuit", DRA, "--evals", 5), "--algorithm"),
        (("fit-circuit", DRA, "--band", "nan", 5), "band"),
        (("fit-circuit", INVERTED_L[0]), "no heading is known"),
        (("fit-dipoles", INVERTED_L[0]), "--frequency"),
        (("fit-dipoles", *INVERTED_L, "--form", "paper"), "--algorithm"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, tmp_path, words, reason):
    code, out, err = run(*words, "--out", tmp_path / "out")
    assert (code, out) == (2, "") and reason in err
    assert not (tmp_path / "out").exists()
