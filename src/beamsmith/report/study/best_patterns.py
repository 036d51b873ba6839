"""The patterns of a study's best designs."""

from typing import Any

from pymoo.core.problem import Problem

from beamsmith.errors import InputError
from beamsmith.physics.design import Design
from beamsmith.problems.linear.linear_problem import Outline
from beamsmith.registry import build_problem
from beamsmith.report.arrays.patterns import draw_pattern
from beamsmith.report.figures import Figure, literal, new_figure
from beamsmith.report.study.plots import name_of
from beamsmith.study.problem_files import with_local_files
from beamsmith.study.results import Contest
from beamsmith.study.series import Case
from beamsmith.study.series_summary import Sample

MOST_PATTERNS = 3


def best_designs(contest: Contest) -> list[tuple[Sample, Design]]:
    """The algorithms with the best single designs, best first, and those designs.

    Infeasible designs appear only where no run is feasible.
    """
    closest = contest.summary["ranked_by"] == "violation"
    return [
        (sample, sample.best.design)
        for sample in sorted(contest.samples, key=lambda sample: min(sample.keys))
        if sample.best is not None and sample.best.design is not None
        if closest or not sample.best.violation
    ][:MOST_PATTERNS]


def flaws(sample: Sample) -> list[str]:
    """What bars an algorithm's foremost design from being called the best, if anything."""
    assert sample.best is not None
    if sample.best.violation:
        return ["infeasible"]
    # A problem that minimises a cost has no constraints, and yet has limits.
    return ["misses a limit"] * (sample.best.limits_met is False)


def standing(samples: list[Sample]) -> str:
    """What these algorithms' foremost designs may all be called."""
    if any(sample.best and sample.best.violation for sample in samples):
        return "least infeasible"
    return "lowest-cost" if any(map(flaws, samples)) else "best"


def rebuilt(case: Case) -> Problem | None:
    """The problem, if it can be built here."""
    try:
        return build_problem(with_local_files(case.spec, case.files))
    except InputError:  # the runs came from a machine with a plugin or a file that this one lacks
        return None


def pattern_figure(beams: list[tuple[Sample, list[Outline]]]) -> Figure:
    """A column for each design, and a row for each of its beams."""
    down = len(beams[0][1])
    height = 1.0 + 2.8 * down
    figure = new_figure(11.0 if len(beams) > 1 else 7.0, height)
    figure.set_layout_engine(None)  # it would take as long as the drawing
    margins = {"left": 0.75 / figure.get_figwidth(), "right": 0.985}
    margins |= {"bottom": 0.85 / height, "top": 1 - 0.65 / height}
    spacing = margins | {"wspace": 0.1, "hspace": 0.38}
    grid = figure.subplots(down, len(beams), squeeze=False, sharey="row", gridspec_kw=spacing)
    shared: dict[str, Any] = {}
    floors = [0.0] * down  # a row shares its axis, which must reach as low as any panel needs
    for column, (sample, outlines) in zip(grid.T, beams, strict=True):
        assert sample.best is not None
        for row, (axes, outline) in enumerate(zip(column, outlines, strict=True)):
            draw_pattern(axes, outline)
            floors[row] = min(floors[row], axes.get_ylim()[0])
            axes.set_ylim(bottom=floors[row])
            # There is no room for a legend on every panel: the level goes in the title.
            axes.get_legend().remove()
            handles, labels = axes.get_legend_handles_labels()
            level = labels[1]
            shared |= dict(zip(labels[2:], handles[2:], strict=True))
            axes.set_xticks(range(-90, 91, 30))
            axes.label_outer()
            notes = [f"seed {sample.best.seed}", *[literal(outline.label)] * (down > 1)]
            lines = name_of(sample), ", ".join([*notes, *flaws(sample)]), level
            axes.set_title("\n".join(lines), fontsize=9)
    if shared:
        figure.legend(shared.values(), shared, loc="lower center", ncols=5, frameon=False)
    return figure
