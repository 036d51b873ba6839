"""The axes of a pattern in three dimensions: arrows from its centre, and a circle at 0 dB."""

from typing import Any

import numpy as np

from beamsmith._types import Floats

SURFACE_ORDER = 2  # what is drawn before it is hidden by it
_BEHIND, _BEFORE = 1, 6
_AZIMUTH_DEG, _ARROW = -62, 1.3
_GRID = {"color": "0.7", "lw": 0.6}
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
_TEXT = {
    "ha": "center",
    "va": "center",
    "size": "small",
    "color": "0.3",
    "bbox": _BACKING,
    "zorder": 7,
}


def draw_solid_axes(axes: Any, exits: Floats, front: bool) -> None:
    """Arrows along +x, +y and +z, from the radii at which they leave the surface."""
    axes.computed_zorder = False
    axes.view_init(elev=24, azim=_AZIMUTH_DEG)
    axes.set_proj_type("ortho")
    axes.set(xlim=(-1, 1), ylim=(-1, 1), zlim=(-0.08, 0.92) if front else (-0.9, 1.1))
    axes.set_box_aspect((2, 2, 1 if front else 2), zoom=1.22 if front else 1.3)
    axes.set_axis_off()
    for name, unit, start, barb in zip("xyz", np.eye(3), exits, np.eye(3)[[2, 2, 0]], strict=True):
        tip, neck = _ARROW * unit, (_ARROW - 0.07) * unit
        line = [start * unit, tip, neck + 0.025 * barb, tip, neck - 0.025 * barb]
        path, style = np.transpose(line), {"color": "black", "lw": 1, "clip_on": False}
        if name == "y":  # it points away from the viewer, and is dashed where it is hidden
            axes.plot(*path, zorder=_BEHIND, **style)
            axes.plot(*path[:, :2], zorder=_BEFORE, dashes=(2, 3), **style)
            path = path[:, 2:]
        axes.plot(*path, zorder=_BEFORE, **style)
        place = (_ARROW + (0.17 if name == "y" else 0.09)) * unit
        axes.text(*place, name, style="italic", **_TEXT | {"size": "large", "color": "black"})


def draw_horizon(axes: Any, lowest_db: float, front: bool) -> None:
    """The circle of 0 dB in the xy plane, with phi. Under a front, lower levels' circles too."""
    near = np.radians(_AZIMUTH_DEG + np.linspace(-90, 90, 91))
    for half, order in ((near, _BEFORE), (near + np.pi, _BEHIND)):
        axes.plot(*_round(half), color="0.45", lw=0.8, zorder=order)
    for phi in (-45, -90, -135, 180, 45):
        spoke = _round(np.radians([phi, phi])) * [0 if front else 0.96, 1]
        axes.plot(*spoke, zorder=_BEHIND, **_GRID)
        text = f"{'phi = ' * (phi == -45)}{phi}°".replace("-", "\N{MINUS SIGN}")
        axes.text(*spoke[:, 1] * 1.17, text, **_TEXT)
    step = 10 * np.ceil(-lowest_db / 60)
    for level in np.arange(0, lowest_db, -step) if front else [0]:
        radius = 1 - level / lowest_db
        if level:
            axes.plot(*radius * _round(np.linspace(0, 2 * np.pi, 121)), zorder=_BEHIND, **_GRID)
        if level >= -step:  # the inner circles lie under the sidelobes
            text = f"{level:g} dB".replace("-", "\N{MINUS SIGN}")
            place = radius * _round(np.radians([-68]))[:, 0]
            axes.text(*place, text, **_TEXT)


def draw_angles_from_broadside(axes: Any) -> None:
    """The circle of 0 dB in the xz plane, where a line's surface is cut open."""
    upright = [1, 2, 0]
    circle = _round(np.linspace(0, 2 * np.pi, 181))[upright]
    axes.plot(*circle, color="0.45", lw=0.8, zorder=_BEFORE)
    for angle in (-90, -60, -30, 30, 60, 150):
        tick = _round(np.radians([angle, angle]))[upright] * [1, 1.04]
        axes.plot(*tick, color="0.45", lw=0.8, zorder=_BEFORE)
        text = "0 dB" if angle > 90 else f"{angle}°".replace("-", "\N{MINUS SIGN}")
        axes.text(*tick[:, 0] * 1.18, text, **_TEXT)


def _round(phi: Floats) -> Floats:
    return np.array([np.cos(phi), np.sin(phi), 0 * phi])
