"""First guesses at a circuit. Given f0, Q and the line, the other elements enter linearly."""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.circuit.equivalent_circuit import through_line
from beamsmith.physics.circuit.impedance_sweep import Sweep

_TINY = 1e-9  # of the largest impedance: stands for an element that is not needed


def guess_circuits(
    sweep: Sweep, f0_hz: Floats, q: Floats, lines: Floats, series_resistance: bool, z0: float
) -> Floats:
    """For each row of delay and loss, the elements at the best of the trial (f0, Q) pairs."""
    from scipy.optimize import nnls

    frequency = sweep.frequency_hz
    centre = np.sqrt(frequency[0] * frequency[-1])
    ratio = frequency / f0_hz[:, None]
    resonators = _stacked(1 / (1 + 1j * q[:, None] * (ratio - 1 / ratio)))
    series = np.array([1j * frequency / centre, -1j * centre / frequency, frequency * 0 + 1])
    series = _stacked(series[: 3 if series_resistance else 2])
    squares = resonators**2
    elements = np.zeros((len(lines), 8))
    for row, (delay, loss_db) in zip(elements, lines, strict=True):
        angle = 2 * np.pi * frequency * delay
        load = through_line(sweep.impedance, -angle, -loss_db, z0)
        # An error behind a line shows in S11 multiplied by this.
        weight = np.tile(np.abs(1 + load / z0) ** (-2 * (len(lines) > 1)), 2)
        target = _stacked(load) * weight
        basis = np.linalg.qr((series * weight).T)[0]
        rest = target - basis @ (basis.T @ target)
        norms = squares @ weight**2 - np.sum((resonators @ (basis * weight[:, None])) ** 2, axis=1)
        best = np.argmax(resonators @ (rest * weight) / np.sqrt(np.maximum(norms, 1e-300)))
        solved = nnls((np.vstack([resonators[best], series]) * weight).T, target, maxiter=100)[0]
        r, x_l, x_c = np.maximum(solved[:3], _TINY * np.abs(sweep.impedance).max())
        omega0, omega = 2 * np.pi * f0_hz[best], 2 * np.pi * centre
        row[:3] = r, r / (omega0 * q[best]), q[best] / (omega0 * r)
        row[3:] = x_l / omega, 1 / (omega * x_c), solved[3:].sum(), delay, loss_db
    return elements


def _stacked(values: Complexes) -> Floats:
    return np.concatenate([values.real, values.imag], axis=-1)
