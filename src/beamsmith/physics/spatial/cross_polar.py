"""The field in the polarisation opposite to the wanted one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import angles_deg, spherical_axes, tilted_axes
from beamsmith.physics.spatial.elements import Element, ElementSet


def cross_polar_antenna(antenna: Antenna, polarization: str, steer: tuple[float, float]) -> Antenna:
    """The same array, radiating only its cross-polar field."""
    if polarization in ("theta", "phi"):
        opposite = _Opposite(False, (0, 1) if polarization == "theta" else (1, 0))
    else:
        x, y = tilted_axes(*steer) @ antenna.polarisation_vector(steer, polarization)
        opposite = _Opposite(True, (-y, x))
    whole = antenna.element
    part: Element | ElementSet = (
        _CrossElement(whole, opposite) if isinstance(whole, Element) else _CrossSet(whole, opposite)
    )
    part.extent, part.known = whole.extent, whole.known
    return Antenna(antenna.positions, part)


class _Opposite(NamedTuple):
    """The factors on Ludwig's third components, or on theta and phi, that give the cross field."""

    ludwig3: bool
    factors: tuple[complex, complex]

    def rows(self, directions: Floats) -> Complexes:
        """Rows that pick it out of Cartesian fields."""
        theta_deg, phi_deg = angles_deg(directions)
        first, second = np.moveaxis(spherical_axes(theta_deg, phi_deg), -2, 0)
        if self.ludwig3:
            cosine, sine = (f(np.radians(phi_deg))[:, None] for f in (np.cos, np.sin))
            first, second = cosine * first - sine * second, sine * first + cosine * second
        return np.asarray(self.factors[0] * first + self.factors[1] * second, complex)


@dataclass(eq=False)
class _CrossElement(Element):
    whole: Element
    opposite: _Opposite

    def field(self, directions: Floats) -> Complexes:
        parts = self.opposite.rows(directions) * self.whole.field(directions)
        return np.asarray(parts.sum(axis=1, keepdims=True))


@dataclass(eq=False)
class _CrossSet(ElementSet):
    whole: ElementSet
    opposite: _Opposite

    def fields(self, directions: Floats) -> Complexes:
        return self.opposite.rows(directions)[:, None] @ self.whole.fields(directions)
