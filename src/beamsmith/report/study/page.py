"""A study as one HTML page that needs no other file, no script and no network."""

import base64
import io
import json
import warnings
from collections.abc import Iterable, Iterator
from html import escape
from typing import TYPE_CHECKING, Any

from beamsmith.problems.array import ArrayProblem
from beamsmith.problems.placement import PlacementProblem
from beamsmith.report.figures import png
from beamsmith.report.study import best_patterns, plots
from beamsmith.report.study.spatial_best import spatial_figures
from beamsmith.report.study.tables import Table, mean_ranks, ranking
from beamsmith.study import Results
from beamsmith.study.results import Contest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
thead th { position: sticky; top: 0; background: #e8edf1 }
tbody tr:nth-child(even) { background: #f5f7f9 }
.plots { display: grid; gap: 1.2rem;
  grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)) }
figure { margin: 0 } figure.wide { grid-column: 1 / -1 } img { width: 100% }
figcaption, dd { color: #4a4a4a; font-size: 13.5px } dt { font-weight: 600 }
details { margin-top: 1rem }
.warnings { background: #fff4e0; border-left: 4px solid #e69f00; padding: .6rem 2rem }
</style></head><body>
<h1>beamsmith study</h1>"""

_GLOSSARY = {
    "rank, median": "Algorithms are ranked by their median run. All runs count: an infeasible one "
    "ranks behind every feasible one, and a failed one last. There is no median unless over half "
    "of the runs are feasible.",
    "best, mean, std": "Of the feasible runs only, so read them beside the feasible share.",
    "violation": "The sum of the amounts by which a run's closest point misses the constraints, in "
    "the problem's own units. It is 0 for a feasible run.",
    "limits met": "Runs whose design meets every limit of the specification.",
    "gap": "The median distance from the proven optimum, or from the best design known. Where the "
    "objective is a cost, the gap is in the metric named beside the optimum.",
    "on target, evals to target": "Runs that reached the target, and the median over all runs of "
    "the evaluations that it took.",
    "FNBW": "The width between first nulls, in degrees, of the algorithm's best design.",
    "A12, p (Holm)": "Against the first algorithm: the chance that a run of it beats a run of this "
    "one, and the two-sided Wilcoxon rank-sum test, with Holm's correction over all pairs of "
    "algorithms on the problem. With p above 0.05, these runs do not show a difference.",
    "hypervolume, IGD+": "The reference front is the best of all runs and of the best known front. "
    "Each objective is scaled to run from 0 to 1 over it, and the hypervolume extends to 1.1. "
    "IGD+ is the median run's distance from it; lower is better.",
    "mean rank": "Friedman's: the mean of an algorithm's ranks on the problems, among the "
    "algorithms that ran on all of them.",
}


def study_page(results: Results) -> str:
    """The page's text."""
    import matplotlib.style

    # The browser draws the text, so a name may be in any script. The salt makes it repeatable.
    style: Any = ["default", {"svg.fonttype": "none", "svg.hashsalt": "beamsmith"}]
    with matplotlib.style.context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        return "\n".join(_parts(results))


def _parts(results: Results) -> Iterator[str]:
    summary, contests = results.summary, results._contests
    rows = [row for problem in summary["problems"] for row in problem["algorithms"]]
    counts = {key: sum(row[key] for row in rows) for key in ("feasible", "infeasible", "failed")}
    yield _HEAD
    yield (
        f"<p>{len(results.runs):,} runs of {len({row['algorithm'] for row in rows})} algorithm(s) "
        f"on {len(contests)} problem(s): {', '.join(f'{n:,} {k}' for k, n in counts.items())}. "
        "Each is scored on the evaluations within its budget, counted at the problem.</p>"
    )
    links = (f'<a href="#p{i}">{escape(each.label)}</a>' for i, each in enumerate(contests))
    yield f'<nav>{" ".join(links)} <a href="#key">How to read this</a></nav>'
    if summary["warnings"]:
        items = "".join(f"<li>{escape(warning)}</li>" for warning in summary["warnings"])
        yield f'<ul class="warnings">{items}</ul>'
    if len(contests) > 1 and summary["friedman"]["mean_ranks"]:
        yield "<h2>Ranking</h2>" + _table(_ranks_by_problem(summary))
    styles = plots.styles_for(contests)
    for i, contest in enumerate(contests):
        yield f'<h2 id="p{i}">{escape(contest.label)}</h2>' + _table(ranking(contest.summary))
        yield f'<div class="plots">{"".join(_plots(contest, styles))}</div>'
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
    return Table(json.dumps(contest.case.spec), ["label", "algorithm", "evals", "options"], rows)


def _table(table: Table) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "\n".join(line("td", row) for row in table.rows)
    return (
        f'<p>{escape(table.title)}</p><div class="table"><table>'
        f"<thead>{line('th', table.header)}</thead><tbody>{body}</tbody></table></div>"
    )


def _plots(contest: Contest, styles: plots.Styles) -> Iterator[str]:
    def among(most: int) -> str:
        total = len(contest.samples)
        return f" The first {most} of {total} algorithms." if total > most else ""

    closest = contest.summary["ranked_by"] == "violation"
    if any(row["feasible"] for row in contest.summary["algorithms"]):
        yield _figure(
            plots.convergence_figure(contest, styles),
            "Convergence: the median of the best feasible value so far, and the band between the "
            "quartiles." + among(plots.MOST_CURVES),
        )
        yield _figure(
            plots.box_figure(contest, styles),
            "Box plots of the feasible runs' final values." + among(plots.MOST_BOXES),
        )
        if contest.case.metric is not None and contest.case.optimum is not None:
            yield _figure(
                plots.box_figure(contest, styles, of_metric=True),
                f"The final designs' {contest.case.metric}. The algorithms minimised a cost, not "
                "this figure, and a design here may miss other limits.",
            )
        if contest.meter is not None:
            yield _figure(
                plots.front_figure(contest, styles),
                "Fronts: each algorithm's run with the largest hypervolume."
                + among(plots.MOST_CURVES),
            )
        for samples in plots.sweeps(contest):
            yield _figure(
                plots.sweep_figure(contest, samples),
                f"Sweep of {samples[0].series.family}: the mean of the feasible runs. Yellow is "
                "best.",
            )
    elif closest:
        yield _figure(
            plots.violation_figure(contest, styles),
            "No run found a feasible point. Box plots of each run's least violation."
            + among(plots.MOST_BOXES),
        )
    else:
        yield "<p>Every run failed.</p>"
    designs, which = best_patterns.best_designs(contest), "least infeasible" if closest else "best"
    problem = best_patterns.rebuilt(contest.case) if designs else None
    if isinstance(problem, ArrayProblem | PlacementProblem):
        for figure, caption in spatial_figures(problem, designs, which):
            yield _figure(figure, caption, raster=True)
    elif designs and designs[0][1].positions.ndim == 1:
        beams = [(sample, best_patterns.outlines_of(problem, each)) for sample, each in designs]
        yield _figure(
            best_patterns.solid_figure(beams[0][1]),
            f"The {which} design, by {beams[0][0].series.algorithm}, in 3-D. The array stands "
            "upright, and the near half is cut away.",
            raster=True,
        )
        yield _figure(
            best_patterns.pattern_figure(beams),
            f"{which.capitalize()} patterns, of the algorithms that found the {which} designs.",
        )


def _figure(figure: "Figure", caption: str, raster: bool = False) -> str:
    if raster:
        kind, data = "png", png(figure)
    else:
        buffer = io.BytesIO()
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type")))
        kind, data = "svg+xml", buffer.getvalue()
    source = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    wide = ' class="wide"' if figure.get_figwidth() > 10 else ""
    return (
        f'<figure{wide}><img src="{source}" alt="{escape(caption)}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )
