"""Element patterns, each with its phase referred to the element's own position.

A polarised field has three Cartesian components, and an unpolarised one has a single component.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Bools, Complexes, Floats, Ints

# The rotation that turns each boresight to +x. Its first row is the boresight.
BORESIGHTS = {
    "+z": ((0, 0, 1), (0, 1, 0), (-1, 0, 0)),
    "-z": ((0, 0, -1), (0, 1, 0), (1, 0, 0)),
    "+x": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "-x": ((-1, 0, 0), (0, -1, 0), (0, 0, 1)),
    "+y": ((0, 1, 0), (-1, 0, 0), (0, 0, 1)),
    "-y": ((0, -1, 0), (1, 0, 0), (0, 0, 1)),
}


class Radiator:
    """What is known of the elements, whether they share a pattern or not."""

    polarised = False
    extent = 0.0  # it varies with direction no faster than an array this many wavelengths long
    known = "sphere"  # where it has values: the `sphere`, the `front`, or the cut xz, yz or xy
    gives_gain = False  # whether its total power is its realised gain

    def holds(self, directions: Floats) -> Bools:
        """Whether it has values in each direction. Elsewhere its field is only a stand-in."""
        return np.ones(len(directions), bool)

    def errors(self, directions: Floats) -> Complexes:
        """An estimate of each field's error, shaped (directions, components, 1 or elements)."""
        return np.zeros((len(directions), 1, 1), complex)


class Element(Radiator, ABC):
    """One pattern that serves every element."""

    @abstractmethod
    def field(self, directions: Floats) -> Complexes:
        """In the shape (directions, components)."""

    def power(self, directions: Floats) -> Floats:
        """The total power in each direction."""
        return np.asarray(np.sum(np.abs(self.field(directions)) ** 2, axis=-1))


class ElementSet(Radiator, ABC):
    """A pattern for each element."""

    @abstractmethod
    def fields(self, directions: Floats) -> Complexes:
        """In the shape (directions, components, elements)."""

    def driven_powers(
        self, positions: Floats, weights: Complexes, owners: Ints, directions: Floats
    ) -> Floats | None:
        """An array's total powers, if the set has a quicker way to them than through `fields`."""
        return None


@dataclass(frozen=True)
class Isotropic(Element):
    """The same field in every direction."""

    def field(self, directions: Floats) -> Complexes:
        """One."""
        return np.ones((len(directions), 1), complex)

    def power(self, directions: Floats) -> Floats:
        """One."""
        return np.ones(len(directions))


class Cosine(Element):
    """A field of cos(theta) to a power in front, and none behind."""

    def __init__(self, exponent: float) -> None:
        self.exponent, self.extent = exponent, 0.3 * exponent**0.5

    def field(self, directions: Floats) -> Complexes:
        """Real, and unpolarised."""
        return np.asarray(np.sqrt(self.power(directions))[:, None], complex)

    def power(self, directions: Floats) -> Floats:
        """cos(theta) to twice the exponent."""
        if not self.exponent:
            return np.asarray(directions[:, 2] >= 0, float)
        return np.asarray(np.maximum(directions[:, 2], 0) ** (2 * self.exponent))


class Dipole(Element):
    """A half-wave dipole along an axis, perhaps `ground` wavelengths before a perfect conductor."""

    polarised = True

    def __init__(self, axis: int, ground: float | None = None, normal: int = 2) -> None:
        self.axis, self.ground, self.normal = axis, ground, normal
        self.extent = 0.5 + 2 * (ground or 0.0)

    def field(self, directions: Floats) -> Complexes:
        """The part of the dipole's axis that lies across each direction, times its pattern."""
        across = np.eye(3)[self.axis] - directions[:, self.axis, None] * directions
        return np.asarray(self._factor(directions)[:, None] * across, complex)

    def power(self, directions: Floats) -> Floats:
        """One at most, without a ground."""
        sine_squared = np.maximum(1 - directions[:, self.axis] ** 2, 0)
        return np.asarray(self._factor(directions) ** 2 * sine_squared)

    def _factor(self, directions: Floats) -> Floats:
        # cos(pi c / 2) / (1 - c^2), in a form that holds on the axis too.
        cosine = np.abs(directions[:, self.axis])
        factor: Floats = np.pi / 2 * np.sinc((1 - cosine) / 2) / (1 + cosine)
        if self.ground is None:
            return factor
        height = directions[:, self.normal]
        image = np.cos if self.axis == self.normal else np.sin
        return np.asarray(factor * 2 * image(2 * np.pi * self.ground * height) * (height >= 0))


class Turned(ElementSet):
    """Copies of one element, each turned by its own rotation matrix."""

    def __init__(self, element: Element, rotations: Floats) -> None:
        self.element, self.polarised, self.extent = element, element.polarised, element.extent
        self.gives_gain = element.gives_gain
        # A cylinder's columns share their rotations.
        self._rotations, self._which = np.unique(rotations.round(14), axis=0, return_inverse=True)

    def fields(self, directions: Floats) -> Complexes:
        """Each copy's field."""
        own = self.element.field((directions @ self._rotations).reshape(-1, 3))
        own = own.reshape(len(self._rotations), len(directions), 3 if self.polarised else 1)
        turned = own @ self._rotations.transpose(0, 2, 1) if self.polarised else own
        return np.asarray(turned.transpose(1, 2, 0)[:, :, self._which.ravel()])

    def holds(self, directions: Floats) -> Bools:
        """Whether every copy has values."""
        held = np.ones(len(directions), bool)
        for rotation in self._rotations:
            held[held] = self.element.holds(directions[held] @ rotation)
        return held

    def errors(self, directions: Floats) -> Complexes:
        """Each copy's, in its own components."""
        own = [self.element.errors(directions @ rotation) for rotation in self._rotations]
        return np.concatenate(own, axis=2)[:, :, self._which.ravel()]


def facing_outwards(element: Element, positions: Floats, boresight: str = "+z") -> Turned:
    """The element at each position, turned about the z axis to face away from it.

    The element looks along its `boresight`, and is first turned to look along +x.
    """
    azimuth = np.arctan2(positions[:, 1], positions[:, 0])
    cosine, sine, zero = np.cos(azimuth), np.sin(azimuth), 0 * azimuth
    about_z = np.array([[cosine, -sine, zero], [sine, cosine, zero], [zero, zero, zero + 1]])
    tip = np.array(BORESIGHTS[boresight], float)
    return Turned(element, about_z.transpose(2, 0, 1) @ tip)
