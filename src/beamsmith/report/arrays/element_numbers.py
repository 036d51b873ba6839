"""Elements' numbers on a plot. They count from 1, in the order of design.csv and codes.csv."""

from typing import Any

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.report.figures import VERMILION

DEAD = {"marker": "x", "color": VERMILION, "mew": 2, "ms": 8, "ls": ""}
MOST_NUMBERED = 150
_MOST_ALONG_A_LINE = 42


def number_along(axes: Any, places: Floats) -> None:
    """A scale above a line's plot, with as many of the numbers as there is room for."""
    count = len(places)
    most = _MOST_ALONG_A_LINE if count <= _MOST_ALONG_A_LINE else 20
    step = next(m * 10**e for e in range(9) for m in (1, 2, 5) if count <= most * m * 10**e)
    room, shown = np.ptp(places) * len(str(count)) / 90, [0]
    for index in range(step - 1, count, step):
        if np.abs(places[shown] - places[index]).min() > room:
            shown.append(index)
    scale = axes.secondary_xaxis("top")
    scale.set_xticks(places[shown], [str(index + 1) for index in shown], fontsize=7)
    scale.set_xlabel("Element", fontsize="small")


def number_inside(axes: Any, places: Floats, colours: Floats) -> None:
    """Every element's number on its disc, in black or white as the disc's colour asks."""
    dark = colours[:, :3] @ [0.3, 0.59, 0.11] < 0.5
    style = {"size": 7 if len(places) > 36 else 9, "ha": "center", "va": "center_baseline"}
    for index, place in enumerate(places):
        colour = "white" if dark[index] else "black"
        axes.text(*place, str(index + 1), color=colour, in_layout=False, **style)


def number_beside(axes: Any, places: Floats, most: int) -> None:
    """Every number if there are at most `most`, or else enough to show the order."""
    from matplotlib.transforms import offset_copy

    few = len(places) <= most
    style: dict[str, Any] = {"size": 7, "ha": "center", "in_layout": False, "zorder": 10}
    if not few:
        style["bbox"] = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.6}
    style["transform"] = offset_copy(axes.transData, axes.figure, y=5, units="points")
    for index in range(len(places)) if few else _landmarks(places):
        axes.text(*places[index], str(index + 1), **style)


def _landmarks(places: Floats) -> Ints:
    """Both ends of a few rows; or, where there are no rows, the first two and every eighth part."""
    steps = np.linalg.norm(np.diff(places, axis=0), axis=1)
    breaks = np.flatnonzero(steps > 1.5 * np.median(steps))
    if len(breaks) < 3:
        return np.union1d([1], np.arange(8) * len(places) // 8)
    rows = np.column_stack([np.r_[0, breaks + 1], np.r_[breaks, len(places) - 1]])
    return np.unique(rows[np.linspace(0, len(rows) - 1, 6).round().astype(int)])
