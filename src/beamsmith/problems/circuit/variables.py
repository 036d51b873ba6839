"""Maps the unit cube to a circuit's elements, so that every variable matters about as much."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np

from beamsmith._checks import known_keys, number, shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.circuit.equivalent_circuit import ELEMENTS
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection
from beamsmith.problems.circuit.model import Model

MOST_SERIES_ENERGY = 0.2  # over the resonator's, where Lc and Cc are to stay modest


class CircuitVariables:
    """The circuit's variables and their ranges.

    They are log R, log f0, log Q, the net series reactance at the band's centre, and the part of
    that reactance which Lc and Cc cancel in each other; then Rs, the delay and the line's loss, if
    wanted. Where `bounds` names one of the five elements, they are the logarithms of those five
    instead.
    """

    def __init__(
        self,
        sweep: Sweep,
        z0: float,
        model: Model,
        given: Mapping[str, tuple[float, float]],
        likely_delay_s: float,
    ) -> None:
        self._used = np.array([True] * 5 + [*model])
        self.count = int(self._used.sum())
        self._most_energy = np.inf
        low, high = sweep.frequency_hz[[0, -1]]
        centre = float(np.sqrt(low * high))
        self._omega = 2 * np.pi * centre
        self._ohms = float(np.sqrt(np.mean(np.abs(sweep.impedance) ** 2)))
        # Behind a line the impedance can be far larger or smaller than at the port.
        slack = 30.0 if model.delay else 1.0
        peak = max(float(sweep.impedance.real.max()), 1e-6 * self._ohms)
        reactance = 10 * slack * float(np.abs(sweep.impedance).max()) / self._ohms
        beyond = min((high / low) ** 2, 4.0)
        band_q = centre / (high - low)
        # The line returns no more than its loss allows; the margin is for noise.
        most_loss_db = 0.5 - 10 * np.log10(
            np.clip(np.abs(reflection(sweep.impedance, z0)).mean(), 1e-3, 1)
        )
        self.f0_hz = (low / beyond, high * beyond)
        self.q = (0.03 * band_q, 5 * centre / float(np.diff(sweep.frequency_hz).min()))
        ranges = np.array(
            [
                np.log([0.03 * peak / slack, 30 * peak * slack]),
                np.log(self.f0_hz),
                np.log(self.q),
                np.arcsinh([-reactance, reactance]),
                np.arcsinh([1e-9, reactance * max(band_q, 1)]),
                given.get("rs_ohm", (0, peak)),
                given.get("delay_s", (0, 1 / low + 1.25 * likely_delay_s)),
                given.get("loss_db", (0, most_loss_db)),
            ]
        )
        self._logarithmic = False
        self._low, self._high = ranges.T
        self.delay_s = (float(self._low[6]), float(self._high[6]))
        if given.keys() & set(ELEMENTS[:5]):
            corners = (np.arange(32)[:, None] >> np.arange(self.count)) & 1
            reached = self.elements(corners.astype(float))
            for i, name in enumerate(ELEMENTS[:5]):
                ranges[i] = np.log(given.get(name, (reached[:, i].min(), reached[:, i].max())))
            self._logarithmic = True
            self._low, self._high = ranges.T

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if len(self._used) < len(ELEMENTS):  # pickled by 0.1.0, whose points must keep their costs
            self._most_energy = MOST_SERIES_ENERGY if self._used[6] else np.inf
            self._used = np.append(self._used, False)
            self._low, self._high = np.append(self._low, 0.0), np.append(self._high, 0.0)

    def box(self, most_ohms: Floats) -> tuple[Floats, Floats]:
        """For each limit on the net series reactance, the part of the cube within it.

        A limit of 0 leaves out Lc and Cc altogether.
        """
        low, high = np.zeros((len(most_ohms), self.count)), np.ones((len(most_ohms), self.count))
        if not self._logarithmic:
            reach = np.minimum(0.5 * np.arcsinh(most_ohms / self._ohms) / self._high[3], 0.5)
            low[:, 3], high[:, 3], high[:, 4] = 0.5 - reach, 0.5 + reach, most_ohms > 0
        return low, high

    def elements(self, points: Floats, most_energy: Floats | None = None) -> Floats:
        """A row of elements, in the order of ELEMENTS, for each point.

        `most_energy` limits, for each, what Lc and Cc store over what L and C do.
        """
        unit = np.zeros((len(points), len(ELEMENTS)))
        unit[:, self._used] = points
        values: Floats = (self._low + unit * (self._high - self._low)) * self._used
        if self._logarithmic:
            values[:, :5] = np.exp(values[:, :5])
            return values
        r, f0, q = np.exp(values[:, :3]).T
        net, shared = self._ohms * np.sinh(values[:, 3:5]).T
        shared = np.minimum(
            shared, (self._most_energy if most_energy is None else most_energy) * r * q
        )
        values[:, 0] = r
        values[:, 1] = r / (2 * np.pi * f0 * q)
        values[:, 2] = q / (2 * np.pi * f0 * r)
        values[:, 3] = (shared + np.maximum(net, 0)) / self._omega
        values[:, 4] = 1 / ((shared + np.maximum(-net, 0)) * self._omega)
        return values

    def points(self, elements: Floats) -> Floats:
        """The points of the cube nearest to these rows of elements."""
        values = elements.copy()
        if self._logarithmic:
            values[:, :5] = np.log(elements[:, :5])
        else:
            r, inductance, capacitance, lc, cc = elements[:, :5].T
            x_l, x_c = self._omega * lc / self._ohms, 1 / (self._omega * cc * self._ohms)
            values[:, 0] = np.log(r)
            values[:, 1] = -np.log(2 * np.pi * np.sqrt(inductance * capacitance))
            values[:, 2] = np.log(r * np.sqrt(capacitance / inductance))
            values[:, 3:5] = np.arcsinh([x_l - x_c, np.minimum(x_l, x_c)]).T
        span = np.where(self._high > self._low, self._high - self._low, 1.0)
        return np.asarray(np.clip((values - self._low) / span, 0, 1)[:, self._used])


def checked_bounds(bounds: Any, model: Model) -> dict[str, tuple[float, float]]:
    """The user's bounds, which may name only the model's elements."""
    if bounds is None:
        return {}
    if not isinstance(bounds, Mapping):
        raise InputError(
            f"bounds must be a table such as {{r_ohm = [1, 100]}}; got {shown(bounds)}"
        )
    known_keys("element in bounds", bounds, [*compress(ELEMENTS, [True] * 5 + [*model])])
    checked = {}
    for name, pair in bounds.items():
        if not (isinstance(pair, list | tuple | np.ndarray) and len(pair) == 2):
            raise InputError(f"bounds.{name} must be [low, high]; got {shown(pair)}")
        most = 100.0 if name == "loss_db" else 1e30
        low = number(f"bounds.{name}'s low end", pair[0], 1e-30 * (name in ELEMENTS[:5]), most)
        checked[name] = (low, number(f"bounds.{name}'s high end", pair[1], low, most))
    return checked
