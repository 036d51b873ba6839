"""Finds the tables of near fields in what NEC-2, FEKO and HFSS write."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_FIELD_BLOCKS, MAX_FIELD_SAMPLES
from beamsmith.errors import InputError
from beamsmith.formats.fields.field_table import COLUMNS_EXAMPLE, is_field_heading
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import METRES, symbol

_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d{1,3})?"
_NEC_MARKS = re.compile(
    rf"FREQUENCY *[:=] *({_NUMBER}) *MHZ|- NEAR ELECTRIC FIELDS -[^\n]*\n(?=\s*[- ]*LOCATION)", re.I
)
_NEC_ROWS = re.compile(r"(?m)(?:^[ \t]*[-+]?\.?\d[^\n]*(?:\n\s*?(?=^[ \t]*\S)|$))+")
_NEC_HEADINGS = ["x_m", "y_m", "z_m"] + [f"E{a}_{p}" for a in "xyz" for p in ("mag", "phase_deg")]
_FEKO_MARKS = re.compile(rf"(?im)^[ \t]*#(?:Frequency:\s*({_NUMBER})|Configuration Name:(.*))")
_HFSS_HEADING = re.compile(r"(?im)^(.{0,80}?)(Complex +)?(Vector|Scalar) +data +\"(.*)$")


@dataclass(frozen=True)
class Block:
    """One table of a file. It is parsed only if its frequency is wanted."""

    table: Callable[[], Table]
    frequency_hz: float | None = None
    units: str | None = None  # of its lengths, unless the user says otherwise
    notes: list[str] = field(default_factory=list)
    over_ground: bool = False
    source: str = ""  # blocks from different sources are different fields


def export_blocks(path: Path, text: str) -> list[Block] | None:
    """The blocks of a simulator's file; None for any other file."""
    head = text[:20_000]
    if re.search(r"(?im)^[ \t]*##\s*File Type:", head):
        return list(_feko(path, text))
    if heading := _HFSS_HEADING.search(head):
        return [_hfss(path, text, heading)]
    if "NUMERICAL ELECTROMAGNETICS CODE" in head.upper() or "- NEAR ELECTRIC FIELDS -" in text:
        return list(_nec(path, text))
    return None


def named_table(path: Path, text: str, headings: list[str], first_line: int = 1) -> Table:
    """A table's first columns, under these headings instead of any of its own."""
    table = parse_table(path, text, is_field_heading, MAX_FIELD_SAMPLES, first_line)
    if table.width < len(headings):
        raise InputError(
            f"{path}, line {table.lines[0]}: {table.width} columns where {len(headings)} are "
            f"expected: {shown(','.join(headings))}"
        )
    return replace(table, headings=headings + [""] * (table.width - len(headings)))


def _marks(path: Path, pattern: re.Pattern[str], text: str) -> list[re.Match[str]]:
    marks = list(islice(pattern.finditer(text), MAX_FIELD_BLOCKS + 1))
    if len(marks) > MAX_FIELD_BLOCKS:
        raise InputError(
            f"{path}: more than the limit of {MAX_FIELD_BLOCKS:,} blocks; export fewer frequencies"
        )
    return marks


def _nec(path: Path, text: str) -> Iterator[Block]:
    over_ground = re.search(r"(?im)^ *PERFECT GROUND", text) is not None
    frequency, line, read_to, found = None, 1, 0, False
    for mark in _marks(path, _NEC_MARKS, text):
        if mark[1]:
            frequency = float(mark[1]) * 1e6
        elif mark.end() > read_to:
            if not (rows := _NEC_ROWS.search(text, mark.end())):
                break
            line += text.count("\n", read_to, rows.start())
            read_to, found = rows.start(), True
            # Fixed-width fields run together when a number fills its own.
            table = partial(
                named_table, path, re.sub(r"(?<=\d)-", " -", rows[0]), _NEC_HEADINGS, line
            )
            yield Block(table, frequency, over_ground=over_ground)
    if not found:
        raise InputError(f"{path}: has no NEAR ELECTRIC FIELDS; add an NE card and run NEC again")


def _feko(path: Path, text: str) -> Iterator[Block]:
    if not re.search(r"(?i)File Type:\s*Electric near field", text[:20_000]):
        raise InputError(f"{path}: is not an electric near field; export FEKO's .efe file")
    for key, default in (("Origin", [0, 0, 0]), ("U-Vector", [1, 0, 0]), ("V-Vector", [0, 1, 0])):
        for stated in re.findall(rf"(?im)^[ \t]*#{key}:(.*)", text):
            if [float(value) for value in re.findall(_NUMBER, stated)] != default:
                raise InputError(
                    f"{path}: the samples are in a local frame (#{key}); export them in global "
                    "coordinates"
                )
    marks = _marks(path, _FEKO_MARKS, text)
    line, read_to, source = 1, 0, ""
    if not any(mark[1] for mark in marks):
        raise InputError(f"{path}: has no #Frequency line; export it from FEKO again")
    for mark, end in zip(marks, [*(mark.start() for mark in marks[1:]), len(text)], strict=True):
        line += text.count("\n", read_to, mark.start())
        read_to = mark.start()
        if mark[1]:
            block = re.sub(r'(?i)"(Theta|Phi)"', r'"\1_deg"', text[mark.start() : end])
            table = partial(parse_table, path, block, is_field_heading, MAX_FIELD_SAMPLES, line)
            yield Block(table, float(mark[1]), "m", source=source)
        else:
            source = mark[2].strip()


def _hfss(path: Path, text: str, heading: re.Match[str]) -> Block:
    mend = "in the field calculator, export the complex vector E on a Cartesian grid"
    if not heading[2] or heading[3].lower() != "vector":
        raise InputError(f"{path}: holds real or scalar values, without the phase; {mend}")
    if re.search(r"\bH[xyz]?\b|\bJ", heading[4]) or re.findall(r"\w+", heading[1].upper()) != list(
        "XYZ"
    ):
        raise InputError(f"{path}: holds {shown(heading[0])}; {mend}")
    # HFSS writes Nan at points inside metal.
    rows, skipped = re.subn(r"(?im)^[^\n]*\bnan\b[^\n]*$", "", text[heading.end() :])
    notes = [f"Left out {skipped} point(s) at which HFSS gives no field."] if skipped else []
    first_line = text.count("\n", 0, heading.end()) + 1
    table = named_table(path, rows, COLUMNS_EXAMPLE.split(","), first_line)
    return Block(lambda: table, None, _hfss_unit(text[: heading.start()], table), notes)


def _hfss_unit(header: str, table: Table) -> str | None:
    """Rows are in metres unless a line says otherwise, whatever units describe the grid."""
    stated = re.search(r'(?im)^[ \t]*Unit *[:=] *"?(\w+)', header)
    unit = symbol(stated[1].lower()) if stated else "m"
    grid = re.search(r"(?i)Min: *\[(.*?)\] *Max: *\[(.*?)\]", header)
    corners = re.findall(rf"({_NUMBER})([a-z]+)", " ".join(grid.groups())) if grid else []
    if len(corners) != 6 or any(symbol(name) not in METRES for _, name in corners):
        return unit if unit in METRES else None
    low, high = np.reshape([float(n) * METRES[symbol(name)] for n, name in corners], (2, 3, 1))
    points = np.array([table.numbers(column) for column in range(3)])
    slack = 0.1 * max(np.abs(low).max(), np.abs(high).max())
    for trial in ("m", unit, symbol(corners[0][1])):
        metres = points * METRES.get(trial, 1.0)
        if np.all((metres >= low - slack) & (metres <= high + slack)):
            return trial
    return None
