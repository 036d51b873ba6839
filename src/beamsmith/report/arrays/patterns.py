"""Pattern plots, with the specification drawn in."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems.linear.linear_problem import Outline
from beamsmith.report.arrays import pattern_marks as marks
from beamsmith.report.figures import GREEN, PURPLE, VERMILION, Figure, literal, new_figure

_LOWEST_SHOWN_DB = -200.0


def pattern_figure(outlines: Sequence[Outline], title: str) -> Figure:
    """One panel per beam."""
    figure = new_figure(height=1.3 + 3.2 * len(outlines))
    figure.suptitle(literal(title))
    for axes, outline in zip(
        figure.subplots(len(outlines), squeeze=False)[:, 0], outlines, strict=True
    ):
        draw_pattern(axes, outline)
    return figure


def draw_beams(axes: Any, outlines: Sequence[Outline]) -> None:
    """The last beam and its specification, with any others behind it."""
    for outline in outlines[:-1]:
        angles = drawn_angles(outline)
        levels = Pattern(outline.design, outline.steer).levels_db(angles)
        axes.plot(angles, levels, color="0.55", lw=1.1, label=literal(outline.label))
    draw_pattern(axes, outlines[-1])


def drawn_angles(outline: Outline) -> Floats:
    """Even steps, with the peaks and nulls, so that no lobe is shown lower than it is."""
    fineness = int(np.clip(np.ptp(outline.design.positions) / 90 + 1, 1, 11))
    peaks = Pattern(outline.design, outline.steer).peaks_over([-90, 90, 0, 0])[0]
    even = np.arange(-1800 * fineness, 1800 * fineness + 1) / (20 * fineness)
    return np.unique(np.concatenate([even, peaks, outline.nulls[:, 0]]))


def sidelobe_level_db(outline: Outline) -> float:
    """The level of one beam."""
    if outline.sll_db is not None:
        return outline.sll_db
    edge = abs(outline.sidelobe_edges[0] - outline.steer) if outline.sidelobe_edges else None
    return Pattern(outline.design, outline.steer).sll_db(edge, outline.steer)


def draw_pattern(axes: Any, outline: Outline) -> None:
    """One beam and its specification."""
    pattern = Pattern(outline.design, outline.steer)
    nulls, angles = outline.nulls, drawn_angles(outline)
    axes.plot(angles, pattern.levels_db(angles), label=literal(outline.label), **marks.PATTERN)

    level = sidelobe_level_db(outline)
    marks.draw_sidelobe_level(axes, level)
    for i, start in enumerate(outline.sidelobe_edges):
        end = np.copysign(90, start - outline.steer)
        axes.axvspan(start, end, label=None if i else "sidelobe region", **marks.SIDELOBE_REGION)
    if outline.built is not None:
        marks.draw_built_band(axes, *outline.built)
    lowest = min(level - 20, -40)
    for rows, colour, style, label in (
        (outline.ceilings, VERMILION, "-", "upper limit"),
        (outline.floors, PURPLE, "-", "lower limit"),
        (outline.targets, GREEN, "--", "shape"),
    ):
        for i, row in enumerate(rows):
            axes.plot(row[:2], row[2:], color=colour, ls=style, lw=1.8, label=None if i else label)
            lowest = min(lowest, row[2:].min() - 15)
    if len(nulls):
        shown = np.maximum(nulls[:, 1], _LOWEST_SHOWN_DB + 5)
        axes.plot(nulls[:, 0], shown, "v", color=VERMILION, ms=8, label="null limit")
        lowest = min(lowest, shown.min() - 10)
    axes.set(
        xlim=(-90, 90),
        ylim=(max(lowest, _LOWEST_SHOWN_DB), 3),
        xticks=np.arange(-90, 91, 15),
        xlabel="Angle from broadside (degrees)",
        ylabel="Level (dB)",
    )
    axes.grid(alpha=0.25)
    marks.legend_above(axes, 4)
