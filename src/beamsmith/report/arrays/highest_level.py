"""Where a plot marks the sidelobe level: on a lobe, unless the beam's own flank is higher."""

from typing import NamedTuple

import numpy as np

from beamsmith._types import Bools, Floats
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.peak_meter import FINE
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.analysis.measured_design import MeasuredDesign

_TIE_DB = 0.02


class HighestLevel(NamedTuple):
    """A direction with the design's `sll_db`."""

    direction: Floats
    is_lobe: bool


def highest_level(measured: MeasuredDesign, region: SidelobeRegion) -> HighestLevel:
    """The figures' own direction, or a lobe that ties with it if that is on the beam's edge."""

    def on_the_edge(points: Floats) -> Bools:
        return np.abs(region.reach(points) - 1) < 2e-3

    figures, weights = measured.figures, measured.design.weights
    reported = direction(figures["sidelobe_theta_deg"], figures["sidelobe_phi_deg"])
    if not on_the_edge(reported):
        return HighestLevel(reported, True)
    weights, band = weights / np.abs(weights).max(), measured.meter.across_band
    # The frequencies that the cuts draw come first.
    for meter in dict.fromkeys([measured.meter, band[0], band[-1], *band]):
        peaks = meter.peak_meter(region, FINE).peaks(weights[None])
        lobes = peaks.directions[(peaks.counted | peaks.lobe) & ~on_the_edge(peaks.directions)]
        if len(lobes):
            lobes = lobes[meter.levels_db(weights, lobes) >= figures["sll_db"] - _TIE_DB]
        if len(lobes):
            return HighestLevel(_plainest(lobes, region), True)
    return HighestLevel(reported, False)


def _plainest(lobes: Floats, region: SidelobeRegion) -> Floats:
    """Of equal lobes, one well clear of the edge, and if possible out of the first cut's plane."""
    aside = np.abs(lobes @ direction(90, region.steer[1] + 90)) > 0.05
    lobes = lobes[aside] if aside.any() else lobes
    return np.asarray(lobes[np.abs(region.reach(lobes) - 2).argmin()])
