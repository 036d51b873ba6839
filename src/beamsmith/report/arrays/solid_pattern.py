"""A pattern as a surface in three dimensions."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial.directions import direction
from beamsmith.report.figures import literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def frame_solid(axes: Any, lowest_db: float, front: bool) -> None:
    """Axes for a surface whose distance from the centre runs from `lowest_db` to 0 dB at 1."""
    ticks = np.linspace(-1, 1, 5)
    labels = [f"{lowest_db * (1 - abs(tick)) + 0:g}" for tick in ticks]
    for axis, name in ((axes.xaxis, "x"), (axes.yaxis, "y"), (axes.zaxis, "z")):
        axis.set_ticks(ticks, labels)
        axis.set_label_text(f"{name} (dB)")
    axes.set(xlim=(-1, 1), ylim=(-1, 1), zlim=(0 if front else -1, 1))
    axes.set_box_aspect((2, 2, 1 if front else 2))


def solid_figure(
    levels_db: Callable[[Floats], Floats],
    lowest_db: float,
    front: bool,
    lobe_width: float,
    title: str,
) -> "Figure":
    """The distance from the centre is the level above `lowest_db`."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LightSource, Normalize
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    count = int(np.clip(6 / lobe_width, 45, 90 if front else 60))  # samples in a quarter turn
    theta = np.linspace(0, 90 if front else 180, count * (2 - front) + 1)
    points = direction(theta[:, None], np.linspace(0, 360, 3 * count + 1))
    shades = ScalarMappable(Normalize(lowest_db, 0), colormaps["viridis"])
    radii = np.clip(1 - levels_db(points) / lowest_db, 0, 1.05)
    mesh = points * radii[..., None]
    faces = np.stack([mesh[:-1, :-1], mesh[1:, :-1], mesh[1:, 1:], mesh[:-1, 1:]], axis=2).reshape(
        -1, 4, 3
    )
    heights = np.linalg.norm(faces, axis=2).mean(axis=1)
    faces, heights = faces[heights > 0], heights[heights > 0]
    normals = np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    light = 0.72 + 0.28 * np.abs(normals @ LightSource(150, 45).direction)

    figure = new_figure(7.5, 6)
    figure.set_layout_engine("none")  # laying out would draw every face twice
    figure.suptitle(literal(title))
    axes: Any = figure.add_axes((0.0, 0.04, 0.8, 0.92), projection="3d")
    colours = shades.get_cmap()(heights)[:, :3] * light[:, None]
    # As paths, so many faces would make a vector file of megabytes. The axes and text stay vectors.
    axes.add_collection3d(
        Poly3DCollection(faces, facecolors=colours, antialiased=False, rasterized=True)
    )
    frame_solid(axes, lowest_db, front)
    axes.view_init(elev=24, azim=-62)
    figure.colorbar(shades, cax=figure.add_axes((0.89, 0.2, 0.022, 0.6)), label="Level (dB)")
    return figure
