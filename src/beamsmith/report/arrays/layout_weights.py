"""An array's amplitudes and phases, drawn where its elements stand."""

from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith._types import Bools, Complexes, Floats, Ints
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.layouts import smallest_gap
from beamsmith.report.arrays.excitation import excitation_figure
from beamsmith.report.figures import BLUE, VERMILION, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OFF = {"marker": "o", "mfc": "none", "mec": "0.55", "mew": 0.7, "ls": ""}


def weights_figure(design: Design, title: str, outline: Complexes | None = None) -> "Figure":
    """A line has stems, a flat layout is seen face on, and any other in three dimensions.

    Elements that are off are hollow. `outline` is x + jy around the aperture.
    """
    positions, extents = design.positions, np.ptp(design.positions, axis=0)
    spanned = np.flatnonzero(extents > 0.05 * extents.max() * (np.arange(3) == extents.argmin()))
    if outline is not None:
        spanned = np.arange(2)
    on = design.amplitudes > 1e-6 * design.amplitudes.max()
    shares = design.weights[on] / design.weights[on][0]
    if np.allclose(shares, 1, atol=1e-6) and (len(spanned) > 1 or not on.all()):
        return _layout_figure(positions, spanned, on, title, outline)
    if len(spanned) == 1:
        return excitation_figure(Design(positions[:, spanned[0]], design.weights), title, 0.0, None)
    wide = len(spanned) == 2 and extents[spanned[0]] > 2 * extents[spanned[1]]
    figure = new_figure(9, 6) if wide else new_figure(12, 5.2)
    figure.suptitle(literal(title))
    levels = 20 * np.log10(design.amplitudes[on] / design.amplitudes.max())
    panels = (
        (levels, "Amplitude (dB)", "viridis", (np.clip(levels.min(), -40, -3), 0)),
        (design.phases_deg[on], "Phase (degrees)", "twilight", (-180, 180)),
    )
    for i, (values, label, colours, limits) in enumerate(panels):
        place = (2, 1, i + 1) if wide else (1, 2, i + 1)
        axes: Any = figure.add_subplot(*place, projection="3d" if len(spanned) == 3 else None)
        drawn = _draw_elements(axes, positions, spanned, on, outline)
        if not i and np.ptp(levels) < 1e-3:
            drawn.set(facecolor=BLUE)
            axes.set_title("Equal amplitudes", fontsize="medium")
            continue
        drawn.set(array=values, cmap=colours, clim=limits)
        figure.colorbar(
            drawn, ax=axes, label=label, shrink=0.8, pad=0.12 if len(spanned) == 3 else 0.03
        )
    if not on.all():
        _add_legend(figure, on, outline)
    return figure


def _layout_figure(
    positions: Floats, spanned: Ints, on: Bools, title: str, outline: Complexes | None
) -> "Figure":
    """Equally fed elements. A line has a bar for each that is on."""
    if len(spanned) == 1:
        figure = new_figure(11, 2.4)
        axes: Any = figure.add_subplot()
        along = positions[:, spanned[0]]
        width = max(0.7 * smallest_gap(positions), np.ptp(along) / 2000)
        axes.bar(along[on], 1, width, color=BLUE)
        axes.plot(along[~on], np.zeros((~on).sum()), ms=3.5, **_OFF)
        axes.set(xlabel=f"{'xyz'[spanned[0]]} (wavelengths)", ylim=(-0.1, 1.1))
        axes.set_yticks([0, 1], ["off", "on"])
    else:
        x, y = np.ptp(positions[:, spanned[:2]], axis=0) + 1
        figure = new_figure(*((10, 2 + 9 * y / x) if x > 2 * y else (7, 7)))
        axes = figure.add_subplot(projection="3d" if len(spanned) == 3 else None)
        _draw_elements(axes, positions, spanned, on, outline).set(facecolor=BLUE)
    figure.suptitle(literal(title))
    _add_legend(figure, on, outline)
    return figure


def _add_legend(figure: "Figure", on: Bools, outline: Complexes | None) -> None:
    from matplotlib.lines import Line2D

    entries: list[tuple[str, dict[str, Any]]] = [
        (
            f"{on.sum():,} {'elements' if on.all() else 'on'}",
            {"marker": "o", "ls": "", "color": BLUE},
        ),
        *[(f"{(~on).sum():,} off", _OFF)] * (not on.all()),
        *[("aperture", {"color": VERMILION, "lw": 1})] * (outline is not None),
    ]
    handles = [Line2D([], [], label=text, **style) for text, style in entries]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)


def _draw_elements(
    axes: Any, positions: Floats, spanned: Ints, on: Bools, outline: Complexes | None
) -> Any:
    """Draw them all, and give those that are on, to be coloured."""
    names = [f"{'xyz'[axis]} (wavelengths)" for axis in spanned]
    axes.set(**dict(zip(("xlabel", "ylabel", "zlabel"), names, strict=False)))
    if len(spanned) == 3:
        return _in_space(axes, positions, on)
    return _face_on(axes, positions[:, spanned], on, outline)


def _face_on(axes: Any, places: Floats, on: Bools, outline: Complexes | None) -> Any:
    from matplotlib.collections import EllipseCollection

    size = max(0.85 * smallest_gap(places), np.ptp(places, axis=0).max() / 70)
    for rows, across, colour in ((~on, 0.5 * size, "none"), (on, size, None)):
        discs = EllipseCollection(
            across,
            across,
            0,
            units="xy",
            offsets=places[rows],
            offset_transform=axes.transData,
            facecolors=colour,
            edgecolors="0.4",
            linewidths=0.6 if colour else 0.3,
        )
        axes.add_collection(discs)
    if outline is not None:
        axes.fill(outline.real, outline.imag, fill=False, color=VERMILION, lw=1)
        places = np.vstack([places, np.column_stack([outline.real, outline.imag])])
    low, high = places.min(axis=0) - size, places.max(axis=0) + size
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    return discs


def _in_space(axes: Any, places: Floats, on: Bools) -> Any:
    size = np.clip(8000 / len(places), 6, 90)
    axes.plot(*places[~on].T, ms=0.6 * size**0.5, **_OFF)
    dots = axes.scatter(*places[on].T, s=size, depthshade=False, edgecolors="0.4", linewidths=0.3)
    axes.set_aspect("equal")
    return dots
