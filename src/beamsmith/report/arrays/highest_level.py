"""Where a plot marks the sidelobe level: on a lobe, unless the beam's own flank is higher."""

from typing import NamedTuple

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.analysis.figures import DesignFigures

_TIE_DB = 0.02


class HighestLevel(NamedTuple):
    """A direction with the design's `sll_db`."""

    direction: Floats
    is_lobe: bool


def highest_level(measurement: DesignFigures) -> HighestLevel:
    """The figures' own direction, or a lobe that ties with it if that is on the beam's edge."""
    (directions, levels_db), region = measurement.sidelobes, measurement.region
    lobes, top = np.abs(region.reach(directions) - 1) >= 2e-3, levels_db.argmax()
    tied = directions[lobes & (levels_db >= levels_db[top] - _TIE_DB)]
    if lobes[top] or not len(tied):
        return HighestLevel(directions[top], bool(lobes[top]))
    return HighestLevel(_plainest(tied, region), True)


def _plainest(lobes: Floats, region: SidelobeRegion) -> Floats:
    """Of equal lobes, one well clear of the edge, and if possible out of the first cut's plane."""
    aside = np.abs(lobes @ direction(90, region.steer[1] + 90)) > 0.05
    lobes = lobes[aside] if aside.any() else lobes
    return np.asarray(lobes[np.abs(region.reach(lobes) - 2).argmin()])
