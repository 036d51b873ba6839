"""The plots that compare algorithms on one problem."""

import itertools
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.report import figures
from beamsmith.report.figures import Figure, axis_label, literal, new_figure
from beamsmith.report.labels import label
from beamsmith.study.results import Contest
from beamsmith.study.series_summary import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CURVES = 12
MOST_BOXES = 24
_COLOURS = (
    *(figures.BLUE, figures.VERMILION, figures.GREEN, figures.ORANGE, figures.PURPLE, figures.SKY),
    *("#555555", "#7B3294"),
)
_DASHES = ("-", "--", "-.")
_MARKERS = "os^Dv"
_LONGEST_NAME, _LINE_LENGTH = 48, 30

Styles = dict[str, int]  # for each algorithm, its place in the cycle of colours and dashes


def styles_for(contests: Sequence[Contest]) -> Styles:
    """An algorithm looks the same in every plot."""
    drawn = (s.series.algorithm for c in contests for s in c.samples[:MOST_CURVES])
    return {label: place for place, label in enumerate(dict.fromkeys(drawn))}


def line_style(sample: Sample, styles: Styles) -> dict[str, Any]:
    """The colour and dashes of an algorithm's lines."""
    turn, colour = divmod(styles.get(sample.series.algorithm, 6), len(_COLOURS))
    return {"color": _COLOURS[colour], "linestyle": _DASHES[turn % len(_DASHES)]}


def name_of(sample: Sample) -> str:
    """An algorithm's label, short enough to leave room for the plot."""
    return _shortened(sample.series.algorithm)


def stacked_name(sample: Sample) -> str:
    """An algorithm's label in short lines, which keep each of a sweep's settings whole."""
    lines = textwrap.wrap(
        sample.series.algorithm, _LINE_LENGTH, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(map(_shortened, lines))


def _shortened(name: str) -> str:
    half = _LONGEST_NAME // 2
    return literal(name if len(name) <= _LONGEST_NAME else f"{name[:half]}...{name[3 - half :]}")


def add_legend(figure: Figure, named: Iterable[tuple[Any, str]]) -> None:
    """A legend below the plot, in as many columns as fit. The figure grows to hold it."""
    handles, names = zip(*named, strict=True)
    longest = max(len(line) for name in names for line in name.split("\n"))
    across = max(int(figure.get_figwidth() / (0.6 + 0.072 * longest)), 1)  # in inches
    columns = np.array_split([1.5 + name.count("\n") for name in names], across)
    figure.set_figheight(figure.get_figheight() + 0.14 * max(map(sum, columns)))
    legend = figure.legend(
        handles,
        ["name"] * len(names),  # they are set afterwards: matplotlib hides some, such as _a
        loc="outside lower center",
        ncols=across,
        fontsize=9,
        frameon=False,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)


def convergence_figure(contest: Contest, styles: Styles) -> Figure:
    """The median and quartiles of the best feasible value so far."""
    figure = new_figure(7.0, 4.2)
    axes, sign = figure.add_subplot(), _sign(contest)
    named, drawn = [], []
    for sample in contest.samples[:MOST_CURVES]:
        band = np.where(np.isfinite(sample.band), sign * sample.band, np.nan)
        style = line_style(sample, styles)
        axes.fill_between(sample.marks, band[0], band[2], color=style["color"], alpha=0.14, lw=0)
        (line,) = axes.plot(
            sample.marks, band[1], lw=1.5, marker="o", ms=3, markevery=[-1], **style
        )
        note = f"no median: {np.isfinite(sample.values).sum()} of {len(sample.runs)} feasible"
        named.append((line, stacked_name(sample) + f"\n({note})" * bool(np.isnan(band[1, -1]))))
        drawn.append(band.ravel())
    if (optimum := _optimum(contest)) is not None:
        named.append((axes.axhline(optimum, color="black", ls=":", lw=1.3), _optimum_name(contest)))
    axes.set_xlim(0, 1.01 * max(sample.series.evals for sample in contest.samples))
    axes.set(xlabel="Evaluations", ylabel=axis_label(contest.summary["measure"]))
    if sign > 0:
        _scale(axes, "y", np.concatenate([*drawn, [math.nan if optimum is None else optimum]]))
    axes.grid(alpha=0.25)
    add_legend(figure, named)
    return figure


def box_figure(contest: Contest, styles: Styles, of_metric: bool = False) -> Figure:
    """Box plots of the feasible runs' final values, or of the metric that has the optimum."""
    samples, case = contest.samples[:MOST_BOXES], contest.case
    optimum = case.optimum if of_metric else _optimum(contest)
    finals = [np.add(s.gaps, case.optimum or 0) if of_metric else s.values for s in samples]
    finals = [_sign(contest) * values[np.isfinite(values)] for values in finals]
    figure, axes = _boxes(samples, finals, styles)
    axes.set_xlabel(axis_label(str(case.metric) if of_metric else contest.summary["measure"]))
    if _sign(contest) > 0 and not of_metric:
        _scale(axes, "x", np.concatenate([*finals, [math.nan if optimum is None else optimum]]))
    if optimum is not None:
        axes.axvline(optimum, color="black", ls=":", lw=1.3, label=_optimum_name(contest))
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 1), fontsize=9, frameon=False, borderaxespad=0
        )
    return figure


def violation_figure(contest: Contest, styles: Styles) -> Figure:
    """Box plots of the runs' final violations."""
    samples = contest.samples[:MOST_BOXES]
    figure, axes = _boxes(samples, [sample.violations for sample in samples], styles)
    axes.set_xlabel("Constraint violation")
    axes.set_xlim(left=-0.02 * axes.get_xlim()[1])  # so that a box of zeros shows
    return figure


def _boxes(samples: list[Sample], finals: list[Floats], styles: Styles) -> "tuple[Figure, Axes]":
    figure = new_figure(7.0)
    axes = figure.add_subplot()
    names = []
    for row, (sample, values) in enumerate(zip(samples, finals, strict=True)):
        values = values[np.isfinite(values)]
        if len(values):
            _draw_box(axes, row, values, line_style(sample, styles)["color"])
        note = f"\n({len(values)} of {len(sample.runs)} runs)" * (len(values) < len(sample.runs))
        names.append(stacked_name(sample) + note)
    row_height = 0.25 + 0.15 * max(name.count("\n") for name in names)
    figure.set_figheight(max(4.2, 0.8 + row_height * len(samples)))
    axes.locator_params(axis="x", nbins=6)
    axes.set_yticks(range(len(samples)), names, fontsize=9)
    axes.set_ylim(len(samples) - 0.4, -0.6)
    axes.grid(axis="x", alpha=0.25)
    return figure, axes


def _draw_box(axes: "Axes", row: int, values: Floats, colour: str) -> None:
    from matplotlib.cbook import boxplot_stats

    box = boxplot_stats(values)[0]
    axes.plot([box["whislo"], box["whishi"]], [row, row], color=colour, lw=1)
    axes.fill_between(
        [box["q1"], box["q3"]], row - 0.3, row + 0.3, color=colour, alpha=0.55, lw=0.8
    )
    axes.plot([box["med"]] * 2, [row - 0.3, row + 0.3], color="black", lw=1.5)
    far = np.unique(box["fliers"])
    axes.plot(far, np.full(len(far), row), "o", ms=3, mfc="none", color=colour)


def front_figure(contest: Contest, styles: Styles) -> Figure:
    """Each algorithm's best front over the reference front, for each pair of objectives."""
    assert contest.meter is not None
    names = contest.case.objectives
    pairs = list(itertools.combinations(range(min(len(names), 4)), 2))
    across = min(len(pairs), 3)
    down = math.ceil(len(pairs) / across)
    figure = new_figure(7.0 if across == 1 else 11.0, (4.2 if across == 1 else 3.6) * down)
    for place, (j, i) in enumerate(pairs, 1):  # the earlier objective is upright, as in `solve`
        axes, front = figure.add_subplot(down, across, place), contest.meter.front
        front = front[:: math.ceil(len(front) / 1000)]
        (points,) = axes.plot(front[:, i], front[:, j], "+", color="black", ms=4, mew=0.7, zorder=3)
        named = [(points, _optimum_name(contest))]
        for sample in contest.samples[:MOST_CURVES]:
            if sample.best is not None and not sample.best.violation:
                F, colour = sample.best.F, line_style(sample, styles)["color"]
                marker = _MARKERS[styles[sample.series.algorithm] % len(_MARKERS)]
                (points,) = axes.plot(F[:, i], F[:, j], marker, ms=4.5, mfc="none", color=colour)
                named.append((points, stacked_name(sample)))
        axes.set(xlabel=axis_label(names[i]), ylabel=axis_label(names[j]))
        axes.grid(alpha=0.25)
    add_legend(figure, named)
    return figure


def sweeps(contest: Contest) -> list[list[Sample]]:
    """The groups of samples that come from one sweep of one or two options."""
    groups: dict[tuple[str, ...], list[Sample]] = {}
    for sample in contest.samples:
        if len(sample.series.swept) in (1, 2):
            groups.setdefault((sample.series.family, *sample.series.swept), []).append(sample)
    return [group for group in groups.values() if len(group) > 1]


def sweep_figure(contest: Contest, samples: list[Sample]) -> Figure:
    """The mean final value at each point of a sweep."""
    keys = samples[0].series.swept
    settings = [[sample.series.options[key] for sample in samples] for key in keys]
    words = [[str(value) for value in values] for values in settings] + [[""] * len(samples)]
    columns, rows, *_ = [*map(_in_order, settings), [""]]
    means = {row["algorithm"]: row["mean"] for row in contest.summary["algorithms"]}
    grid = np.full((len(rows), len(columns)), np.nan)
    for sample, column, row in zip(samples, words[0], words[1], strict=True):
        grid[rows.index(row), columns.index(column)] = means[sample.series.algorithm]
    figure = new_figure(7.0, 4.2 if len(keys) == 2 else 2.4)
    axes = figure.add_subplot()
    colours = "viridis" if _sign(contest) < 0 else "viridis_r"
    edges = (np.arange(len(names) + 1) - 0.5 for names in (columns, rows))
    cells = axes.pcolormesh(*edges, grid, cmap=colours)
    figure.colorbar(cells, label=literal(f"Mean {label(contest.summary['measure'])}"))
    axes.set_xticks(range(len(columns)), map(literal, columns), fontsize=9)
    axes.set_yticks(range(len(rows)), map(literal, rows), fontsize=9)
    axes.set(xlabel=literal(label(keys[0])), ylabel=literal(label("".join(keys[1:]))))
    return figure


def _in_order(values: list[Any]) -> list[str]:
    numeric = all(isinstance(value, int | float) for value in values)
    return list(dict.fromkeys(map(str, sorted(values, key=float if numeric else str))))


def _sign(contest: Contest) -> int:
    """Samples hold hypervolumes negated."""
    return -1 if len(contest.case.objectives) > 1 else 1


def _optimum(contest: Contest) -> float | None:
    """The best possible value of what the runs are ranked by, where it is known."""
    if contest.meter is not None:
        return contest.meter.hypervolume(contest.meter.front)
    return contest.case.optimum if contest.case.metric is None else None


def _optimum_name(contest: Contest) -> str:
    if contest.meter is not None:
        return "best known front" if contest.case.front else "all runs pooled"
    return "proven optimum" if contest.case.proven else "best known"


def _scale(axes: "Axes", axis: str, values: Floats) -> None:
    """Logarithmic for costs that span decades, with a linear stretch if zero must show."""
    values = values[np.isfinite(values)]
    positive = values[values > 0]
    if not len(positive) or values.min() < 0 or positive.max() < 300 * positive.min():
        return
    set_scale, set_limits = getattr(axes, f"set_{axis}scale"), getattr(axes, f"set_{axis}lim")
    if len(positive) == len(values):
        set_scale("log")
    else:
        smallest = 10.0 ** math.floor(math.log10(max(positive.min(), 1e-9 * positive.max())))
        set_scale("symlog", linthresh=smallest)
        set_limits(-smallest / 2, 2 * positive.max())
