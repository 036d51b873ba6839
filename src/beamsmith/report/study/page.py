"""A study as one HTML page that needs no other file, no script and no network."""

import base64
import json
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import Any

from beamsmith.report.study.pictures import FOLDER, Picture
from beamsmith.report.study.tables import Table, counted, has_mean_ranks, mean_ranks, ranking
from beamsmith.study import Results
from beamsmith.study.results import Contest

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>beamsmith study</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff;
  max-width: 76rem; margin: 0 auto; padding: 1rem 1.5rem 3rem; overflow-wrap: anywhere }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #bbb }
a { color: #0072b2 } nav a { margin-right: 1em }
.table { overflow: auto; max-height: 44rem; margin: 1rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px }
th, td { padding: .2rem .55rem; text-align: right; white-space: nowrap }
th:first-child, td:first-child, details :is(th, td) { text-align: left }
thead th { position: sticky; top: 0; white-space: normal; overflow-wrap: normal;
  vertical-align: bottom; background: #e8edf1 }
tbody tr:nth-child(even) { background: #f5f7f9 }
.plots { display: grid; gap: 1.2rem;
  grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)) }
figure { margin: 0 } figure.wide { grid-column: 1 / -1 } img { width: 100% }
figcaption, dd { color: #4a4a4a; font-size: 13.5px } dt { font-weight: 600 }
figcaption code { font-size: 12px; color: #666 }
details { margin-top: 1rem }
.warnings { background: #fff4e0; border-left: 4px solid #e69f00; padding: .6rem 2rem }
</style></head><body>
<h1>beamsmith study</h1>"""

_GLOSSARY = {
    "rank, median": "Algorithms are ranked by their median run. All runs count: an infeasible one "
    "ranks behind every feasible one, and a failed one last. There is no median unless over half "
    "of the runs are feasible; without one, more feasible runs rank first, then less violation.",
    "best, mean, std dev": "Of the feasible runs only, so read them beside the feasible share. "
    "Where a feasible run's design may still miss a limit, the first is called the lowest.",
    "violation": "The sum of the amounts by which a run's closest point misses the constraints, in "
    "the problem's own units. It is 0 for a feasible run.",
    "limits met": "Runs whose design meets every limit of the specification. A mask or a dual "
    "beam is searched by a cost, with no constraints, so a feasible run can miss a limit.",
    "gap": "The median distance from the proven optimum, or from the best design known. Where the "
    "objective is a cost, the gap is in the metric named beside the optimum.",
    "on target, evaluations to target": "Runs that reached the target, and the median over all "
    "runs of the evaluations that it took.",
    "null-to-null width": "The width of the main beam, between the first nulls on either side, in "
    "the design of the algorithm's best feasible run.",
    "A12, p (Holm)": "Against the first algorithm: the chance that a run of it beats a run of this "
    "one, and the two-sided Wilcoxon rank-sum test, with Holm's correction over all pairs of "
    "algorithms on the problem. With p above 0.05, these runs do not show a difference.",
    "hypervolume, IGD+": "Both are measured against a reference front: the best points of all "
    "runs, with those of the best known front if the table's heading says that there is one. If "
    "there is none, a small IGD+ does not mean that a run is near the optimum. Each objective is "
    "scaled from 0 to 1 over the reference, and the hypervolume extends to 1.1. IGD+ is the "
    "median run's distance from the known front, or else from the reference; lower is better.",
    "mean rank": "Friedman's: the mean of an algorithm's ranks on the problems, among the "
    "algorithms that ran on all of them.",
}


def study_page(results: Results, pictures: Mapping[str, list[Picture]]) -> str:
    """The page's text. `pictures` has each problem's, by its label."""
    return "\n".join(_parts(results, pictures))


def _parts(results: Results, pictures: Mapping[str, list[Picture]]) -> Iterator[str]:
    summary, contests = results.summary, results._contests
    rows = [row for problem in summary["problems"] for row in problem["algorithms"]]
    counts = {key: sum(row[key] for row in rows) for key in ("feasible", "infeasible", "failed")}
    yield _HEAD
    yield (
        f"<p>{counted(len(results.runs), 'run')} of "
        f"{counted(len({row['algorithm'] for row in rows}), 'algorithm')} on "
        f"{counted(len(contests), 'problem')}: "
        f"{', '.join(f'{n:,} {k}' for k, n in counts.items())}. "
        "Each is scored on the evaluations within its budget, counted at the problem.</p>"
    )
    links = (f'<a href="#p{i}">{escape(each.label)}</a>' for i, each in enumerate(contests))
    yield f'<nav>{" ".join(links)} <a href="#key">How to read this</a></nav>'
    if summary["warnings"]:
        items = "".join(f"<li>{escape(warning)}</li>" for warning in summary["warnings"])
        yield f'<ul class="warnings">{items}</ul>'
    if has_mean_ranks(summary):
        yield "<h2>Ranking</h2>" + _table(_ranks_by_problem(summary))
    for i, contest in enumerate(contests):
        yield f'<h2 id="p{i}">{escape(contest.label)}</h2>' + _table(ranking(contest.summary))
        drawn = "".join(map(_figure, pictures[contest.label])) or "<p>Every run failed.</p>"
        yield f'<div class="plots">{drawn}</div>'
        yield f"<details><summary>Settings</summary>{_table(_settings(contest))}</details>"
    terms = "".join(f"<dt>{term}</dt><dd>{escape(text)}</dd>" for term, text in _GLOSSARY.items())
    yield f'<h2 id="key">How to read this</h2><dl>{terms}</dl>'
    used = "; ".join(f"{name} {', '.join(found)}" for name, found in summary["versions"].items())
    yield f"<p>Made with {escape(used or 'unknown versions')}.</p></body></html>\n"


def _ranks_by_problem(summary: dict[str, Any]) -> Table:
    title, header, rows = mean_ranks(summary)
    for problem in summary["problems"]:
        ranks = {row["algorithm"]: row["rank"] for row in problem["algorithms"]}
        header.append(problem["problem"])
        for row in rows:
            row.append(f"{ranks[row[0]]:g}")
    return Table(title, header, rows)


def _settings(contest: Contest) -> Table:
    rows = [
        [row["algorithm"], row["name"], f"{row['evals']:,}", json.dumps(row["options"])]
        for row in contest.summary["algorithms"]
    ]
    return Table(
        json.dumps(contest.case.spec), ["label", "algorithm", "evaluations", "options"], rows
    )


def _table(table: Table) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "\n".join(line("td", row) for row in table.rows)
    return (
        f'<p>{escape(table.title)}</p><div class="table"><table>'
        f"<thead>{line('th', table.header)}</thead><tbody>{body}</tbody></table></div>"
    )


def _figure(picture: Picture) -> str:
    source = f"data:image/svg+xml;base64,{base64.b64encode(picture.svg).decode()}"
    wide, caption = ' class="wide"' * picture.wide, escape(picture.caption)
    return (
        f'<figure{wide}><img src="{source}" alt="{caption}"><figcaption>{caption} '
        f"<code>{FOLDER}/{picture.stem}.pdf</code></figcaption></figure>"
    )
