"""One study's figures, against the same searches and statistics done without beamsmith."""

import itertools
import json

import numpy as np
import pytest
from scipy import stats

from beamsmith.study import compare, read_results, statistics

RUNS, EVALS, TARGET = 12, 50, 0.05
REACH = {"wide": 1.0, "near": 0.5, "narrow": 0.2}
BOWLS = {"free": (0.3, None), "far": (0.9, None), "fenced": (0.3, 0.493)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("scores")


@pytest.fixture(scope="module")
def results(folder):
    problems = [
        {"name": "bowl", "label": label, "keys": {"centre": centre, "floor": floor}}
        | {"optimum": 0.001, "target": TARGET}
        for label, (centre, floor) in BOWLS.items()
    ]
    algorithms = [
        {"name": "scatter", "label": label, "options": {"reach": reach, "batch": 49}}
        for label, reach in REACH.items()
    ]
    problems.append({"name": "two-bowls"})
    return compare(problems, algorithms, runs=RUNS, evals=EVALS, out=folder, jobs=1)


def search(problem, algorithm, seed):
    """The objective and violation of the first points that the random search draws."""
    centre, floor = BOWLS[problem]
    X = REACH[algorithm] * np.random.default_rng(seed).random((EVALS, 3))
    return ((X - centre) ** 2).sum(axis=1), np.maximum((floor or 0) - X[:, 0], 0)


def finals(problem, algorithm):
    """For each seed, the violation and objective of its best point."""
    searches = (search(problem, algorithm, seed) for seed in range(1, RUNS + 1))
    return np.array([min(zip(violation, f, strict=True)) for f, violation in searches])


def section(results, problem):
    return next(each for each in results.summary["problems"] if each["problem"] == problem)


def test_only_the_first_evaluations_count_though_a_batch_overshoots(results):
    keys = [(run["problem"], run["algorithm"], run["seed"]) for run in results.runs]
    assert keys == sorted(itertools.product([*BOWLS, "two-bowls"], REACH, range(1, RUNS + 1)))
    for run in results.runs:
        assert run["n_evals"] == EVALS
        if run["problem"] in BOWLS:
            violation, best = finals(run["problem"], run["algorithm"])[run["seed"] - 1]
            assert run["best"] == pytest.approx(best, rel=1e-12)
            assert run["status"] == ("infeasible" if violation else "feasible")


@pytest.mark.parametrize("problem", BOWLS)
def test_summary_figures(results, problem):
    for row in section(results, problem)["algorithms"]:
        violation, best = finals(problem, row["algorithm"]).T
        found = best[violation == 0]
        assert (row["feasible"], row["infeasible"]) == (len(found), RUNS - len(found))
        assert row["feasible_share"] == len(found) / RUNS
        if not len(found):
            assert [row[key] for key in ("best", "mean", "median", "best_gap")] == [None] * 4
            continue
        assert row["best"] == pytest.approx(found.min())
        assert row["best_gap"] == pytest.approx(found.min() - 0.001)
        assert (row["mean"], row["std"]) == pytest.approx((found.mean(), found.std(ddof=1)))
        median = np.median(np.where(violation == 0, best, np.inf))
        assert row["median"] == (pytest.approx(median) if median < np.inf else None)


def test_the_fenced_bowl_has_all_some_and_no_feasible_runs(results):
    shares = {r["algorithm"]: r["feasible_share"] for r in section(results, "fenced")["algorithms"]}
    assert shares["wide"] == 1 > shares["near"] > shares["narrow"] == 0
    assert list(shares)[-1] == "narrow"


@pytest.mark.slow
@pytest.mark.parametrize("target", [None, 0.1])
def test_evaluations_to_reach_a_target(results, folder, target):
    for problem in BOWLS:
        for row in section(read_results(folder, target=target), problem)["algorithms"]:
            spent = []
            for seed in range(1, RUNS + 1):
                f, violation = search(problem, row["algorithm"], seed)
                hits = np.flatnonzero((f <= (target or TARGET)) & (violation == 0))
                spent.append(hits[0] + 1 if len(hits) else np.inf)
            assert row["reached_target"] == np.isfinite(spent).sum()
            assert (row["evals_to_target"] or np.inf) == np.median(spent)


@pytest.mark.parametrize("problem", BOWLS)
def test_rank_sums_put_infeasible_runs_last(results, problem):
    pairs = section(results, problem)["pairs"]
    assert len(pairs) == 3
    for pair in pairs:
        a, b = (
            np.where(violation > 0, 100 + violation, best)
            for violation, best in (finals(problem, pair[side]).T for side in ("first", "second"))
        )
        assert pair["p"] == pytest.approx(stats.mannwhitneyu(a, b).pvalue)
        assert pair["a12"] == pytest.approx((np.sign(b - a[:, None]).mean() + 1) / 2)
    p1, p2, p3 = sorted(pair["p"] for pair in pairs)
    expected = np.minimum([3 * p1, max(3 * p1, 2 * p2), max(3 * p1, 2 * p2, p3)], 1)
    assert sorted(pair["p_holm"] for pair in pairs) == pytest.approx(expected)


def test_holm_on_a_worked_example():
    adjusted = statistics.holm(np.array([0.01, 0.04, 0.03, 0.005, 0.9]))
    assert adjusted == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_identical_runs_show_no_difference():
    (pair,) = statistics.rank_sum_tests({"a": np.ones(20), "b": np.ones(20)})
    assert (pair["p_holm"], pair["a12"]) == (1, 0.5)
    tied = dict.fromkeys("abc", 2.0)
    assert statistics.friedman({"one": tied, "two": tied})["p"] is None


def test_friedman_against_its_formula(results):
    ranks = {label: [] for label in REACH}
    for problem in results.summary["problems"]:
        for row in problem["algorithms"]:
            ranks[row["algorithm"]].append(row["rank"])
    medians = [np.median(finals("free", label)[:, 1]) for label in REACH]
    place = [problem["problem"] for problem in results.summary["problems"]].index("free")
    assert [ranks[label][place] for label in REACH] == stats.rankdata(medians).tolist()
    test, (k, n) = results.summary["friedman"], (3, 4)
    means = {row["algorithm"]: row["mean_rank"] for row in test["mean_ranks"]}
    assert means == {label: np.mean(places) for label, places in ranks.items()}
    statistic = 12 * n / (k * (k + 1)) * sum((mean - 2) ** 2 for mean in means.values())
    assert (test["statistic"], test["p"]) == pytest.approx((statistic, stats.chi2.sf(statistic, 2)))


def test_hypervolume_and_igd_plus_by_hand(results):
    def front(F):
        F = F[np.argsort(F[:, 0])]
        return F[F[:, 1] == np.minimum.accumulate(F[:, 1])]

    runs = [run for run in results.runs if run["problem"] == "two-bowls"]
    fronts = []
    for run in runs:
        X = REACH[run["algorithm"]] * np.random.default_rng(run["seed"]).random((EVALS, 2))
        fronts.append(front(np.column_stack([(X**2).sum(1), 10 * ((X - 1) ** 2).sum(1)])))
    reference = front(np.concatenate(fronts))
    ideal, scale = reference.min(axis=0), np.ptp(reference, axis=0)
    for run, F in zip(runs, fronts, strict=True):
        x, y = np.minimum((F - ideal) / scale, 1.1).T
        assert run["hypervolume"] == pytest.approx(np.diff([*x, 1.1]) @ (1.1 - y))
        shortfall = np.maximum(F[:, None] - reference, 0) / scale
        assert run["igd_plus"] == pytest.approx(np.linalg.norm(shortfall, axis=2).min(0).mean())
        assert run["best"] == pytest.approx(F.min(axis=0))
    rows = section(results, "two-bowls")["algorithms"]
    assert [row["algorithm"] for row in rows] == ["wide", "near", "narrow"]
    assert rows[0]["best"] == max(run["hypervolume"] for run in runs)


def test_hypervolume_of_many_objectives_is_near_the_closed_form():
    meter = statistics.FrontMeter(np.eye(8))
    assert meter.hypervolume(np.full((1, 8), 0.1)) == pytest.approx(1.0, rel=0.1)


def test_convergence_bands_are_quartiles_of_the_best_so_far(results):
    contest = next(each for each in results._contests if each.label == "free")
    for sample in contest.samples:
        searches = [search("free", sample.series.algorithm, s)[0] for s in range(1, RUNS + 1)]
        curves = np.minimum.accumulate(searches, axis=1)
        assert sample.band == pytest.approx(np.quantile(curves, [0.25, 0.5, 0.75], axis=0))


def test_a_run_file_says_how_it_was_made(results, folder):
    (path,) = folder.glob("runs/free-*/near-*/3.json")
    record = json.loads(path.read_text())
    assert record["format"] == 1
    assert record["spec"] == {"kind": "bowl", "centre": 0.3, "floor": None}
    assert (record["options"], record["seed"]) == ({"reach": 0.5, "batch": 49}, 3)
    assert record["versions"]["study-guests"] == "2.5"
    assert record["versions"]["numpy"] == np.__version__
    assert record["F"][0][0] == pytest.approx(((np.array(record["X"]) - 0.3) ** 2).sum())
    assert record["trace"][-1][1] == record["F"][0][0]
