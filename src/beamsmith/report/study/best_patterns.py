"""The patterns of a study's best designs."""

from typing import TYPE_CHECKING, Any

import numpy as np
from pymoo.core.problem import Problem

from beamsmith.errors import InputError
from beamsmith.physics.design import Design
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems.linear.linear_problem import LinearProblem, Outline
from beamsmith.registry import build_problem
from beamsmith.report.arrays.patterns import draw_pattern
from beamsmith.report.arrays.solid_pattern import frame_solid
from beamsmith.report.figures import literal, new_figure
from beamsmith.report.study.plots import name_of
from beamsmith.study.problem_files import with_local_files
from beamsmith.study.results import Contest
from beamsmith.study.series import Case
from beamsmith.study.series_summary import Sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PATTERNS = 3
_DEPTH_BELOW_SIDELOBES_DB = 10.0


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
    found = {flaw for sample in samples for flaw in flaws(sample)}
    return "least infeasible" if "infeasible" in found else "lowest-cost" if found else "best"


def rebuilt(case: Case) -> Problem | None:
    """The problem, if it can be built here."""
    try:
        return build_problem(with_local_files(case.spec, case.files))
    except InputError:  # the runs came from a machine with a plugin or a file that this one lacks
        return None


def outlines_of(problem: Problem | None, design: Design) -> list[Outline]:
    """A linear design's beams."""
    if isinstance(problem, LinearProblem):
        return problem.outlines(design)
    return [Outline("pattern", design)]


def pattern_figure(beams: list[tuple[Sample, list[Outline]]]) -> "Figure":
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
    for column, (sample, outlines) in zip(grid.T, beams, strict=True):
        assert sample.best is not None
        for axes, outline in zip(column, outlines, strict=True):
            draw_pattern(axes, outline)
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


def solid_figure(outlines: list[Outline]) -> "Figure":
    """Each beam in three dimensions: the pattern turned about the array, which lies along x."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    figure = new_figure(7.0 if len(outlines) == 1 else 11.0, 4.6)
    figure.set_layout_engine(None)  # laying out would draw every face twice
    patterns = [Pattern(outline.design, outline.steer) for outline in outlines]
    level = max(min(pattern.sll_db() for pattern in patterns), -80.0)
    lowest = 10 * np.floor((level - _DEPTH_BELOW_SIDELOBES_DB) / 10)
    shades = ScalarMappable(Normalize(lowest, 0), colormaps["viridis"])
    width = 0.86 / len(outlines)
    for place, (outline, pattern) in enumerate(zip(outlines, patterns, strict=True)):
        angles = np.linspace(
            -90, 90, int(np.clip(14 * np.ptp(outline.design.positions), 181, 721)) | 1
        )
        radii = np.clip(np.asarray(shades.norm(pattern.levels_db(angles))), 0, 1)
        # The near half is cut away, to show the lobes inside.
        turn, rise = np.meshgrid(np.radians(np.linspace(0, 180, 19)), np.radians(angles))
        around = radii[:, None] * np.cos(rise)
        mesh = np.dstack(
            [radii[:, None] * np.sin(rise), around * np.sin(turn), around * np.cos(turn)]
        )
        faces = np.stack([mesh[:-1, :-1], mesh[1:, :-1], mesh[1:, 1:], mesh[:-1, 1:]], axis=2)
        colours = shades.get_cmap()(np.repeat((radii[:-1] + radii[1:]) / 2, faces.shape[1]))
        axes: Any = figure.add_axes((place * width, 0.06, 0.94 * width, 0.92), projection="3d")
        axes.add_collection3d(
            Poly3DCollection(
                faces.reshape(-1, 4, 3), facecolors=colours, antialiased=False, rasterized=True
            )
        )
        for side in (0, -1):
            axes.plot(*mesh[:, side].T, color="black", lw=0.7, zorder=5)
        frame_solid(axes, lowest, front=False)
        axes.view_init(elev=20, azim=-62)
        if len(outlines) > 1:
            axes.set_title(literal(outline.label), fontsize=10, y=0.97)
    figure.colorbar(shades, cax=figure.add_axes((0.88, 0.15, 0.02, 0.7)), label="Level (dB)")
    return figure
