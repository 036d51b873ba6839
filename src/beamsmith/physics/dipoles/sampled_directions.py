"""Where samples lie around an antenna: the directions they cover, and the room they leave."""

import numpy as np

from beamsmith._types import Bools, Floats
from beamsmith.physics.dipoles.near_field import NearField

_WIDEST_GAP_DEG = 25.0  # the radius of the largest hole between samples that still counts
_CLEARANCE = 0.7  # how far towards the samples a chosen box reaches


class Coverage:
    """The directions that the samples cover, seen from a point."""

    def __init__(self, samples: NearField, centre: Floats, ground: bool) -> None:
        from scipy.spatial import KDTree

        offsets = samples.thinned(5000).points.T - centre * [1, 1, not ground]
        if ground:
            offsets = np.vstack([offsets, offsets * [1, 1, -1]])
        lengths = np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-300)
        self._reach = 2 * np.sin(np.radians(_WIDEST_GAP_DEG) / 2)
        grid = _even_directions(12_000)
        distances, _ = KDTree(offsets / lengths).query(grid, distance_upper_bound=self._reach)
        # A direction is uncovered if it lies in an empty cap wider than the widest gap.
        self._holes = KDTree(grid[np.isinf(distances)])
        self.directions = grid[grid[:, 2] > 0] if ground else grid
        self.covered = self.covers(self.directions)
        self.share = float(self.covered.mean())

    def covers(self, directions: Floats) -> Bools:
        """Whether each unit vector (..., 3) is covered."""
        distances: Floats = self._holes.query(directions, distance_upper_bound=self._reach)[0]
        return np.isinf(distances)


def box_inside(samples: NearField, ground: bool) -> Floats | None:
    """A box (low corner, high corner) where the antenna should be; None if there is no telling.

    Samples that surround their own middle, or the origin, put it there. Otherwise it is taken to
    be at the origin or, for a plane, level with the origin and behind the plane.
    """
    points, wavelength = samples.points.T, samples.wavelength
    if ground:
        points = np.vstack([points, points * [1, 1, -1]])
    middle, half = (points.max(axis=0) + points.min(axis=0)) / 2, np.ptp(points, axis=0) / 2
    flat = np.ptp(samples.points, axis=1) <= 0.02 * half.max()
    enclosed = [
        (centre, shape * _CLEARANCE * np.max(np.abs(points - centre) / shape, axis=1).min())
        for centre in (middle, np.zeros(3))
        if not flat.any() and Coverage(samples, centre, ground).share > 0.4
        for shape in (half, np.ones(3))
    ]
    if enclosed:
        centre, half = max(enclosed, key=lambda box: float(box[1].prod()))
    elif flat.sum() == 1 and (depth := np.abs(samples.points[flat]).min()) > 0.01 * wavelength:
        centre, thickness = np.where(flat, 0, middle), min(_CLEARANCE * depth, wavelength)
        half = np.where(flat, thickness, np.maximum(half, min(thickness, wavelength / 2)))
    else:
        centre = np.zeros(3)
        half = np.full(3, min(_CLEARANCE * np.abs(points).max(axis=1).min(), wavelength))
        if flat.sum() == 1 and half[0] < wavelength and _fills_plane(points[:, ~flat]):
            return None
    if half.max() < 0.005 * wavelength:
        return None
    half = np.minimum(half, 5 * wavelength)
    low = centre - half
    low[2] = max(low[2], 0) if ground else low[2]
    return np.array([low, centre + half])


def _fills_plane(points: Floats) -> bool:
    """Whether points in a plane through the origin are a scan, rather than a ring around it."""
    radii = np.linalg.norm(points, axis=1)
    return bool(radii.min() < 0.5 * radii.max())


def _even_directions(count: int) -> Floats:
    z = 1 - (2 * np.arange(count) + 1) / count
    turn, radius = np.pi * (3 - np.sqrt(5)) * np.arange(count), np.sqrt(1 - z**2)
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), z])
