"""The field in the polarisation opposite to the wanted one."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import angles_deg, spherical_axes
from beamsmith.physics.spatial.elements import Element, ElementSet


def cross_polar_antenna(antenna: Antenna, polarization: str) -> Antenna:
    """The same array, radiating only its cross-polar field."""
    whole = antenna.element
    part: Element | ElementSet = (
        _CrossElement(whole, polarization)
        if isinstance(whole, Element)
        else _CrossSet(whole, polarization)
    )
    part.extent, part.known = whole.extent, whole.known
    return Antenna(antenna.positions, part)


def _across(polarization: str, directions: Floats) -> Complexes:
    """Rows that pick the other polarisation out of Cartesian fields."""
    theta_deg, phi_deg = angles_deg(directions)
    theta, phi = np.moveaxis(spherical_axes(theta_deg, phi_deg), -2, 0)
    cosine, sine = np.cos(np.radians(phi_deg))[:, None], np.sin(np.radians(phi_deg))[:, None]
    x, y = cosine * theta - sine * phi, sine * theta + cosine * phi
    if polarization in ("rhcp", "lhcp"):
        return np.asarray((x + (-1j if polarization == "rhcp" else 1j) * y) / np.sqrt(2))
    return np.asarray({"x": y, "y": x, "theta": phi, "phi": theta}[polarization], complex)


@dataclass(eq=False)
class _CrossElement(Element):
    whole: Element
    polarization: str

    def field(self, directions: Floats) -> Complexes:
        parts = _across(self.polarization, directions) * self.whole.field(directions)
        return np.asarray(parts.sum(axis=1, keepdims=True))


@dataclass(eq=False)
class _CrossSet(ElementSet):
    whole: ElementSet
    polarization: str

    def fields(self, directions: Floats) -> Complexes:
        return _across(self.polarization, directions)[:, None] @ self.whole.fields(directions)
