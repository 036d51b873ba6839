"""A pattern as a map: in u and v over the front, or in theta and phi over the sphere."""

from collections.abc import Callable
from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial.directions import angles_deg, direction
from beamsmith.physics.spatial.regions import SidelobeRegion


def sample_count(lobes: float, per_lobe: float, most: int) -> int:
    """An odd number of samples for a span of so many lobes."""
    return int(np.clip(per_lobe * lobes, most // 4, most)) | 1


def draw_map(
    axes: Any,
    levels_db: Callable[[Floats], Floats],
    front: bool,
    lobe_width: float,
    lowest_db: float,
) -> None:
    """The levels, and their colour bar."""
    if front:
        u = np.linspace(-1, 1, max(sample_count(2 / lobe_width, 12, 1000), 401))
        x, y = np.meshgrid(u, u)
        levels = levels_db(np.dstack([x, y, np.sqrt(np.maximum(1 - x * x - y * y, 0))]))
        levels, extent = np.ma.masked_where(np.hypot(x, y) > 1, levels), (-1, 1, -1, 1)
        axes.set(xlabel="u = sin(theta) cos(phi)", ylabel="v = sin(theta) sin(phi)")
    else:
        count = sample_count(np.pi / lobe_width, 8, 600)
        theta, phi = np.linspace(180, 0, count), np.linspace(-180, 180, 2 * count)
        levels, extent = levels_db(direction(theta[:, None], phi)), (-180, 180, 180, 0)
        axes.set(xlabel="Phi (degrees)", ylabel="Theta (degrees)")
        axes.set(xticks=range(-180, 181, 60), yticks=range(0, 181, 30))
    shades = {"vmin": lowest_db, "vmax": 0, "aspect": "equal" if front else "auto"}
    image = axes.imshow(levels, origin="lower", extent=extent, interpolation="bilinear", **shades)
    axes.figure.colorbar(image, ax=axes, label="Level (dB)", shrink=0.85)


def on_map(region: SidelobeRegion, points: Floats, joined: bool = False) -> Floats:
    """The map's two coordinates. A `joined` line is broken where it leaves the map."""
    if region.coverage == "front":
        return np.where(region.covers(points), points[:, :2].T, np.nan)
    theta, phi = angles_deg(points)
    phi = (phi + 180) % 360 - 180
    wraps = joined & (np.abs(np.diff(phi, prepend=phi[:1])) > 90)
    return np.array([np.where(wraps, np.nan, phi), theta])
