"""A table of a user's file, and the numbers in its columns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Bools, Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.tables.cell_values import is_complex, is_value, to_complex, without_unit
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.numerals import are_plain, decimal_marks, is_number, to_number
from beamsmith.formats.tables.units import DEGREES, FAMILIES, SPELT, could_be_radians, symbol

Line = tuple[int, str]


def last_word(heading: str) -> str:
    """The short name of what may be a heading's unit: "mm" for "x (mm)", and "" for "x"."""
    words = re.split(r"[\s_(\[]+|(?<![Vv])/", heading.strip())
    return symbol(squash(words[-1])) if len(words) > 1 else ""


@dataclass(frozen=True)
class Table:
    """Rows of cells under their headings. Only the columns asked for need be numbers."""

    path: Path
    titles: list[Line]  # the lines above the headings, or above the rows if there are none
    headings: list[str]  # empty if no line names a column that the caller knows
    rows: list[list[str]]
    lines: list[int]  # each row's line in the file
    separator: str
    # For columns whose cells carry units: the unit of the values, and whether the file's
    # heading states it.
    units: dict[int, tuple[str, bool]] = field(default_factory=dict)
    asides: list[Line] = field(default_factory=list)  # comments among and below the rows
    labels: frozenset[int] = frozenset()  # columns of names, where "1,2" is no decimal

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.rows[0])

    def named(self, headings: list[str]) -> "Table":
        """The table under these headings. A unit that a column's cells carry joins its heading."""
        headings, units = list(headings), {}
        for column, heading in enumerate(headings):
            if are_plain(self.cells(column)):
                continue
            carried = (without_unit(row[column])[1] for row in self.rows)
            unit = next(filter(None, carried), "")
            # Among names such as 1H and 1V, V is no unit.
            if unit and 2 * sum(map(is_value, self.cells(column))) > len(self.rows):
                stated = last_word(heading) in FAMILIES
                units[column] = (last_word(heading) if stated else unit, stated)
                headings[column] = heading if stated else f"{heading} [{SPELT.get(unit, unit)}]"
        return replace(self, headings=headings, units=units)

    def only_rows(self, kept: Iterable[int]) -> "Table":
        """The table of these rows alone."""
        kept = list(kept)
        return replace(self, rows=[self.rows[i] for i in kept], lines=[self.lines[i] for i in kept])

    def cells(self, column: int) -> list[str]:
        """One column's text."""
        return [row[column] for row in self.rows]

    def is_complex(self, column: int) -> bool:
        """Whether any cell of the column spells a complex number."""
        worded = (cell for cell in self.cells(column) if not is_number(cell))
        return any(is_complex(without_unit(cell)[0]) for cell in worded)

    def numbers(self, column: int, *, finite: bool = True) -> Floats:
        """One column's real values, in the unit of its heading."""
        values = self.complexes(column, finite=finite)
        self.refuse(np.abs(values.imag) > 0, column, "is complex, where a real number is needed")
        return values.real.copy()

    def complexes(self, column: int, *, finite: bool = True) -> Complexes:
        """One column's real or complex values, in the unit of its heading."""
        values = np.empty(len(self.rows), dtype=complex)
        plain = column not in self.units and self._marks == {"."} and are_plain(self.cells(column))
        if plain:
            values[:] = list(map(float, self.cells(column)))
        for index, row in enumerate(() if plain else self.rows):
            if not row[column]:
                raise self.error(index, column, "is empty; fill it in or remove the row")
            try:
                values[index] = self._value(row[column], column)
            except ValueError as reason:
                raise self.error(index, column, str(reason)) from None
        if finite:
            self.refuse(~np.isfinite(values), column, "is not finite; mend it or remove the row")
        return values

    def _value(self, cell: str, column: int) -> complex:
        wanted, in_heading = self.units.get(column, ("", True))
        if in_heading and is_number(cell):
            return to_number(cell, self._marks)
        text, unit = without_unit(cell)
        value = to_complex(text, self._marks)
        if unit and not wanted:
            raise ValueError("carries a unit, in a column that is not all numbers; mend the column")
        if not unit and not in_heading and value:
            raise ValueError("has no unit, where other cells of the column do; give it one")
        if unit in ("", wanted):
            return value
        if unit not in FAMILIES[wanted]:
            raise ValueError(f"is not in {SPELT.get(wanted, wanted)}; give the column one unit")
        return value * (FAMILIES[wanted][unit] / FAMILIES[wanted][wanted])

    def degrees(self, column: int, unit: str) -> Floats:
        """One column's angles in degrees. Without a unit, they must be too large for radians."""
        angles = self.numbers(column)
        self.refuse(np.abs(angles) > 1e9, column, "is too large for an angle")
        if not unit and could_be_radians(angles):
            name = self.headings[column]
            raise InputError(
                f"{self.path}: the column {shown(name)} could be in degrees or radians; "
                f"head it {shown(name + '_deg')} or {shown(name + '_rad')}"
            )
        return angles * DEGREES[unit or "deg"]

    def refuse(self, faulty: Bools, column: int, reason: str) -> None:
        """Raise an error at the first faulty row, if there is one."""
        if faulty.any():
            raise self.error(int(faulty.argmax()), column, reason)

    def error(self, row: int, column: int, reason: str) -> InputError:
        """An error that names the line, the column and the value."""
        name = shown(self.headings[column]) if self.headings else column + 1
        cell = self.rows[row][column]
        value = shown(cell) if cell else "the cell"
        return InputError(f"{self.path}, line {self.lines[row]}, column {name}: {value} {reason}")

    @cached_property
    def _marks(self) -> set[str]:
        columns = [i for i in range(self.width) if i not in self.labels]
        marks = decimal_marks(row[i] for i in columns if i not in self.units for row in self.rows)
        marks |= decimal_marks(without_unit(row[i])[0] for i in self.units for row in self.rows)
        if marks or self.separator != ";":
            return marks or {"."}
        return {"," if any("," in cell for row in self.rows for cell in row) else "."}
