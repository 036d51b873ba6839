"""The controls whose values form a convex set: any amplitudes, with or without any phases."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.field_kernels import polar
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.controls.control import (
    Control,
    matched_phasors,
    phase_setting,
    phase_turns,
    steering_limit,
)
from beamsmith.problems.base import Limit, amplitudes_or_uniform


@dataclass(frozen=True)
class Amplitudes(Control):
    """Each channel's amplitude."""

    def _values(self, beam: Beam, settings: Floats) -> Complexes:
        return np.asarray(amplitudes_or_uniform(settings[:, 0]) * beam.steering)

    def _settings(self, beam: Beam, values: Complexes) -> Floats:
        return np.asarray(np.abs(values) / np.abs(values).max())

    def limits(self, beam: Beam, values: Complexes) -> list[Limit]:
        """That the phases are those that steer."""
        return [steering_limit(values * beam.steering.conj())]


@dataclass(frozen=True)
class ComplexWeights(Control):
    """All amplitudes, then all phases.

    If it is `stationary`, each point is moved to the nearest weights whose beam points exactly.
    """

    stationary: bool = True

    def _values(self, beam: Beam, settings: Floats) -> Complexes:
        phasors, rows = matched_phasors(beam), beam.stationary_rows
        amplitudes = np.ascontiguousarray(amplitudes_or_uniform(settings[:, 0]))
        values = polar(amplitudes, phase_turns(settings[:, 1])) * phasors
        values *= np.exp(-1j * np.angle(values @ beam.beamformer.rows(beam.copolar)))[:, None]
        if self.stationary:
            values -= (values @ rows.T).real @ rows.conj()
        values[~values.any(axis=1)] = phasors
        return values

    def _settings(self, beam: Beam, values: Complexes) -> Floats:
        amplitudes = np.abs(values) / np.abs(values).max()
        return np.array([amplitudes, phase_setting(values / matched_phasors(beam))])
