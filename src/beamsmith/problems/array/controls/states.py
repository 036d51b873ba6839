"""The box of an array that is set by codes, or by its phases alone."""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.codes import Codes
from beamsmith.problems.array.controls.control import Variables, steering_limit
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import SET_POINTING_LOSS_DB
from beamsmith.problems.base import Limit


class Settings(Variables):
    """The amplitudes, if they can be set, and then the phases, as for `ComplexWeights`.

    Each point falls on the nearest weights that the hardware can set.
    """

    def __init__(self, meter: ArrayMeter) -> None:
        self._codes, self._control, self._alive = (
            meter.asked.codes or Codes(),
            meter.asked.control,
            meter.alive,
        )
        steered = self._control == "amplitude"
        self._steering = np.exp(1j * np.angle(meter.steering if steered else meter.matched))
        self._lowest = 10 ** (-self._codes.deepest_db / 20)
        self.count = len(meter.antenna) * (1 + (self._control == "complex"))
        self.max_pointing_loss_db = None if steered else SET_POINTING_LOSS_DB

    def weights(self, X: Floats) -> Complexes:
        """The weights, with the dead elements' at 0."""
        count = len(self._alive)
        weights = np.tile(self._steering * self._alive, (len(X), 1))
        if self._control != "phase":
            weights *= np.maximum(self._lowest + (1 - self._lowest) * X[:, :count], 1e-30)
        if self._control != "amplitude":
            weights *= np.exp(1j * np.pi * (2 * X[:, -count:] - 1) ** 3)
        return np.asarray(self._codes.rounded(weights) * self._alive)

    def point(self, weights: Complexes) -> Floats:
        """The point for weights that can be set."""
        amplitudes = (np.abs(weights) / np.abs(weights).max() - self._lowest) / max(
            1 - self._lowest, 1e-12
        )
        phases = (np.cbrt(np.angle(weights / self._steering) / np.pi) + 1) / 2
        parts = {"complex": [amplitudes, phases], "amplitude": [amplitudes], "phase": [phases]}
        return np.asarray(np.concatenate(parts[self._control]).clip(0, 1))

    def limits(self, design: Design) -> list[Limit]:
        """That the hardware can set a user's weights, to the digits that tables print."""
        codes, weights = self._codes, design.weights[self._alive]
        attenuation = 20 * np.log10(np.abs(weights).max() / np.abs(weights).clip(1e-30))
        limits = []
        if self._control == "phase":
            limits.append(Limit("spread of the amplitudes", float(attenuation.max()), 0.01, "dB"))
        if codes.range_db is not None:
            limits.append(
                Limit(
                    "deepest attenuation",
                    round(float(attenuation.max()), 2),
                    codes.deepest_db,
                    "dB",
                )
            )
        if codes.step_db is not None:
            limits.append(
                Limit("attenuation off its steps", _off(attenuation / codes.step_db), 0.05, "steps")
            )
        if self._control == "amplitude":
            limits.append(steering_limit(weights / codes.rounded(self._steering)[self._alive]))
        elif codes.n_phases is not None:
            turns = np.angle(weights / weights[attenuation.argmin()]) / (2 * np.pi)
            limits.append(
                Limit(
                    "phase off its steps",
                    _off(turns[attenuation < 120] * codes.n_phases),
                    0.05,
                    "steps",
                )
            )
        return limits


def _off(steps: Floats) -> float:
    return float(np.abs(steps - np.rint(steps)).max())
