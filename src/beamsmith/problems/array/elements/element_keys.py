"""The elements that `element`, `element_exponent`, `ground` and `phase_reference` describe."""

from dataclasses import dataclass
from typing import Any

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.formats.patterns.file_names import names_patterns
from beamsmith.formats.patterns.pattern_files import PatternFiles, read_patterns
from beamsmith.formats.tables.quantities import hertz, wavelengths
from beamsmith.physics.spatial.elements import (
    Cosine,
    Dipole,
    Element,
    ElementSet,
    Isotropic,
    facing_outwards,
)
from beamsmith.problems.array.elements.element_source import FACING_OUTWARDS, ElementSource
from beamsmith.problems.array.elements.file_elements import FileElements
from beamsmith.problems.array.spec.layout_keys import Layout

NAMES = ("isotropic", "cos", "dipole-x", "dipole-y", "dipole-z")


def files_and_frequency(element: Any, frequency: Any) -> tuple[PatternFiles | None, float | None]:
    """The patterns that `element` names, if any, and the frequency: as given, or their only one."""
    given = None if frequency is None else hertz("frequency", frequency)
    if not names_patterns(element):
        return None, given
    files = read_patterns(element)
    held = files.held_frequency(given)
    return files, given or held


def element_source(
    element: Any,
    exponent: Any,
    ground: Any,
    phase_reference: Any,
    files: PatternFiles | None,
    frequency_hz: float | None,
    layout: Layout,
    coverage: Any,
) -> ElementSource:
    """The elements, from a user's keys. A key that they have no use for is refused."""
    name = "" if files else _checks.choice("element", element, (*NAMES, "or a pattern file"))
    if exponent is not None and name != "cos":
        raise InputError('element_exponent shapes element = "cos"; set that, or leave it out')
    if ground is not None and not name.startswith("dipole"):
        raise InputError('ground lies behind a dipole; set element = "dipole-x", or leave it out')
    if files:
        return FileElements(files, frequency_hz, layout, phase_reference, coverage)
    if phase_reference is not None:
        raise InputError("phase_reference describes pattern files in `element`; leave it out")
    return BuiltIn(
        _checks.choice("element", name, NAMES),
        _checks.number("element_exponent", 1 if exponent is None else exponent, 0, 200),
        None if ground is None else wavelengths("ground", ground, frequency_hz, 1e-3, 10),
        frequency_hz,
        layout,
    )


@dataclass(frozen=True, eq=False)
class BuiltIn(ElementSource):
    """One of NAMES. On a ring or a cylinder a directive one faces outwards."""

    name: str
    exponent: float
    ground: float | None  # in wavelengths at `frequency_hz`
    frequency_hz: float | None
    layout: Layout

    by_formula = True

    def at(self, frequency_hz: float | None = None) -> Element | ElementSet:
        """Only the distance to a ground changes with frequency."""
        outwards, positions = self.layout.name in FACING_OUTWARDS, self.layout.positions
        if self.name == "isotropic":
            return Isotropic()
        if self.name == "cos":
            cosine = Cosine(self.exponent)
            return facing_outwards(cosine, positions) if outwards else cosine
        axis = "xyz".index(self.name[-1])
        if self.ground is None:
            return Dipole(axis)
        ratio = frequency_hz / self.frequency_hz if frequency_hz and self.frequency_hz else 1.0
        if outwards:
            return facing_outwards(Dipole(axis, self.ground * ratio, normal=0), positions, "+x")
        return Dipole(axis, self.ground * ratio)
