"""Study files, the examples among them, and settings that are refused."""

import math
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.soo.nonconvex.de import DE

import beamsmith
from beamsmith import InputError
from beamsmith.study import compare, comparison
from beamsmith.study.comparison import _plan
from beamsmith.study.worker import Worker

EXAMPLES = sorted((Path(__file__).parents[2] / "docs" / "examples").glob("study-*.toml"))
GOOD = {"problems": '["bowl"]', "algorithms": '["scatter"]', "runs": "2", "evals": "20"}


@pytest.fixture(scope="module", autouse=True)
def one_worker_for_all(guests):
    """Starting a process for each of these small studies would take most of the time."""
    worker = Worker()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(comparison, "run_locally", lambda jobs, n: ((j, worker.run(j)) for j in jobs))
        yield
    worker.close()


def write(path, lines):
    path.write_text("\n".join(f"{k} = {value}" for k, value in lines.items() if value is not None))
    return path


def budgets(path, **given):
    return {job.series.key: job.series.evals for job in _plan(path, given).jobs}


@pytest.mark.slow
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_runs(path, tmp_path):
    results = compare(path, runs=1, evals=25, out=tmp_path, jobs=1)
    assert len(results.summary["problems"]) == len(tomllib.loads(path.read_text())["problems"])
    assert [run for run in results.runs if run["status"] == "failed" or run["n_evals"] != 25] == []


def test_the_examples_hold_the_papers_experiments():
    named = {path.stem.removeprefix("study-"): path for path in EXAMPLES}
    assert {*named} == {"zhu", "wang", "wang-sweep", "mikki", "jamunaa", "li", "equal-budget"}
    zhu = budgets(named["zhu"])
    assert (len(zhu), zhu["sll-16-floor", "qeo"], zhu["sll-16-floor", "eo"]) == (21, 6000, 3000)
    assert len(budgets(named["wang-sweep"])) == 9 * 10
    assert len(set(budgets(named["equal-budget"]).values())) == 1


@pytest.mark.slow
def test_every_registered_algorithm_takes_part(tmp_path):
    names = beamsmith.list_algorithms()
    several = ["nsga2", "nsga3", "smsemoa", "moead", "qeo"]
    problems = [
        {"name": "sll-16", "algorithms": [name for name in names if name not in several[:4]]},
        {"name": "two-bowls", "algorithms": several},
    ]
    results = compare(problems, names, runs=1, evals=211, out=tmp_path, jobs=1)
    assert {run["algorithm"] for run in results.runs} == set(names)
    assert {(run["status"], run["n_evals"]) for run in results.runs} == {("feasible", 211)}
    array = results.summary["problems"][0]
    assert array["optimum_proven"]
    for row in array["algorithms"]:
        assert row["best_gap"] == pytest.approx(row["best_metrics"]["sll_db"] + 44.727, abs=1e-3)


def test_gaps_are_in_the_metric_where_the_objective_is_a_cost(tmp_path):
    pytest.importorskip("pygmo")
    own = {"name": "amplitude", "keys": {"n_elements": 10, "sidelobes_from": 20}}
    results = compare([own, "mask-40"], "pygmo:sade", runs=1, evals=99, out=tmp_path, jobs=1)
    taper, mask = results.summary["problems"]
    (row,) = mask["algorithms"]
    assert row["best_gap"] == pytest.approx(row["best_metrics"]["mask_excess_db"] + 2.324)
    # Dolph and Chebyshev's level, for ten elements and sidelobes from 20 degrees.
    x0 = 1 / math.cos(math.pi / 2 * math.sin(math.radians(20)))
    level = -20 * math.log10(math.cosh(9 * math.acosh(x0)))
    assert taper["optimum"] == pytest.approx(level, abs=0.01)


def test_overrides_and_paths(tmp_path):
    (tmp_path / "mine.toml").write_text('kind = "bowl"')
    study = GOOD | {
        "problems": '[{ name = "mine.toml", evals = 30, options = { batch = 2, on = 2 } }]',
        "algorithms": '[{ name = "scatter", label = "a", evals_factor = 2, options = { on = 3 } }]',
        "options": "{ reach = 0.5, batch = 1, on = 1 }",
    }
    path = write(tmp_path / "study.toml", study)
    assert _plan(path, {}).jobs[0].options == {"reach": 0.5, "batch": 2, "on": 3}
    assert budgets(path) == {("mine", "a"): 60}
    assert budgets(path, evals=7) == {("mine", "a"): 7}
    assert budgets(path, algorithms="scatter, a") == {("mine", "scatter"): 30, ("mine", "a"): 60}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"runs": None}, "runs is missing"),
        ({"evals": None}, "evals is missing"),
        ({"runs": "0"}, "runs must be a whole number"),
        ({"runs": "600000", "algorithms": '["qeo", "eo"]'}, "the limit is 1,000,000"),
        ({"evals": "1e11"}, "evals must be a whole number"),
        ({"seed": "-1"}, "seed must be"),
        ({"time_limit": "nan"}, "time_limit must be"),
        ({"run": "3"}, "Did you mean 'runs'"),
        ({"problems": "[]"}, "problems is empty"),
        ({"problems": '["sll16"]'}, "Did you mean 'sll-16'"),
        ({"problems": '["bowl", "bowl"]'}, "two problems are called 'bowl'"),
        ({"problems": '["gone.toml"]'}, "cannot be read"),
        ({"problems": '[{ name = "bowl", centre = 1 }]'}, "go in keys ="),
        ({"problems": '[{ name = "bowl", algorithms = ["de"] }]'}, "unknown label"),
        ({"problems": '[{ name = "two-bowls", optimum = 3 }]'}, "rows of 2 objectives"),
        ({"problems": '["two-bowls"]', "algorithms": '["de"]'}, "takes one objective"),
        ({"algorithms": '["qoe"]'}, "unknown algorithm 'qoe'"),
        ({"algorithms": '[{ label = "a" }]'}, "entry 1: add a name"),
        ({"algorithms": r'[{ name = "qeo", label = "\u001b" }]'}, "printable"),
        ({"algorithms": '[{ name = "qeo", options = { popsize = 9 } }]'}, "mean 'pop_size'"),
        ({"algorithms": '[{ name = "qeo", sweep = { pop_size = 9 } }]'}, "needs a list"),
        ({"algorithms": '[{ name = "qeo", sweep = { pop_size = [9, 1] } }]'}, "pop_size=1 on bowl"),
        ({"algorithms": f'[{{ name = "qeo", sweep.a = {[*range(251)]} }}]'}, "the limit is 250"),
        ({"options": "{ batch = 2020-01-01 }"}, "batch must be numbers, words"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, change, message):
    path = write(tmp_path / "study.toml", GOOD | change)
    with pytest.raises(InputError, match=message) as refusal:
        compare(path, out=tmp_path / "out")
    assert str(refusal.value).count(str(path)) == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"algorithms": [DE()]}, "give a registered name"),
        ({"jobs": 0}, "jobs must be"),
        ({"scheduler": "nonsense://"}, "--scheduler"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ({"problems": [EXAMPLES[0], "bowl"]}, "give it alone"),
    ],
)
def test_mistakes_in_a_call(tmp_path, change, message):
    study = {"problems": "bowl", "algorithms": "scatter", "runs": 1, "evals": 9} | change
    with pytest.raises(InputError, match=message):
        compare(**study, out=tmp_path)


WORDS = ["name", "label", "keys", "options", "sweep", "evals", "evals_factor", "algorithms"]
WORDS += ["optimum", "target"]
ATOMS = ['"bowl"', '"two-bowls"', '"scatter"', '""', "0", "2", "1.5", "true", "inf", "07:32:00"]
TOML = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: (
        st.lists(inner, max_size=2).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(st.sampled_from([*WORDS, "batch", "data"]), inner, max_size=2).map(
            lambda table: "{" + ", ".join(f"{key} = {item}" for key, item in table.items()) + "}"
        )
    ),
    max_leaves=4,
)


@pytest.mark.slow
def test_any_study_file_is_planned_or_refused(tmp_path):
    @settings(max_examples=300, derandomize=True, deadline=None, database=None)
    @given(st.sampled_from([*GOOD, "seed", "options"]), st.sampled_from([None, *WORDS]), TOML)
    def check(key, inner_key, value):
        if inner_key and key in ("problems", "algorithms"):
            value = f"[{{ name = {GOOD[key][1:-1]}, {inner_key} = {value} }}]"
        path = write(tmp_path / "study.toml", GOOD | {key: value})
        try:
            assert all(evals >= 1 for evals in budgets(path).values())
        except InputError as error:
            assert str(error).startswith(str(path))

    check()
