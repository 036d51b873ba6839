"""Directions that an array cannot tell from its beam's, because all elements add up there too."""

import numpy as np

from beamsmith._types import Bools, Floats
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import separation
from beamsmith.physics.spatial.elements import Turned
from beamsmith.physics.spatial.peak_meter import COARSE, PeakMeter
from beamsmith.physics.spatial.regions import SidelobeRegion

_ALIKE = 0.8  # of the beam's power, with equal amplitudes


class GratingLobes:
    """The copies of the beam in the coverage, strongest first, with the element's pattern.

    A copy may be a true grating lobe, the beam's mirror image behind a flat array, or a point of
    the cone about a line. Weights that are `real` also mirror the beam through the origin.
    """

    def __init__(self, antenna: Antenna, region: SidelobeRegion, real: bool = False) -> None:
        self._beam, self._bare = region.beam, Antenna(antenna.positions)
        self._steering = self._bare.phase_factors(region.beam).conj() / len(antenna)
        # In these coordinates, distances are the spread of the elements' phases.
        sizes, axes = np.linalg.eigh(antenna.centred.T @ antenna.centred / len(antenna))
        self._spread = 2 * np.pi * axes * np.sqrt(sizes.clip(0))
        self._span = axes[:, sizes > 1e-3 * sizes.max()]
        meter, found, gains = (
            PeakMeter(self._bare, region.with_edge(None), COARSE),
            list[Floats](),
            [],
        )
        # Elements that face different ways do not see the mirror direction as they see the beam.
        mirrors = real and not isinstance(antenna.element, Turned)
        for steering in [self._steering, self._steering.conj()][: 1 + mirrors]:
            peaks = meter.peaks(steering, _ALIKE)
            # The mirror beam is a lobe of its own as soon as it is clear of the beam.
            clear = antenna.lobe_width() * (1 if found else 2)
            apart = separation(peaks.directions, region.beam) > clear
            points = peaks.directions[
                (peaks.powers > _ALIKE) & apart & (peaks.lobe | (peaks.powers > 0.999))
            ]
            found.append(points[np.unique(points.round(2), axis=0, return_index=True)[1]])
            gains.append(antenna.power(steering[0], found[-1]))
        points = np.vstack(found)
        levels = np.hstack(gains) / antenna.power(self._steering[0], region.beam).clip(1e-300)
        order = np.lexsort((separation(points, region.beam), -levels.round(6)))
        order = order[levels[order] > 1e-10]
        self.directions: Floats = points[order]
        self.levels_db: Floats = 10 * np.log10(levels[order])
        # Whether the strongest is the mirror beam of real weights.
        self.mirrored = bool(len(order) and order[0] >= len(found[0]))

    def __len__(self) -> int:
        return len(self.directions)

    def is_image(self, lobe: Floats) -> bool:
        """Whether no spacing would remove it, because the array has no depth in its direction."""
        return bool(np.linalg.norm((lobe - self._beam) @ self._spread) < 0.7)

    def coherence_db(self, directions: Floats) -> Floats:
        """The level in each direction with equal amplitudes, without the element's pattern."""
        return 10 * np.log10(self._bare.power(self._steering[0], directions) + 1e-30)

    def hide(self, directions: Floats, region: SidelobeRegion) -> Bools:
        """Whether each direction lies in a copy of the beam, which ends at the region's edge."""
        from scipy.spatial import KDTree

        turns = np.linspace(0, 2 * np.pi, 2 if region.cut else 72, endpoint=False)
        edge = region.edge.at(turns)
        radius = np.linalg.norm((edge - self._beam) @ self._spread, axis=1).max()
        distances = KDTree(self.directions @ self._spread).query(directions @ self._spread)[0]
        return np.asarray(distances < radius)

    def clearing_factor(self, lobes: Floats) -> float:
        """The factor on all spacings that moves the tops of these lobes to the horizon."""
        beam, shifts = self._beam @ self._span, (lobes - self._beam) @ self._span
        along, size = shifts @ beam, np.sum(shifts**2, axis=1)
        stretch = (np.sqrt(along**2 + size * max(1 - beam @ beam, 0)) - along) / size
        return float(1 / stretch.max())
