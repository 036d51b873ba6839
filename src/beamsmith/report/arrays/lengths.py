"""The unit in which a plot gives an array's lengths."""

from typing import NamedTuple

from beamsmith.formats.tables.quantities import WAVELENGTHS, split_length
from beamsmith.formats.tables.units import METRES, symbol
from beamsmith.physics.constants import SPEED_OF_LIGHT
from beamsmith.problems.design_protocols import JudgesDesigns
from beamsmith.problems.protocols import answers


class Lengths(NamedTuple):
    """A unit, and the wavelength in it."""

    unit: str = WAVELENGTHS
    wavelength: float = 1.0

    @classmethod
    def of(cls, problem: object, frequency_hz: float | None = None) -> "Lengths":
        """The unit that the specification is typed in; or else, given a frequency, mm or m."""
        spec = {}
        if answers(problem, JudgesDesigns):
            spec, frequency_hz = problem.spec, problem.frequency_hz or frequency_hz
        if frequency_hz is None:
            return cls()
        typed = []
        for key in ("spacing", "radius", "size", "min_spacing"):
            given = spec.get(key)
            values = given if isinstance(given, list) else [given]
            typed += [split_length(key, each)[1] for each in values if isinstance(each, str)]
        typed.append(symbol(str(spec.get("units")).lower()))
        metres = SPEED_OF_LIGHT / frequency_hz
        unit = next((each for each in typed if each in METRES), "mm" if metres < 0.5 else "m")
        return cls(unit, metres / METRES[unit])

    def label(self, name: str) -> str:
        """An axis's label."""
        return f"{name} ({self.unit})"

    def label_with_wavelength(self, name: str) -> str:
        """The label of the one axis that also says how long a wavelength is."""
        if self.unit == WAVELENGTHS:
            return self.label(name)
        return f"{name} ({self.unit}; a wavelength is {self.wavelength:.4g} {self.unit})"


IN_WAVELENGTHS = Lengths()
