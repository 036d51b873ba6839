"""What a plugin's author is told of a mistake, by the commands and by the checks."""

import json
import shutil
import sys
from pathlib import Path

import pytest

import beamsmith
from beamsmith import registry
from beamsmith.testing import check_algorithm, check_problem, parametrize_with_checks
from beamsmith_algorithms import QPSO

SOURCE = Path(__file__).with_name("broken_guests.py")
GROUPS = {
    "algorithms": "Hop Raises Quits Reads NoReturn FewRows Miscalls NoSuper NoPopulation",
    "problems": "Bowl Transposed BadMetrics NoMetrics NoSuperProblem",
}


@pytest.fixture(scope="module", autouse=True)
def guests(tmp_path_factory):
    folder = tmp_path_factory.mktemp("broken")
    shutil.copy(SOURCE, folder)
    info = folder / "broken_guests-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: broken-guests\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "".join(
            f"[beamsmith.{group}]\n"
            + "".join(f"{name.lower()} = broken_guests:{name}\n" for name in names.split())
            for group, names in GROUPS.items()
        )
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        registry.plugins.cache_clear()
        yield
    registry.plugins.cache_clear()
    sys.modules.pop("broken_guests", None)


def place(text):
    (line,) = (i for i, each in enumerate(SOURCE.read_text().splitlines(), 1) if text in each)
    return f"broken_guests.py, line {line})"


@pytest.mark.parametrize(
    ("problem", "algorithm", "cause", "line"),
    [
        ("bowl", "raises", "ZeroDivisionError", "1 / 0"),
        ("bowl", "quits", "SystemExit: 1", "sys.exit"),
        ("bowl", "reads", "EOFError: no more", "raise EOFError"),
        ("bowl", "noreturn", "propose() must return an array", "# forgets"),
        ("bowl", "fewrows", "5 point(s) for 10 members", "# too few"),
        ("bowl", "nosuper", "must call super().__init__", "# no super"),
        ("nosuperproblem", "hop", "must call super().__init__", "# nor here"),
        ("badmetrics", "hop", "IndexError", '"radius"'),
        ("nometrics", "hop", "return a dictionary", "# gives nothing"),
    ],
)
def test_solve_names_the_cause_and_the_line(command, problem, algorithm, cause, line):
    ended = command("solve", problem, "--algorithm", algorithm, "--evals", 50)
    assert (ended.code, "Traceback" in ended.err) == (2, False)
    assert cause in ended.err
    assert place(line) in ended.err


def test_pymoo_tripping_over_a_plugin_is_the_plugins_fault(command):
    ended = command("solve", "bowl", "--algorithm", "nopopulation", "--evals", 50)
    assert ended.code == 2
    assert "for NoPopulation" in ended.err


def test_a_call_into_beamsmith_keeps_that_part_of_the_traceback(command):
    ended = command("solve", "bowl", "--algorithm", "miscalls", "--evals", 50)
    assert ended.code == 2
    assert "ranking.py" in ended.err
    assert place("self.order(None)") in ended.err


@pytest.mark.parametrize("error", [KeyError, EOFError])
def test_our_own_fault_shows_its_traceback_and_exits_3(command, monkeypatch, error):
    def fail(*args):
        raise error("ours")

    monkeypatch.setattr("beamsmith.solvers.best_method._outcome", fail)
    ended = command("solve", "bowl", "--algorithm", "hop", "--evals", 50)
    assert ended.code == 3
    assert "Traceback" in ended.err
    assert "best_method.py" in ended.err


def test_compare_refuses_transposed_constraints(command):
    words = "compare transposed --algorithms de,hop --runs 2 --evals 200 --jobs 1 --out study"
    ended = command(*words.split())
    assert ended.code == 2
    assert "a row for each point" in ended.err
    assert not list(Path("study").glob("runs/*/*/*.json"))


@pytest.mark.slow
def test_compare_warns_of_metrics_that_fail(tmp_path):
    results = beamsmith.compare(
        ["badmetrics", "bowl"], "hop", runs=2, evals=200, jobs=1, out=tmp_path
    )
    (warning,) = results.summary["warnings"]
    assert "metrics of badmetrics failed in 2 run(s)" in warning
    assert place('"radius"') in warning


def test_self_is_no_option_by_any_name():
    with pytest.raises(beamsmith.InputError, match="Valid: none"):
        beamsmith.get_algorithm("hop", pop_size=10)


def test_a_decoded_dictionary_is_shown(command):
    ended = command("solve", "bowl", "--algorithm", "hop", "--evals", 200, "--out", "out")
    assert ["turns", "7"] in [line.split() for line in ended.out.splitlines()]
    result = json.loads(Path("out/result.json").read_text())
    assert result["design"] == {"x": result["x"], "decoded": {"x": result["x"][0], "turns": 7}}


def test_the_checks_give_one_cause_once():
    with pytest.raises(AssertionError) as failure:
        check_algorithm("raises")
    (line,) = str(failure.value).splitlines()
    assert "same_seed_same_result, seed_matters" in line
    assert line.endswith(place("1 / 0"))


def test_the_checks_notice_a_forgotten_super():
    import broken_guests

    for check, given in [
        (check_algorithm, "nosuper"),
        (check_algorithm, broken_guests.NoSuper),
        (check_problem, "nosuperproblem"),
    ]:
        with pytest.raises(AssertionError, match="must call super"):
            check(given)


def test_pytest_cases_come_from_names_and_classes():
    cases = {
        case.id: case.values[0]
        for case in parametrize_with_checks("hop", "transposed", QPSO).args[1]
    }
    cases["hop-seed_matters"]()
    cases["QPSO-seed_matters"]()
    with pytest.raises(AssertionError, match="Transposed fails output_shapes"):
        cases["transposed-output_shapes"]()
    with pytest.raises(beamsmith.InputError, match="Did you mean 'bowl'"):
        parametrize_with_checks("bowls")
