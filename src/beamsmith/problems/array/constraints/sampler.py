"""A meter's samples, thinned to what its array can resolve."""

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial.meshes import ArcMesh
from beamsmith.physics.spatial.peak_meter import PeakMeter


def thinned(meter: PeakMeter, per_lobe: float) -> Floats:
    """The counted samples: about so many per lobe, and half as many again along a border."""
    antenna = meter.antenna
    cells = np.array([antenna.lobe_width(each) for each in antenna.extents]) / per_lobe
    parts = []
    for mesh, points in meter.counted_samples():
        if isinstance(mesh, ArcMesh):
            ends = mesh.directions[(mesh.neighbours[:, :2] < 0).any(axis=1)]
            parts += [one_per_cell(points, cells / 1.5), ends[meter.region.counts(ends)]]
        else:
            parts.append(one_per_cell(points, cells))
    return np.vstack(parts)


def one_per_cell(points: Floats, cells: Floats | float) -> Floats:
    """One of the points from each box of this size."""
    keys = np.floor(points / cells) @ np.array([1.0, 2**0.5 * 1e3, 3**0.5 * 1e6])
    return np.asarray(points[np.unique(keys, return_index=True)[1]])
