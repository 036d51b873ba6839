"""`--export` writes each program's units and port order, and `check` reads them back."""

import csv
import json

import numpy as np
import pytest
from pattern_cases import Dipoles, hfss, listing

import beamsmith
from beamsmith import InputError
from beamsmith.api.result import Result
from beamsmith.problems import Design

FILES = {"nec": "excitation.nec", "hfss": "excitation_hfss.csv", "cst": "excitation_cst.tsv"}


@pytest.fixture(autouse=True)
def no_plots(monkeypatch):
    for kind in Result.__subclasses__():
        monkeypatch.setattr(kind, "_plots", lambda self: {})


def spec_of(source, folder):
    spec = {"kind": "array", "steer": 20, "sidelobes_from": 40}
    if source == "nec":
        return spec | {"element": listing("line-12", folder)}
    if source == "hfss":
        ports = np.repeat(Dipoles.grid(4).positions[::-1], 2, axis=0)
        return spec | {"element": hfss(folder, Dipoles(ports, [(1, 0, 0), (0, 1, 0)] * 4))}
    return spec | {"layout": "line", "n_elements": 6, "frequency": "2 GHz"}


def some_design(problem):
    count = len(problem.layout.positions)
    weights = np.random.default_rng(2).normal(size=(count, 2)).view(complex)[:, 0]
    weights[1] = 0
    return Design(problem.layout.positions, weights / np.abs(weights).max())


@pytest.mark.slow
@pytest.mark.parametrize("program", FILES)
@pytest.mark.parametrize("source", ["nec", "hfss", "ideal"])
def test_check_reads_each_export_back(tmp_path, source, program):
    problem = beamsmith.get_problem(spec_of(source, tmp_path))
    design = some_design(problem)
    beamsmith.check(design, problem, out=tmp_path / "out", export=program)
    path = tmp_path / "out" / FILES[program]
    assert np.allclose(beamsmith.check(path, problem).design.weights, design.weights, atol=1e-13)
    if source == program:  # which names its ports, so their order is free
        lines = path.read_text().splitlines()
        first = int(program == "hfss")
        path.write_text("\n".join(lines[:first] + lines[first:][::-1]))
        assert np.allclose(beamsmith.check(path, problem).design.weights, design.weights)


@pytest.mark.slow
def test_the_units_of_each_program(tmp_path):
    problem = beamsmith.get_problem(spec_of("hfss", tmp_path))
    checked = beamsmith.check(design := some_design(problem), problem)
    rows = list(csv.reader((checked.save(tmp_path / "a", "hfss") / FILES["hfss"]).open()))
    assert rows[0] == ["Source", "Magnitude", "Phase"]
    assert rows[3][0] == "A[1,3]patch:1"
    assert float(rows[3][1].removesuffix("W")) == pytest.approx(abs(design.weights[2]) ** 2)
    assert float(rows[3][2].removesuffix("deg")) == pytest.approx(design.phases_deg[2])
    table = np.loadtxt(checked.save(tmp_path / "b", "cst") / FILES["cst"], delimiter="\t")
    assert np.allclose(table[:, 1], np.repeat([0.75, 0.25, -0.25, -0.75], 2))
    assert np.allclose(table[:, 4] * np.exp(1j * np.radians(table[:, 5])), design.weights)
    problem = beamsmith.get_problem(spec_of("nec", tmp_path))
    folder = beamsmith.check(some_design(problem), problem).save(tmp_path / "c", export="nec")
    cards = [line.split() for line in (folder / FILES["nec"]).read_text().splitlines()]
    assert [card[:5] for card in cards] == [["EX", "0", str(n + 1), "5", "0"] for n in range(12)]
    assert 1e-20 < float(cards[1][5]) < 1e-12  # NEC would take 0 for 1 V


def test_the_commands(command, tmp_path):
    solved = command("solve", "sll-16", "--export", "nec", "--out", "a", "--json")
    assert solved.code == 0
    checked = command("check", "a/excitation.nec", "--export", "hfss", "--out", "b", "--json")
    again = command("check", "b/excitation_hfss.csv", "--json")
    amplitudes = [json.loads(each.out)["design"]["amplitudes"] for each in (solved, checked, again)]
    assert np.allclose(amplitudes[0], amplitudes[1:])
    assert "excitation.nec to d" in command("solve", "sll-16", "--export", "NEC", "--out", "d").out
    for words, message in (
        (("--export", "nec"), "name one with --out"),
        (("--export", "cst", "--out", "c"), "needs a frequency"),
        (("--export", "feko", "--out", "c"), "nec"),
    ):
        refused = command("solve", "sll-16", *words)
        assert (refused.code, message in refused.err) == (2, True)
    assert not (tmp_path / "c").exists()


@pytest.mark.parametrize(
    ("cards", "message"),
    [
        ("EX 0 1 5 0 1 0\nRP 0 1 1\nEX 0 2 5 0 1 0", "second set of EX cards"),
        ("EX 0 1 5 0 1 0\nEX 0 2 5 0 0 0", "0 V with 1 V"),
        ("EX 0 1 5 0 1 0\nEX 0 2 4 0 1 0", "'tag 2 segment 4', which is none"),
        ("EX 0 1 5 0 1 0\nEX 1 2 5 0 1 0", "not a voltage source"),
        ("EX 0 1 5 0 0,5 0,5\nEX 0 2 5 0 1 0", "decimal points"),
    ],
)
def test_cards_that_are_no_one_excitation(tmp_path, cards, message):
    (tmp_path / "deck.nec").write_text(cards)
    with pytest.raises(InputError, match=message):
        beamsmith.check(tmp_path / "deck.nec", spec_of("nec", tmp_path))
