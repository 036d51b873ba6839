"""Where the elements of the regular layouts stand: rows of x, y, z in wavelengths."""

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.spatial.directions import direction

_FEW_PAIRS = 2**14  # trying them all takes under a millisecond; importing a tree takes 100
_ONE_SITE = 0.05  # wavelengths: crossed wires must be modelled a little apart


def grid(counts: tuple[int, int], spacing: tuple[float, float], stagger: float = 0.0) -> Floats:
    """Centred in xy, x varying fastest. Every other row is moved by `stagger` steps along x."""
    column, row = np.meshgrid(np.arange(counts[0]), np.arange(counts[1]))
    x, y = (column + stagger * (row % 2)).ravel(), row.ravel()
    return np.column_stack(
        [(x - x.max() / 2) * spacing[0], (y - y.max() / 2) * spacing[1], 0.0 * x]
    )


def ring(count: int, radius: float) -> Floats:
    """In xy, anticlockwise from +x."""
    return radius * direction(90, np.arange(count) * 360 / count)


def cylinder(counts: tuple[int, int], radius: float, spacing: float) -> Floats:
    """Rings about the z axis, from the lowest up."""
    heights = (np.arange(counts[1]) - (counts[1] - 1) / 2) * spacing
    return np.vstack([ring(counts[0], radius) + np.array([0, 0, z]) for z in heights])


def smallest_gap(positions: Floats) -> float:
    """The distance between the two nearest elements."""
    return float(nearest(positions, positions, rank=2)[0].min())


def site_spacing(positions: Floats) -> float:
    """The same, where ports that share a place, as two polarisations do, count as one element."""
    from scipy.spatial import KDTree

    twins = KDTree(positions).query_pairs(_ONE_SITE, output_type="ndarray")[:, 1]
    sites = np.delete(positions, twins, axis=0)
    return smallest_gap(sites if len(sites) > 1 else positions)


def nearest(positions: Floats, points: Floats, rank: int = 1) -> tuple[Floats, Ints]:
    """How far each point is from its nearest element, or its second nearest, and which that is."""
    if rank <= len(positions) and len(positions) * len(points) <= _FEW_PAIRS:
        distances = np.linalg.norm(points[:, None] - positions, axis=2)
        found = distances.argpartition(rank - 1, axis=1)[:, rank - 1]
        return distances[np.arange(len(points)), found], found
    from scipy.spatial import KDTree

    distances, found = KDTree(positions).query(points, [rank])
    return distances[:, 0], found[:, 0]
