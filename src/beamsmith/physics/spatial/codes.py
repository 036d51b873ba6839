"""Phase shifters and attenuators, and the weights that their codes set."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats, Ints
from beamsmith.physics.design import Design


@dataclass(frozen=True)
class Codes:
    """None stands for a continuous setting. A phase code k is k 360 / 2^bits degrees, and an
    attenuator code k is k steps below full amplitude."""

    phase_bits: int | None = None
    step_db: float | None = None
    range_db: float | None = None

    @property
    def n_phases(self) -> int | None:
        """How many phases there are."""
        return None if self.phase_bits is None else 2**self.phase_bits

    @property
    def n_amplitudes(self) -> int | None:
        """How many amplitudes there are."""
        if self.step_db is None or self.range_db is None:
            return None
        return int(self.range_db / self.step_db + 1e-9) + 1

    @property
    def deepest_db(self) -> float:
        """The most attenuation that can be set."""
        if self.step_db is not None and self.n_amplitudes:
            return self.step_db * (self.n_amplitudes - 1)
        return np.inf if self.range_db is None else self.range_db

    def rounded(self, weights: Complexes) -> Complexes:
        """The nearest weights that can be set, with the largest of each row at full amplitude."""
        attenuation, phases = _attenuation_db(weights).clip(0, self.deepest_db), np.angle(weights)
        if self.step_db is not None:
            attenuation = self.step_db * np.rint(attenuation / self.step_db)
        if self.n_phases is not None:
            phases = 2 * np.pi / self.n_phases * np.rint(phases * self.n_phases / (2 * np.pi))
        return np.asarray(10 ** (-attenuation / 20) * np.exp(1j * phases))

    def of(self, weights: Complexes) -> dict[str, Ints]:
        """The nearest codes of one design. An element that is off has the deepest attenuation."""
        codes = {}
        if self.step_db is not None:
            codes["attenuator_codes"] = (
                _attenuation_db(weights).clip(0, self.deepest_db) / self.step_db
            )
        if self.n_phases is not None:
            codes["phase_codes"] = (
                np.rint(np.angle(weights) * self.n_phases / (2 * np.pi)) % self.n_phases
            )
        return {name: np.rint(each).astype(np.int64) for name, each in codes.items()}


@dataclass(frozen=True, eq=False)
class CodedDesign(Design):
    """Weights, and the codes that set them."""

    codes: dict[str, Ints]

    def as_dict(self) -> dict[str, list[float]]:
        """The design as result.json holds it."""
        return super().as_dict() | {name: each.tolist() for name, each in self.codes.items()}


def _attenuation_db(weights: Complexes) -> Floats:
    sizes = np.abs(weights)
    return np.asarray(-20 * np.log10(np.maximum(sizes / sizes.max(axis=-1, keepdims=True), 1e-300)))
