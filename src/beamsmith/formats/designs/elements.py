"""The elements of an array of any shape, from a design file or a list of positions."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from beamsmith._checks import choice, shown
from beamsmith._limits import MAX_APERTURE, MAX_DESIGN_BYTES, MAX_ELEMENTS
from beamsmith._types import Complexes, Floats, Ints
from beamsmith.errors import InputError
from beamsmith.formats.designs import bare_tables, headings, positions
from beamsmith.formats.designs.headings import AXES, WEIGHT_PARTS, Column, Columns
from beamsmith.formats.designs.nec_cards import ex_cards_as_table, has_ex_cards
from beamsmith.formats.designs.numbering import grid_steps
from beamsmith.formats.designs.options import Options, Spacing
from beamsmith.formats.designs.weights import read_weights
from beamsmith.formats.hfss_sources import is_mode
from beamsmith.formats.tables.cell_values import is_value
from beamsmith.formats.tables.cells import split, squash
from beamsmith.formats.tables.header_fields import is_conjugate, with_stated_units
from beamsmith.formats.tables.known_formats import refuse_other_formats
from beamsmith.formats.tables.parsing import Vocabulary, parse_table
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.text import read_text
from beamsmith.formats.tables.units import VOLTS

HALVES = ("centre-first", "edge-first")

_KICAD_UNIT = re.compile(r"(?im)^## *Unit *= *(\w+), *Angle\b.*")


@dataclass(frozen=True, eq=False)
class Elements:
    """An array as a file gives it, in the file's order. A mirrored half follows the listed one."""

    positions: Floats  # rows of x, y and z, in wavelengths
    weights: Complexes
    has_positions: bool  # if not, they are evenly spaced about the origin
    names: tuple[str, ...] | None  # labels of the ports or elements
    frequency_hz: float | None  # as the file states it
    notes: tuple[str, ...]  # for the user: what was inferred or left out
    in_volts: bool = False


def read_elements(
    path: Path,
    *,
    half: str | None = None,
    odd: bool = False,
    spacing: Spacing | None = None,
    amplitude_db: bool = False,
    units: str | None = None,
    frequency_hz: float | None = None,
    shared_positions: bool = False,
    flags: bool = True,
) -> Elements:
    """The positions and weights in a design file, which docs/files.md describes.

    `shared_positions` lets several ports stand at one place. Messages spell the options as the
    flags of `beamsmith check` or, without `flags`, as keys.
    """
    options = Options(
        half, odd, spacing, amplitude_db, units, frequency_hz, shared_positions, flags
    )
    if half is not None:
        half = choice(options.spelt("half"), str(half).lower().replace("center", "centre"), HALVES)
        options = replace(options, half=half)
    elif odd:
        raise InputError(
            f"{options.spelt('odd')} describes half of an array; "
            f"add {options.spelt('half', 'centre-first')} or edge-first"
        )
    table = _table(path, headings.is_known)
    steps = None
    if not table.headings:
        table, steps = bare_tables.weight_list(table, options)
    table, columns = _sorted_out(table, options, weights=True)
    weights = read_weights(table, columns, options)
    if weights.imag.any() and is_conjugate(table, "excitation", options.notes):
        weights = weights.conj()
    if columns.has(*AXES):
        places = positions.listed_positions(table, columns, options)
    else:
        steps = grid_steps(table, columns, options) if steps is None else steps
        places = positions.even_positions(table, columns, options, steps)
    return _elements(table, columns, options, places, weights)


def read_layout(
    path: Path,
    *,
    units: str | None = None,
    frequency_hz: float | None = None,
    shared_positions: bool = False,
    flags: bool = False,
) -> Elements:
    """The positions in a file, with or without headings. Every weight is 1."""
    options = Options(
        units=units, frequency_hz=frequency_hz, shared_positions=shared_positions, flags=flags
    )
    table = _table(path, headings.is_axis)
    table = table if table.headings else bare_tables.coordinate_table(table)
    table, columns = _sorted_out(table, options, weights=False)
    if not columns.has(*AXES):
        raise InputError(f"{path}: has no positions; head their columns x, y and z")
    unused = [column.index for part in WEIGHT_PARTS for column in columns.of.pop(part, [])]
    if unused:
        names = ", ".join(shown(table.headings[index]) for index in sorted(unused))
        options.notes.append(f"Only the positions of {path.name} were used, and not {names}.")
    places = positions.listed_positions(table, columns, options)
    return _elements(table, columns, options, places, np.ones(len(places), dtype=complex))


def _table(path: Path, known: Vocabulary) -> Table:
    text = read_text(path, MAX_DESIGN_BYTES)
    text = (
        ex_cards_as_table(path, text) if known is headings.is_known and has_ex_cards(text) else text
    )
    refuse_other_formats(path, text, "check")
    text = _KICAD_UNIT.sub(r"# unit: \1", text, count=1)
    return parse_table(path, text, known, MAX_ELEMENTS)


def _sorted_out(table: Table, options: Options, *, weights: bool) -> tuple[Table, Columns]:
    table = with_stated_units(table, headings.role)
    columns = headings.find_columns(table, options.notes, weights=weights)
    if {"phase", "phi", "theta", "gamma"} <= set(map(squash, table.headings)):  # CST, in degrees
        columns.of["phase"] = [Column(column.index, "deg") for column in columns.of["phase"]]
    labels = {squash(table.rows[-1][column]) for column in columns.names}
    if labels & {"total", "totals", "grandtotal", "sum", "mean", "average"} and table.rows[1:]:
        options.notes.append(f"Line {table.lines[-1]} sums up the others, and was left out.")
        table = table.only_rows(range(len(table.rows) - 1))
    if weights:
        _as_hfss_means_them(table, columns, options)
    for line, text in table.asides:
        row = split(text.lstrip("#%!*/ "), table.separator)
        if len(row) == table.width and 2 * sum(map(is_value, row)) > len(row):
            options.notes.append(f"Line {line} looks like an element, but is a comment.")
            break
    return replace(table, labels=frozenset(columns.names)), columns


def _as_hfss_means_them(table: Table, columns: Columns, options: Options) -> None:
    """In Edit Sources, the magnitude of a mode is its power, whether or not it carries a W."""
    names = [squash(heading) for heading in table.headings]
    if "source" not in names or "magnitude" not in names or options.amplitude_db:
        return
    size = names.index("magnitude")
    if any(map(is_mode, table.cells(names.index("source")))) and not table.is_complex(size):
        sizes = columns.of["amplitude"]
        sizes[sizes.index(Column(size, ""))] = Column(size, "w")
        options.notes.append(
            "The magnitudes have no unit, and were read as watts, as HFSS reads those of modes. "
            "If they are voltage ratios, head them amplitude."
        )


def _elements(
    table: Table, columns: Columns, options: Options, places: Floats, weights: Complexes
) -> Elements:
    rows = np.arange(len(places))
    if options.half is not None:
        mirrored = _mirrored_rows(table, places, options)
        rows = np.concatenate([rows, mirrored])
        places = np.concatenate([places, 0.0 - places[mirrored]])
    if not 2 <= len(rows) <= MAX_ELEMENTS:
        raise InputError(
            f"{table.path}: an array has from 2 to {MAX_ELEMENTS:,} elements; found {len(rows):,}"
        )
    if (aperture := np.ptp(places, axis=0).max()) > MAX_APERTURE:
        raise InputError(
            f"{table.path}: the aperture of {aperture:,.0f} wavelengths is over the limit of "
            f"{MAX_APERTURE:,.0f}; for other units add {options.spelt('units')} and "
            f"{options.spelt('frequency')}"
        )
    labels = [table.cells(column) for column in columns.names]
    worded = [cells for cells in labels if not all(map(str.isdecimal, cells))] or labels
    return Elements(
        places,
        weights[rows],
        has_positions=columns.has(*AXES),
        names=tuple(worded[0][row] for row in rows) if worded else None,
        frequency_hz=positions.stated_frequency(table, columns),
        notes=tuple(dict.fromkeys(options.notes)),
        in_volts=any(column.unit in VOLTS for column in columns.of.get("amplitude", [])),
    )


def _mirrored_rows(table: Table, places: Floats, options: Options) -> Ints:
    """The rows of a half that have a twin across the origin."""
    half = options.spelt("half")
    used = np.flatnonzero(places.any(axis=0))
    if len(used) > 1:
        raise InputError(
            f"{table.path}: {half} mirrors a line along one axis; list every element instead"
        )
    along = places.sum(axis=1)
    if along.min() < 0 < along.max():
        raise InputError(f"{table.path}: has positions on both sides of 0; leave out {half}")
    if options.odd and along.all():
        raise InputError(
            f"{table.path}: {options.spelt('odd')} needs the centre element; "
            "add a row with position 0"
        )
    return np.flatnonzero(along)
