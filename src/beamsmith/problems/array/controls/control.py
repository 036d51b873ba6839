"""What every control answers."""

from abc import ABC, abstractmethod
from dataclasses import astuple, dataclass
from typing import Any, ClassVar

import numpy as np

from beamsmith._types import Complexes, Floats, Ints
from beamsmith.physics.spatial.codes import Codes
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.base import Limit

CODE_KEYS = ("phase_bits", "attenuator_step_db", "attenuator_range_db")


@dataclass(frozen=True)
class Control(ABC):
    """The box is the unit cube, and its middle is the uniform, steered array.

    It has a variable for each setting of each channel. Values are those of the live channels.
    """

    name: str
    codes: Codes | None = None

    convex: ClassVar[bool] = True  # if not, its best setting is found by a search
    default_cap_db: ClassVar[float] = 6.0  # on the taper loss

    @property
    def steers(self) -> bool:
        """Whether it sets phases, and so can move the beam. If not, the phases only steer."""
        return self.name in ("complex", "phase")

    @property
    def n_settings(self) -> int:
        """How many things each channel sets."""
        return 2 if self.name == "complex" else 1

    def weights(self, beam: Beam, X: Floats) -> Complexes:
        """A row of weights for each point. None is all zeros."""
        settings = X.reshape(len(X), self.n_settings, -1)
        if len(beam.beamformer.live) < settings.shape[2]:
            settings = settings[:, :, beam.beamformer.live]
        return beam.beamformer.weights(self._values(beam, settings))

    def point(self, beam: Beam, weights: Complexes) -> Floats:
        """The point that stands for these weights, if the control can set them."""
        point = np.full((self.n_settings, beam.beamformer.n_channels), 0.5)
        point[:, beam.beamformer.live] = self._settings(beam, beam.beamformer.values(weights))
        return point.ravel()

    @abstractmethod
    def _values(self, beam: Beam, settings: Floats) -> Complexes:
        """From settings in the shape (points, `n_settings`, live channels)."""

    @abstractmethod
    def _settings(self, beam: Beam, values: Complexes) -> Floats:
        """The inverse, for one design."""

    def limits(self, beam: Beam, values: Complexes) -> list[Limit]:
        """That the control can set a user's design."""
        return []

    def figures(self, weights: Complexes) -> dict[str, Floats]:
        """Figures of rows of weights that only this control has."""
        return {}

    def codes_of(self, weights: Complexes) -> dict[str, Ints]:
        """What to send to the hardware for one design."""
        return self.codes.of(weights) if self.codes else {}

    def code_keys(self) -> dict[str, Any]:
        """The keys of the codes."""
        return dict(zip(CODE_KEYS, astuple(self.codes or Codes()), strict=True))


def matched_phasors(beam: Beam) -> Complexes:
    """The live channels' values of the highest gain, each brought to a magnitude of 1."""
    return np.asarray(np.exp(1j * np.angle(beam.beamformer.values(beam.matched))))


def phase_setting(phasors: Complexes) -> Floats:
    """A phase is 180 s^3 degrees, for s from -1 to 1, because useful designs stay near 0."""
    return np.asarray((np.cbrt(np.angle(phasors) / np.pi) + 1) / 2)


def phase_turns(settings: Floats) -> Floats:
    """The inverse of `phase_setting`, in turns."""
    s = 2 * settings - 1
    return s * s * s / 2


def steering_limit(unsteered: Complexes) -> Limit:
    """That values, with their steering phases taken out, are in phase wherever they are driven."""
    driven = unsteered[np.abs(unsteered) > 1e-6 * np.abs(unsteered).max()]
    astray = np.degrees(np.abs(np.angle(driven * unsteered.sum().conj()))).max(initial=0.0)
    return Limit("phase off the steering phase", float(astray), 0.1, "deg")
