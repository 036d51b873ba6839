"""The figures that a report gives of one design."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.decibels import power_db
from beamsmith.physics.spatial import beam_shape
from beamsmith.physics.spatial.directions import rounded_angles, separation, spherical_axes
from beamsmith.physics.spatial.peak_meter import FINE, beam_peaks
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.key_values import one_or_pair
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.base import Limit


class SidelobePeaks(NamedTuple):
    """The highest of a design's sidelobes, at any frequency of its band."""

    directions: Floats
    levels_db: Floats


class _AlongTheScan(SidelobeRegion):
    """A beam whose first axis lies in its plane of scan, and whose second lies across that."""

    @cached_property
    def axes(self) -> Floats:
        """Those of theta and phi."""
        return spherical_axes(*self.steer)


class DesignFigures:
    """A free edge is rounded, and the level is then measured again from there, so that the two
    figures hold as they are printed. `region` has that edge.
    """

    def __init__(self, meter: ArrayMeter, weights: Complexes) -> None:
        self._meter, self._beam, self._weights = meter, meter.beam, weights / np.abs(weights).max()
        self._patterns = Patterns(meter.beam, self._weights[None], FINE)
        asked = meter.asked
        self.edge_deg = meter.region.edge_deg or asked.edge.of(self._patterns)
        self.region = meter.region.with_edge(self.edge_deg)
        level_db = self.sidelobes.levels_db.max()
        known = {"sll_db": np.array([level_db]), "sidelobes_from": np.array(self.edge_deg[:1])}
        # For each constraint's figure, its value against each of its limits.
        self.values = known | {
            each.figure: each.values(self._patterns)[0]
            for each in asked.constraints
            if each.figure not in known
        }

    @cached_property
    def sidelobes(self) -> SidelobePeaks:
        """Those at the design's frequency come first."""
        found = []
        for at in dict.fromkeys([self._beam, *self._beam.across_band]):
            peaks = self._patterns.peaks(at, self.region)
            points = peaks.directions[peaks.counted | peaks.lobe]
            points = points if len(points) else self.region.farthest[None]
            found.append((points, at.levels_db(self._weights, points)))
        return SidelobePeaks(*map(np.concatenate, zip(*found, strict=True)))

    def limits(self) -> list[Limit]:
        """Each limit, and what the design achieves."""
        return [
            Limit(each.name, float(each.value(self.values)), each.limit, each.constraint.unit)
            for each in self._meter.limited
        ]

    def as_dict(self) -> dict[str, Any]:
        """By their keys in a result."""
        worst = {figure: float(each.max()) for figure, each in self.values.items()}
        leans = worst["pointing_loss_db"] >= 1e-5
        peak = rounded_angles(self._patterns.tops[0][0] if leans else self.region.beam)
        sidelobe = rounded_angles(self.sidelobes.directions[self.sidelobes.levels_db.argmax()])
        figures = {
            "sll_db": worst["sll_db"],
            "sidelobes_from": one_or_pair(self.edge_deg),
            **self._widths(SidelobeRegion(self.region.coverage, peak)),
            "taper_loss_db": worst["taper_loss_db"],
            "pointing_loss_db": worst["pointing_loss_db"],
            "directivity_dbi": float(self._beam.directivities_dbi(self._weights[None])[0]),
            **dict(zip(("beam_theta_deg", "beam_phi_deg"), peak, strict=True)),
            **dict(zip(("sidelobe_theta_deg", "sidelobe_phi_deg"), sidelobe, strict=True)),
            **(self._squint() if self._beam.band else {}),
        }
        return figures | {figure: each for figure, each in worst.items() if figure not in figures}

    def _widths(self, about: SidelobeRegion) -> dict[str, float]:
        antenna, weights, widths = self._beam.antenna, self._patterns.weights, {}
        half = self._patterns.tops[1] / 2
        for axis, name in enumerate(["deg"] if about.cut else ["deg", "y_deg"]):
            at_half = beam_shape.widths_deg(antenna, about, weights, half, axis)
            widths[f"hpbw_{name}"] = float(at_half[0])
            widths[f"fnbw_{name}"] = beam_shape.null_width_deg(antenna, about, weights[0], axis)
        if not about.cut:  # a steered beam is widest in its plane of scan, whatever that is
            scanned = _AlongTheScan(about.coverage, about.steer)
            for axis, name in enumerate(["hpbw_scan_deg", "hpbw_cross_deg"]):
                widths[name] = float(
                    beam_shape.widths_deg(antenna, scanned, weights, half, axis)[0]
                )
        return widths

    def _squint(self) -> dict[str, float]:
        """The most that the beam moves over the band, and the most gain that this costs."""
        squints, losses = [], []
        for at in self._beam.across_band:
            top, power = beam_peaks(at.antenna, at.region, self._patterns.weights)
            squints.append(np.degrees(separation(top, self._patterns.tops[0])))
            losses.append(power_db(power / self._patterns.powers(at, at.region.beam).clip(1e-30)))
        return {"squint_deg": float(np.max(squints)), "squint_loss_db": float(np.max(losses))}
