"""Seeded antennas whose resonance is known, behind cables, computed without beamsmith."""

from typing import NamedTuple

import numpy as np

KINDS = ("bare", "cable", "noisy", "coarse", "several", "series", "double")


class Antenna(NamedTuple):
    frequency: np.ndarray
    impedance: np.ndarray
    f0: float
    q: float
    coupling: float
    others: list
    delay: float
    loss_db: float
    noise: float


def tank(frequency, f0, q, r):
    return r / (1 + 1j * q * (frequency / f0 - f0 / frequency))


def behind(load, frequency, delay, loss_db, noise=0.0):
    """Through a 50 ohm cable, with noise added to S11."""
    s11 = (
        (load - 50) / (load + 50) * 10 ** (-loss_db / 10) * np.exp(-4j * np.pi * frequency * delay)
    )
    return 50 * (1 + s11 + noise) / (1 - s11 - noise)


def antenna(kind, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    f0, coupling = between(1e7, 3e10), between(0.3, 3)
    q = between(40 if kind == "several" else 10, 1000)
    if kind in ("several", "double"):
        coupling = between(0.8, 1.25) if kind == "several" else between(1.1, 2)
    width = f0 * (1 + coupling) / q
    below, above = rng.uniform(3, 9, 2) * width
    count = int(rng.integers(25, 45)) if kind == "coarse" else int(rng.choice([201, 401, 1601]))
    frequency = np.linspace(max(f0 - below, 0.3 * f0), f0 + above, count)
    reactance = rng.choice([0, rng.uniform(-30, 30)]) * (kind not in ("series", "double"))
    load = tank(frequency, f0, q, coupling * (2500 + reactance**2) / 50)
    load += 1j * reactance * (frequency / f0) ** np.sign(reactance)
    detuning, others = frequency / f0 - f0 / frequency, []
    if kind == "series":
        load = 50 / coupling * (1 + 1j * q * detuning)
    if kind == "double":
        load += 1j * 50 * q * rng.uniform(0.6, 1) * detuning
    if kind == "several":
        others = [f0 + 0.75 * above if above > below else f0 - 0.75 * below]
        load += tank(frequency, others[0], 2 * q, rng.choice([10, 200]))
    delay = loss_db = 0.0
    if kind == "cable" or (kind != "bare" and rng.random() < 0.7):
        delay = min(between(0.5, 100) / f0, 0.2 / (frequency[1] - frequency[0]))
        loss_db = rng.choice([0, between(0.05, 1), between(1, 4)]) * np.sqrt(frequency / f0)
    noise = between(0.003, 0.015) if kind == "noisy" else rng.choice([0, 0.001])
    scatter = noise / np.sqrt(2) * rng.normal(size=2 * count).view(complex)
    impedance = behind(load, frequency, delay, loss_db, scatter)
    at_f0 = float(np.interp(f0, frequency, loss_db + 0 * frequency))
    return Antenna(frequency, impedance, f0, q, coupling, others, delay, at_f0, noise)
