"""The pattern of an array of any shape: a map, cuts through it, and a polar plot."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.regions import CUTS, Arc, circle, cut_arc
from beamsmith.problems.array.analysis.measured_design import MeasuredDesign
from beamsmith.problems.array.constraints.constraint import Zone
from beamsmith.report.arrays import pattern_marks as marks
from beamsmith.report.arrays.highest_level import highest_level
from beamsmith.report.arrays.pattern_map import draw_map, on_map, sample_count
from beamsmith.report.figures import GREEN, PURPLE, VERMILION, literal, new_figure
from beamsmith.report.polar_axes import set_polar_scales

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CUT_LABELS = {
    "xz": "Theta, from +z towards +x (degrees)",
    "yz": "Theta, from +z towards +y (degrees)",
    "xy": "Phi (degrees)",
}
_POINT = {"marker": "v", "color": VERMILION, "mec": "white", "ms": 9, "ls": ""}
_AREA = {"color": VERMILION, "lw": 1.8}
_HIGHEST = {"mfc": "white", "mec": "black", "mew": 1.3, "ms": 6.5, "ls": "", "clip_on": False}
_LOBE = {"marker": "D", "label": "highest sidelobe", "zorder": 4, **_HIGHEST}
_FLANK = {"marker": "s", "label": "beam's edge, above any sidelobe", "zorder": 4, **_HIGHEST}


class PatternPlots:
    """Draws one measured design."""

    def __init__(self, measured: MeasuredDesign) -> None:
        self._measured, self._beam = measured, measured.meter.beam
        self._asked, self._antenna = measured.meter.asked, measured.meter.antenna
        self._region, self._level = measured.measurement.region, measured.figures["sll_db"]
        self._zones = [zone for each in self._asked.constraints for zone in each.zones()]
        lowest = min(self._level - 20, (self._asked.sll_db or 0) - 10, -40)
        self.lowest_db = 5 * np.floor(lowest / 5)

    @cached_property
    def _highest(self) -> tuple[Floats, dict[str, Any]]:
        """Where the sidelobe level is marked, and how."""
        found = highest_level(self._measured.measurement)
        return found.direction, _LOBE if found.is_lobe else _FLANK

    def levels_db(self, directions: Floats) -> Floats:
        """The pattern."""
        return self._beam.levels_db(self._measured.design.weights, directions)

    def figure(self, title: str) -> "Figure":
        """The map beside its cuts; or the covered cut, and for the horizon a polar plot."""
        region = self._region
        if region.cut:
            figure = new_figure(12 if region.cut == "xy" else 8, 4.8)
            panels = figure.add_gridspec(1, 1 + (region.cut == "xy"))
            self.draw(figure.add_subplot(panels[-1]))
            if region.cut == "xy":
                self._draw_polar(figure.add_subplot(panels[0], projection="polar"))
        else:
            figure = self._map_and_cuts()
        figure.suptitle(literal(title))
        shown: dict[str, Any] = {}
        for axes in figure.axes:
            handles, labels = axes.get_legend_handles_labels()
            shown |= dict(zip(labels, handles, strict=True))
            if legend := axes.get_legend():
                legend.remove()
        figure.legend(
            shown.values(),
            shown,
            loc="outside lower center",
            ncols=min(len(shown), 4 if region.cut else 5),
            frameon=False,
            fontsize="small",
        )
        return figure

    def draw(self, axes: Any) -> None:
        """The map, or the covered cut."""
        if cut := self._region.cut:
            if axes.name == "polar":
                self._draw_polar(axes)
                return
            self._draw_cut(axes, cut_arc(cut), _CUT_LABELS[cut])
        else:
            self._draw_map(axes)
        marks.legend_above(axes, 3)

    def _map_and_cuts(self) -> "Figure":
        # A beam along the horizon, as a ring's or a cylinder's, has a polar plot.
        level_beam, phi = abs(self._region.beam[2]) < 0.1, self._asked.steer[1]
        across = np.array([[0.0, 0.0, 1.0], direction(90, phi)])
        first = circle(np.cross(*across), across, np.pi / 2)
        top, style = self._highest
        words = "the highest sidelobe" if style is _LOBE else "the highest point of its edge"
        cuts = [(self._through(top), words)]
        for point, words in self._tightest():
            drawn = [arc for arc, _ in cuts] + [first] * (not level_beam)
            if not any(len(self._on(arc, point[None])[0]) for arc in drawn):
                cuts.append((self._through(point), words))
        figure = new_figure(12.5, 4.6 + 1.6 * len(cuts))
        panels = figure.add_gridspec(1 + len(cuts), 2, width_ratios=(1.15, 1))
        self._draw_map(figure.add_subplot(panels[:, 0]))
        if level_beam:
            self._draw_polar(figure.add_subplot(panels[0, 1], projection="polar"))
        else:
            axes = figure.add_subplot(panels[0, 1])
            self._draw_cut(axes, first, "Theta (degrees)")
            plane = f"phi = {round(phi, 1):zg}°"
            axes.set_title(f"Through the beam, in the plane {plane}", fontsize="medium")
        for row, (arc, words) in enumerate(cuts, 1):
            axes = figure.add_subplot(panels[row, 1])
            self._draw_cut(axes, arc, "Angle from the beam (degrees)")
            axes.set_title(f"Through the beam and {words}", fontsize="medium")
        return figure

    def _tightest(self) -> list[tuple[Floats, str]]:
        """Of each constraint's zones, the one with the least to spare, and its name."""
        found: list[Zone] = []
        for constraint in reversed(self._asked.constraints):
            if zones := constraint.zones():
                values = self._measured.measurement.values[constraint.figure]
                found.append(zones[np.argmax(values - [zone.limit_db for zone in zones])])
        return [
            (
                zone.centre,
                "the {} at theta {:.4g}°, phi {:.4g}°".format(zone.kind, *zone.centre_deg),
            )
            for zone in found
        ]

    def _through(self, point: Floats) -> Arc:
        """The great circle from the beam through a direction."""
        beam = self._region.beam
        across = point - (point @ beam) * beam
        size = np.linalg.norm(across)
        across = across / size if size > 1e-4 else self._region.axes[0]
        return circle(np.cross(beam, across), np.array([beam, across]), np.pi / 2)

    def _draw_map(self, axes: Any) -> None:
        from matplotlib.patheffects import withStroke

        region, lobe_width = self._region, self._antenna.lobe_width()
        draw_map(axes, self.levels_db, region.coverage == "front", lobe_width, self.lowest_db)
        turns = np.linspace(0, 2 * np.pi, 721)
        outlined = {"lw": 1.1, "path_effects": [withStroke(linewidth=2.3, foreground="0.2")]}
        edge = on_map(region, region.edge.at(turns), True)
        axes.plot(*edge, color="white", label="sidelobes from", **outlined)
        for zone in self._zones:
            points = zone.disc.arcs[0].at(turns) if zone.disc else zone.centre[None]
            _draw_zone(axes, zone, *on_map(region, points, True))
        top, style = self._highest
        axes.plot(*on_map(region, top[None]), **style)

    def _along(self, arc: Arc) -> tuple[Floats, Floats, Floats]:
        """The covered angles along a great circle, their directions, and the levels there."""
        marked = np.vstack([*(zone.centre for zone in self._zones), self._highest[0]])
        lobes = 2 * np.pi / self._antenna.lobe_width()
        t = np.linspace(-np.pi, np.pi, sample_count(lobes, 24, 16_000))
        t = np.union1d(t, self._on(arc, marked)[0])
        points = arc.at(t)
        covered = self._region.covers(points)
        return t[covered], points[covered], self.levels_db(points[covered])

    def _on(self, arc: Arc, points: Floats) -> tuple[Floats, Floats]:
        """The angles and the directions of those points that lie on a great circle."""
        points = points[np.abs(points @ arc.centre) < 1e-4]
        return np.arctan2(*(arc.axes @ points.T)[::-1]), points

    def _draw_cut(self, axes: Any, arc: Arc, label: str) -> None:
        t, points, levels = self._along(arc)
        angles, lowest = np.degrees(t), self.lowest_db
        band = self._beam.band
        name = f"pattern at {engineering(band.frequency, 'Hz')}" if band else "pattern"
        axes.plot(angles, levels, label=name, **marks.PATTERN)
        every = len(t) // 1500 + 1
        marks.draw_built_band(
            axes, angles[::every], self._measured.tolerances.band_db(points[::every])
        )
        self._draw_band_edges(axes, angles, points)
        region = {"label": "sidelobe region", **marks.SIDELOBE_REGION}
        counted = self._region.counts(points)
        axes.fill_between(angles, -400, 50, where=counted, **region)
        marks.draw_sidelobe_level(axes, self._level)
        marks.draw_sidelobe_limit(axes, angles, counted, self._asked.sll_db)
        for zone in self._zones:
            where = angles if zone.disc else np.degrees(self._on(arc, zone.centre[None])[0])
            inside = zone.disc.counts(points) if zone.disc else np.ones(len(where), bool)
            if inside.any():
                _draw_zone(axes, zone, where, np.where(inside, zone.limit_db, np.nan))
                lowest = min(lowest, zone.limit_db - (15 if zone.disc else 10))
        if len(top := self._on(arc, self._highest[0][None])[0]):
            axes.plot(np.degrees(top), [self._level], **self._highest[1])
        axes.set_xticks(np.arange(-180, 181, 30 if np.ptp(angles) < 200 else 60))
        axes.set(xlim=angles[[0, -1]].round(), ylim=(lowest, max(levels.max(), 0) + 3))
        axes.set(xlabel=label, ylabel="Level (dB)")
        axes.grid(alpha=0.25)

    def _draw_band_edges(self, axes: Any, angles: Floats, points: Floats) -> None:
        band, weights = self._beam.band, self._measured.design.weights
        if band is not None:
            for end, colour, word in ((0, GREEN, "bottom"), (-1, PURPLE, "top")):
                label = f"{engineering(band.ends[end], 'Hz')}, {word} of the band"
                levels = self._beam.across_band[end].levels_db(weights, points)
                axes.plot(angles, levels, color=colour, lw=0.8, label=label)

    def _draw_polar(self, axes: Any) -> None:
        cut = self._region.cut or "xy"
        t, points, levels = self._along(cut_arc(cut))
        axes.plot(t, levels.clip(self.lowest_db), **marks.PATTERN)
        counted = self._region.counts(points)
        axes.fill_between(t, self.lowest_db, 3, where=counted, **marks.SIDELOBE_REGION)
        axes.plot(t, 0 * t + self._level, **marks.SIDELOBE_LEVEL)
        marks.draw_sidelobe_limit(axes, t, counted, self._asked.sll_db)
        set_polar_scales(axes, self.lowest_db, 3)
        axes.set_title(
            "Phi, on the horizon" if cut == "xy" else f"Theta, in the {cut} plane",
            fontsize="medium",
        )
        if CUTS[cut][0] == 2:
            axes.set(theta_zero_location="N", theta_direction=-1)


def _draw_zone(axes: Any, zone: Zone, x: Floats, y: Floats) -> None:
    """Each kind of zone has one entry in the legend."""
    named = any(line.get_label() == zone.kind for line in axes.lines)
    axes.plot(x, y, label=None if named else zone.kind, **(_AREA if zone.disc else _POINT))
