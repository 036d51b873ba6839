"""What a problem asks of its elements, whether they are built in or read from files."""

from abc import ABC, abstractmethod
from pathlib import Path

from beamsmith._types import Complexes
from beamsmith.physics.spatial.elements import Element, ElementSet
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.polarization_key import polarization_notes
from beamsmith.problems.array.spec.requirements import Requirements

FACING_OUTWARDS = ("ring", "cylinder")


class ElementSource(ABC):
    """The elements at any frequency."""

    frequencies_hz: tuple[float, ...] = ()  # at which they are known; none if any will do
    by_formula = False  # so that they follow the frequency, and are known at any
    paths: tuple[Path, ...] = ()  # of the files that were read
    port_names: tuple[str, ...] | None = None  # what the simulator calls each element's source
    source_ohms: tuple[float, ...] | None = None  # if the weights are volts behind a resistance
    terminal_watts: tuple[float, ...] | None = None  # incident for one volt, at HFSS's terminals
    touchstone: Path | None = None  # the ports' file, if the patterns come with one

    @abstractmethod
    def at(self, frequency_hz: float | None = None) -> Element | ElementSet:
        """The elements at a frequency, by default the problem's own.

        Patterns at different frequencies keep their true relative gain and phase.
        """

    def check_known(self, asked: Requirements) -> None:  # noqa: B027
        """Refuse requirements in directions where the elements are not known."""

    def cautions(self, meter: ArrayMeter, weights: Complexes) -> list[str]:
        """What was inferred of the elements, and where they cannot bear out a design's figures."""
        return polarization_notes(meter.antenna, meter.asked.steer, meter.asked.polarization)
