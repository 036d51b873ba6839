"""The scales of a polar plot."""

from typing import Any

import numpy as np


def set_polar_scales(
    axes: Any, lowest_db: float, highest_db: float, label: str = "Level (dB)"
) -> None:
    """Angles from -180 to 180 degrees, as a cut has them, and the levels on a scale alongside."""
    from matplotlib.transforms import ScaledTranslation

    angles = np.arange(-150, 181, 30)
    labels = [f"{angle}°".replace("-", "\N{MINUS SIGN}") for angle in angles]
    axes.set_xticks(np.radians(angles % 360), labels)
    axes.tick_params(axis="x", pad=9)
    step = 10 * np.ceil((highest_db - lowest_db) / 65)
    levels = step * np.arange(lowest_db // step + 1, highest_db / step)
    axes.set(ylim=(lowest_db, highest_db), yticks=levels, yticklabels=[])
    axes.grid(alpha=0.5)
    # Inside the plot, a label would lie among the lobes.
    aside = axes.transAxes + ScaledTranslation(-0.66, 0, axes.figure.dpi_scale_trans)
    scale = axes.inset_axes((0, 0.5, 0.001, 0.5), transform=aside)
    scale.set(ylim=(lowest_db, highest_db), yticks=levels, xticks=[], ylabel=label)
    scale.spines[["top", "right", "bottom"]].set_visible(False)
