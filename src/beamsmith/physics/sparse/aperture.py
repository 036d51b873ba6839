"""A disc or a rectangle about the origin, and layouts in it that keep a spacing.

Places are x + jy in wavelengths.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.jit import inlined, kernel

_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_ROUNDING = 1e-12  # of a spacing, so that a packing which fits exactly is kept


@dataclass(frozen=True)
class Aperture:
    """It holds the elements' centres. A disc has its radius as both half sizes."""

    half_x: float
    half_y: float
    round: bool

    @property
    def area(self) -> float:
        """In square wavelengths."""
        return (np.pi if self.round else 4) * self.half_x * self.half_y

    def outline(self, count: int = 360) -> Complexes:
        """Points around it: `count` on a circle, or the four corners."""
        if self.round:
            return np.asarray(self.half_x * np.exp(2j * np.pi * np.arange(count) / count))
        return self.from_square(np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]))

    def from_square(self, points: Complexes) -> Complexes:
        """The places for points whose parts run from -1 to 1. A disc draws the corners in."""
        if self.round:
            return np.asarray(self.half_x * points * _squareness(points))
        return np.asarray(self.half_x * points.real + 1j * self.half_y * points.imag)

    def to_square(self, places: Complexes) -> Complexes:
        """The inverse of `from_square`."""
        if self.round:
            return np.asarray(places / self.half_x / _squareness(places))
        return np.asarray(places.real / self.half_x + 1j * places.imag / self.half_y)

    def spread(self, places: Complexes, spacing: float, sweeps: int) -> bool:
        """Push crowded elements apart, in place. Say whether the spacing then holds."""
        return _spread(places, spacing, self.half_x, self.half_y, self.round, sweeps)

    def packed(self, spacing: float) -> int:
        """How many elements the best of the regular packings holds."""
        return max(map(len, self._packings(spacing)))

    def even_places(self, count: int, spacing: float) -> Complexes | None:
        """An even layout, as open as the count allows. None if no packing that is tried fits."""
        pitch = max(2 * (self.area / count) ** 0.5, 2 * max(self.half_x, self.half_y) / (count - 1))
        while True:
            pitch = max(0.97 * pitch, spacing)
            places = max(self._packings(pitch), key=len)
            if len(places) >= count:
                return np.asarray(places[np.argsort(-np.abs(places), kind="stable")[:count]])
            if pitch == spacing:
                break
        # Few elements can pack more tightly than any pattern does.
        for turn in range(1, 9 if count < 1.2 * len(places) + 2 and count <= 200 else 1):
            index = np.arange(count)
            disc = np.sqrt(index / count) * np.exp(1j * _GOLDEN_ANGLE * turn * index)
            places = self.from_square(disc / _squareness(disc))
            if self.spread(places, spacing, 5000):
                return places
        return None

    def _packings(self, pitch: float) -> Iterator[Complexes]:
        if not self.round:
            yield from _rows(self.half_x, self.half_y, pitch)
            yield from (1j * each for each in _rows(self.half_y, self.half_x, pitch))
            return
        side = np.arange(-(reach := int(1.2 * self.half_x / pitch) + 2), reach + 1)
        lattice = (side + side[:, None] * np.exp(1j * np.pi / 3)).ravel()
        for centre in (0, 0.5, 0.25, 0.5 + 0.5j / 3**0.5):
            places, rings = pitch * (lattice - centre), list[Complexes]()
            for radius in self.half_x - pitch * np.arange(int(self.half_x / pitch) + 2):
                if len(rings) < 3 or radius < pitch:
                    inside = places[np.abs(places) <= radius + _ROUNDING * pitch]
                    yield np.concatenate([*rings, inside])
                if 2 * radius >= pitch:
                    count = int(np.pi / np.arcsin(pitch / 2 / radius) + _ROUNDING)
                    rings.append(radius * np.exp(2j * np.pi * np.arange(count) / count))
                elif radius >= 0:
                    rings.append(np.zeros(1, complex))


def _squareness(points: Complexes) -> Floats:
    sizes = np.abs(points)
    return np.where(sizes > 0, np.maximum(abs(points.real), abs(points.imag)), 1) / np.where(
        sizes > 0, sizes, 1
    )


def _rows(half_x: float, half_y: float, pitch: float) -> Iterator[Complexes]:
    """Rows along x that fill a rectangle: in line, and staggered so that more of them fit."""
    fewest = int(2 * half_y / pitch + _ROUNDING) + 1
    for count in range(fewest, int(1.16 * fewest) + 3):
        heights = np.linspace(-half_y, half_y, count) * (count > 1)
        gap = 2 * half_y / max(count - 1, 1)
        if count > max(fewest, 2) and 2 * gap < pitch:
            return
        step = pitch if count == fewest else max(pitch, 2 * (pitch**2 - gap**2) ** 0.5)
        shifts = step / 2 * (np.arange(count) % 2) * (count > fewest)
        along = step * np.arange(int(2 * half_x / step + _ROUNDING) + 1) + shifts[:, None]
        inside = along <= 2 * half_x + _ROUNDING * pitch
        yield (along - along[inside].max() / 2 + 1j * heights[:, None])[inside]


@inlined
def _clamped(place: complex, half_x: float, half_y: float, is_round: bool) -> complex:
    if not is_round:
        return complex(min(max(place.real, -half_x), half_x), min(max(place.imag, -half_y), half_y))
    square = place.real**2 + place.imag**2
    return place if square <= half_x**2 else place * (half_x * (1 - 1e-15) / np.sqrt(square))


@kernel
def _spread(
    places: Complexes, spacing: float, half_x: float, half_y: float, is_round: bool, sweeps: int
) -> bool:
    count, least = len(places), (spacing * (1 - _ROUNDING)) ** 2
    order = np.arange(count)
    for n in range(count):
        places[n] = _clamped(places[n], half_x, half_y, is_round)
    for _ in range(sweeps):
        for a in range(1, count):  # by x. After the first sweep they are nearly in order
            while a and places[order[a - 1]].real > places[order[a]].real:
                order[a - 1], order[a], a = order[a], order[a - 1], a - 1
        moved = False
        for a in range(count):
            for b in range(a + 1, count):
                i, j = order[a], order[b]
                apart = places[j] - places[i]
                if apart.real >= spacing:
                    break
                square = apart.real**2 + apart.imag**2
                if square < least:
                    gap, turn = np.sqrt(square), _GOLDEN_ANGLE * (i + 2 * j)
                    way = apart / gap if gap > 1e-9 else complex(np.cos(turn), np.sin(turn))
                    # Going too far, on purpose, ends the sweeps sooner.
                    push = way * (0.9 * (spacing - gap) + 1e-7 * spacing)
                    places[i] = _clamped(places[i] - push, half_x, half_y, is_round)
                    places[j] = _clamped(places[j] + push, half_x, half_y, is_round)
                    moved = True
        if not moved:
            return True
    return False


@kernel
def snap(places: Complexes, sites: Complexes) -> None:
    """Move each element in turn to the nearest site that is free."""
    taken = np.zeros(len(sites), np.bool_)
    for n in range(len(places)):
        nearest, least = 0, np.inf
        for k in range(len(sites)):
            apart = sites[k] - places[n]
            square = apart.real**2 + apart.imag**2
            if not taken[k] and square < least:
                nearest, least = k, square
        places[n], taken[nearest] = sites[nearest], True
