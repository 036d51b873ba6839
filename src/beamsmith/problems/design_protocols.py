"""What `check`, reports and studies ask of a problem whose designs are arrays.

`answers` looks for a protocol's methods. Its attributes come with them.
"""

from typing import Any, Protocol

from beamsmith.physics.build_errors import Errors
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.problems.array.analysis.measured_design import MeasuredDesign
from beamsmith.problems.array.elements.element_source import ElementSource
from beamsmith.problems.array.spec.layout_keys import Layout
from beamsmith.problems.base import Limit
from beamsmith.problems.linear.linear_problem import Outline


class JudgesDesigns(Protocol):
    """It measures any design, and holds it to a specification, as a `SynthesisProblem` does."""

    spec: dict[str, Any]
    score: str | None
    objective_name: str
    errors: Errors
    frequency_hz: float | None
    port_names: tuple[str, ...] | None
    has_one_excitation: bool

    def measure(self, design: Design) -> dict[str, float]: ...
    def judge(self, design: Design) -> list[Limit]: ...
    def judge_geometry(self, design: Design) -> list[Limit]: ...


class OutlinesBeams(JudgesDesigns, Protocol):
    """Its designs are lines, and it says what to draw with each beam."""

    min_amplitude: float
    min_spacing: float | None

    def outlines(self, design: Design) -> list[Outline]: ...


class MeasuresInSpace(JudgesDesigns, Protocol):
    """Its elements may stand anywhere."""

    chooses_layout: bool

    def measured(self, design: Design) -> MeasuredDesign: ...


class FixesLayout(MeasuresInSpace, Protocol):
    """Its elements' places are given, and it finds their weights: for one beam, or for a table."""

    layout: Layout
    elements: ElementSource
    antenna: Antenna
    beams: tuple[tuple[float, float], ...]

    def each_beam(self) -> list[Any]: ...
    def traces_front_quickly(self) -> bool: ...
