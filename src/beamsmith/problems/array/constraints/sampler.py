"""At which directions a method wants its rows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.meshes import ArcMesh
from beamsmith.physics.spatial.peak_meter import PeakMeter
from beamsmith.physics.spatial.regions import SidelobeRegion


class Incumbent(NamedTuple):
    """The design about whose main lobe a convex step is made, and its level as a ratio."""

    weights: Complexes
    level: float


@dataclass(frozen=True, eq=False)
class Sampler:
    """A method that takes on the true peaks as it goes needs few rows, and a search needs many."""

    per_lobe: float
    lobe_width: float
    spare_db: float = 0.0  # taken off each limit, for what a search cannot see
    guide: Complexes | None = None  # weights near those that a search seeks
    mirrors: tuple[Floats, ...] = ()  # the normals of planes in which every pattern is mirrored
    incumbent: Incumbent | None = None
    exact: bool = False  # whether the beam's one peak is to be exactly where it is steered

    def limit(self, limit_db: float, times: float = 1.0) -> float:
        """A limit as a ratio of fields, with so many times the spare taken off."""
        return float(10 ** ((limit_db - times * self.spare_db) / 20))

    def over(self, meter: PeakMeter, density: float = 1.0) -> Floats:
        """Directions in a meter's region, and half as many again to a lobe along its borders."""
        antenna = meter.antenna
        cells = np.array([antenna.lobe_width(each) for each in antenna.extents])
        cells /= density * self.per_lobe
        parts = []
        for mesh, points in meter.counted_samples():
            if isinstance(mesh, ArcMesh):
                ends = mesh.directions[(mesh.neighbours[:, :2] < 0).any(axis=1)]
                parts += [_one_per_cell(points, cells / 1.5), ends[meter.region.counts(ends)]]
            else:
                parts.append(_one_per_cell(points, cells))
        points = np.vstack(parts)
        if isinstance(meter.region, SidelobeRegion):  # which is its own mirror image
            heights = points @ np.reshape(self.mirrors, (-1, 3)).T
            points = points[(heights > -0.2 * self.lobe_width).all(axis=1)]
        return self.distinct(points)

    def distinct(self, points: Floats) -> Floats:
        """Without repeats, and on one side of each mirror."""
        for normal in self.mirrors:
            points = points - 2 * np.minimum(points @ normal, 0)[:, None] * normal
        return _one_per_cell(points, 0.004 * self.lobe_width)


def _one_per_cell(points: Floats, cells: Floats | float) -> Floats:
    keys = np.floor(points / cells) @ np.array([1.0, 2**0.5 * 1e3, 3**0.5 * 1e6])
    return np.asarray(points[np.unique(keys, return_index=True)[1]])
