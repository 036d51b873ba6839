"""The dual beam's attenuator and phase-shifter codes, and where they lie in the problem's box."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.design import Design
from beamsmith.physics.linear.dual_beam_figures import element_curves


@dataclass(frozen=True, eq=False)
class DualBeamDesign(Design):
    """The flat top's weights, and the codes that set them. The pencil has every phase at zero."""

    amplitude_codes: Ints
    phase_codes: Ints
    steps: tuple[int, int]  # of the attenuators and of the phase shifters

    @property
    def amplitudes(self) -> Floats:
        """Exact multiples of the attenuators' step."""
        return self.amplitude_codes / self.steps[0]

    @property
    def phases_deg(self) -> Floats:
        """Exact multiples of the phase shifters' step, from -180 to 180 degrees."""
        return (self.phase_codes * 360 / self.steps[1] + 180) % 360 - 180

    def as_dict(self) -> dict[str, list[float]]:
        """The design as result.json holds it."""
        codes = {"amplitude_codes": self.amplitude_codes, "phase_codes": self.phase_codes}
        return super().as_dict() | {name: values.tolist() for name, values in codes.items()}


@dataclass(frozen=True, eq=False)
class CodeLattice:
    """One half of the array, from the centre outwards."""

    x: Floats
    counts: Floats  # how many elements each entry stands for
    steps: tuple[int, int]  # of the attenuators and of the phase shifters
    flat_u: float  # where the flat top ends

    @cached_property
    def curves(self) -> Floats:
        """Each entry's pattern."""
        return element_curves(self.x, self.counts)

    def codes(self, X: Floats) -> tuple[Ints, Ints]:
        """The amplitude codes and the phase codes at points of the box."""
        amplitudes, phases = (
            np.minimum((part * steps).astype(np.int64), steps - 1, order="C")
            for part, steps in zip(np.hsplit(X, 2), self.steps, strict=True)
        )
        return amplitudes + 1, (phases + self.steps[1] // 2) % self.steps[1]

    def point(self, codes: Ints) -> Floats:
        """The middle of the box's cell for a row of amplitude codes and one of phase codes."""
        phases = (codes[1] + self.steps[1] // 2) % self.steps[1]
        return np.concatenate([(codes[0] - 0.5) / self.steps[0], (phases + 0.5) / self.steps[1]])
