"""An array's amplitudes and phases, drawn where its elements stand."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from beamsmith._types import Bools, Complexes, Floats
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.layouts import smallest_gap
from beamsmith.report.arrays.element_numbers import (
    DEAD,
    MOST_NUMBERED,
    number_along,
    number_beside,
    number_inside,
)
from beamsmith.report.arrays.excitation import excitation_figure
from beamsmith.report.arrays.lengths import IN_WAVELENGTHS, Lengths
from beamsmith.report.figures import BLUE, VERMILION, Figure, literal, new_figure

_OFF = {"marker": "o", "mfc": "none", "mec": "0.55", "mew": 0.7, "ls": ""}


class _Layout(NamedTuple):
    """What is drawn, with lengths in the plot's unit."""

    places: Floats  # a column for each axis that the array spans
    names: list[str]  # of those axes
    on: Bools
    dead: Bools
    outline: Complexes | None

    @property
    def off(self) -> Bools:
        return ~self.on & ~self.dead


def weights_figure(
    design: Design,
    title: str,
    outline: Complexes | None = None,
    lengths: Lengths = IN_WAVELENGTHS,
    dead: Sequence[int] = (),
) -> Figure:
    """A line has stems, a flat layout is seen face on, and any other in three dimensions.

    Elements are hollow if off, and crossed if `dead`. `outline` is x + jy around the aperture.
    """
    positions, extents = design.positions, np.ptp(design.positions, axis=0)
    spanned = np.flatnonzero(extents > 0.05 * extents.max() * (np.arange(3) == extents.argmin()))
    if outline is not None:
        spanned = np.arange(2)
    on = design.amplitudes > 1e-6 * design.amplitudes.max()
    shares = design.weights[on] / design.weights[on][0]
    names = [lengths.label("xyz"[axis]) for axis in spanned]
    if len(spanned) < 3:  # a slanting label has no room for it
        names[0] = lengths.label_with_wavelength("xyz"[spanned[0]])
    layout = _Layout(
        positions[:, spanned] * lengths.wavelength,
        names,
        on,
        np.isin(np.arange(len(on)), dead),
        None if outline is None else outline * lengths.wavelength,
    )
    if np.allclose(shares, 1, atol=1e-6) and (len(spanned) > 1 or not on.all()):
        return _layout_figure(layout, title, lengths.wavelength)
    if len(spanned) == 1:
        line = Design(positions[:, spanned[0]], design.weights)
        return excitation_figure(line, title, 0.0, None, lengths, dead)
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
        if not i and np.ptp(levels) < 1e-3:
            _draw_elements(axes, layout, facecolor=BLUE)
            axes.set_title("Equal amplitudes", fontsize="medium")
            continue
        drawn = _draw_elements(axes, layout, array=values, cmap=colours, clim=limits)
        figure.colorbar(
            drawn, ax=axes, label=label, shrink=0.8, pad=0.12 if len(spanned) == 3 else 0.03
        )
    if not on.all() or dead:
        _add_legend(figure, layout)
    return figure


def _layout_figure(layout: _Layout, title: str, wavelength: float) -> Figure:
    """Equally fed elements. A line has a bar for each that is on."""
    if len(layout.names) == 1:
        figure = new_figure(11, 2.8)
        axes: Any = figure.add_subplot()
        along = layout.places[:, 0]
        width = max(0.7 * smallest_gap(layout.places), np.ptp(along) / 2000)
        axes.bar(along[layout.on], 1, width, color=BLUE)
        for rows, style in ((layout.off, _OFF | {"ms": 3.5}), (layout.dead, DEAD)):
            axes.plot(along[rows], np.zeros(rows.sum()), **style)
        axes.set(xlabel=layout.names[0], ylim=(-0.1, 1.1))
        axes.set_yticks([0, 1], ["off", "on"])
        number_along(axes, along)
    else:
        x, y = np.ptp(layout.places[:, :2], axis=0) + wavelength
        figure = new_figure(*((10, 2 + 9 * y / x) if x > 2 * y else (7, 7)))
        axes = figure.add_subplot(projection="3d" if len(layout.names) == 3 else None)
        _draw_elements(axes, layout, facecolor=BLUE)
    figure.suptitle(literal(title))
    _add_legend(figure, layout)
    return figure


def _add_legend(figure: Figure, layout: _Layout) -> None:
    from matplotlib.lines import Line2D

    on, off, dead = layout.on, layout.off, layout.dead
    entries: list[tuple[str, dict[str, Any]]] = [
        (
            f"{on.sum():,} {'elements' if on.all() else 'on'}",
            {"marker": "o", "ls": "", "color": BLUE},
        ),
        *[(f"{off.sum():,} off", _OFF)] * bool(off.any()),
        *[(f"{dead.sum():,} dead", DEAD)] * bool(dead.any()),
        *[("aperture", {"color": VERMILION, "lw": 1})] * (layout.outline is not None),
    ]
    handles = [Line2D([], [], label=text, **style) for text, style in entries]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)


def _draw_elements(axes: Any, layout: _Layout, **colouring: Any) -> Any:
    """Draw and number them all, and give those that are on, coloured."""
    axes.set(**dict(zip(("xlabel", "ylabel", "zlabel"), layout.names, strict=False)))
    drawn = (_in_space if len(layout.names) == 3 else _face_on)(axes, layout, colouring)
    axes.plot(*layout.places[layout.dead].T, **DEAD)
    return drawn


def _face_on(axes: Any, layout: _Layout, colouring: dict[str, Any]) -> Any:
    from matplotlib.collections import EllipseCollection

    places, on, outline = layout.places, layout.on, layout.outline
    size = max(0.85 * smallest_gap(places), np.ptp(places, axis=0).max() / 70)
    for rows, across, colour in ((layout.off, 0.5 * size, "none"), (on, size, None)):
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
    discs.set(**colouring)
    if outline is not None:
        axes.fill(outline.real, outline.imag, fill=False, color=VERMILION, lw=1)
        places = np.vstack([places, np.column_stack([outline.real, outline.imag])])
    low, high = places.min(axis=0) - size, places.max(axis=0) + size
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    room = axes.get_position(original=True).size * axes.figure.get_size_inches() * 72
    points = size * (room / (high - low)).min()  # across a disc
    if len(on) > MOST_NUMBERED or points < 2 + 4.4 * len(str(len(on))):
        number_beside(axes, layout.places, MOST_NUMBERED, points)
        return discs
    discs.update_scalarmappable()
    colours = np.ones((len(on), 4))
    colours[on] = discs.get_facecolor()
    # A number stands clear of the small mark of an element that is off or dead.
    number_inside(axes, layout.places + np.outer(~on, [0, 0.42 * size]), colours)
    return discs


def _in_space(axes: Any, layout: _Layout, colouring: dict[str, Any]) -> Any:
    places = layout.places
    size = np.clip(8000 / len(places), 6, 90)
    axes.plot(*places[layout.off].T, ms=0.6 * size**0.5, **_OFF)
    style = {"s": size, "depthshade": False, "edgecolors": "0.4", "linewidths": 0.3}
    dots = axes.scatter(*places[layout.on].T, **style)
    dots.set(**colouring)
    axes.set_aspect("equal")
    number_beside(axes, places, 32, size**0.5)  # in perspective, more would cover each other
    return dots
