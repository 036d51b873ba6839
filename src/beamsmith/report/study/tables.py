"""A study's tables: short ones to read, and full ones as CSV."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from beamsmith._checks import first_few
from beamsmith.formats.output import to_csv
from beamsmith.report.labels import label, unit_of, words_for
from beamsmith.study import Results

_FIGURES = ("best", "median", "mean", "std")
_SUMMARY_COLUMNS = (
    *("algorithm", "rank", "evals", "runs", "feasible", "infeasible", "failed", "feasible_share"),
    *(*_FIGURES, "worst", "best_gap", "median_gap", "reached_target", "evals_to_target"),
    *("limits_met", "igd_plus", "best_seed"),
    *("least_violation", "median_violation", "closest_seed"),
)
_RUN_COLUMNS = (
    *("problem", "algorithm", "seed", "n_evals", "best", "status", "violation"),
    *("hypervolume", "igd_plus", "error"),
)
_PAIR_COLUMNS = ("first", "second", "a12", "p", "p_holm")
_KNOWN_FRONT = "measured against the best known front"
_NO_KNOWN_FRONT = (
    "no front is known, so the runs are measured only against each other, and all may be far "
    "from optimal"
)


class Table(NamedTuple):
    """A table whose cells are text, ready to read. Its first column names the rows."""

    title: str
    header: list[str]
    rows: list[list[str]]


def figure(value: float | None) -> str:
    """A number with about as many digits as a comparison needs."""
    if value is None:
        return "-"
    return f"{value:.3f}" if value == 0 or 0.1 <= abs(value) < 1e5 else f"{value:.3g}"


def counted(number: int, noun: str) -> str:
    """As "1 problem", or "1,200 runs"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def ranking(problem: dict[str, Any], brief: bool = False) -> Table:
    """One problem's algorithms, the best first. Columns with nothing to say are left out."""
    rows = problem["algorithms"]
    tests = {p["second"]: p for p in problem["pairs"] if p["first"] == rows[0]["algorithm"]}

    def share(key: str) -> list[str]:
        return ["-" if row.get(key) is None else f"{row[key]}/{row['runs']}" for row in rows]

    def figures(key: str, sources: Iterable[dict[str, Any]] = rows) -> list[str]:
        return [figure(source.get(key)) for source in sources]

    against_first = [tests.get(row["algorithm"], {}) for row in rows]
    columns = {"algorithm": [row["algorithm"] for row in rows]}
    columns["rank"] = [f"{row['rank']:g}" for row in rows]
    if len({row["evals"] for row in rows}) > 1:
        columns["evaluations"] = [f"{row['evals']:,}" for row in rows]
    columns["feasible"] = share("feasible")
    if any(row["failed"] for row in rows):
        columns["failed"] = share("failed")
    names = {"std": "std dev"}
    if any(row.get("limits_met") not in (None, row["feasible"]) for row in rows):
        columns["limits met"] = share("limits_met")
        names["best"] = "lowest"  # its design may be one that misses a limit
    columns |= {names.get(k, k): figures(k) for k in _FIGURES if not (brief and k == "mean")}
    if problem["ranked_by"] == "violation":
        columns["least violation"] = figures("least_violation")
    if any(row["median_violation"] for row in rows):
        columns["median violation"] = figures("median_violation")
    unit = unit_of(problem["optimum_metric"] or problem["measure"])
    columns["IGD+"] = figures("igd_plus")
    columns[f"gap ({unit})" if unit else "gap"] = figures("median_gap")
    if not brief:
        if problem["ranked_by"] != "violation":
            columns["on target"] = share("reached_target")
        spent = [row.get("evals_to_target") for row in rows]
        columns["evaluations to target"] = ["-" if n is None else f"{n:,.0f}" for n in spent]
        designs = [row.get("best_metrics", {}) for row in rows]
        columns["null-to-null width (deg)"] = figures("fnbw_deg", designs)
        columns["A12"] = figures("a12", against_first)
    columns["p (Holm)"] = figures("p_holm", against_first)
    kept = {k: cells for k, cells in columns.items() if k == "algorithm" or set(cells) != {"-"}}
    return Table(
        heading(problem), list(kept), [list(row) for row in zip(*kept.values(), strict=True)]
    )


def heading(problem: dict[str, Any]) -> str:
    """What a problem's figures are, and what they are held against."""
    measure = label(problem["measure"])
    parts = [f"{measure}, {'higher' if len(problem['objectives']) > 1 else 'lower'} is better"]
    if by_violation := problem["ranked_by"] == "violation":
        parts = ["no run is feasible, so the ranking is by violation, lower is better"]
    elif any(row["median"] is None for row in problem["algorithms"]):
        parts.append("with no median, the rank is by feasible runs, then by violation")
    if len(budgets := {row["evals"] for row in problem["algorithms"]}) == 1:
        parts.append(f"{budgets.pop():,} evaluations")
    if problem["optimum"] is not None and not by_violation:
        kind = "proven optimum" if problem["optimum_proven"] else "best known"
        metric = problem["optimum_metric"] or ""
        words = kind, words_for(metric), figure(problem["optimum"]), unit_of(metric)
        parts.append(" ".join(filter(None, words)))
    if "front_known" in problem and not by_violation:
        parts.append(_KNOWN_FRONT if problem["front_known"] else _NO_KNOWN_FRONT)
    if problem["target"] is not None and not by_violation:
        parts.append(f"target {figure(problem['target'])}")
    return f"{problem['problem']}: {'; '.join(parts)}"


def mean_ranks(summary: dict[str, Any]) -> Table:
    """Friedman's ranks over all the problems."""
    test = summary["friedman"]
    title = f"Mean rank over {counted(len(summary['problems']), 'problem')}"
    if test["p"] is not None:
        title += f"; Friedman's statistic {figure(test['statistic'])}, p = {figure(test['p'])}"
    if unmet := [p["problem"] for p in summary["problems"] if p["ranked_by"] == "violation"]:
        title += f"; by violation on {first_few(unmet)}"
    rows = [[row["algorithm"], f"{row['mean_rank']:.2f}"] for row in test["mean_ranks"]]
    return Table(title, ["algorithm", "mean rank"], rows)


def has_mean_ranks(summary: dict[str, Any]) -> bool:
    """Whether there are several problems, and algorithms that ran on them all."""
    return len(summary["problems"]) > 1 and bool(summary["friedman"]["mean_ranks"])


def csv_files(results: Results) -> Iterator[tuple[str, str]]:
    """The name and text of each CSV file."""
    summary, problems = results.summary, results.summary["problems"]

    def by_problem(key: str, columns: tuple[str, ...]) -> str:
        rows = (
            [p["problem"], *map(row.get, columns), p["ranked_by"]]
            for p in problems
            for row in p[key]
        )
        return to_csv(("problem", *columns, "ranked_by"), rows)

    runs = (run | {"best": None} if "hypervolume" in run else run for run in results.runs)
    yield "runs.csv", to_csv(_RUN_COLUMNS, (map(run.get, _RUN_COLUMNS) for run in runs))
    yield "summary.csv", by_problem("algorithms", _SUMMARY_COLUMNS)
    yield "pairs.csv", by_problem("pairs", _PAIR_COLUMNS)
    ranks = summary["friedman"]["mean_ranks"]
    yield "ranks.csv", to_csv(("algorithm", "mean_rank"), (row.values() for row in ranks))
