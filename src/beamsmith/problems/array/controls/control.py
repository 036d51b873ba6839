"""How a point of the box stands for weights, under each `control`."""

from abc import ABC, abstractmethod

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.field_kernels import polar
from beamsmith.problems.array.constraints.pointing import stationary_rows
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import MAX_POINTING_LOSS_DB
from beamsmith.problems.base import Limit, amplitudes_or_uniform


class Variables(ABC):
    """The box is the unit cube, and its middle is the uniform, steered array."""

    count: int
    max_pointing_loss_db: float | None = None  # None where the control cannot move the beam

    @abstractmethod
    def weights(self, X: Floats) -> Complexes:
        """A row of weights for each point. None is all zeros."""

    @abstractmethod
    def point(self, weights: Complexes) -> Floats:
        """The point that stands for these weights, if the control can set them."""

    def limits(self, design: Design) -> list[Limit]:
        """That the control can set a user's weights."""
        return []

    def figures(self, weights: Complexes) -> dict[str, Floats]:
        """Figures of rows of weights that only this control has."""
        return {}


def steering_limit(unsteered: Complexes) -> Limit:
    """That weights, with their steering phases taken out, are in phase wherever they are driven."""
    driven = unsteered[np.abs(unsteered) > 1e-6 * np.abs(unsteered).max()]
    astray = np.degrees(np.abs(np.angle(driven * unsteered.sum().conj()))).max(initial=0.0)
    return Limit("phase off the steering phase", float(astray), 0.1, "deg")


class Amplitudes(Variables):
    """Each element's amplitude. The phases only steer."""

    def __init__(self, meter: ArrayMeter) -> None:
        self._steering, self.count = meter.steering, len(meter.antenna)

    def weights(self, X: Floats) -> Complexes:
        """The amplitudes, steered."""
        return np.asarray(amplitudes_or_uniform(X * (self._steering != 0)) * self._steering)

    def point(self, weights: Complexes) -> Floats:
        """The amplitudes."""
        return np.asarray(np.abs(weights) / np.abs(weights).max())

    def limits(self, design: Design) -> list[Limit]:
        """That the phases are those that steer."""
        return [steering_limit(design.weights * self._steering.conj())]


class OnOff(Amplitudes):
    """Each element's merit. The `n_on` highest are on or, without a count, all from 0.5 up."""

    def __init__(self, meter: ArrayMeter) -> None:
        super().__init__(meter)
        self._n_on = meter.asked.n_on

    def weights(self, X: Floats) -> Complexes:
        """One or nothing, steered. Of equal merits the first wins, and two at least are on."""
        on = np.zeros(X.shape, bool) if self._n_on else X >= 0.5
        highest = np.argsort(-X, axis=1, kind="stable")[:, : self._n_on or 2]
        np.put_along_axis(on, highest, True, axis=1)
        return np.asarray(np.where(on, self._steering, 0))

    def figures(self, weights: Complexes) -> dict[str, Floats]:
        """How many are on."""
        sizes = np.abs(weights)
        return {"n_on": np.sum(sizes > 1e-3 * sizes.max(axis=1, keepdims=True), axis=1)}

    def limits(self, design: Design) -> list[Limit]:
        """That each element is fully on or off, and that the count is right."""
        shares = design.amplitudes / design.amplitudes.max()
        between = float(np.minimum(shares, 1 - shares).max())
        limits = [*super().limits(design), Limit("amplitude between on and off", between, 1e-3)]
        if self._n_on:
            error = abs(int(self.figures(design.weights[None])["n_on"][0]) - self._n_on)
            limits.append(Limit(f"error in the count of {self._n_on} on", error, 0))
        return limits


class ComplexWeights(Variables):
    """All amplitudes, then all phases. Each point is moved to the nearest weights that point.

    A phase is 180 s^3 degrees from the one that steers, for s from -1 to 1, because useful designs
    stay near it.
    """

    max_pointing_loss_db = MAX_POINTING_LOSS_DB

    def __init__(self, meter: ArrayMeter) -> None:
        self._wanted, self._rows = meter.wanted, stationary_rows(meter)
        self._steering = np.exp(1j * np.angle(meter.matched)) * meter.alive
        self.count = 2 * len(meter.antenna)

    def weights(self, X: Floats) -> Complexes:
        """Weights whose pattern is stationary in the steered direction."""
        amplitudes, shares = np.hsplit(X, 2)
        s = 2 * shares - 1
        weights = (
            polar(np.ascontiguousarray(amplitudes_or_uniform(amplitudes)), s * s * s / 2)
            * self._steering
        )
        weights *= np.exp(-1j * np.angle(weights @ self._wanted))[:, None]
        weights -= (weights @ self._rows.T).real @ self._rows.conj()
        weights[~(weights * self._steering).any(axis=1)] = self._steering
        return np.asarray(weights * (self._steering != 0))

    def point(self, weights: Complexes) -> Floats:
        """The amplitudes and the phases."""
        amplitudes, phases = np.abs(weights), np.angle(weights * self._steering.conj())
        return np.concatenate([amplitudes / amplitudes.max(), (np.cbrt(phases / np.pi) + 1) / 2])
