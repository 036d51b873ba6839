"""The columns of an impedance table, each with the frequencies that it belongs to."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.impedance import headings
from beamsmith.formats.impedance.headings import Meaning
from beamsmith.formats.impedance.one_port import NO_PHASE
from beamsmith.formats.tables.cell_values import is_value
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.complex_columns import Part, part_values
from beamsmith.formats.tables.header_fields import with_stated_units
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import HERTZ, SURELY_HERTZ, phasor

_LIBREVNA = re.compile(r"(?i)S\d\d_(?:Real|Imaginary|Magnitude|Phase|Resistance|Reactance)\b")


@dataclass(frozen=True)
class Trace:
    """One column."""

    table: Table
    column: int
    meaning: Meaning
    frequency_hz: Floats

    @property
    def heading(self) -> str:
        """The column's heading, as messages quote it."""
        return shown(self.table.headings[self.column])

    def values(self, notes: list[str]) -> Complexes:
        """Its values in SI units; for a phase, complex numbers of size 1."""
        table, column, unit = self.table, self.column, self.meaning.unit
        if self.meaning.part == "phase":
            return phasor(np.ones(len(table.rows)), table.degrees(column, unit))
        if self.meaning.part == "magnitude" and self.meaning.kind in ("s", ""):
            levels = table.numbers(column, finite=False)
            if not unit and np.mean(levels < 0) > 0.5 and levels.max() < 1:
                notes.append(f"{self.heading} is negative, so it was read as decibels.")
                unit = "db"
            if self.meaning.is_loss and np.median(levels) > 0:  # programs give it either sign
                return 1 / part_values(table, "magnitude", Part(column, unit, 1.0))
        return part_values(table, self.meaning.part, Part(column, unit, self.meaning.scale))


def table_traces(table: Table, port_names: list[str]) -> tuple[list[Trace], list[str], list[str]]:
    """The columns that are understood, the headings of other columns of numbers, and notes."""
    if not table.headings:
        raise _unheaded(table)
    if any(squash(heading).startswith("formatteddata") for heading in table.headings):
        raise InputError(
            f"{table.path}: is a Keysight ENA trace, which does not say what its Formatted Data "
            "are; save the trace as Touchstone (.s1p), or replace the headings with what the "
            "screen showed: frequency_hz,R,X for a Smith chart in R+jX, or "
            "frequency_hz,S11_re,S11_im for Real/Imag"
        )
    table = with_stated_units(table, headings.role)
    units = {i: headings.frequency_unit(heading) for i, heading in enumerate(table.headings)}
    named = [i for i, unit in units.items() if unit is not None]
    if not named:
        raise InputError(
            f"{table.path}: no frequencies in {shown(', '.join(table.headings))}; head their "
            "column frequency_hz, frequency_mhz or frequency_ghz, whichever it is in"
        )
    usable = [i for i in named if units[i] in HERTZ] or named[:1]
    notes: list[str] = []
    frequencies = cache(lambda column: _frequencies(table, column, str(units[column]), notes))
    traces, strangers = [], []
    for column, heading in enumerate(table.headings):
        if column in named:
            continue
        if meaning := headings.meaning(heading, port_names):
            own = max((i for i in usable if i < column), default=usable[0])
            traces.append(
                Trace(table, column, _with_part(table, column, meaning), frequencies(own))
            )
        elif heading and is_value(table.rows[0][column]):
            strangers.append(heading)
    return traces, strangers, notes


def _with_part(table: Table, column: int, meaning: Meaning) -> Meaning:
    part = meaning.part
    if not part and table.is_complex(column):
        part = "complex"
    elif not part and meaning.kind == "reference":
        part = "re"
    return Meaning(meaning.kind, meaning.port, part, meaning.unit, meaning.scale, meaning.is_loss)


def _frequencies(table: Table, column: int, unit: str, notes: list[str]) -> Floats:
    frequency = table.numbers(column)
    table.refuse((frequency < 0) | (frequency > 1e18), column, "cannot be a frequency")
    heading = shown(table.headings[column])
    if not unit:
        librevna = any(map(_LIBREVNA.match, table.headings)) and frequency.max() >= 1e5
        if librevna and frequency.max() < SURELY_HERTZ:
            notes.append(f"{heading} has no unit, and was read in hertz, as LibreVNA writes it.")
        unit = "hz" if librevna or frequency.max() >= SURELY_HERTZ else ""
    if unit not in HERTZ:
        raise InputError(
            f"{table.path}: {heading} has no known unit; head it frequency_hz, frequency_khz, "
            "frequency_mhz or frequency_ghz, whichever it is in"
        )
    return frequency * HERTZ[unit]


def _unheaded(table: Table) -> InputError:
    complex_cells = table.width == 2 and table.is_complex(1)
    if table.width == 2 and not complex_cells:
        return InputError(f"{table.path}: with only two columns, it {NO_PHASE}")
    readings = (
        "frequency_hz,S11 or frequency_mhz,Z"
        if complex_cells
        else "frequency_hz,S11_re,S11_im or frequency_ghz,S11_db,S11_deg or frequency_mhz,R,X"
    )
    return InputError(
        f"{table.path}: no heading is known, and the numbers could be S11 or ohms; add a first "
        f"line that says what each column is, with the frequency's unit: {readings}"
    )
