"""Cells that hold more than a plain number: a unit, or a complex value."""

import cmath
import math
import re

from beamsmith.formats.tables.numerals import is_number, lone_number, to_number
from beamsmith.formats.tables.units import cell_unit

_SIZE = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_IMAGINARY = rf"(?:(?P<after>{_SIZE})?\*?(?:im|[ijIJ])|[ij]\*?(?P<before>{_SIZE}))"
_CARTESIAN = re.compile(
    rf"(?:(?P<real>[-+]?{_SIZE})(?=[-+]))?(?P<sign>\+-|[-+]?){_IMAGINARY}",
)
_PAIR = re.compile(rf"\(([-+]?{_SIZE}),([-+]?{_SIZE})\)")  # as Fortran and C++ print them
_POLAR = re.compile(rf"({_SIZE})(?:\u2220|[<@/](?=.*[\u00b0g]$))([-+]?{_SIZE})(?:\u00b0|deg)?")
_WRAPPED = re.compile(r"(?:np\.\w+)?\((.*)\)")
_LONGEST = 120
# MATLAB and NumPy print spaces inside a complex number.
_SPACED = re.compile(
    rf"(?<=[\d.]) *([-+]) *(?={_SIZE}(?:im|[ij])\b|[ij]\d)|(?<=[\d.]) *(\u2220) *",
)


def closed_up(line: str) -> str:
    """The line with no spaces inside its complex numbers."""
    if "i" in line or "j" in line or "\u2220" in line:
        return _SPACED.sub(r"\1\2", line)
    return line


def without_unit(cell: str) -> tuple[str, str]:
    """A cell's value, and the unit that it carries: ("0.5", "w") for "0.5 W"."""
    if len(cell) <= _LONGEST and not cell[-1:].isdigit() and not _POLAR.fullmatch(cell):
        for start in range(max(len(cell) - 12, 1), len(cell)):
            value, tail = cell[:start].rstrip(), cell[start:]
            if (unit := cell_unit(tail)) and (is_number(value) or is_complex(value)):
                return value, unit
    return cell, ""


def is_complex(cell: str) -> bool:
    """Whether the cell spells a complex number."""
    if len(cell) > _LONGEST or not any(map(str.isdigit, cell)):
        return False
    text = cell.replace(" ", "")
    inner = match[1] if (match := _WRAPPED.fullmatch(text)) else text
    cartesian = _CARTESIAN.fullmatch(inner)
    if cartesian and cartesian["before"] and not cartesian["real"]:
        return not cartesian["before"].isdecimal() or bool(cartesian["sign"])  # j1 is a name
    return bool(cartesian or _PAIR.fullmatch(text) or _POLAR.fullmatch(inner))


def is_value(cell: str) -> bool:
    """Whether the cell spells a real or complex number, with or without a unit."""
    return is_number(cell) or is_complex(cell) or bool(without_unit(cell)[1])


def to_complex(cell: str, marks: set[str]) -> complex:
    """The value of a cell that has no unit. A ValueError gives the reason."""
    if not is_complex(cell):
        return to_number(cell, marks)

    def part(text: str) -> float:  # no program groups thousands inside a complex number
        return lone_number(text.rstrip(","))

    text = cell.replace(" ", "")
    if pair := _PAIR.fullmatch(text):
        return complex(part(pair[1]), part(pair[2]))
    text = match[1] if (match := _WRAPPED.fullmatch(text)) else text
    if found := _CARTESIAN.fullmatch(text):
        size = part(found["after"] or found["before"] or "1")
        return complex(part(found["real"] or "0"), -size if "-" in found["sign"] else size)
    size, angle = map(part, _POLAR.findall(text)[0])
    return cmath.rect(size, math.radians(angle)) if math.isfinite(angle) else math.nan
