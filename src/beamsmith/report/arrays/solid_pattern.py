"""A pattern as a surface in three dimensions: any array's, or a line's turned about it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.physics.spatial.directions import direction
from beamsmith.problems.linear.linear_problem import Outline
from beamsmith.report.arrays.solid_axes import (
    SURFACE_ORDER,
    draw_angles_from_broadside,
    draw_horizon,
    draw_solid_axes,
)
from beamsmith.report.figures import Figure, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.cm import ScalarMappable

_DEPTH_BELOW_SIDELOBES_DB = 10.0
_SCALE_LABEL = "Level (dB), as colour and as distance from the centre"


def solid_figure(
    levels_db: Callable[[Floats], Floats],
    lowest_db: float,
    front: bool,
    lobe_width: float,
    title: str,
) -> Figure:
    """The distance from the centre is the level above `lowest_db`."""
    from matplotlib.colors import LightSource

    count = int(np.clip(6 / lobe_width, 45, 90 if front else 60))  # samples in a quarter turn
    theta = np.linspace(0, 90 if front else 180, count * (2 - front) + 1)
    points = direction(theta[:, None], np.linspace(0, 360, 3 * count + 1))
    shades = _shades(lowest_db)
    radii = np.clip(1 - levels_db(points) / lowest_db, 0, 1.05)
    faces = _faces(points * radii[..., None])
    heights = np.linalg.norm(faces, axis=2).mean(axis=1)
    faces, heights = faces[heights > 0], heights[heights > 0]
    normals = np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    light = 0.72 + 0.28 * np.abs(normals @ LightSource(150, 45).direction)

    figure = new_figure(7.5, 6)
    figure.set_layout_engine("none")  # laying out would draw every face twice
    figure.suptitle(literal(title))
    axes: Any = figure.add_axes((0.02, 0.0, 0.8, 0.94), projection="3d")
    colours = shades.get_cmap()(heights)[:, :3] * light[:, None]
    _draw_faces(axes, faces, colours)
    draw_solid_axes(axes, np.clip(1 - levels_db(np.eye(3)) / lowest_db, 0, 1), front)
    draw_horizon(axes, lowest_db, front)
    figure.colorbar(shades, cax=figure.add_axes((0.88, 0.14, 0.022, 0.68)), label=_SCALE_LABEL)
    return figure


def turned_figure(outlines: list[Outline]) -> Figure:
    """Each beam in three dimensions: the pattern turned about the array, which lies along x."""
    figure = new_figure(7.0 if len(outlines) == 1 else 11.0, 4.6)
    figure.set_layout_engine(None)  # laying out would draw every face twice
    patterns = [Pattern(outline.design, outline.steer) for outline in outlines]
    level = max(min(pattern.sll_db() for pattern in patterns), -80.0)
    lowest = 10 * np.floor((level - _DEPTH_BELOW_SIDELOBES_DB) / 10)
    shades = _shades(lowest)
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
        colours = shades.get_cmap()(np.repeat((radii[:-1] + radii[1:]) / 2, mesh.shape[1] - 1))
        axes: Any = figure.add_axes((place * width, 0.0, 0.94 * width, 0.94), projection="3d")
        _draw_faces(axes, _faces(mesh), colours)
        for side in (0, -1):
            axes.plot(*mesh[:, side].T, color="black", lw=0.7, zorder=5)
        draw_solid_axes(axes, np.array([0, radii[len(radii) // 2], 0]), front=False)
        draw_angles_from_broadside(axes)
        if len(outlines) > 1:
            axes.set_title(literal(outline.label), fontsize=10, y=0.97, loc="left")
    figure.colorbar(shades, cax=figure.add_axes((0.88, 0.08, 0.02, 0.84)), label=_SCALE_LABEL)
    return figure


def _shades(lowest_db: float) -> "ScalarMappable":
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    return ScalarMappable(Normalize(lowest_db, 0), colormaps["viridis"])


def _faces(mesh: Floats) -> Floats:
    """The four corners of each cell of a grid of points, row by row."""
    corners = mesh[:-1, :-1], mesh[1:, :-1], mesh[1:, 1:], mesh[:-1, 1:]
    return np.stack(corners, axis=2).reshape(-1, 4, 3)


def _draw_faces(axes: Any, faces: Floats, colours: Any) -> None:
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    # As paths, so many faces would make a vector file of megabytes. The axes and text stay vectors.
    axes.add_collection3d(
        Poly3DCollection(
            faces,
            facecolors=colours,
            antialiased=False,
            rasterized=True,
            zorder=SURFACE_ORDER,
            clip_on=False,
        )
    )
