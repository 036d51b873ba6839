"""Where the elements of the regular layouts stand: rows of x, y, z in wavelengths."""

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial.directions import direction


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
    from scipy.spatial import KDTree

    return float(KDTree(positions).query(positions, 2)[0][:, 1].min())
