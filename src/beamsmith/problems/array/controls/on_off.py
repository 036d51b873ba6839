"""The control that switches each channel fully on or off."""

import math
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats, Ints
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.controls.control import Control, steering_limit
from beamsmith.problems.base import Limit


@dataclass(frozen=True)
class OnOff(Control):
    """Each channel's merit. The `n_on` highest are on or, without a count, all from 0.5 up."""

    n_on: int | None = None

    convex = False
    default_cap_db = math.inf  # such weights cannot cancel, and their count sets the loss

    def drives(self, beam: Beam) -> Complexes:
        """Each live channel's value when it is on: the nearest to the phase that steers."""
        return self.codes.rounded(beam.steering) if self.codes else beam.steering

    def _values(self, beam: Beam, settings: Floats) -> Complexes:
        """Of equal merits the first wins, and two at least are on."""
        merits = settings[:, 0]
        on = np.zeros(merits.shape, bool) if self.n_on else merits >= 0.5
        highest = np.argsort(-merits, axis=1, kind="stable")[:, : self.n_on or 2]
        np.put_along_axis(on, highest, True, axis=1)
        return np.asarray(np.where(on, self.drives(beam), 0))

    def _settings(self, beam: Beam, values: Complexes) -> Floats:
        return _is_on(values).astype(float)

    def figures(self, weights: Complexes) -> dict[str, Floats]:
        """How many are on."""
        return {"n_on": _is_on(weights).sum(axis=1)}

    def codes_of(self, weights: Complexes) -> dict[str, Ints]:
        """With codes, also the switches: no attenuator's code means off."""
        switches = {"switch_codes": _is_on(weights).astype(np.int64)}
        return switches | super().codes_of(weights) if self.codes else {}

    def limits(self, beam: Beam, values: Complexes) -> list[Limit]:
        """That each channel is fully on or off, and that the count is right."""
        shares = np.abs(values) / np.abs(values).max()
        between = float(np.minimum(shares, 1 - shares).max())
        limits = [
            steering_limit(values / self.drives(beam)),
            Limit("amplitude between on and off", between, 1e-3),
        ]
        if self.n_on:
            error = abs(int(_is_on(values).sum()) - self.n_on)
            limits.append(Limit(f"error in the count of {self.n_on} on", error, 0))
        return limits


def _is_on(values: Complexes) -> np.ndarray:
    sizes = np.abs(values)
    return np.asarray(sizes > 1e-3 * sizes.max(axis=-1, keepdims=True))
