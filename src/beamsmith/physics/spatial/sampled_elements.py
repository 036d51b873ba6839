"""Elements whose patterns a simulator or a range has sampled."""

from typing import NamedTuple

import numpy as np

from beamsmith._types import Bools, Complexes, Floats, Ints
from beamsmith.physics.spatial.elements import Element, ElementSet, Radiator
from beamsmith.physics.spatial.pattern_spline import PatternSpline

_HORIZON = -2e-3  # in z: a climb along the horizon looks a little below it


class Sampled(NamedTuple):
    """Interpolated patterns, and what is known of them."""

    spline: PatternSpline
    centres: Floats  # of each pattern's phase, in wavelengths from its element
    extent: float
    blind_behind: bool  # nothing is radiated below the horizon
    gives_gain: bool
    of_power: bool  # the spline runs through powers, because the phases are unknown

    def fields(self, directions: Floats) -> Complexes:
        """In the shape (directions, components, patterns)."""
        fields = self.spline.fields(directions, self.centres)
        if self.of_power:
            fields = np.sqrt(fields.real.clip(0)).astype(complex)
        if self.blind_behind:
            fields[directions[:, 2] < _HORIZON] = 0
        return fields

    def errors(self, directions: Floats) -> Complexes:
        """An estimate of each field's error, in components across the direction."""
        errors = self.spline.errors(directions, self.centres)
        if self.of_power:
            fields = np.abs(self.fields(directions))
            errors = (np.sqrt(fields**2 + np.abs(errors)) - fields).astype(complex)
        if self.blind_behind:
            errors[directions[:, 2] < _HORIZON] = 0
        return errors


class _FromSamples(Radiator):
    def __init__(self, sampled: Sampled) -> None:
        self.sampled, self.extent, self.gives_gain = sampled, sampled.extent, sampled.gives_gain
        self.polarised = sampled.spline.components == 2

    def holds(self, directions: Floats) -> Bools:
        behind = self.sampled.blind_behind & (directions[:, 2] < _HORIZON)
        return np.asarray(self.sampled.spline.grid.holds(directions) | behind)

    def errors(self, directions: Floats) -> Complexes:
        return self.sampled.errors(directions)


class SampledElement(_FromSamples, Element):
    """One sampled pattern, which serves every element."""

    def field(self, directions: Floats) -> Complexes:
        """Interpolated."""
        return self.sampled.fields(directions)[:, :, 0]


class SampledSet(_FromSamples, ElementSet):
    """Each element's own sampled pattern."""

    def fields(self, directions: Floats) -> Complexes:
        """Interpolated."""
        return self.sampled.fields(directions)

    def driven_powers(
        self, positions: Floats, weights: Complexes, owners: Ints, directions: Floats
    ) -> Floats:
        """Summed as they are interpolated."""
        spline, centres = self.sampled.spline, self.sampled.centres + positions
        powers = spline.powers(directions, centres, weights, owners)
        return powers * (directions[:, 2] >= _HORIZON) if self.sampled.blind_behind else powers
