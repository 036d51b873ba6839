"""Tables of far fields under headings: CST's ASCII export, HFSS's reports, and people's own."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from beamsmith._checks import shown
from beamsmith._limits import MAX_PATTERNS, MAX_REPORT_HEADINGS, MAX_TABLE_CELLS
from beamsmith._types import Floats, Ints
from beamsmith.errors import InputError
from beamsmith.formats.patterns.bases import chart_components
from beamsmith.formats.patterns.cst_source import CST
from beamsmith.formats.patterns.headings import meaning, role
from beamsmith.formats.patterns.number_blocks import quick_rows
from beamsmith.formats.patterns.pattern import Pattern, Rows, pattern_of
from beamsmith.formats.patterns.table_angles import EXAMPLE, table_angles
from beamsmith.formats.patterns.table_fields import Columns
from beamsmith.formats.patterns.traces import traces_in
from beamsmith.formats.tables import cells
from beamsmith.formats.tables.header_fields import frequency_lines, is_conjugate, with_stated_units
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.units import HERTZ, HIGHEST_HZ, LOWEST_HZ

_CST_HEADINGS = re.compile(
    r'(?im)^[ \t"]*(?:Theta|Elev\.|Alpha) *\[deg\.\][\s,;"]+\S+ *\[deg\.\][\s,;"]+Abs\(.*'
)
_HEAD_LINES = 60
_CST_ROUNDING = 2e-4  # of sizes printed to four digits


def read_table(path: Path, text: str) -> Iterator[Pattern]:
    """A pattern for each element and frequency that the table's columns tell apart."""
    if cst := _CST_HEADINGS.search(text[:20_000]):
        text = text[: cst.start()] + re.sub(r" +(?=[])[])", "", cst[0]) + text[cst.end() :]
    columns, notes = _columns(path, text), list[str]()
    traces = traces_in(columns, notes)
    pole, theta, phi = table_angles(columns, traces, bool(cst), notes)
    fields, values = traces[0].fields, np.vstack([each.fields.values for each in traces])
    if fields.has_phase and is_conjugate(columns.table, "field", notes):
        values = values.conj()
    hertz = np.tile(_frequencies(columns), len(traces))
    labels = np.tile(_labels(columns), len(traces))
    headed = {each.frequency_hz for each in traces}
    if len(headed) > 1:
        hertz = np.repeat([each.frequency_hz or 0.0 for each in traces], len(columns))
    if fields.normalised and len(traces) > len(headed):
        notes.append(
            f"The traces in {path.name} are normalised. If each is to its own peak, the levels "
            "between them are wrong; export them as they are."
        )
    groups = _groups(path, hertz, labels)
    for rows in groups:
        own, label = Rows(theta[rows], phi[rows], values[rows]), str(labels[rows[0]])
        said = list(dict.fromkeys(notes))
        yield pattern_of(
            path,
            chart_components(path, own, fields.basis, pole, bool(cst), said),
            CST if cst else "table",
            pole,
            part=f"element {label}" if len(groups) > 1 and label else "",
            label=label or None,
            frequency_hz=float(hertz[rows[0]]) or None,
            headed_hz=traces[0].frequency_hz if len(headed) == 1 else None,
            has_phase=fields.has_phase,
            gives_gain=fields.quantity == "realised" and not fields.normalised,
            normalised=fields.quantity == "gain" or fields.normalised,
            rounding=_CST_ROUNDING if cst else 0.0,
            notes=tuple(said),
        )


def _columns(path: Path, text: str) -> Columns:
    """A long, plain table is read by NumPy, once its first lines have shown its form."""
    lines = text.split("\n")
    if any(len(line) > MAX_REPORT_HEADINGS and "='" in line for line in lines[:_HEAD_LINES]):
        raise InputError(
            f"{path}: its headings pass the limit of {MAX_REPORT_HEADINGS:,} characters; export "
            "one frequency, or the report with phi in a column, or an .ffd"
        )
    try:
        head = parse_table(path, "\n".join(lines[:_HEAD_LINES]), meaning, _HEAD_LINES)
    except InputError:
        head = None
    if head is not None and head.headings and not head.units:
        separator = None if head.separator == cells.SPACES else head.separator
        numbers = quick_rows(lines[head.lines[0] - 1 :], separator)
        if numbers is not None and numbers.shape[1] == head.width and not np.isnan(numbers).any():
            return Columns(with_stated_units(head, role), numbers)
    table = parse_table(path, text, meaning, MAX_TABLE_CELLS)
    if not table.headings:
        raise InputError(
            f"{path}: is no pattern in a format that is read (.ffd, .ffs, .ffe, .cut, .grd, NEC's "
            f"output or CST ASCII). If it is a table, add a first line of headings: {EXAMPLE}"
        )
    whole = {name for i, name in enumerate(table.headings) if table.is_complex(i)}  # never in dB
    return Columns(with_stated_units(table, lambda h: None if h in whole else role(h)), None)


def _frequencies(columns: Columns) -> Floats:
    """Each row's, or 0 if none is stated."""
    table = columns.table
    if (found := columns.find("frequency")) is None:
        stated = {hertz for _, hertz in frequency_lines(table)}
        if len(stated) > 1:
            raise InputError(f"{table.path}: states several frequencies; keep that of the table")
        return np.full(len(columns), stated.pop() if stated else 0.0)
    column, unit = found
    hertz = columns.numbers(column) * HERTZ[unit or "hz"]
    if hertz.min() < (LOWEST_HZ if unit else 1e6) or hertz.max() > HIGHEST_HZ:
        raise InputError(
            f"{table.path}: {shown(table.headings[column])} cannot be in {unit or 'hertz'}; put "
            "the unit in its heading, as in frequency_ghz"
        )
    return hertz


def _labels(columns: Columns) -> NDArray[np.str_]:
    if (found := columns.find("element")) is None:
        return np.full(len(columns), "")
    if columns.plain is None:
        return np.array(columns.table.cells(found[0]))
    distinct, places = np.unique(columns.numbers(found[0]), return_inverse=True)
    return np.array([f"{each:g}" for each in distinct])[places]


def _groups(path: Path, hertz: Floats, labels: NDArray[np.str_]) -> list[Ints]:
    """The rows of each pattern. Numbered elements go by number, and others as they first come."""
    names, firsts, elements = np.unique(labels, return_index=True, return_inverse=True)
    numbered = all(re.fullmatch(r"[0-9]{1,9}", name) for name in names[:MAX_PATTERNS])
    ranks = names.astype(np.int64) if numbered and len(names) <= MAX_PATTERNS else firsts
    order = np.lexsort((hertz, ranks[elements]))
    starts = np.flatnonzero((np.diff(elements[order]) != 0) | (np.diff(hertz[order]) != 0)) + 1
    if len(starts) >= MAX_PATTERNS:
        raise InputError(f"{path}: has over {MAX_PATTERNS:,} elements times frequencies")
    return np.split(order, starts)
