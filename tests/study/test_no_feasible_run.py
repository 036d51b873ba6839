"""A problem on which no run is feasible is ranked by violation, and every output says so."""

import csv
import json
import re
import statistics

import pytest

from beamsmith.report.study import plots
from beamsmith.report.study.best_patterns import best_designs
from beamsmith.study import compare, read_results

pytestmark = pytest.mark.slow  # its tests share whole studies

STUDY = """
runs = 3
evals = 14
problems = [
    { name = "bowl", keys = { floor = 2.0 } },
    { name = "sll-16", label = "narrow", keys = { nulls = [1], null_depth_db = -90 } },
]
algorithms = ["scatter", { name = "scatter", label = "near", options = { reach = 0.5 } }]
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory, command):
    out = tmp_path_factory.mktemp("infeasible")
    (out / "study.toml").write_text(STUDY)
    return out, command("compare", out / "study.toml", "--jobs=1", "--out", out)


def test_the_figures_are_the_runs_violations(study):
    out, _ = study
    with (out / "summary.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["problem"] == "bowl"]
    assert [row["algorithm"] for row in rows] == ["scatter", "near"]
    for row in rows:
        runs = [json.loads(p.read_text()) for p in out.glob(f"runs/bowl*/{row['algorithm']}*/*")]
        missed = {run["seed"]: 2 - run["X"][0][0] for run in runs}
        assert float(row["least_violation"]) == pytest.approx(min(missed.values()))
        assert float(row["median_violation"]) == pytest.approx(statistics.median(missed.values()))
        assert int(row["closest_seed"]) == min(missed, key=missed.get)
        assert (row["ranked_by"], row["best"], row["best_seed"]) == ("violation", "", "")


def test_every_output_says_so_and_calls_nothing_the_best(study):
    out, printed = study
    page = (out / "report.html").read_text()
    for text in (printed, page, (out / "tables.tex").read_text()):
        assert text.count("no run is feasible, so the ranking is by violation") == 2
        assert "by violation on bowl, narrow" in text
    assert "median violation" in printed and "median violation" in page
    assert "The least infeasible design" in page
    assert "The best design" not in page and "Best patterns" not in page


def test_a_design_that_misses_a_limit_is_not_called_the_best(tmp_path, command):
    words = ["--algorithms=scatter", "--runs=1", "--evals=20", "--jobs=1", "--out", tmp_path]
    assert re.search(r"limits met +lowest", command("compare", "mask-40", *words))
    page = (tmp_path / "report.html").read_text()
    assert "The lowest-cost design, by scatter, in 3-D. It misses a limit" in page
    assert "best design" not in page.partition('<h2 id="key">')[0]
    assert "misses a limit" in (tmp_path / "figures" / "mask-40-patterns.svg").read_text()


def test_with_no_feasible_median_more_feasible_runs_rank_first(tmp_path):
    violations = {
        "over-half": [0, 0, 0, 0, 99, 99],
        "half": [0, 0, 0, 9, 9, 9],
        "third-near": [0, 0, 2, 2, 2, 2],
        "third-far": [0, 0, 3, 3, 3, 3],
        "none": [1] * 6,
    }
    algorithms = [{"name": "scatter", "label": label} for label in violations]
    compare("bowl", algorithms, runs=6, evals=5, jobs=1, out=tmp_path)
    for path in tmp_path.glob("runs/*/*/*.json"):
        run = json.loads(path.read_text())
        if missed := violations[run["algorithm"]][run["seed"] - 1]:
            trace = [[n, value, missed] for n, value, _ in run["trace"]]
            run |= {"status": "infeasible", "violation": missed, "trace": trace}
            path.write_text(json.dumps(run))
    (contest,) = read_results(tmp_path)._contests
    ranked = [(row["rank"], row["algorithm"]) for row in contest.summary["algorithms"]]
    assert ranked == list(enumerate(violations, 1))
    (legend,) = plots.convergence_figure(contest, plots.styles_for([contest])).legends
    assert legend.get_texts()[1].get_text() == "half\n(no median: 3 of 6 feasible)"


def test_an_infeasible_design_is_not_drawn_among_the_best(study):
    out, _ = study
    (path,) = out.glob("runs/narrow*/near*/1.json")
    original = path.read_text()
    path.write_text(json.dumps(json.loads(original) | {"status": "feasible", "violation": 0}))
    contest = read_results(out)._contests[1]
    path.write_text(original)
    assert contest.summary["ranked_by"] == "sll_db"
    assert [sample.series.algorithm for sample, _ in best_designs(contest)] == ["near"]
