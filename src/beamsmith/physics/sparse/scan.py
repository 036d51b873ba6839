"""Every beam out to a scan angle at once, for a flat array.

The array factor depends only on the shift in u and v from the beam. So each shift counts with the
most that the element's pattern favours it, over all beams that have it in their sidelobe region.
For a round edge, and an element that falls evenly from broadside, the worst beam lies in line with
the shift. There are two cases:

- Looking back, towards broadside and beyond, from the beam that is scanned farthest.
- Looking on, away from broadside. Angles are foreshortened there, so the edge is a smaller shift.
"""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.elements import Element


@dataclass(frozen=True)
class ScanRange:
    """Angles are in degrees. A pair of edges, or any other element, needs a `max_scan` of 0."""

    element: Element
    edge_deg: tuple[float, float]
    max_scan: float

    @property
    def reach(self) -> float:
        """The largest shift that any beam can see."""
        return 1 + _sin(self.max_scan)

    @property
    def back_edge(self) -> float:
        """The shift to the edge, looking back from the farthest beam."""
        return _sin(self.max_scan) - _sin(self.max_scan - self.edge_deg[0])

    @property
    def near_edge(self) -> float:
        """The least shift to any beam's edge, where that edge is above the horizon."""
        beam = min(self.max_scan, 90 - self.edge_deg[0])
        return min(_sin(beam + self.edge_deg[0]) - _sin(beam), self.back_edge)

    def back_gains(self, shifts: Floats) -> Floats:
        """The element's power at each shift looking back, over that in the beam."""
        beam = _sin(self.max_scan)
        return self._ratio(np.column_stack([beam, 0]), np.array([beam, 0]) - _along_u(shifts))

    def on_gains(self, shifts: Floats) -> Floats:
        """The same looking on, from the beam whose edge is at each shift."""
        beams = _along_u(np.sin(np.radians(self.beam_with_edge_at(shifts))))
        return self._ratio(beams, beams + _along_u(shifts.clip(self.near_edge, self.back_edge)))

    def beam_with_edge_at(self, shifts: Floats) -> Floats:
        """Its angle from broadside, towards the shift. A shift is at most the edge's chord."""
        half = self.edge_deg[0] / 2
        cosines = shifts.clip(self.near_edge, self.back_edge) / (2 * _sin(half))
        return np.asarray(np.degrees(np.arccos(cosines.clip(0, 1))) - half)

    def gains(self, shifts: Floats) -> Floats:
        """With which the array factor's power counts at rows of u, v, inside the edge or not."""
        if not self.max_scan:
            zenith = np.zeros((1, 2))
            return np.maximum(self._ratio(zenith, shifts), self._ratio(zenith, -shifts))
        sizes = np.hypot(*shifts.T)
        return np.where(
            sizes >= self.back_edge - 1e-9, self.back_gains(sizes), self.on_gains(sizes)
        )

    def edge_towards(self, turns: Floats) -> Floats:
        """The least shift that counts, at each azimuth in radians."""
        if self.max_scan:
            return np.full(len(turns), self.near_edge)
        a, b = np.radians(self.edge_deg)
        return np.asarray(np.sin(1 / np.hypot(np.cos(turns) / a, np.sin(turns) / b)))

    def _ratio(self, beams: Floats, points: Floats) -> Floats:
        return self.element.power(_lifted(points)) / self.element.power(_lifted(beams))


def _sin(angle_deg: float) -> float:
    return float(direction(angle_deg)[0])


def _along_u(sizes: Floats) -> Floats:
    return np.column_stack([sizes, np.zeros(len(sizes))])


def _lifted(points: Floats) -> Floats:
    return np.column_stack([points, np.sqrt((1 - np.sum(points**2, axis=1)).clip(0))])
