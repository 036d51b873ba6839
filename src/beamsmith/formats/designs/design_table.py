"""Array designs in CSV: ours, and as papers print them."""

import re
from pathlib import Path

import numpy as np

from beamsmith._checks import choice, number, shown
from beamsmith._limits import MAX_APERTURE, MAX_DESIGN_BYTES, MAX_ELEMENTS
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.output import to_csv
from beamsmith.formats.tables.cells import is_comment, squash
from beamsmith.formats.tables.numerals import is_number
from beamsmith.formats.tables.table import Table, parse_table
from beamsmith.formats.tables.text import read_text
from beamsmith.formats.tables.units import DEGREES, METRES, phasor, symbol
from beamsmith.physics.constants import SPEED_OF_LIGHT
from beamsmith.physics.linear.design import Design

HALVES = ("centre-first", "edge-first")

_WAVELENGTHS = {"wavelengths": 1.0, "lambda2": 0.5}
_UNITS = {
    "position": {*_WAVELENGTHS, *METRES},
    "amplitude": {"db", "linear", "lin", "normalised", "normalized", "percent", "a", "v"},
    "phase": set(DEGREES),
}
_PREFIX = "(?:element|excitation|current|normali[sz]ed|relative)*"
# A word names its column whatever follows it; a symbol does so only with a known unit.
_WORDS = {
    "position": "positions?|locations?",
    "amplitude": "amplitudes?|magnitudes?|weights?|excitations?|currents?",
    "phase": "phases?",
}
_SYMBOLS = {"position": "pos|[xz][ni]?", "amplitude": "ampl?|mag|[aiw]n|[aw]", "phase": "phi?"}
_COUNTER = re.compile(r"(element|elem|index|idx|id|number|num|nr|no|row|n|i|k|unnamed0)*")

Columns = dict[str, tuple[int, str]]  # for each quantity, its column and unit


def design_csv(design: Design) -> str:
    """The design as CSV text, every number in full."""
    rows = zip(design.positions, design.amplitudes, design.phases_deg, strict=True)
    return to_csv(("position", "amplitude", "phase_deg"), rows)


def read_design(
    path: Path,
    *,
    half: str | None = None,
    odd: bool = False,
    spacing: float | None = None,
    amplitude_db: bool = False,
    units: str | None = None,
    frequency_hz: float | None = None,
) -> Design:
    """The design in a file, in wavelengths and sorted by position.

    The keywords are the flags of `beamsmith check`, which docs/files.md describes.
    """
    if half is not None:
        half = choice("--half", str(half).lower().replace("center", "centre"), HALVES)
    elif odd:
        raise InputError("--odd describes half of an array; add --half centre-first or edge-first")
    table = parse_table(path, read_text(path, MAX_DESIGN_BYTES), _meaning, MAX_ELEMENTS)
    if not table.headings:
        table = _amplitude_list(table, amplitude_db)
    columns = _columns(table)
    weights = _weights(table, columns, amplitude_db)
    scale = _wavelengths_per_unit(table, columns, units, frequency_hz)
    if "position" in columns:
        if spacing is not None:
            raise InputError(f"{path}: has positions of its own; leave out --spacing")
        positions = _listed_positions(table, columns["position"][0], scale, half, odd)
    else:
        if spacing is None and frequency_hz is not None:
            raise InputError(f"{path}: has no positions; give --spacing in the same --units")
        step = 0.5 if spacing is None else number("--spacing", spacing, 0, above=True) * scale
        positions = number("--spacing", step, 0, MAX_APERTURE, above=True) * _grid(
            len(weights), half, odd
        )
    if half is not None:
        mirrored = positions != 0
        positions = np.concatenate([positions, -positions[mirrored]])
        weights = np.concatenate([weights, weights[mirrored]])
    _check_size(path, positions)
    order = np.argsort(positions)
    return Design(positions[order], weights[order])


def _meaning(heading: str) -> tuple[str, str] | None:
    """The quantity and unit that a heading names."""
    heading = squash(heading)
    found = []
    for quantity in ("phase", "position", "amplitude"):
        word, short = _WORDS[quantity], _SYMBOLS[quantity]
        for pattern in (word, short, f"(?:{word})(?:{short})"):
            if match := re.fullmatch(f"{_PREFIX}(?:{pattern})(.*)", heading):
                unit = symbol(match[1])
                if not unit or unit in _UNITS[quantity]:
                    return quantity, unit
                if pattern == word:
                    found.append((quantity, unit))
    return found[0] if found else None


def _amplitude_list(table: Table, amplitude_db: bool) -> Table:
    """A table without headings, which can only be one column or one row of amplitudes."""
    mend = "name the columns in a first line, such as position,amplitude,phase_deg"
    worded = [line for line in table.titles if line[1].strip() != '""']
    if table.titles and not worded:
        raise InputError(f"{table.path}, line {table.titles[0][0]}: the cell is empty; fill it in")
    last = worded[-1] if worded else None
    if last and not is_comment(last[1]):
        title = last[1].strip(' \t,;"')
        hints = "position|location|spacing|phase" + ("" if amplitude_db else r"|\bdb\b")
        # One word may be an unknown heading, and a closing fraction a mistyped first value.
        doubtful = " " not in title or re.fullmatch(r"(?i)(?!tab|fig)\S+ -?\d*[.,]\d+", title)
        heading_like = last[0] == table.lines[0] - 1 and doubtful
        if heading_like or re.search(hints, title, re.IGNORECASE):
            raise InputError(
                f"{table.path}, line {last[0]}: {shown(title)} is not understood; {mend}"
            )
    if table.width > 1 and len(table.rows) > 1:
        raise InputError(f"{table.path}: {table.width} columns and no known heading; {mend}")
    rows = [[cell] for row in table.rows for cell in row]
    lines = [line for line in table.lines for _ in range(table.width)]
    return Table(table.path, [], ["amplitude"], rows, lines, table.separator)


def _columns(table: Table) -> Columns:
    columns: Columns = {}
    strangers = []
    for index, heading in enumerate(table.headings):
        meaning = _meaning(heading)
        if meaning is None:
            if is_number(table.rows[0][index]) and not _COUNTER.fullmatch(squash(heading)):
                strangers.append(heading)
            continue
        quantity, unit = meaning
        if quantity in columns:
            raise InputError(
                f"{table.path}: both {shown(table.headings[columns[quantity][0]])} and "
                f"{shown(heading)} give the {quantity}; keep one"
            )
        if unit and unit not in _UNITS[quantity]:
            raise InputError(
                f"{table.path}: the unit in the heading {shown(heading)} is not known; write "
                "position, position_mm, amplitude, amplitude_db, phase_deg or phase_rad"
            )
        columns[quantity] = (index, unit)
    missing = [quantity for quantity in _WORDS if quantity not in columns]
    if strangers and missing:  # it may be the missing column, misspelt
        raise InputError(
            f"{table.path}: the column {shown(strangers[0])} is not understood; "
            f"name it {' or '.join(missing)}, or remove it"
        )
    return columns


def _weights(table: Table, columns: Columns, amplitude_db: bool) -> Complexes:
    amplitudes = np.ones(len(table.rows))
    if "amplitude" in columns:
        column, unit = columns["amplitude"]
        if amplitude_db and unit not in ("", "db"):
            raise InputError(f"{table.path}: --db contradicts {shown(table.headings[column])}")
        amplitudes = table.numbers(column)
        if amplitude_db or unit == "db":
            table.refuse(np.abs(amplitudes) > 1000, column, "is beyond the limit of 1000 dB")
            amplitudes = 10 ** (amplitudes / 20)
        table.refuse(
            amplitudes < 0,
            column,
            "is negative; for decibels add --db, and for a reversed element give phase_deg 180",
        )
        table.refuse(amplitudes > 1e100, column, "is too large; scale the amplitudes down")
        if amplitudes.max() < 1e-100:
            raise InputError(f"{table.path}: every amplitude is zero; for decibels add --db")
    elif amplitude_db:
        raise InputError(f"{table.path}: has no amplitude column; leave out --db")
    phases = table.degrees(*columns["phase"]) if "phase" in columns else np.zeros(len(amplitudes))
    return phasor(amplitudes, phases)


def _wavelengths_per_unit(
    table: Table, columns: Columns, units: str | None, frequency_hz: float | None
) -> float:
    unit = columns["position"][1] if "position" in columns else ""
    if units is not None:
        flagged = choice("--units", symbol(squash(str(units))), ("wavelengths", *METRES))
        if unit and unit != flagged:
            heading = table.headings[columns["position"][0]]
            raise InputError(f"{table.path}: --units {flagged} contradicts {shown(heading)}")
        unit = flagged
    if unit in METRES:
        if frequency_hz is None:
            raise InputError(f"{table.path}: lengths are in {unit}; add --frequency HZ")
        return METRES[unit] * number("--frequency", frequency_hz, 1e3, 1e16) / SPEED_OF_LIGHT
    if frequency_hz is not None and not unit:
        raise InputError(f"{table.path}: --frequency needs the unit of length; add --units mm")
    return _WAVELENGTHS[unit or "wavelengths"]


def _listed_positions(
    table: Table, column: int, scale: float, half: str | None, odd: bool
) -> Floats:
    listed = table.numbers(column)
    table.refuse(
        np.abs(listed) > 100 * MAX_APERTURE / scale,
        column,
        f"is too far out: the limit on the aperture is {MAX_APERTURE:,.0f} wavelengths",
    )
    positions = listed * scale
    repeated = np.ones(len(positions), dtype=bool)
    repeated[np.unique(positions, return_index=True)[1]] = False
    table.refuse(repeated, column, "is an earlier row's position too; give each element once")
    if half is not None and positions.min() < 0 < positions.max():
        raise InputError(f"{table.path}: has positions on both sides of 0; leave out --half")
    if odd and positions.all():
        raise InputError(f"{table.path}: --odd needs the centre element; add a row with position 0")
    return positions


def _grid(count: int, half: str | None, odd: bool) -> Floats:
    """Evenly spaced places, in steps from the centre, in the order of the rows."""
    steps = np.arange(count, dtype=np.float64)
    if half is None:
        return steps - (count - 1) / 2
    outwards = steps if odd else steps + 0.5
    return outwards if half == "centre-first" else outwards[::-1]


def _check_size(path: Path, positions: Floats) -> None:
    if not 2 <= len(positions) <= MAX_ELEMENTS:
        raise InputError(
            f"{path}: an array has from 2 to {MAX_ELEMENTS:,} elements; found {len(positions):,}"
        )
    if np.ptp(positions) > MAX_APERTURE:
        raise InputError(
            f"{path}: the aperture of {np.ptp(positions):,.0f} wavelengths is over the limit of "
            f"{MAX_APERTURE:,.0f}; for other units add --units and --frequency"
        )
