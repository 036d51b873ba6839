"""How wide a main beam is, along rays that leave it."""

import numpy as np

from beamsmith._types import Complexes, Floats, Ints
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import at_offsets
from beamsmith.physics.spatial.regions import SidelobeRegion

_BOTH_WAYS = np.array([[1.0, 0.0], [-1.0, 0.0]])


def edge_scales(
    antenna: Antenna,
    region: SidelobeRegion,
    weights: Complexes,
    levels: Floats,
    proportions: tuple[float, float],
    n_rays: int,
) -> Floats:
    """For each design, the smallest ellipse of these proportions outside which its beam is below
    its level of power: the factor that turns the proportions into degrees."""
    turn = np.arange(n_rays) * 2 * np.pi / n_rays
    rays = _BOTH_WAYS if region.cut else np.column_stack([np.cos(turn), np.sin(turn)])
    scales = _crossings(antenna, region, weights, levels, rays * proportions, only_farthest=True)
    return np.asarray(np.degrees(scales.max(axis=1)))


def widths_deg(
    antenna: Antenna, region: SidelobeRegion, weights: Complexes, levels: Floats, axis: int = 0
) -> Floats:
    """Each beam's width at its level of power, along one of its axes. The horizon ends it."""
    rays = np.roll(_BOTH_WAYS, axis, axis=1)
    return np.asarray(np.degrees(_crossings(antenna, region, weights, levels, rays).sum(axis=1)))


def null_width_deg(
    antenna: Antenna, region: SidelobeRegion, weights: Complexes, axis: int
) -> float:
    """The width between the first minima below half power, along one of the beam's axes."""
    total, step = 0.0, antenna.lobe_width() / 24
    half = antenna.power(weights, region.beam) / 2
    for ray in np.roll(_BOTH_WAYS, axis, axis=1):
        low, high = 0.0, np.pi
        for count in (int(np.pi / step), 41, 41, 41):
            angles = np.linspace(low, high, count)
            points = at_offsets(region.beam, region.axes, angles[:, None] * ray)
            powers = antenna.power(weights, points)
            ends = (powers[:-1] < half) & (powers[1:] >= powers[:-1]) | ~region.covers(points[1:])
            end = int(np.argmax(np.append(ends, True)))
            low, high = angles[max(end - 1, 0)], angles[min(end + 1, count - 1)]
        total += angles[end]
    return float(np.degrees(total))


def _crossings(
    antenna: Antenna,
    region: SidelobeRegion,
    weights: Complexes,
    levels: Floats,
    rays: Floats,
    only_farthest: bool = False,
) -> Floats:
    """How many of each ray's lengths, in radians, it takes to fall below the design's level."""
    powers, shape = antenna.powers(weights), (len(weights), len(rays))
    owners, which = (each.ravel() for each in np.indices(shape))
    lengths = np.linalg.norm(rays, axis=1)[which]

    def above(rows: Ints, scales: Floats) -> np.ndarray:
        points = at_offsets(region.beam, region.axes, scales[:, None] * rays[which[rows]])
        inside = region.covers(points) & (scales * lengths[rows] < np.pi)
        return np.asarray(inside & (powers(owners[rows], points) > levels[owners[rows]]))

    low, high = np.zeros(len(owners)), antenna.lobe_width() / 3 / lengths
    rows = np.arange(len(owners))
    while len(rows := rows[above(rows, high[rows])]):
        low[rows], high[rows] = (
            high[rows],
            high[rows] * 1.2 + antenna.lobe_width() / 8 / lengths[rows],
        )
    rows = np.arange(len(owners))
    for _ in range(20):
        if only_farthest:
            rows = rows[high[rows] >= low.reshape(shape).max(axis=1)[owners[rows]]]
        middle = (low[rows] + high[rows]) / 2
        beyond = above(rows, middle)
        low[rows[beyond]], high[rows[~beyond]] = middle[beyond], middle[~beyond]
    return np.asarray(high.reshape(shape))
