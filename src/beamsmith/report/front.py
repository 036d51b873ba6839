"""The plot of a Pareto front."""

from itertools import combinations
from typing import Any

from beamsmith.report.figures import BLUE, GREEN, VERMILION, Figure, axis_label, literal, new_figure
from beamsmith.solvers.outcome import Outcome
from beamsmith.yardsticks import published_for


def front_figure(solution: Outcome, title: str) -> Figure:
    """A panel for each of the first pairs of objectives, with any published designs marked."""
    pairs = list(combinations(list(solution.objectives)[:3], 2))
    figure = new_figure(width=8 if len(pairs) == 1 else 13, height=5)
    figure.suptitle(literal(title))
    panels = figure.subplots(1, len(pairs), squeeze=False)[0]
    for axes, (up, across) in zip(panels, pairs, strict=True):
        draw_front(axes, solution, up, across)
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=2 if len(pairs) == 1 else 4,
        fontsize="small",
    )
    return figure


def _axis_label(solution: Outcome, name: str) -> str:
    if name == "sll_db" and "flat_sll_db" in solution.metrics:
        return "Sidelobe level of the worse beam (dB)"
    return axis_label(name)


def draw_front(axes: Any, solution: Outcome, up: str, across: str) -> None:
    """One objective against another."""
    label = "front" if solution.front[0].feasible else "closest designs; they miss a limit"
    points = [(point.objectives[across], point.objectives[up]) for point in solution.front]
    axes.plot(*zip(*points, strict=True), "o", color=BLUE, ms=4, label=label)
    chosen = solution.objectives[across], solution.objectives[up]
    axes.plot(*chosen, "o", mfc="none", mec=GREEN, mew=2, ms=12, label="chosen")
    for marker, (case, figures) in zip("*D", published_for(solution.problem).items(), strict=False):
        text = f"published for {case}, measured"
        if across in figures and up in figures:
            axes.plot(figures[across], figures[up], marker, color=VERMILION, ms=8, label=text)
    axes.set(xlabel=_axis_label(solution, across), ylabel=_axis_label(solution, up))
    for axis, name in ((axes.xaxis, across), (axes.yaxis, up)):
        if name == "n_on":
            axis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.25)
