"""The equivalent circuit of one resonance: Lc and Cc in series with a parallel RLC.

Mikki and Kishk (2006), "Quantum Particle Swarm Optimization for Electromagnetics", Fig. 10.
"""

import math
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from beamsmith._types import Complexes, Floats

ELEMENTS = ("r_ohm", "l_h", "c_f", "lc_h", "cc_f", "rs_ohm", "delay_s", "loss_db")
NEPERS_PER_DB = math.log(10) / 20


@dataclass(frozen=True)
class Circuit:
    """From the port: a line of impedance z0, then Rs, Lc and Cc, then R, L and C."""

    r_ohm: float
    l_h: float
    c_f: float
    lc_h: float
    cc_f: float
    rs_ohm: float = 0.0
    delay_s: float = 0.0  # one way
    z0_ohm: float = 50.0
    loss_db: float = 0.0  # of the line, one way, and the same at every frequency

    @classmethod
    def from_row(cls, elements: Floats, z0: float) -> "Circuit":
        """The circuit with these elements, in the order of ELEMENTS."""
        return cls(**dict(zip(ELEMENTS, elements.tolist(), strict=True)), z0_ohm=z0)

    def impedance(self, frequency_hz: ArrayLike) -> Complexes:
        """The impedance at the port in ohms, for time dependence exp(+jwt)."""
        frequency = np.asarray(frequency_hz, dtype=float)
        elements = np.array([[getattr(self, name) for name in ELEMENTS]])
        return impedances(elements, frequency.ravel(), self.z0_ohm).reshape(frequency.shape)

    @property
    def f0_hz(self) -> float:
        """The resonant frequency of L and C."""
        return 1 / (2 * math.pi * math.sqrt(self.l_h * self.c_f))

    @property
    def q_unloaded(self) -> float:
        """R sqrt(C / L)."""
        return self.r_ohm * math.sqrt(self.c_f / self.l_h)

    @property
    def coupling(self) -> float:
        """The power lost outside the resonator over the power lost in R, at f0."""
        omega = 2 * math.pi * self.f0_hz
        reactance = omega * self.lc_h - 1 / (omega * self.cc_f)
        resistance = self.z0_ohm + self.rs_ohm
        return self.r_ohm * resistance / (resistance**2 + reactance**2)

    @property
    def q_loaded(self) -> float:
        """The unloaded Q over 1 + coupling."""
        return self.q_unloaded / (1 + self.coupling)

    @property
    def series_energy(self) -> float:
        """The energy stored in Lc and Cc over that in L and C, at f0."""
        omega = 2 * math.pi * self.f0_hz
        return (omega * self.lc_h + 1 / (omega * self.cc_f)) / (2 * self.r_ohm * self.q_unloaded)

    def as_dict(self) -> dict[str, float]:
        """The elements as result.json holds them. A lossless line has no `loss_db`."""
        return {name: v for name, v in asdict(self).items() if v or name != "loss_db"}


def impedances(elements: Floats, frequency_hz: Floats, z0: float) -> Complexes:
    """A row of impedances for each row of elements, which are in the order of ELEMENTS."""
    resistance, inductance, capacitance, lc, cc, rs, delay, loss_db = elements.T[:, :, None]
    omega = 2 * np.pi * frequency_hz
    detuning = resistance * (omega * capacitance - 1 / (omega * inductance))
    real = resistance / (1 + detuning**2)
    load: Complexes = (rs + real) + 1j * (omega * lc - 1 / (omega * cc) - real * detuning)
    if delay.any() or loss_db.any():
        return through_line(load, omega * delay, loss_db, z0)
    return load


def through_line(load: Complexes, angle: Floats, loss_db: Floats, z0: float) -> Complexes:
    """The impedance seen through a line `angle` radians long. Negative values undo a line."""
    tan, tanh = np.tan(angle), np.tanh(NEPERS_PER_DB * loss_db)
    above, below = tanh + 1j * tan, 1 + 1j * (tanh * tan)  # of tanh(loss + j angle)
    seen: Complexes = (load * below + z0 * above) / (below + load * (above / z0))
    return seen
