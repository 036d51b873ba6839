"""Tables of far fields under headings: CST's ASCII export, HFSS's reports, and people's own."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from beamsmith._checks import shown
from beamsmith._limits import MAX_PATTERNS, MAX_TABLE_CELLS
from beamsmith._types import Floats, Ints
from beamsmith.errors import InputError
from beamsmith.formats.patterns.cst_source import CST
from beamsmith.formats.patterns.headings import meaning, role
from beamsmith.formats.patterns.number_blocks import quick_rows
from beamsmith.formats.patterns.pattern import Pattern, Rows, pattern_of
from beamsmith.formats.patterns.table_fields import Columns, spherical_components, table_fields
from beamsmith.formats.tables import cells
from beamsmith.formats.tables.header_fields import frequency_lines, is_conjugate, with_stated_units
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.units import DEGREES, HERTZ, HIGHEST_HZ, LOWEST_HZ

_CST_HEADINGS = re.compile(r"(?i)\A\s*(?:Theta|Elev\.|Alpha) *\[deg\.\] +\S+ *\[deg\.\] +Abs\(.*")
_HEAD_LINES = 60
_CST_ROUNDING = 2e-4  # of sizes printed to four digits
# The polar axis of each pair of angles.
_POLES = {("theta", "phi"): "z", ("elev", "azim"): "y", ("alpha", "epsi"): "x"}
_EXAMPLE = "theta_deg, phi_deg, Etheta_re, Etheta_im, Ephi_re, Ephi_im"


def read_table(path: Path, text: str) -> Iterator[Pattern]:
    """A pattern for each element and frequency that the table's columns tell apart."""
    if cst := _CST_HEADINGS.match(text[:2000]):
        text = re.sub(r" +(?=[])[])", "", cst[0]) + text[cst.end() :]
    columns = _columns(path, text)
    notes = list[str]()
    pole, theta, phi = _angles(columns, bool(cst), notes)
    fields = table_fields(columns, notes)
    if fields.has_phase and is_conjugate(columns.table, "field", notes):
        fields = fields._replace(values=fields.values.conj())
    hertz, labels = _frequencies(columns), _labels(columns)
    groups = _groups(path, hertz, labels)
    for rows in groups:
        own = Rows(theta[rows], phi[rows], fields.values[rows])
        said = list(notes)
        yield pattern_of(
            path,
            spherical_components(path, own, fields.basis, pole, bool(cst), said),
            CST if cst else "table",
            pole,
            part=f"element {labels[rows[0]]}" * bool(len(groups) > 1 and labels[rows[0]]),
            frequency_hz=float(hertz[rows[0]]) or None,
            has_phase=fields.has_phase,
            gives_gain=fields.quantity == "realised",
            normalised=fields.quantity == "gain",
            rounding=_CST_ROUNDING * bool(cst),
            notes=tuple(said),
        )


def _columns(path: Path, text: str) -> Columns:
    """A long, plain table is read by NumPy, once its first lines have shown its form."""
    lines = text.split("\n")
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
            f"{path}: is no pattern in a format that is read (.ffd, .ffs, .ffe, NEC-2 output or "
            f"CST ASCII). If it is a table, add a first line that names its columns: {_EXAMPLE}"
        )
    whole = {name for i, name in enumerate(table.headings) if table.is_complex(i)}  # never in dB
    return Columns(with_stated_units(table, lambda h: None if h in whole else role(h)), None)


def _angles(columns: Columns, cst: bool, notes: list[str]) -> tuple[str, Floats, Floats]:
    """The polar axis, and the angles from it and about it."""
    path = columns.table.path
    # Outside CST, azimuth and elevation have too many meanings.
    for names in list(_POLES)[: None if cst else 1]:
        if (first := columns.find(names[0])) is not None:
            break
    else:
        raise InputError(f"{path}: has no column of theta; head the columns as in {_EXAMPLE}")
    found = [each for each in (first, columns.find(names[1])) if each is not None]
    angles = [columns.numbers(column) * DEGREES[unit or "deg"] for column, unit in found]
    if not all(unit for _, unit in found) and np.abs(angles).max() <= 6.3:
        raise InputError(
            f"{path}: the angles could be in degrees or radians; head them theta_deg and phi_deg, "
            "or theta_rad and phi_rad"
        )
    if len(angles) == 1:
        notes.append(f"{path.name} has no column of phi, and was read as the cut at phi = 0.")
        angles.append(0 * angles[0])
    pole = _POLES[names]
    if pole == "z":
        return pole, angles[0], angles[1]
    return pole, 90 - angles[0], angles[1] * (1 if pole == "y" else -1)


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
