"""Complex values that a table gives in two columns: real and imaginary, or size and phase."""

import re
from typing import NamedTuple

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Complexes
from beamsmith.errors import InputError
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import phasor

PART_WORDS = {
    "re": "realpart|real|re",
    "im": "imaginarypart|imaginary|imag|im",
    "magnitude": "logmag|linmag|magnitude|amplitude|modulus|linear|mag|abs|amp|mod|mg",
    "phase": "phase|angle|cang|ang|arg|pha|ph",
    "db": "db20|db",
    "deg": "degrees?|deg",
    "rad": "radians?|rad",
}


class Part(NamedTuple):
    """One column of a complex quantity."""

    column: int
    unit: str  # "db", "deg", "rad" or ""
    scale: float  # to SI units


def tags(heading: str, words: dict[str, str]) -> dict[str, str] | None:
    """A squashed heading taken apart into known words, by tag; None if anything is left over."""
    if not heading:
        return {}
    if len(heading) <= 60:
        for end in range(len(heading), 0, -1):
            for tag, pattern in words.items():
                if re.fullmatch(pattern, heading[:end]):
                    rest = tags(heading[end:], words)
                    return None if rest is None else {**rest, tag: heading[:end]}
    return None


def part_named(found: dict[str, str], column: int, scale: float) -> tuple[str, Part] | None:
    """Which part a heading with these tags holds."""
    unit = next((tag for tag in ("db", "deg", "rad") if tag in found), "")
    implied = {"db": "magnitude", "deg": "phase", "rad": "phase"}.get(unit)
    names = {tag for tag in ("re", "im", "magnitude", "phase") if tag in found or tag == implied}
    return (names.pop(), Part(column, unit, scale)) if len(names) == 1 else None


def add_part(table: Table, parts: dict[str, Part], name: str, part: Part) -> None:
    """Note a quantity's column, refusing a second one for the same part."""
    if name in parts:
        first, second = (shown(table.headings[p.column]) for p in (parts[name], part))
        raise InputError(f"{table.path}: {first} and {second} give the same thing; keep one")
    parts[name] = part


def is_complete(parts: dict[str, Part]) -> bool:
    """Whether the parts make up a complex value."""
    return {"re", "im"} <= parts.keys() or {"magnitude", "phase"} <= parts.keys()


def complex_values(table: Table, parts: dict[str, Part]) -> Complexes:
    """The values of a complete quantity, in SI units."""
    if {"re", "im"} <= parts.keys():
        real, imaginary = (_sized(table, parts[name]) for name in ("re", "im"))
        return np.asarray(real + 1j * imaginary)
    size, phase = parts["magnitude"], parts["phase"]
    magnitude = _sized(table, size).real
    table.refuse(magnitude < 0, size.column, "is a negative magnitude; put dB in the heading")
    return phasor(magnitude, table.degrees(phase.column, phase.unit))


def _sized(table: Table, part: Part) -> Complexes:
    values = table.numbers(part.column)
    decibels = part.unit == "db"
    table.refuse(
        (values > 600) if decibels else (np.abs(values) > 1e30), part.column, "is too large"
    )
    return np.asarray((10 ** (values / 20) if decibels else values) * part.scale, dtype=complex)
