"""Parts a plain table of near fields by frequency, and by port, mode or run."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_FIELD_SAMPLES
from beamsmith.errors import InputError
from beamsmith.formats.fields.blocks import Block, check_block_count, named_table
from beamsmith.formats.fields.field_table import COLUMNS_EXAMPLE, is_field_heading, role
from beamsmith.formats.tables import header_fields
from beamsmith.formats.tables.cell_values import is_value
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import HERTZ, METRES, SURELY_HERTZ

_FREQUENCY = re.compile(r"(?:frequency|freq|f)(?:in)?([kmgt]?hz)?")
_SOURCE = "(?:port|excitation|source|feed|mode|run|case|config(?:uration)?|beam|state|element)"
_SOURCE += "(?:id|no|number|index|name)?"
_HARMLESS = re.compile(
    r"(?:re|im|real|imag|abs|mag|phase)?(?:h(?:[xyzr]|theta|phi|rho).*|e(?:abs|mag|total)?(?:vm)?)"
    r"|skip|n|i|no|id|idx|index|point|sample|unnamed0|(?:note|comment|face).*|"
)
# A heading with one of these may move a sample, or scale or turn its field.
_WEIGHTY = re.compile("probe|factor|scale|cal|corr|gain|offset|ref|pol|rot|unit|^d[xyz]|weight")


def table_blocks(
    path: Path, text: str, columns: str | Sequence[str] | None, units: str | None
) -> list[Block]:
    """A block for each frequency and each source that the table's columns or settings name."""
    table = header_fields.with_stated_units(_table(path, text, columns), role)
    everywhere = replace(table, titles=table.titles + table.asides)
    unit = header_fields.stated_length_unit(everywhere)
    if unit and units and unit != units:
        raise InputError(f"{path}: --units {units} contradicts the file's own {unit}; leave it out")
    notes: list[str] = []
    conjugate = header_fields.is_conjugate(everywhere, "field", notes)
    keys = zip(_frequencies(table, everywhere), _labels(table, everywhere, notes), strict=True)
    groups: dict[tuple[float | None, str], list[int]] = {}
    for row, key in enumerate(keys):
        groups.setdefault(key, []).append(row)
    check_block_count(path, len(groups))
    common = Block(
        lambda: table, None, unit if unit in METRES else None, notes, conjugate=conjugate
    )
    return [
        replace(
            common,
            table=partial(table.only_rows, rows),
            frequency_hz=frequency,
            source=label,
            label=label,
        )
        for (frequency, label), rows in groups.items()
    ]


def _table(path: Path, text: str, columns: str | Sequence[str] | None) -> Table:
    if columns is None:
        table = parse_table(path, text, is_field_heading, MAX_FIELD_SAMPLES)
        if not table.headings:
            example = "x,y,z,Ex,Ey,Ez" if table.is_complex(table.width - 1) else COLUMNS_EXAMPLE
            raise InputError(
                f"{path}: its {table.width} columns have no known headings; name them in order, "
                f"as in --columns {example}, and give --units. For magnitudes and phases, write "
                "Ex_mag,Ex_phase_deg"
            )
        return table
    names = columns.split(",") if isinstance(columns, str) else columns
    if not isinstance(names, list | tuple):
        raise InputError(f"--columns takes names such as {COLUMNS_EXAMPLE}")
    for name in map(str, names):
        other = re.fullmatch(f"skip||{_SOURCE}|{_FREQUENCY.pattern}", squash(name))
        if not other and not is_field_heading(name):
            raise InputError(
                f"--columns: {shown(name)} is not understood; use names such as "
                f"{COLUMNS_EXAMPLE}, and skip for any other column"
            )
    return named_table(path, text, [str(name).strip() for name in names])


def _frequencies(table: Table, everywhere: Table) -> Sequence[float | None]:
    """Each row's frequency in hertz: from a column, or from the last setting above the row."""
    named = [(i, _FREQUENCY.fullmatch(squash(name))) for i, name in enumerate(table.headings)]
    for column, found in sorted(((i, m) for i, m in named if m), key=lambda pair: not pair[1][1]):
        values = table.numbers(column)
        if found[1] or values.max() >= SURELY_HERTZ:
            return list(map(float, values * HERTZ[found[1] or "hz"]))
        if np.ptp(values):
            raise InputError(
                f"{table.path}: {shown(table.headings[column])} has no unit; head it "
                "frequency_hz, frequency_mhz or frequency_ghz, whichever it is in"
            )
    stated = header_fields.frequency_lines(everywhere)
    above = {hertz for line, hertz in stated if line < table.lines[0]}
    if len(above) > 1:
        raise InputError(f"{table.path}: states several frequencies above its rows; keep one")
    if stated and not above and len({hertz for _, hertz in stated}) > 1:
        raise InputError(f"{table.path}: put each frequency above its rows, or in a column")
    latest = np.searchsorted([line for line, _ in stated], table.lines) - 1
    return [stated[max(index, 0)][1] if stated else None for index in latest]


def _labels(table: Table, everywhere: Table, notes: list[str]) -> list[str]:
    """Each row's source in words, or "" if the table holds one field."""
    labels: list[list[str]] = [[] for _ in table.rows]
    unused = []
    for column, heading in enumerate(table.headings):
        text = squash(heading)
        if is_field_heading(heading) or _FREQUENCY.fullmatch(text) or _HARMLESS.fullmatch(text):
            continue
        cells = table.cells(column)
        if re.fullmatch(_SOURCE, text) and len(set(cells)) <= len(cells) / 2:
            for label, cell in zip(labels, cells, strict=True):
                label.append(f"{heading} {shown(cell)}")
        elif _WEIGHTY.search(text):
            raise InputError(
                f"{table.path}: the column {shown(heading)} is not understood. Apply it to the "
                "coordinates or the field and remove it; if it has no bearing, head it note"
            )
        elif is_value(cells[0]) and not re.search(r"(?i)(?<![a-z])E_?[xyz]", heading):
            unused.append(heading)
    if unused:
        notes.append(f"Not used: {shown(', '.join(unused))}.")
    stated = [line for line, _, _ in header_fields.fields(everywhere, _SOURCE)]
    if stated and stated[-1] > table.lines[0]:
        titles = dict(everywhere.titles)
        for label, index in zip(labels, np.searchsorted(stated, table.lines) - 1, strict=True):
            label.append(shown(titles[stated[index]].strip(' \t#%!*/",;')) if index >= 0 else "top")
    return [", ".join(label) for label in labels]
