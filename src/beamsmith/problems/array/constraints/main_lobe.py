"""The main lobe of one design, about which "no second lobe" becomes a convex limit.

Past that lobe, a design near it must be below the sidelobe level. Within it, the pattern may be
high, but must keep falling.
"""

import numpy as np

from beamsmith._types import Bools, Complexes, Floats
from beamsmith.physics.spatial.directions import separation
from beamsmith.physics.spatial.peak_meter import beam_peaks
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.ratios import Ratios

_TRUE_DIP = 4.0  # in power: a dip from which the pattern rises less is a ripple on the main lobe
_CURVATURE = 3.3  # of the logarithm of a uniform array's field, in lobe widths
_LEAST_FALL = 0.004  # of that array's, so that no ripple is left between the rows
# Where a lobe's rows stand. Its top may be a crease, so the slope on each side of it has a row.
_ACROSS_A_LOBE = np.append(np.arange(-5, 10) / 10, [-1e-3, 1e-3])
_RADIUS = 10.0  # of the disc that stands for a half plane


class MainLobe:
    """It runs along each ray from its top to the first true dip. `at` is `beam` at one frequency.

    `level` is the design's sidelobe level, or the one that it was solved for.
    """

    def __init__(self, beam: Beam, at: Beam, weights: Complexes, level: float) -> None:
        self._reference, self._antenna = beam.copolar[None, None], at.antenna
        self._weights = weights / (beam.copolar @ weights)
        self._floor = 1.1 * level**2 * float(at.reference(self._weights))
        top, power = beam_peaks(at.antenna, at.region, self._weights[None])
        # A flat top has no one peak, but it is centred where it is steered.
        points = power[0] < 1.005 * at.antenna.power(self._weights, at.region.beam)
        self._top: Floats = at.region.beam if points else top[0]

    def ends_before(self, points: Floats) -> Bools:
        """Whether each direction lies past it."""
        angles = separation(points, self._top)
        count = int(min(12 * angles.max(initial=0) / self._antenna.lobe_width(), 300)) + 3
        rays = self._towards(points, np.outer(angles, np.linspace(0, 1, count)))
        powers = self._antenna.power(self._weights, rays)
        later = np.maximum.accumulate(powers[:, ::-1], axis=1)[:, ::-1]
        dips = (later > powers) & ((powers < self._floor) | (later > _TRUE_DIP * powers))
        return np.asarray(dips.any(axis=1))

    def is_high_at(self, points: Floats) -> Bools:
        """Whether each direction lies in it, and above the sidelobes."""
        high = self._antenna.power(self._weights, points) > self._floor
        return np.asarray(high & ~self.ends_before(points))

    def falling_rows(self, lobes: Floats) -> Ratios:
        """That the field falls across each of these second lobes, on the way from the top.

        Its size is taken as its part along this design's field, which is linear in the weights.
        """
        width, ends = self._antenna.lobe_width(), separation(lobes, self._top)[:, None]
        angles = ends - np.minimum(ends, 0.8 * width) * _ACROSS_A_LOBE
        step, sizes = 1e-3 * width, []
        for points in (self._towards(lobes, angles + each * step) for each in (-0.5, 0.5)):
            responses = self._antenna.vector_responses(points.reshape(-1, 3))
            own = responses @ self._weights
            size = np.linalg.norm(own, axis=1, keepdims=True).clip(1e-30)
            sizes.append(np.einsum("kc,kcn->kn", own.conj() / size, responses))
        rises = sizes[1] - sizes[0]
        uniform_fall = _CURVATURE * angles.reshape(-1, 1) * step / width**2
        # Each row is in units of this design's own fall, or of a uniform array's if that is more.
        units = np.maximum(np.abs(rises @ self._weights)[:, None], uniform_fall * size)
        rises = (rises + _LEAST_FALL * uniform_fall * sizes[0]) / units
        rises = rises[self.is_high_at(points.reshape(-1, 3)), None]
        shifted = rises + _RADIUS * self._reference
        return Ratios(shifted, self._reference, limit=_RADIUS, stiff=True, restricts=True)

    def _towards(self, points: Floats, angles: Floats) -> Floats:
        """For each point, the directions at its row of angles on the way from the top."""
        across = points - np.outer(points @ self._top, self._top)
        across /= np.linalg.norm(across, axis=1, keepdims=True).clip(1e-30)
        along = angles[:, :, None]
        return np.asarray(np.cos(along) * self._top + np.sin(along) * across[:, None])
