"""The pattern of an array of any shape: a map, cuts through it, and a polar plot."""

from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial.directions import angles_deg, direction, separation
from beamsmith.physics.spatial.regions import CUTS, Arc, SidelobeRegion, circle, cut_arc
from beamsmith.problems.array.measured_design import MeasuredDesign
from beamsmith.report.arrays import pattern_marks as marks
from beamsmith.report.figures import GREEN, ORANGE, PURPLE, VERMILION, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CUT_LABELS = {
    "xz": "Theta, from +z towards +x (degrees)",
    "yz": "Theta, from +z towards +y (degrees)",
    "xy": "Phi (degrees)",
}
_NULL = {"marker": "v", "color": VERMILION, "mec": "white", "ms": 9, "ls": "", "label": "null"}
_HIGHEST = {"marker": "o", "mfc": "none", "mec": VERMILION, "mew": 2, "ms": 11, "ls": ""}


class PatternPlots:
    """Draws one measured design."""

    def __init__(self, measured: MeasuredDesign) -> None:
        self._measured, figures = measured, measured.figures
        self._asked, self._antenna = measured.meter.asked, measured.meter.antenna
        edge = np.broadcast_to(figures["sidelobes_from"], 2).tolist()
        self._region: SidelobeRegion = measured.meter.region.with_edge((edge[0], edge[1]))
        self._level: float = figures["sll_db"]
        self._sidelobe = direction(figures["sidelobe_theta_deg"], figures["sidelobe_phi_deg"])
        self._nulls = direction(*np.reshape(self._asked.nulls, (-1, 2)).T)
        self.lowest_db = 5 * np.floor(min(self._level - 20, -40) / 5)

    def levels_db(self, directions: Floats) -> Floats:
        """The pattern."""
        return self._measured.meter.levels_db(self._measured.design.weights, directions)

    def figure(self, title: str) -> "Figure":
        """The map beside two cuts; or the covered cut, and for the horizon a polar plot."""
        region = self._region
        if region.cut:
            figure = new_figure(12 if region.cut == "xy" else 8, 4.8)
            panels = figure.add_gridspec(1, 1 + (region.cut == "xy"))
            self.draw(figure.add_subplot(panels[-1]))
            if region.cut == "xy":
                self._draw_polar(figure.add_subplot(panels[0], projection="polar"))
        else:
            figure = new_figure(12.5, 6)
            panels = figure.add_gridspec(2, 2, width_ratios=(1.15, 1))
            self.draw(figure.add_subplot(panels[:, 0]))
            if abs(region.beam[2]) < 0.1:  # a beam along the horizon, as a ring's or a cylinder's
                self._draw_polar(figure.add_subplot(panels[0, 1], projection="polar"))
            else:
                upright = direction(90, self._asked.steer[1])
                label = f"Through the beam, in the plane phi = {self._asked.steer[1]:g}"
                across = np.array([[0.0, 0.0, 1.0], upright])
                axes = figure.add_subplot(panels[0, 1])
                self._draw_cut(
                    axes, circle(np.cross(*across), across, np.pi / 2), "Theta (degrees)"
                )
                axes.set_title(label, fontsize="medium")
            axes = figure.add_subplot(panels[1, 1])
            self._draw_cut(axes, self._through_the_sidelobe(), "Angle from the beam (degrees)")
            axes.set_title("Through the beam and the highest sidelobe", fontsize="medium")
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
            ncols=4 if region.cut else 7,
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

    def _through_the_sidelobe(self) -> Arc:
        beam = self._region.beam
        across = self._sidelobe - (self._sidelobe @ beam) * beam
        across = (
            across / np.linalg.norm(across)
            if np.linalg.norm(across) > 1e-4
            else self._region.axes[0]
        )
        return circle(np.cross(beam, across), np.array([beam, across]), np.pi / 2)

    def _samples(self, per_lobe: float, span: float, most: int) -> int:
        return int(np.clip(per_lobe * span / self._antenna.lobe_width(), most // 4, most)) | 1

    def _draw_map(self, axes: Any) -> None:
        front, region = self._region.coverage == "front", self._region
        if front:
            u = np.linspace(-1, 1, max(self._samples(12, 2, 1000), 401))
            x, y = np.meshgrid(u, u)
            levels = self.levels_db(np.dstack([x, y, np.sqrt(np.maximum(1 - x * x - y * y, 0))]))
            levels, extent = np.ma.masked_where(np.hypot(x, y) > 1, levels), (-1, 1, -1, 1)
            axes.set(xlabel="u = sin(theta) cos(phi)", ylabel="v = sin(theta) sin(phi)")
        else:
            count = self._samples(8, np.pi, 600)
            theta, phi = np.linspace(180, 0, count), np.linspace(-180, 180, 2 * count)
            levels, extent = self.levels_db(direction(theta[:, None], phi)), (-180, 180, 180, 0)
            axes.set(xlabel="Phi (degrees)", ylabel="Theta (degrees)")
            axes.set(xticks=range(-180, 181, 60), yticks=range(0, 181, 30))
        shades = {"vmin": self.lowest_db, "vmax": 0, "aspect": "equal" if front else "auto"}
        image = axes.imshow(
            levels, origin="lower", extent=extent, interpolation="bilinear", **shades
        )
        axes.figure.colorbar(image, ax=axes, label="Level (dB)", shrink=0.85)

        def placed(points: Floats, joined: bool = False) -> Floats:
            if front:
                return np.where(region.covers(points), points[:, :2].T, np.nan)
            theta, phi = angles_deg(points)
            phi = (phi + 180) % 360 - 180
            wraps = joined & (np.abs(np.diff(phi, prepend=phi[:1])) > 90)
            return np.array([np.where(wraps, np.nan, phi), theta])

        turns = np.linspace(0, 2 * np.pi, 721)
        edge = Arc(region.beam, region.axes, *np.radians(region.edge_deg or (0, 0))).at(turns)
        axes.plot(*placed(edge, True), color=ORANGE, lw=1.6, label="sidelobes from")
        for i, (disc, _) in enumerate(self._asked.notches):
            rim = placed(disc.arcs[0].at(turns), True)
            axes.plot(*rim, color=VERMILION, lw=1.6, label=None if i else "notch")
        if len(self._nulls):
            axes.plot(*placed(self._nulls), **_NULL)
        axes.plot(
            *placed(self._sidelobe[None]), clip_on=False, label="highest sidelobe", **_HIGHEST
        )

    def _along(self, arc: Arc) -> tuple[Floats, Floats, Floats]:
        """The covered angles along a great circle, their directions, and the levels there."""
        marked = np.vstack([self._nulls, self._sidelobe])
        t = np.linspace(-np.pi, np.pi, self._samples(24, 2 * np.pi, 16_000))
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
        axes.plot(angles, levels, label="pattern", **marks.PATTERN)
        every = len(t) // 1500 + 1
        marks.draw_built_band(
            axes, angles[::every], self._measured.built_copies.band_db(points[::every])
        )
        self._draw_band_edges(axes, angles, points)
        region = {"label": "sidelobe region", **marks.SIDELOBE_REGION}
        axes.fill_between(angles, -400, 50, where=self._region.counts(points), **region)
        marks.draw_sidelobe_level(axes, self._level)
        for disc, db in self._asked.notches:
            if (inside := separation(points, disc.centre) <= np.radians(disc.radius_deg)).any():
                axes.plot(
                    angles, np.where(inside, db, np.nan), color=VERMILION, lw=1.8, label="notch"
                )
                lowest = min(lowest, db - 15)
        if len(nulls := self._on(arc, self._nulls)[0]):
            axes.plot(np.degrees(nulls), 0 * nulls + self._asked.null_depth_db, **_NULL)
            lowest = min(lowest, self._asked.null_depth_db - 10)
        if len(top := self._on(arc, self._sidelobe[None])[0]):
            axes.plot(
                np.degrees(top), [self._level], clip_on=False, label="highest sidelobe", **_HIGHEST
            )
        axes.set_xticks(np.arange(-180, 181, 30 if np.ptp(angles) < 200 else 60))
        axes.set(xlim=angles[[0, -1]].round(), ylim=(lowest, max(levels.max(), 0) + 3))
        axes.set(xlabel=label, ylabel="Level (dB)")
        axes.grid(alpha=0.25)

    def _draw_band_edges(self, axes: Any, angles: Floats, points: Floats) -> None:
        meters, weights = self._measured.meter.across_band, self._measured.design.weights
        ends = ((meters[0], GREEN, "lowest"), (meters[-1], PURPLE, "highest"))
        for meter, colour, word in ends if len(meters) > 1 else ():
            axes.plot(
                angles,
                meter.levels_db(weights, points),
                color=colour,
                lw=0.8,
                label=f"{word} frequency",
            )

    def _draw_polar(self, axes: Any) -> None:
        cut = self._region.cut or "xy"
        t, points, levels = self._along(cut_arc(cut))
        axes.plot(t, levels.clip(self.lowest_db), **marks.PATTERN)
        counted = self._region.counts(points)
        axes.fill_between(t, self.lowest_db, 3, where=counted, **marks.SIDELOBE_REGION)
        axes.plot(t, 0 * t + self._level, **marks.SIDELOBE_LEVEL)
        axes.set(ylim=(self.lowest_db, 3), yticks=np.arange(0, self.lowest_db, -20))
        axes.set_rlabel_position(np.degrees(t[levels.argmax()]) + 45)
        axes.set_title(
            f"The {'horizon' if cut == 'xy' else cut + ' plane'}, in dB", fontsize="medium"
        )
        if CUTS[cut][0] == 2:
            axes.set(theta_zero_location="N", theta_direction=-1)
