"""An array's amplitudes and phases, drawn where its elements stand."""

from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.linear.design import Design
from beamsmith.physics.spatial.layouts import smallest_gap
from beamsmith.report.arrays.excitation import excitation_figure
from beamsmith.report.figures import literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def weights_figure(design: Design, title: str) -> "Figure":
    """A line has stems, a flat layout is seen face on, and any other in three dimensions."""
    positions, extents = design.positions, np.ptp(design.positions, axis=0)
    spanned = np.flatnonzero(extents > 0.05 * extents.max() * (np.arange(3) == extents.argmin()))
    if len(spanned) == 1:
        return excitation_figure(Design(positions[:, spanned[0]], design.weights), title, 0.0, None)
    wide = len(spanned) == 2 and extents[spanned[0]] > 2 * extents[spanned[1]]
    figure = new_figure(9, 6) if wide else new_figure(12, 5.2)
    figure.suptitle(literal(title))
    levels = 20 * np.log10(np.maximum(design.amplitudes / design.amplitudes.max(), 1e-6))
    panels = (
        (levels, "Amplitude (dB)", "viridis", (np.clip(levels.min(), -40, -3), 0)),
        (design.phases_deg, "Phase (degrees)", "twilight", (-180, 180)),
    )
    for i, (values, label, colours, limits) in enumerate(panels):
        place = (2, 1, i + 1) if wide else (1, 2, i + 1)
        axes: Any = figure.add_subplot(*place, projection="3d" if len(spanned) == 3 else None)
        drawn = (
            _in_space(axes, positions)
            if len(spanned) == 3
            else _face_on(axes, positions[:, spanned])
        )
        drawn.set(array=values, cmap=colours, clim=limits)
        names = [f"{'xyz'[axis]} (wavelengths)" for axis in spanned]
        axes.set(**dict(zip(("xlabel", "ylabel", "zlabel"), names, strict=False)))
        figure.colorbar(
            drawn, ax=axes, label=label, shrink=0.8, pad=0.12 if len(spanned) == 3 else 0.03
        )
    return figure


def _face_on(axes: Any, places: Floats) -> Any:
    from matplotlib.collections import EllipseCollection

    size = max(0.85 * smallest_gap(places), np.ptp(places, axis=0).max() / 70)
    discs = EllipseCollection(
        size,
        size,
        0,
        units="xy",
        offsets=places,
        offset_transform=axes.transData,
        edgecolors="0.4",
        linewidths=0.3,
    )
    axes.add_collection(discs)
    low, high = places.min(axis=0) - size, places.max(axis=0) + size
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    return discs


def _in_space(axes: Any, places: Floats) -> Any:
    size = np.clip(8000 / len(places), 6, 90)
    dots = axes.scatter(
        *places.T, c=places[:, 0], s=size, depthshade=False, edgecolors="0.4", linewidths=0.3
    )
    axes.set_aspect("equal")
    return dots
