"""The frequencies over which one setting must hold."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from beamsmith.formats.tables.units import engineering
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.elements import Element, ElementSet
from beamsmith.physics.spatial.ports import Ports


class Band(NamedTuple):
    """In hertz."""

    ends: tuple[float, float]
    frequency: float  # at which the beam is steered, and lengths are in wavelengths
    elements_at: Callable[[float], Element | ElementSet]
    patterns_at: tuple[float, ...] | None  # where the elements are known; None is everywhere
    ports: tuple[Ports, ...] = ()  # at each frequency of the band at which they are known

    @property
    def share(self) -> float:
        """The fractional bandwidth."""
        return (self.ends[1] - self.ends[0]) / self.frequency

    def antennas(self, centre: Antenna, count: int) -> list[Antenna]:
        """`centre`, and others at Chebyshev's nodes, from the lowest frequency up.

        The nodes crowd towards the ends, where a pattern strays fastest. Where files hold several
        frequencies in the band, those and the band's ends stand in for them.
        """
        (low, high), known = self.ends, self.patterns_at
        hertz = (low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, count))
        if len(inside := [each for each in known or () if low <= each <= high]) > 1:
            hertz = np.array([low, *inside, high])
        hertz = np.append(self.frequency, hertz)
        antennas = []
        for f in hertz[np.unique((hertz / low).round(6), return_index=True)[1]].tolist():
            nearest = f if known is None else min(known, key=lambda each: abs(each - f))
            scaled = centre.positions * (f / self.frequency)
            antennas.append(
                centre if f == self.frequency else Antenna(scaled, self.elements_at(nearest))
            )
        return antennas

    def notes(self) -> list[str]:
        """That the files' patterns do not span it."""
        known, (low, high) = self.patterns_at, self.ends
        if known is None or (min(known) <= 1.005 * low and max(known) >= 0.995 * high):
            return []
        span = " to ".join(dict.fromkeys(engineering(f(known), "Hz") for f in (min, max)))
        return [
            f"The element patterns are for {span}. In the rest of the band the nearest were used, "
            "so only the array's own change with frequency is held there."
        ]
