"""The marks that look the same on a linear array's pattern and on any other's."""

from typing import Any

import numpy as np

from beamsmith._types import Bools, Floats
from beamsmith.report.figures import BLUE, ORANGE, SKY, VERMILION

PATTERN = {"color": BLUE, "lw": 1.1}
SIDELOBE_LEVEL = {"color": "0.35", "lw": 0.9, "ls": ":"}
SIDELOBE_REGION = {"color": ORANGE, "alpha": 0.12, "lw": 0}


def draw_sidelobe_level(axes: Any, level_db: float) -> None:
    """A line across the plot, with the figure in its label."""
    axes.axhline(level_db, label=f"sidelobe level {level_db:.2f} dB", **SIDELOBE_LEVEL)


def draw_sidelobe_limit(axes: Any, angles: Floats, counted: Bools, limit_db: float | None) -> None:
    """The specification's `sll_db`, if it has one, across the sidelobe region."""
    if limit_db is not None:
        levels, label = np.where(counted, limit_db, np.nan), f"sidelobe limit {limit_db:g} dB"
        axes.plot(angles, levels, color=VERMILION, ls="--", lw=1.2, label=label)


def draw_built_band(axes: Any, angles: Floats, levels_db: Floats) -> None:
    """Where eight built copies in ten lie."""
    axes.fill_between(angles, *levels_db, color=SKY, alpha=0.4, lw=0, label="as built, 10% to 90%")


def legend_above(axes: Any, columns: int) -> None:
    """Outside the plot, where it hides no lobe."""
    axes.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, fontsize="small", frameon=False
    )
