"""The true peaks of whole populations of patterns, over a region and its borders."""

import functools
from typing import NamedTuple

import numpy as np

from beamsmith._types import Bools, Complexes, Floats, Ints, Singles
from beamsmith.physics.spatial import climbing
from beamsmith.physics.spatial.antenna import Antenna, Powers
from beamsmith.physics.spatial.directions import separation
from beamsmith.physics.spatial.elements import Turned
from beamsmith.physics.spatial.meshes import ArcMesh, Mesh, PlaneMesh, disc_mesh, sphere_mesh
from beamsmith.physics.spatial.regions import Disc, SidelobeRegion, circle, cut_arc

COARSE, FINE = 4, 8  # samples per lobe
_BLOCK = 600_000  # designs times samples in hand at once
_NO_ARC = -1


class Peaks(NamedTuple):
    """Local maxima of the total power, each with the design that owns it."""

    owners: Ints
    directions: Floats
    powers: Floats
    counted: Bools  # it lies where every level counts
    lobe: Bools  # it lies elsewhere, and is the top of a lobe other than the beam

    def highest(self, count: int, among: Bools | bool = True) -> Floats:
        """Each design's highest power among some of the peaks."""
        out = np.zeros(count)
        np.maximum.at(out, self.owners, np.where(among, self.powers, 0.0))
        return out

    def sidelobes(self, count: int) -> Floats:
        """Each design's highest sidelobe."""
        return self.highest(count, self.counted | self.lobe)


class PeakMeter:
    """Samples each pattern a few times per lobe, and climbs the lobes that could be the highest.

    A `trusting` one climbs only those that nearly are. That serves where the samples are fine,
    and random errors leave no lobe narrow.
    """

    def __init__(
        self, antenna: Antenna, region: SidelobeRegion | Disc, per_lobe: int, trusting: bool = False
    ) -> None:
        self.antenna, self.region, self._trusting = antenna, region, trusting
        self._step = antenna.lobe_width() / per_lobe
        # The least share of its peak power that a lobe's samples suggest. Deep lobes are narrow.
        self._likely = 0.95 if trusting else 0.66 if per_lobe < FINE else 0.4
        self._front = isinstance(region, SidelobeRegion) and region.coverage == "front"
        self._arcs, self.meshes = list(region.arcs), list[Mesh]()
        self._rim = len(self._arcs)  # arcs from here on only start climbs on the sphere
        if isinstance(region, Disc):
            self._step = min(self._step, np.radians(region.radius_deg) / 4)
            self.meshes += [] if region.cut else [disc_mesh(antenna, region, per_lobe)]
        elif region.cut is None:
            self.meshes.append(area := _area_mesh(antenna, self._front, per_lobe))
            if isinstance(area, PlaneMesh):
                self._arcs.append(circle(*cut_arc("xy")[:2], np.pi / 2 - area.rim))
        if self._arcs:
            density = per_lobe * (2 if region.cut else 1)
            if region.cut and per_lobe >= FINE and isinstance(antenna.element, Turned):
                density *= 8  # where an element turns away the pattern has a crease, and ripples
            tabulated = isinstance(region, SidelobeRegion)
            self.meshes.append(ArcMesh(antenna, self._arcs, density, tabulated))
        self._counted = [-self._counts(mesh).astype(np.int32) for mesh in self.meshes]

    def _counts(self, mesh: Mesh) -> Bools:
        counted = self.region.counts(mesh.directions) & mesh.usable
        if isinstance(mesh, ArcMesh):
            on_border = np.array([arc.counted for arc in self._arcs])[mesh.arc]
            return np.where(mesh.arc < self._rim, on_border, counted)
        return counted

    def counted_samples(self) -> list[tuple[Mesh, Floats]]:
        """Each mesh, with its directions in which every level counts."""
        return [(m, m.directions[c != 0]) for m, c in zip(self.meshes, self._counted, strict=True)]

    def peaks(self, weights: Complexes, floor: float | None = None) -> Peaks:
        """The peaks that could be the highest, or with a `floor` all that could top that power.

        The rows of weights must be of moderate size, as those of unit norm are.
        """
        powers, count = self.antenna.powers(weights), len(weights)
        owners, likely, climbs, on_arc = self._starts(weights, floor)
        # With nothing that counts outright, the sidelobes' height is learnt from the top down.
        stepwise = floor is None and not any(counted.any() for counted in self._counted)
        waiting, climbed = np.ones(len(owners), bool), np.zeros(len(owners), bool)
        while True:
            now = waiting
            if stepwise:
                best = np.zeros(count)
                np.maximum.at(best, owners[waiting], likely[waiting])
                now = waiting & (likely >= self._likely * best[owners])
            moved = climbs[now]
            climbing.climb(powers, owners[now], moved, on_arc[now], self._arcs, self._front)
            climbs[now], climbed = moved, climbed | now
            found = self._sorted_out(
                powers, count, owners[climbed], climbs[climbed], on_arc[climbed]
            )
            waiting = ~climbed
            if waiting.any():
                waiting &= likely >= self._likely * found.sidelobes(count)[owners]
            if not waiting.any():
                if floor is None and not self._trusting:
                    self._finish_the_highest(powers, count, found, climbs[climbed], on_arc[climbed])
                return found

    def _finish_the_highest(
        self, powers: Powers, count: int, found: Peaks, climbs: Floats, on_arc: Ints
    ) -> None:
        """Take each highest sidelobe to its last digits, so that the samples' rounding, which
        varies with the batch, leaves no trace in it."""
        rivals = np.flatnonzero(found.counted | found.lobe)
        rivals = rivals[np.lexsort((found.powers[rivals], found.owners[rivals]))]
        best = rivals[np.diff(found.owners[rivals], append=count) > 0]
        moved = climbs[best]
        climbing.climb(
            powers, found.owners[best], moved, on_arc[best], self._arcs, self._front, 3e-4
        )
        tops = np.zeros(count)
        tops[found.owners[best]] = moved[:, climbing.FIELD] ** 2
        # A climb that has moved on, perhaps out of the region, was not near its top after all.
        stayed = np.abs(tops[found.owners[best]] / found.powers[best] - 1) < 2e-3
        tops[found.owners[best[~stayed]]] = found.powers[best[~stayed]]
        found.powers[best] = np.inf
        found.powers[rivals] = np.minimum(found.powers[rivals], tops[found.owners[rivals]])

    def sampled(self, mesh: Mesh, weights: Complexes) -> Singles:
        """The designs' powers on one of the meshes."""
        return mesh.powers(weights)

    def _starts(self, weights: Complexes, floor: float | None) -> tuple[Ints, Floats, Floats, Ints]:
        """Each climb's design, likely power, first row and arc, in the order of the designs."""
        size = int(np.clip(_BLOCK // sum(map(len, self.meshes)), 2, 256))
        found: list[list[Floats]] = [[] for _ in self.meshes]
        rows = np.empty((200 * min(size, len(weights)), 5))
        for first in range(0, len(weights), size):
            block = weights[first : first + size]
            sampled = [self.sampled(mesh, block) for mesh in self.meshes]
            tops = np.full(len(block), floor or 0.0, np.float32)
            for powers, counted in zip(sampled, self._counted, strict=True):
                if floor is None:
                    climbing.highest_samples(powers.view(np.int32), counted, tops.view(np.int32))
            for mesh, powers, parts in zip(self.meshes, sampled, found, strict=True):
                arguments = powers, mesh.neighbours, self._likely * tops.astype(float)
                while (count := climbing.crests(*arguments, rows)) > len(rows):
                    rows = np.empty((2 * count, 5))
                parts.append(rows[:count] + np.array([first, 0, 0, 0, 0]))
        starts = [
            self._climbs(m, np.concatenate(p)) for m, p in zip(self.meshes, found, strict=True)
        ]
        owners, likely, climbs, on_arc = (
            np.concatenate(each) for each in zip(*starts, strict=True)
        )
        order = np.argsort(owners, kind="stable")
        return owners[order], likely[order], climbs[order], on_arc[order]

    def _climbs(self, mesh: Mesh, crests: Floats) -> tuple[Ints, Floats, Floats, Ints]:
        crests = crests[mesh.usable[crests[:, 1].astype(np.int64)]]
        owners, samples = crests[:, :2].T.astype(np.int64)
        climbs, on_arc = np.zeros((len(crests), climbing.WIDTH)), np.full(len(crests), _NO_ARC)
        around = mesh.directions.take(mesh.neighbours.take(samples, axis=0), axis=0)
        shifts = (around[:, 1::2] - around[:, 0::2]) * crests[:, 3:, None] / 2
        points = mesh.directions[samples] + shifts[:, 0] + shifts[:, 1]
        if self._front:
            points[:, 2] = np.abs(points[:, 2])
        trials = climbs[:, climbing.TRIAL : climbing.TRIAL + 3]
        trials[:] = points / np.linalg.norm(points, axis=1, keepdims=True)
        climbs[:, climbing.STEP] = self._step
        if isinstance(mesh, ArcMesh):
            along = mesh.arc[samples] < self._rim
            samples, step = samples[along], mesh.t_step[samples[along]]
            on_arc[along] = mesh.arc[samples]
            climbs[along, climbing.TRIAL] = mesh.t[samples] + crests[along, 3] * step
            climbs[along, climbing.STEP] = np.maximum(step, 1e-3 * self._step)
        return owners, crests[:, 2], climbs, on_arc

    def _sorted_out(
        self, powers: Powers, count: int, owners: Ints, climbs: Floats, on_arc: Ints
    ) -> Peaks:
        points, heights = climbs[:, :3], climbs[:, climbing.FIELD] ** 2
        on_border = np.array([arc.counted for arc in self._arcs] + [False])[on_arc]
        counted = np.where(on_arc == _NO_ARC, self.region.counts(points), on_border)
        found = Peaks(owners, points, heights, counted, np.zeros(len(owners), bool))
        if isinstance(self.region, Disc) or counted.all():
            return found
        inner = np.flatnonzero(~counted)
        inner = inner[np.argsort(heights[inner], kind="stable")]
        beams = np.zeros(count, np.int64)
        beams[owners[inner]] = inner  # the last, and so the highest, stays
        apart = separation(points[inner], points[beams[owners[inner]]]) > 0.3 * self._step
        lobes = inner[apart & (climbs[inner, climbing.SETTLED] > 0)]
        if len(lobes):
            lobes.sort()
            tops = beams[owners[lobes]]
            # A flat top stops its climbs here and there; a real twin has a valley before it. And
            # the beam's own flank may peak along the horizon; a lobe there falls away upwards.
            twin = heights[lobes] > 0.995 * heights[tops]
            nudge = np.where(twin[:, None], points[tops] + 1e-9, [0, 0, 0.05 * self._step])
            doubtful = twin | (self._front & (on_arc[lobes] != _NO_ARC))
            own, there = owners[lobes[doubtful]], (points[lobes] + nudge)[doubtful]
            there /= np.linalg.norm(there, axis=1, keepdims=True)
            doubtful[doubtful] = powers(own, there) > powers(own, points[lobes[doubtful]]) * (
                1 - 1e-9
            )
            found.lobe[lobes[~doubtful]] = True
        return found


def beam_peaks(
    antenna: Antenna, region: SidelobeRegion, weights: Complexes
) -> tuple[Floats, Floats]:
    """The direction and power of the peak that each design reaches from the steered direction."""
    climbs, on_arc = np.zeros((len(weights), climbing.WIDTH)), np.full(len(weights), _NO_ARC)
    climbs[:, climbing.STEP] = antenna.lobe_width() / FINE
    climbs[:, climbing.TRIAL : climbing.TRIAL + 3] = region.beam
    arcs = [] if region.cut is None else [cut_arc(region.cut)]
    for arc in arcs:
        on_arc[:], climbs[:, climbing.TRIAL] = 0, np.arctan2(*(arc.axes @ region.beam)[::-1])
    owners = np.arange(len(weights))
    climbing.climb(
        antenna.powers(weights), owners, climbs, on_arc, arcs, region.coverage == "front"
    )
    return climbs[:, :3], climbs[:, climbing.FIELD] ** 2


@functools.lru_cache(maxsize=2)  # a search over the edge makes many meters of one antenna
def _area_mesh(antenna: Antenna, front: bool, per_lobe: int) -> Mesh:
    if front and PlaneMesh.suits(antenna):
        return PlaneMesh(antenna, per_lobe)
    return sphere_mesh(antenna, per_lobe, front)
