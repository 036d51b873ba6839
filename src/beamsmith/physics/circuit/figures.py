"""The frequency, Q and coupling of the resonance that a circuit has in a band."""

import dataclasses
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from beamsmith.physics.circuit.equivalent_circuit import Circuit
from beamsmith.physics.circuit.impedance_sweep import reflection

_MOST_SERIES_ENERGY = 3.0  # beyond this, R, L and C are little more than a resistance


class Figures(NamedTuple):
    """A resonance, as the feed line sees it."""

    f0_hz: float
    q_unloaded: float
    coupling: float
    series: bool = False

    @property
    def q_loaded(self) -> float:
        """The unloaded Q over 1 + coupling."""
        return self.q_unloaded / (1 + self.coupling)


def best_match(circuit: Circuit, band_hz: ArrayLike) -> tuple[float, float]:
    """Where in a band the circuit's |S11| at the port is lowest, and that level in dB."""
    low, high = np.asarray(band_hz, dtype=float)
    for _ in range(3):
        frequency = np.linspace(low, high, 2001)
        levels = np.abs(reflection(circuit.impedance(frequency), circuit.z0_ohm))
        row = int(levels.argmin())
        low, high = frequency[np.clip([row - 1, row + 1], 0, len(frequency) - 1)]
    return float(frequency[row]), 20 * float(np.log10(max(levels[row], 1e-10)))


def resonance_figures(circuit: Circuit, band_hz: ArrayLike | None = None) -> Figures:
    """Those of R, L and C or, if a band is given and its resonance is a series one, of that.

    There the reactance rises through zero, and Q is f |dZ/df| / 2R: Yaghjian and Best (2005),
    "Impedance, Bandwidth, and Q of Antennas".
    """
    parallel = Figures(circuit.f0_hz, circuit.q_unloaded, circuit.coupling)
    if band_hz is None:
        return parallel
    low, high = np.asarray(band_hz, dtype=float)
    if low <= circuit.f0_hz <= high and circuit.series_energy < _MOST_SERIES_ENERGY:
        return parallel
    antenna = dataclasses.replace(circuit, delay_s=0.0, loss_db=0.0)
    frequency = np.linspace(low, high, 401)
    reactance = antenna.impedance(frequency).imag
    rising = np.flatnonzero((reactance[:-1] < 0) & (reactance[1:] >= 0))
    if not len(rising):
        return parallel
    row = rising[np.abs(rising - 200).argmin()]
    f0 = float(np.interp(0, reactance[row : row + 2], frequency[row : row + 2]))
    below, at, above = antenna.impedance(f0 * np.array([1 - 1e-7, 1, 1 + 1e-7])).tolist()
    return Figures(f0, abs(above - below) / 2e-7 / (2 * at.real), circuit.z0_ohm / at.real, True)
