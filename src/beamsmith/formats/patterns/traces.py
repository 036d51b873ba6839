"""The traces of a table. An HFSS report has one for each phi or frequency, named in its heading."""

import re
from typing import NamedTuple

from beamsmith._checks import shown
from beamsmith.errors import InputError
from beamsmith.formats.patterns.headings import PARTS
from beamsmith.formats.patterns.table_fields import Columns, Fields, table_fields
from beamsmith.formats.tables.cell_values import without_unit
from beamsmith.formats.tables.header_fields import quantities
from beamsmith.formats.tables.numerals import finite_number
from beamsmith.formats.tables.quantities import hertz
from beamsmith.formats.tables.units import DEGREES

_VARIABLE = re.compile(r"([$\w]+)='([^']*)'")
_ANGLES = {"theta": "theta", "phi": "phi", "az": "azim", "el": "elev"}
_ANGLES |= {"azimuth": "azim", "elevation": "elev"}


class Trace(NamedTuple):
    """A field in each of the table's rows, and what holds for them all."""

    fields: Fields
    angles_deg: dict[str, float]
    frequency_hz: float | None


def traces_in(columns: Columns, notes: list[str]) -> list[Trace]:
    """Each set of columns whose headings give their variables the same values."""
    table = columns.table
    groups: dict[tuple[tuple[str, str], ...], list[int]] = {}
    for column, named in enumerate(columns.meanings):
        if named and named.role in PARTS:
            stated = _VARIABLE.findall(table.headings[column].partition(" - ")[2])
            groups.setdefault(tuple(sorted(stated)), []).append(column)
    _refuse_a_sweep(columns, [dict(each) for each in groups])
    traces = []
    for stated_values, own in groups.items() or [((), [])]:
        where = f"{table.path}, column {shown(table.headings[own[0]]) if own else ''}"
        angles, frequency_hz = _stated_above(columns), None
        for name, value in stated_values:
            if name.lower() in _ANGLES:
                angles[_ANGLES[name.lower()]] = _degrees(where, value)
            elif name.lower() == "freq":
                frequency_hz = hertz(f"{where}: Freq", value)
        traces.append(Trace(table_fields(columns, own, notes), angles, frequency_hz))
        if _form(traces[-1]) != _form(traces[0]):
            raise InputError(
                f"{where}: does not give the same quantities as the first trace; export every "
                "trace alike"
            )
    if unknown := [h for h, m in zip(table.headings, columns.meanings, strict=True) if m is None]:
        notes.append(f"{', '.join(map(shown, unknown[:6]))} in {table.path.name} was not used.")
    return traces


def _form(trace: Trace) -> tuple[object, ...]:
    return (
        trace.fields[1:],
        trace.fields.values.shape,
        set(trace.angles_deg),
        not trace.frequency_hz,
    )


def _refuse_a_sweep(columns: Columns, groups: list[dict[str, str]]) -> None:
    for name in sorted({name for each in groups for name in each}):
        values = sorted({each[name] for each in groups if name in each})
        if len(values) > 1 and name.lower() not in (*_ANGLES, "freq"):
            raise InputError(
                f"{columns.table.path}: has traces for {name} = {shown(values[0])} and "
                f"{shown(values[1])}, which are different antennas; export one variation"
            )


def _stated_above(columns: Columns) -> dict[str, float]:
    """The angles of a cut that lines such as `phi = 90 deg` state."""
    found = {}
    for word, angle in _ANGLES.items():
        stated = quantities(columns.table, word)
        values = {
            value * DEGREES[unit or "deg"] for _, value, unit in stated if unit in ("", *DEGREES)
        }
        if len(values) > 1 and columns.find(angle) is None:
            raise InputError(f"{columns.table.path}: states several values of {word}; keep one")
        if values:
            found[angle] = values.pop()
    return found


def _degrees(where: str, value: str) -> float:
    size, unit = without_unit(value)
    if unit not in ("", *DEGREES):
        raise InputError(f"{where}: {shown(value)} is no angle; export the report again")
    return finite_number(where, size, "export the report again") * DEGREES[unit or "deg"]
