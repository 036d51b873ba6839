"""Complex values in a table: in one column, as real and imaginary parts, or size and phase."""

import re
from collections.abc import Collection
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
    "magnitude": "linmag|magnitude|amplitude|modulus|linear|mag|abs|amp|mod|mg",
    "phase": "phase|angle|cang|ang|arg|pha|ph",
    "db": "logmag|db20|db",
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


def needed_parts(parts: Collection[str]) -> tuple[str, ...]:
    """Those of these parts that make up a complex value; none if they do not."""
    forms = (("complex",), ("re", "im"), ("magnitude", "phase"))
    return next((form for form in forms if all(name in parts for name in form)), ())


def complex_values(table: Table, parts: dict[str, Part]) -> Complexes:
    """The values of a complete quantity, in SI units."""
    first, *others = needed_parts(parts)
    values = part_values(table, first, parts[first])
    if others == ["im"]:
        return values + 1j * part_values(table, "im", parts["im"])
    if others:
        return phasor(values.real, table.degrees(parts["phase"].column, parts["phase"].unit))
    return values


def part_values(table: Table, name: str, part: Part) -> Complexes:
    """The values of one part other than a phase, in SI units."""
    decibels = part.unit == "db"
    if decibels:
        levels = table.numbers(part.column, finite=False)  # -inf dB is zero
        table.refuse(np.isnan(levels), part.column, "is not finite; mend it or remove the row")
        table.refuse(levels > 600, part.column, "is too large")
        return np.asarray(10 ** (levels / 20) * part.scale, dtype=complex)
    values = table.complexes(part.column) if name == "complex" else table.numbers(part.column)
    table.refuse(np.abs(values) > 1e30, part.column, "is too large")
    if name == "magnitude":
        reason = "is a negative magnitude; if it is in decibels, put dB in the heading"
        table.refuse(values.real < 0, part.column, reason)
    return np.asarray(values * part.scale, dtype=complex)
