"""Symmetries of a layout, and the smaller set of weights that keep them.

Averaging a design with its image under a symmetry of the whole problem raises no level and no
norm. So a convex problem has a symmetric optimum, and a bound on those holds for all designs.
"""

from typing import Any

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.spatial.layouts import nearest


def images(points: Floats, matrix: Floats) -> Ints | None:
    """Which point each becomes under a linear map; None if the map does not keep the set."""
    distances, found = nearest(points, points @ matrix.T)
    whole = distances.max() <= 1e-9 and len(np.unique(found)) == len(points)
    return np.asarray(found, np.int64) if whole else None


def mirror(normal: Floats) -> Floats:
    """The reflection in the plane with this unit normal."""
    return np.eye(3) - 2 * np.outer(normal, normal)


def symmetric_basis(count: int, mirrors: list[Ints], opposite: Ints | None, real: bool) -> Any:
    """A sparse matrix whose orthonormal columns, with real factors, give all symmetric weights.

    Those are equal under each of the `mirrors`, which commute, and conjugate at `opposite`
    elements. With `real` they have no imaginary part.
    """
    from scipy.sparse import csc_array

    orbit = np.arange(count)
    for image in mirrors:
        orbit = np.minimum(orbit, orbit[image])
    partner = orbit if opposite is None else orbit[opposite]
    pair = np.minimum(orbit, partner)
    sign = np.ones(count) if opposite is None else np.sign(partner - orbit)
    imaginary = np.flatnonzero(sign * (not real))
    rows = np.append(np.arange(count), imaginary)
    _, columns, sizes = np.unique(
        np.append(pair, count + pair[imaginary]), return_inverse=True, return_counts=True
    )
    values = np.append(np.ones(count), 1j * sign[imaginary]) / np.sqrt(sizes[columns])
    return csc_array((values, (rows, columns)), shape=(count, len(sizes)))
