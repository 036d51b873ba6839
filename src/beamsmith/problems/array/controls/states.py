"""The controls that are set by codes, or by their phases alone."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.codes import Codes
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.controls.control import (
    Control,
    matched_phasors,
    phase_setting,
    phase_turns,
    steering_limit,
)
from beamsmith.problems.base import Limit
from beamsmith.problems.search_forms import Lattice


@dataclass(frozen=True)
class States(Control):
    """The amplitudes, if they can be set, and then the phases, if they can.

    Each point falls on the nearest values that the hardware has.
    """

    convex = False

    @property
    def tapers(self) -> bool:
        """Whether it sets amplitudes."""
        return self.name != "phase"

    def lattice(self, beam: Beam) -> Lattice:
        """The values that it has."""
        codes = self._codes
        range_db = codes.deepest_db if self.tapers else 0.0
        if self.steers:
            return Lattice(np.ones_like(beam.steering), range_db, codes.step_db, codes.n_phases)
        return Lattice(codes.rounded(beam.steering), range_db, codes.step_db, 1)

    @property
    def _codes(self) -> Codes:
        return self.codes or Codes()

    def _phasors(self, beam: Beam) -> Complexes:
        return matched_phasors(beam) if self.steers else beam.steering

    def _values(self, beam: Beam, settings: Floats) -> Complexes:
        values, lowest = self._phasors(beam), 10 ** (-self._codes.deepest_db / 20)
        if self.tapers:
            values = values * np.maximum(lowest + (1 - lowest) * settings[:, 0], 1e-30)
        if self.steers:
            values = values * np.exp(2j * np.pi * phase_turns(settings[:, -1]))
        return self._codes.rounded(values)

    def _settings(self, beam: Beam, values: Complexes) -> Floats:
        lowest, parts = 10 ** (-self._codes.deepest_db / 20), []
        if self.tapers:
            parts.append((np.abs(values) / np.abs(values).max() - lowest) / max(1 - lowest, 1e-12))
        if self.steers:
            parts.append(phase_setting(values / self._phasors(beam)))
        return np.array(parts).clip(0, 1)

    def limits(self, beam: Beam, values: Complexes) -> list[Limit]:
        """That the hardware can set a user's design, to the digits that tables print."""
        codes, limits = self._codes, []
        attenuation = 20 * np.log10(np.abs(values).max() / np.abs(values).clip(1e-30))
        deepest = float(attenuation.max())
        if not self.tapers:
            limits.append(Limit("spread of the amplitudes", deepest, 0.01, "dB"))
        if codes.range_db is not None:
            limits.append(Limit("deepest attenuation", round(deepest, 2), codes.deepest_db, "dB"))
        if codes.step_db is not None:
            limits.append(_on_steps("attenuation", attenuation / codes.step_db))
        if not self.steers:
            limits.append(steering_limit(values / codes.rounded(beam.steering)))
        elif codes.n_phases is not None:
            turns = np.angle(values / values[attenuation.argmin()]) / (2 * np.pi)
            limits.append(_on_steps("phase", turns[attenuation < 120] * codes.n_phases))
        return limits


def _on_steps(what: str, steps: Floats) -> Limit:
    return Limit(
        f"{what} off its steps", float(np.abs(steps - np.rint(steps)).max()), 0.05, "steps"
    )
