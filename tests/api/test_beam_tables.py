"""Tables of beams: their files, and what an interruption keeps."""

import csv
import importlib
import json

import pytest
from matplotlib.figure import Figure

import beamsmith
from beamsmith.physics.threads import limit_threads

SWEEP = {"kind": "array", "n_elements": 6, "sidelobes_from": 28}
SWEEP |= {"beams": {"from": -20, "to": 20, "step": 10}}


def test_each_beam_is_its_own_solve():
    table = beamsmith.solve(SWEEP)
    beams = table.as_dict()["beams"]
    assert table.feasible and [beam["steer"] for beam in beams] == [
        [a, 0] for a in range(-20, 21, 10)
    ]
    alone = beamsmith.solve(SWEEP, settings={"beams": None, "steer": 10})
    assert beams[3]["metrics"] == pytest.approx(alone.as_dict()["metrics"])
    assert table.beams[3].pattern(10) == pytest.approx(0, abs=1e-9)
    assert table.plot(ax=Figure().subplots()).axes[0].has_data()
    with pytest.raises(beamsmith.InputError, match="table of problems"):
        beamsmith.check(alone.design, SWEEP)


def test_each_beam_states_the_errors():
    table = beamsmith.solve(SWEEP | {"beams": [0, 10]}, errors={"phase_deg": 7})
    assert table.beams[1].as_dict()["spec"]["errors"]["phase_deg"] == 7


@pytest.mark.slow
def test_a_table_of_codes_does_not_depend_on_the_cores(tmp_path):
    spec = SWEEP | {"n_elements": [2, 2], "sidelobes_from": 60, "phase_bits": 5}
    spec |= {"attenuator_step_db": 1, "attenuator_range_db": 7, "beams": [[0, 0], [9, 30], [5, 90]]}
    beams = beamsmith.solve(spec, out=tmp_path).as_dict()["beams"]
    with limit_threads(1):
        assert beamsmith.solve(spec).as_dict()["beams"] == beams
    row = list(csv.DictReader((tmp_path / "beams.csv").read_text().splitlines()))[1]
    assert [int(row[f"phase_code_{n}"]) for n in range(1, 5)] == beams[1]["design"]["phase_codes"]
    assert (tmp_path / "beams.png").exists()


def test_an_interrupted_table_is_kept_and_taken_up(command, tmp_path, monkeypatch):
    module, solved = importlib.import_module("beamsmith.api.solve"), []
    best_outcome, most = module.best_outcome, [2]

    def counted(problem, *rest):
        if len(solved) >= most[0]:
            raise KeyboardInterrupt
        solved.append(problem.asked.steer[0])
        return best_outcome(problem, *rest)

    monkeypatch.setattr(module, "best_outcome", counted)
    monkeypatch.setenv("BEAMSMITH_THREADS", "1")
    words = "solve array --set n_elements=6 --set sidelobes_from=28 --set beams=[0,5,10,15] --out o"
    assert command(*words.split()).code == 130
    kept = json.loads((tmp_path / "o" / "result.json").read_text())
    assert not kept["complete"] and not kept["feasible"] and len(kept["beams"]) == 2
    assert len((tmp_path / "o" / "beams.csv").read_text().splitlines()) == 3
    most[0] = 99
    whole = json.loads(command(*words.split(), "--json").out)
    assert solved == [0, 5, 10, 15] and whole["complete"] and whole["beams"][:2] == kept["beams"]


def test_beams_solved_for_other_coupling_are_not_taken_up(tmp_path):
    def stop(share):
        raise KeyboardInterrupt

    def couple(s):
        (tmp_path / "ports.s4p").write_text("# GHz S RI R 50\n1" + f" {s} 0" * 16)

    spec = {"kind": "array", "n_elements": 4, "sidelobes_from": 45, "beams": [0, 5]}
    spec |= {"frequency": 1e9, "s_parameters": str(tmp_path / "ports.s4p")}
    couple(0.01)
    with limit_threads(1), pytest.raises(KeyboardInterrupt):
        beamsmith.solve(spec, out=tmp_path / "o", on_progress=stop)
    couple(0.1)
    resumed = beamsmith.solve(spec, out=tmp_path / "o").as_dict()["beams"]
    assert resumed == beamsmith.solve(spec).as_dict()["beams"]
