"""Elements' numbers on a plot. They count from 1, in the order of design.csv and codes.csv."""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.report.figures import VERMILION

if TYPE_CHECKING:
    from matplotlib.path import Path

DEAD = {"marker": "x", "color": VERMILION, "mew": 2, "ms": 8, "ls": ""}
MOST_NUMBERED = 150
_MOST_ALONG_A_LINE = 42
_DIGIT_WIDTH, _DIGIT_HEIGHT = 0.63, 0.73  # of the type's size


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
    from matplotlib.collections import PathCollection
    from matplotlib.transforms import Affine2D

    dark, points = colours[:, :3] @ [0.3, 0.59, 0.11] < 0.5, 7 if len(places) > 36 else 9
    # As texts, an 8 x 8 panel's numbers would add half to the time of its plot.
    numbers = PathCollection(
        [_outline(index + 1) for index in range(len(places))],
        offsets=places,
        offset_transform=axes.transData,
        transform=Affine2D().scale(points / 72) + axes.figure.dpi_scale_trans,
        facecolors=np.where(dark, "white", "black").tolist(),
        linewidths=0,
        zorder=3,
        in_layout=False,
    )
    axes.add_collection(numbers, autolim=False)


def _outline(number: int) -> "Path":
    """A number in type of size 1, centred on the origin."""
    from matplotlib.path import Path
    from matplotlib.transforms import Affine2D

    digits = str(number)
    lefts = _DIGIT_WIDTH * (np.arange(len(digits)) - len(digits) / 2)
    return Path.make_compound_path(
        *(
            _digit(digit).transformed(Affine2D().translate(left, -_DIGIT_HEIGHT / 2))
            for digit, left in zip(digits, lefts, strict=True)
        )
    )


@functools.cache
def _digit(digit: str) -> "Path":
    from matplotlib.textpath import TextPath

    return TextPath((0, 0), digit, size=1)


def number_beside(axes: Any, places: Floats, most: int, disc_points: float) -> None:
    """Every number if there are at most `most`, or else enough to show the order."""
    from matplotlib.transforms import offset_copy

    few = len(places) <= most
    style: dict[str, Any] = {"size": 7, "ha": "center", "in_layout": False, "zorder": 10}
    if not few:
        style["bbox"] = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.6}
    lift = disc_points / 2 + 1.5 if few else 0  # in a crowd, a lifted one would be a neighbour's
    style["transform"] = offset_copy(axes.transData, axes.figure, y=lift, units="points")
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
