"""What any multipliers prove, in closed form. No solver's tolerance enters.

For vectors y, each cone gives y . (matrix @ z) <= |y| (slope t + limit), and z >= 0 gives
floors . z >= 0. Summed, they are one linear inequality, gradient . z <= slope t + limit, and the
least that a linear function takes on a ball cut by planes is known.
"""

from typing import NamedTuple

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.cone_form import Cones


class Planes:
    """The equalities, as orthonormal rows, and the point on them nearest the origin."""

    def __init__(self, equalities: Floats, values: Floats) -> None:
        rows = np.atleast_2d(np.asarray(equalities, float))
        left, sizes, right = np.linalg.svd(rows, full_matrices=False)
        kept = sizes > 1e-10 * sizes.max(initial=0.0)
        self.rows: Floats = right[kept]
        self.values: Floats = left[:, kept].T @ values / sizes[kept]
        self.nearest: Floats = self.values @ self.rows
        error = np.linalg.norm(rows @ self.nearest - values)
        self.consistent = bool(error <= 1e-8 * np.linalg.norm(values))


class SummedCones(NamedTuple):
    """On the planes:  at_nearest - steepness * (distance from the nearest) <= slope t + limit."""

    at_nearest: float
    steepness: float
    slope: float
    limit: float
    nearest_norm: float

    @classmethod
    def of(cls, cones: Cones, y: Floats, floors: Floats | float, planes: Planes) -> "SummedCones":
        """The sum for multipliers of the cones (cones, components), and of z >= 0."""
        gradient = y.ravel() @ cones.matrix.reshape(y.size, len(planes.nearest)) - floors
        free = gradient - (planes.rows @ gradient) @ planes.rows
        sizes = np.sqrt(np.einsum("ij,ij->i", y, y))
        return cls(
            float(gradient @ planes.nearest),
            float(np.linalg.norm(free)),
            float(sizes @ cones.slope),
            float(sizes @ cones.limit),
            float(np.linalg.norm(planes.nearest)),
        )

    def least_level(self, max_norm: float) -> float:
        """A level that no design within the norm goes below; infinite if there is no design."""
        room = np.sqrt(max(max_norm**2 - self.nearest_norm**2, 0))
        excess = self.at_nearest - self.steepness * room - self.limit
        return 0.0 if not excess > 0 else float(excess / self.slope) if self.slope else np.inf

    def least_norm(self, level: float) -> float:
        """A norm that no design of this level goes below."""
        excess = max(self.at_nearest - self.slope * level - self.limit, 0.0)
        return float(np.hypot(self.nearest_norm, excess / max(self.steepness, 1e-300)))
