"""Where an evenly spaced array's beam repeats, and what to say of it."""

import math
from dataclasses import dataclass

import numpy as np

from beamsmith.physics.design import Design
from beamsmith.physics.linear.chebyshev import chebyshev_edge
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems.shared_cautions import (
    LIKE_MILLIMETRES,
    USELESS_DB,
    grating_flank_text,
    grating_lobe_text,
)

POOR_DB = -10.0
USUAL_DB = -20.0  # the level that a suggested mend allows
DEEPEST_WORTH_DB = -40.0  # beside a grating lobe, lower sidelobes would only waste gain


@dataclass(frozen=True)
class Grid:
    """Evenly spaced elements, with a beam at u = sin(angle). The pattern repeats in u."""

    n_elements: int
    spacing: float
    u: float

    @classmethod
    def of(cls, design: Design, beam_deg: float) -> "Grid | None":
        """The design's grid; None if its spacing is uneven."""
        gaps = np.diff(np.sort(design.positions))
        if not len(gaps) or np.ptp(gaps) > 0.01 * gaps.mean():
            return None
        return cls(len(gaps) + 1, float(gaps.mean()), math.sin(math.radians(beam_deg)))

    @property
    def reach(self) -> float:
        """How far in u the farther endfire is from the beam."""
        return 1 + abs(self.u)

    @property
    def clearance(self) -> float:
        """How far past that endfire the first grating lobe peaks; negative if it is in view."""
        return 1 / self.spacing - self.reach

    def edge(self, level_db: float) -> float:
        """The least distance in u from the beam at which a taper can reach a sidelobe level."""
        return chebyshev_edge(self.n_elements, level_db) / self.spacing

    def text(self, design: Design, half_width: float | None = None) -> str:
        """The grating lobe, and the spacing that removes it.

        `half_width`, in u, is what the specification allows the beam. Without it, the beam keeps
        the design's taper.
        """
        alone = Pattern(self._one_period(design))
        clear = (1 - chebyshev_edge(self.n_elements, USUAL_DB)) / self.reach
        if half_width is None:
            own = min(np.abs(np.sin(np.radians(alone.main_lobe_deg)))) / 2
            clear = min(clear, (1 - own) / self.reach)
        else:
            clear = min(clear, 1 / (self.reach + half_width))
        clear, side = math.floor(100 * clear) / 100, -1 if self.u > 1e-9 else 1
        if self.clearance > 1e-9:
            level = Pattern(design).levels_db(90 * side)[0]
            return grating_flank_text(f"{90 * side} degrees, to {level:.1f} dB", clear)
        angle = math.degrees(math.asin(np.clip(self.u + side / self.spacing, -1, 1)))
        count = sum(int((1 + s * self.u) * self.spacing + 1e-9) for s in (-1, 1))
        text = grating_lobe_text(f"{angle:.1f} degrees", count, self.spacing, 1 / self.reach, clear)
        if self.spacing < LIKE_MILLIMETRES and (level := alone.sll_db()) > -100:
            text += f" The other sidelobes are at {level:.1f} dB."
        return text

    def _one_period(self, design: Design) -> Design:
        """The same taper at broadside and half a wavelength, where the beam is seen once."""
        unsteered = design.weights * np.exp(2j * np.pi * design.positions * self.u)
        return Design(design.positions * 0.5 / self.spacing, unsteered)


def grating_obstacles(
    design: Design, pattern: Pattern, half_width: float | None = None, flank_db: float = USELESS_DB
) -> list[str]:
    """A grating lobe of any design that is in view, or so nearly that its flank tops a level."""
    grid = Grid.of(design, pattern.beam_deg)
    if grid is None:
        return []
    far_end = -90 if grid.u > 0 else 90
    lobe = np.abs(np.sin(np.radians(pattern.main_lobe_deg)) - grid.u)
    flank = grid.clearance < min(lobe.max(), grid.reach) and pattern.sll_db() > flank_db
    if grid.clearance <= 1e-9 or (flank and pattern.levels_db(far_end)[0] > flank_db):
        return [grid.text(design, half_width)]
    return []
