"""The figures of one setting over a band. The weights stay, so the beam squints."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import separation
from beamsmith.physics.spatial.peak_meter import COARSE, beam_peaks
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.elements.element_keys import BuiltIn
from beamsmith.problems.array.elements.element_source import ElementSource
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import Angles, Requirements


class Band(NamedTuple):
    """In hertz."""

    ends: tuple[float, float]
    frequency: float  # at which the beam is steered, and lengths are in wavelengths
    elements: ElementSource

    def antennas(self, positions: Floats, count: int) -> list[Antenna]:
        """At Chebyshev's nodes, which crowd towards the ends, where a pattern strays fastest.

        Where files hold several frequencies in the band, at those and at its ends instead. Each
        has the patterns of the files' nearest frequency.
        """
        (low, high), held = self.ends, self.elements.frequencies_hz
        hertz = (low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, count))
        if len(inside := [each for each in held if low <= each <= high]) > 1:
            hertz = np.array([low, *inside, high])
        hertz = hertz[np.unique((hertz / low).round(6), return_index=True)[1]]
        nearest = hertz.tolist()
        if not isinstance(self.elements, BuiltIn):
            nearest = [min(held or [self.frequency], key=lambda at: abs(at - f)) for f in nearest]
        return [
            Antenna(positions * (f / self.frequency), self.elements.at(pattern))
            for f, pattern in zip(hertz.tolist(), nearest, strict=True)
        ]

    def notes(self) -> list[str]:
        """That the files' patterns do not span it."""
        held = self.elements.frequencies_hz or [self.frequency]
        spanned = min(held) <= 1.005 * self.ends[0] and max(held) >= 0.995 * self.ends[1]
        if spanned or isinstance(self.elements, BuiltIn):
            return []
        span = " to ".join(dict.fromkeys(engineering(f(held), "Hz") for f in (min, max)))
        return [
            f"The element patterns are for {span}. In the rest of the band the nearest were used, "
            "so only the array's own change with frequency is held there."
        ]


class BandMeter(ArrayMeter):
    """Sidelobes, nulls and notches are the worst in the band, each against the steered direction at
    its own frequency. The other figures are at the design's frequency.
    """

    def __init__(self, antenna: Antenna, asked: Requirements, band: Band) -> None:
        super().__init__(antenna, asked)
        self.band, self._share = band, (band.ends[1] - band.ends[0]) / band.frequency
        # How many lobes sweep past a direction from one end of the band to the other.
        self._sweep = self._share * antenna.diameter

    def asked_anew(self, asked: Requirements) -> "BandMeter":
        """The meter of this antenna and band under other requirements."""
        meter = BandMeter(self.antenna, asked, self.band)
        meter.assumed = self.assumed
        return meter

    def on(self, antenna: Antenna) -> "BandMeter":
        """The meter of these requirements and this band on another antenna."""
        return BandMeter(antenna, self.asked, self.band)

    def moved(self, shifts: Floats) -> ArrayMeter:
        """The meter of the whole band, with the elements moved."""
        return self.on(Antenna(self.antenna.positions + shifts, self.antenna.element))

    def _meters_at(self, count: int) -> list[ArrayMeter]:
        plain = replace(self.asked, nulls=(), notches=())  # those are this meter's to measure
        return [
            ArrayMeter(each, plain) for each in self.band.antennas(self.antenna.positions, count)
        ]

    @cached_property
    def across_band(self) -> list[ArrayMeter]:
        """The meters of the sidelobes, from the lowest frequency up."""
        return self._meters_at(3 if self._sweep < 0.5 else 5)

    @cached_property
    def notch_meters(self) -> list[ArrayMeter]:
        """So close that a notch's discs at neighbouring frequencies overlap widely."""
        smallest = min((np.radians(disc.radius_deg) for disc, _ in self.asked.notches), default=1.0)
        return self._meters_at(int(np.clip(5 * self._share / smallest, 5, 65)))

    @cached_property
    def null_meters(self) -> list[ArrayMeter]:
        """So close that a null's level between them is within 0.02 dB."""
        return self._meters_at(int(min(81 + 60 * self._sweep, 1001)))

    def population(self, weights: Complexes, per_lobe: int = COARSE) -> dict[str, Floats]:
        """As for one frequency."""
        figures = super().population(weights, per_lobe)
        for each in self.across_band:
            there = each.population(weights, per_lobe)
            for name in {"sll_db", "sidelobes_from"} & there.keys():
                figures[name] = np.maximum(figures[name], there[name])
        return figures

    def figures(self, weights: Complexes) -> dict[str, Any]:
        """With the most that the beam squints, and the most gain that this costs."""
        centre = beam_peaks(self.antenna, self.region, weights[None])[0]
        squints, losses = [], []
        for each in self.across_band:
            top, power = beam_peaks(each.antenna, each.region, weights[None])
            squints.append(np.degrees(separation(top, centre))[0])
            losses.append(
                10 * np.log10(power[0] / each.antenna.power(weights, self.region.beam).clip(1e-30))
            )
        return super().figures(weights) | {
            "squint_deg": float(max(squints)),
            "squint_loss_db": float(max(losses)),
        }

    def _highest_sidelobe(self, weights: Complexes, region: SidelobeRegion) -> tuple[float, Angles]:
        found = [each._highest_sidelobe(weights, region) for each in self.across_band]
        return max(super()._highest_sidelobe(weights, region), *found)
