"""The base of the linear kinds, and what a plot draws of them."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.design import Design
from beamsmith.problems.base import SynthesisProblem


@dataclass(frozen=True)
class Outline:
    """One beam's specification as a plot draws it. Rows are from, to, dB at from, dB at to."""

    label: str
    design: Design
    steer: float = 0.0
    ceilings: Floats = field(default_factory=lambda: np.empty((0, 4)))
    floors: Floats = field(default_factory=lambda: np.empty((0, 4)))
    targets: Floats = field(default_factory=lambda: np.empty((0, 4)))
    nulls: Floats = field(default_factory=lambda: np.empty((0, 2)))  # rows of angle, dB
    sidelobe_edges: list[float] = field(default_factory=list)
    sll_db: float | None = None  # if it is not that of a single beam
    null_deg: float | None = None  # between the two main lobes of a difference pattern
    notched: bool = False  # whether the ceilings are notches
    built: tuple[Floats, Floats] | None = None  # angles, and the lower and upper levels as built


class LinearProblem(SynthesisProblem[Design]):
    """A line of isotropic elements. The angles in `spec` are from broadside."""

    misplaced_keys: ClassVar[dict[str, str]] = dict.fromkeys(
        ("sll_db", "layout", "element", "control", "max_taper_loss_db", "min_yield"),
        'set kind = "array", which takes a level to meet, real units, and any layout and element',
    ) | {"frequency": 'give lengths in wavelengths; kind = "array" takes real units, but no mask'}
    min_amplitude = 0.0
    min_spacing: float | None = None  # if the elements move

    def outlines(self, design: Design) -> list[Outline]:
        """The beams of a design, each with its specification."""
        raise NotImplementedError
