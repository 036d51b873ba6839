"""Estimates the line in front of a resonance from S11 alone.

With the line's turning undone, S11 of n resonators is close to a ratio of polynomials of degree n.
"""

from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection

_ROWS = 100
_ZOOMS = 5


class Line(NamedTuple):
    """A line's delay and loss, both one way."""

    delay_s: float
    loss_db: float


def estimate_lines(sweep: Sweep, z0: float) -> list[Line]:
    """The likeliest line in front of one resonator, and that in front of a double-tuned pair."""
    span = float(np.ptp(sweep.frequency_hz))
    # The resonators' own turns, one each, are part of the mean delay.
    mean = _mean_delay(sweep, z0)
    sweep = sweep.thinned(_ROWS, z0)
    x = 2 * (sweep.frequency_hz - sweep.frequency_hz[0]) / span - 1
    s11 = reflection(sweep.impedance, z0)
    lines = []
    for degree in (1, 2):
        trials = np.linspace(max(mean - 1.5 / span, 0), max(mean, 0) + 0.75 / span, 90)
        for _ in range(_ZOOMS):
            misfits, far = _ratio_fits(
                x, s11 * np.exp(2j * np.pi * span * trials[:, None] * x), degree
            )
            best = int(misfits.argmin())
            delay, step = float(trials[best]), trials[1] - trials[0]
            trials = np.linspace(max(delay - step, 0), delay + step, 11)
        level = np.clip(far[best], max(np.abs(s11).max(), 1e-3), None)
        lines.append(Line(delay, max(-10 * float(np.log10(level)), 0.0)))
    return lines


def _mean_delay(sweep: Sweep, z0: float) -> float:
    s11 = reflection(sweep.impedance, z0)
    steps = s11[:-1] * s11[1:].conj()
    # A passive load turns clockwise, in a coarse sweep even by over half a turn from row to row.
    usual = (np.angle(steps.sum()) + 1) % (2 * np.pi) - 1
    turned = np.sum(usual + np.angle(steps * np.exp(-1j * usual)))
    return float(turned / (4 * np.pi * np.ptp(sweep.frequency_hz)))


def _ratio_fits(x: Floats, curves: Complexes, degree: int) -> tuple[Floats, Floats]:
    """For each curve, the misfit of the best ratio, and its magnitude far from the resonance."""
    powers = x[:, None] ** np.arange(degree + 1)
    above = np.broadcast_to(powers, (len(curves), *powers.shape))
    columns = np.concatenate([above, -curves[:, :, None] * powers[:, 1:]], axis=2)
    below = np.ones_like(curves)
    for _ in range(3):  # Sanathanan and Koerner's reweighting
        weighted = (columns / np.abs(below[:, :, None]) ** 2).conj().transpose(0, 2, 1)
        normal = weighted @ columns
        normal += 1e-13 * np.abs(normal).max() * np.eye(2 * degree + 1)
        terms = np.linalg.solve(normal, weighted @ curves[:, :, None])[:, :, 0]
        below[:] = 1 + terms[:, degree + 1 :] @ powers[:, 1:].T
        below[np.abs(below) < 1e-9] = 1e-9
    misfits = np.linalg.norm(terms[:, : degree + 1] @ powers.T / below - curves, axis=1)
    return misfits, np.abs(terms[:, degree]) / np.maximum(np.abs(terms[:, -1]), 1e-300)
