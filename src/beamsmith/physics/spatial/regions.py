"""The directions in which a level counts, and the arcs that border them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from beamsmith._types import Bools, Floats
from beamsmith.physics.spatial.directions import at_offsets, direction, separation, tilted_axes

# For each cut: the axis from which its angle runs, and the axis towards which.
CUTS = {"xz": (2, 0), "yz": (2, 1), "xy": (0, 1)}
COVERAGES = ("front", "sphere", *CUTS)


class Arc(NamedTuple):
    """The directions at offsets (a cos t, b sin t) from a centre, for t from start to stop."""

    centre: Floats
    axes: Floats
    a: float
    b: float
    start: float = 0.0
    stop: float = 2 * np.pi
    counted: bool = True  # if not, only a lobe on it counts

    @property
    def closed(self) -> bool:
        """Whether it goes all the way round."""
        return self.stop - self.start >= 2 * np.pi - 1e-12

    @property
    def speed(self) -> float:
        """The most radians that it moves for one of t."""
        return max(float(np.sin(self.a)) if self.a == self.b else max(self.a, self.b), 1e-9)

    def at(self, t: Floats) -> Floats:
        """Its directions."""
        offsets = np.stack([self.a * np.cos(t), self.b * np.sin(t)], axis=-1)
        points = at_offsets(self.centre, self.axes, offsets)
        points[np.abs(points) < 1e-15] = 0.0
        return points

    def split(self, test: Callable[[Floats], Bools]) -> "list[tuple[Arc, bool]]":
        """The parts on which a test of directions keeps its answer, each with that answer."""
        t = np.linspace(self.start, self.stop, 1441)
        passed = test(self.at(t))
        changes = np.flatnonzero(passed[1:] != passed[:-1])
        low, high = t[changes], t[changes + 1]
        for _ in range(6 if len(changes) else 0):
            finer = np.linspace(low, high, 65)
            last = np.maximum(np.argmax(test(self.at(finer)) != passed[changes], axis=0), 1)
            low, high = (finer[row, np.arange(len(changes))] for row in (last - 1, last))
        ends = [self.start, *((low + high) / 2).tolist(), self.stop]
        if self.closed and len(changes):  # the first and last parts are one
            ends = [ends[-2] - 2 * np.pi, *ends[1:-1]]
        return [
            (self._replace(start=start, stop=stop), bool(passed[0]) != bool(i % 2))
            for i, (start, stop) in enumerate(pairwise(ends))
        ]


def circle(centre: Floats, axes: Floats, radius: float) -> Arc:
    """A whole circle, of a radius in radians."""
    return Arc(centre, axes, radius, radius)


def cut_arc(cut: str) -> Arc:
    """A cut, with its own angle as t: the whole of xy, and the front half of the others."""
    axes, reach = np.eye(3)[list(CUTS[cut])], np.pi if cut == "xy" else np.pi / 2
    return circle(np.cross(*axes), axes, np.pi / 2)._replace(start=-reach, stop=reach)


@dataclass(frozen=True)
class SidelobeRegion:
    """The coverage at or beyond an ellipse about the beam. Inside it, only second lobes count.

    Without an `edge_deg`, only second lobes count anywhere.
    """

    coverage: str
    steer: tuple[float, float]
    edge_deg: tuple[float, float] | None = None

    @cached_property
    def beam(self) -> Floats:
        """The steered direction."""
        return direction(*self.steer)

    @property
    def cut(self) -> str | None:
        """The coverage, if it is a cut."""
        return self.coverage if self.coverage in CUTS else None

    @cached_property
    def axes(self) -> Floats:
        """The axes of the ellipse. In a cut, the first lies along the cut."""
        if self.cut is None:
            return tilted_axes(*self.steer)
        normal = cut_arc(self.cut).centre
        return np.array([np.cross(normal, self.beam), normal])

    @property
    def edge(self) -> Arc:
        """The whole ellipse, covered or not."""
        assert self.edge_deg is not None
        return Arc(self.beam, self.axes, *np.radians(self.edge_deg))

    def with_edge(self, edge_deg: tuple[float, float] | None) -> "SidelobeRegion":
        """The same beam with another edge."""
        return replace(self, edge_deg=edge_deg)

    def covers(self, directions: Floats) -> Bools:
        """Whether each direction is on the covered side of the horizon."""
        return (directions[..., 2] >= -1e-12) | (self.coverage in ("sphere", "xy"))

    def reach(self, directions: Floats) -> Floats:
        """How far each direction lies from the beam, where the edge is at 1."""
        if self.edge_deg is None:
            return np.zeros(directions.shape[:-1])
        side, (a, b) = directions @ self.axes.T, np.radians(self.edge_deg)
        turn = np.arctan2(side[..., 1], side[..., 0])
        scale = 1 / a if a == b else np.hypot(np.cos(turn) / a, np.sin(turn) / b)
        return np.asarray(separation(directions, self.beam) * scale)

    def counts(self, directions: Floats) -> Bools:
        """Whether the level in each direction counts, lobe or not."""
        return (self.reach(directions) >= 1 - 1e-9) & self.covers(directions)

    @property
    def farthest(self) -> Floats:
        """The covered direction that is farthest from the beam."""
        if self.coverage in ("sphere", "xy"):
            return -self.beam
        across = self.beam * [1, 1, 0] if np.hypot(*self.beam[:2]) > 1e-9 else self.axes[0]
        return np.asarray(-across / np.linalg.norm(across))

    @cached_property
    def arcs(self) -> list[Arc]:
        """The edge and the horizon, or the parts of a cut."""
        if self.cut is not None:
            return self._cut_arcs(cut_arc(self.cut))
        arcs = []
        if self.edge_deg is not None:
            arcs += [part for part, covered in self.edge.split(self.covers) if covered]
        # On the sphere the horizon is no border, but an element's pattern may end abruptly there.
        parts = cut_arc("xy").split(self.counts)
        front = self.coverage == "front"
        arcs += [part._replace(counted=counted) for part, counted in parts if counted or front]
        return arcs

    def _cut_arcs(self, whole: Arc) -> list[Arc]:
        if self.edge_deg is None:
            return [whole._replace(counted=False)]
        middle = float(np.arctan2(*(whole.axes @ self.beam)[::-1]))
        low, high = middle - np.radians(self.edge_deg[0]), middle + np.radians(self.edge_deg[0])
        if whole.closed:
            spans = [(low, high, False), (high, low + 2 * np.pi, True)]
        else:
            inside = max(low, whole.start), min(high, whole.stop), False
            spans = [(whole.start, low, True), inside, (high, whole.stop, True)]
        return [
            whole._replace(start=start, stop=max(stop, start), counted=counted)
            for start, stop, counted in spans
            if stop >= start - 1e-12
        ]


@dataclass(frozen=True)
class Disc:
    """The directions within a radius of one. With a `cut`, only those in that plane."""

    centre_deg: tuple[float, float]
    radius_deg: float
    cut: str | None = None

    @cached_property
    def centre(self) -> Floats:
        """As a unit vector."""
        return direction(*self.centre_deg)

    def counts(self, directions: Floats) -> Bools:
        """Whether each direction lies in it."""
        return separation(directions, self.centre) <= float(np.radians(self.radius_deg)) + 1e-12

    @cached_property
    def arcs(self) -> list[Arc]:
        """Its rim, or its part of the cut."""
        radius = float(np.radians(self.radius_deg))
        if self.cut is None:
            return [circle(self.centre, tilted_axes(*self.centre_deg), radius)]
        whole = cut_arc(self.cut)
        middle = float(np.arctan2(*(whole.axes @ self.centre)[::-1]))
        return [whole._replace(start=middle - radius, stop=middle + radius)]
