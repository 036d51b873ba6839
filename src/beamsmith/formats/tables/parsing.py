"""Finds the table in a text, as spreadsheets, instruments and people save it."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_TABLE_CELLS
from beamsmith.errors import InputError
from beamsmith.formats.tables import cells
from beamsmith.formats.tables.cell_values import closed_up, is_value
from beamsmith.formats.tables.table import Line, Table, last_word
from beamsmith.formats.tables.units import FAMILIES, symbol

# Says whether a heading means something to the caller.
Vocabulary = Callable[[str], object]

_MAX_LINE = 2**19
_MAX_HEADING_LINE = 10_000
_MAX_TITLE_LINES = 1_000
_MAX_TITLE_CHARACTERS = 200_000
_TYPOGRAPHY = str.maketrans(
    "\u00a0\u202f\u2009\u3000\u2010\u2011\u2012\u2013\u201c\u201d\u2019", '    ----""\'', "\u200b"
)
_TYPOGRAPHY |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width forms
_UNITS = {*FAMILIES, "", "linear"}


def parse_table(
    path: Path, text: str, known: Vocabulary, max_rows: int, first_line: int = 1
) -> Table:
    """The table in a file's text. Its headings are the line that `known` recognises best."""
    lines = _content_lines(path, text, max_rows, first_line)
    body = [line for line in lines if not cells.is_comment(line[1])]
    if not any(re.search(r"\d", line) for _, line in body):
        raise InputError(f"{path}: has no rows of numbers")
    sample = [line for _, line in body[-50:] if re.search(r"\d", line)]
    separator = cells.find_separator([s for s in sample if cells.is_numeric(s)] or sample[-3:])
    table = _labelled_rows(path, body, separator, known) or _headed(path, lines, separator, known)
    table = table or _bare(path, lines, separator)
    if len(table.rows) > max_rows:
        raise _too_long(path, max_rows)
    return table.named(table.headings)


def _too_long(path: Path, max_rows: int) -> InputError:
    return InputError(f"{path}: more than the limit of {max_rows:,} rows; keep fewer")


def _content_lines(path: Path, text: str, max_rows: int, first_line: int) -> list[Line]:
    if text.count("\n") > 3 * max_rows + _MAX_TITLE_LINES:
        raise _too_long(path, max_rows)
    lines = []
    size = 0
    for number, line in enumerate(cells.unwrapped(text).split("\n"), start=first_line):
        if len(line) > _MAX_LINE:
            raise InputError(f"{path}, line {number}: over the limit of {_MAX_LINE:,} characters")
        line = line if line.isascii() else line.translate(_TYPOGRAPHY)
        if not cells.is_filler(line):
            lines.append((number, cells.unbracketed(closed_up(line))))
            size += max(len(line.split()), *(line.count(mark) for mark in ",;|\t"))
            if size > MAX_TABLE_CELLS:
                raise InputError(
                    f"{path}: more than the limit of {MAX_TABLE_CELLS:,} cells; "
                    "keep fewer rows or columns"
                )
    return lines


def _labelled_rows(path: Path, body: list[Line], separator: str, known: Vocabulary) -> Table | None:
    """A table printed sideways, each line starting with its heading."""
    if len(body) > 10:
        return None
    split = [(number, cells.split(line, separator)) for number, line in body]
    rows = [(number, row) for number, row in split if any(map(is_value, row[1:]))]
    rows = [(number, row) for number, row in rows if sum(map(is_value, row)) >= 2]
    if not rows or rows[-1][0] != body[-1][0] or any(is_value(row[0]) for _, row in rows):
        return None
    if not any(known(row[0]) for _, row in rows):
        return None
    for number, row in split:
        if number > rows[0][0] and len(row) != len(rows[0][1]):
            raise _ragged(path, number, len(row), len(rows[0][1]), separator)
    headings, *columns = map(list, zip(*(row for _, row in rows), strict=True))
    return Table(path, [], headings, columns, [rows[-1][0]] * len(columns), separator)


def _headed(path: Path, lines: list[Line], separator: str, known: Vocabulary) -> Table | None:
    sizes = np.cumsum([len(line) for _, line in lines[:_MAX_TITLE_LINES]])
    top = lines[: int(np.sum(sizes <= _MAX_TITLE_CHARACTERS))]
    numeric = [cells.is_numeric(line) for _, line in top]
    # One line of numbers may be a title, such as a count; two in a row are data.
    end = next((i for i in range(len(top)) if all(numeric[i : i + 2])), len(top))
    last = next(line for _, line in reversed(lines) if not cells.is_comment(line))
    row = cells.split(lines[end][1] if end < len(top) else last, separator)
    widths = (len(row), len(row) - (row[-1:] == [""]))  # a row may end in a separator
    best: tuple[tuple[int, bool], int, list[str], str] | None = None
    for index, (_, line) in enumerate(top[:end]):
        if best is not None and (numeric[index] or line == best[3]):
            break
        if len(line) > _MAX_HEADING_LINE and "='" not in line:  # HFSS heads each phi's column
            continue
        for way, headings in enumerate(cells.heading_splits(line, separator)):
            fits = len(headings) in widths
            plain = way == 0 and not cells.is_comment(line)
            count = sum(bool(known(heading)) for heading in headings) if fits or plain else 0
            plain = plain and (separator != cells.SPACES or count == len(headings))
            if count and (fits or plain) and not any(map(is_value, headings)):
                rank = (count, fits)
                if best is None or (rank, index) > best[:2]:
                    best = (rank, index, headings, line)
    if best is None:
        return None
    _, index, headings, heading_line = best
    if len(headings) == 1 and separator == ",":
        separator = ";"  # one column, so its commas are decimal marks
    below = [line for line in lines[index + 1 :] if line[1] != heading_line]
    for units in cells.heading_splits(below[0][1], separator) if below else ():
        if len(units) == len(headings) and {symbol(cells.squash(u)) for u in units} <= _UNITS:
            headings = list(map(_with_unit, headings, units))
            below = below[1:]
            break
    table = _assemble(path, lines[:index], headings, below, separator)
    _refuse_other_headings(table, known)
    return table


def _refuse_other_headings(table: Table, known: Vocabulary) -> None:
    """Refuse a comment among the rows that heads the rest of them differently."""
    own = list(map(cells.squash, table.headings))
    among = [line for line in table.asides if table.lines[0] < line[0] < table.lines[-1]]
    for line, number in list({line: number for number, line in among}.items())[:_MAX_TITLE_LINES]:
        for names in cells.heading_splits(line[:_MAX_HEADING_LINE], table.separator):
            heads = len(names) == table.width and 2 * sum(map(bool, map(known, names))) > len(names)
            if heads and list(map(cells.squash, names)) != own:
                raise InputError(
                    f"{table.path}, line {number}: a second table starts here, under other "
                    "headings; put its columns beside the first's, or keep one table"
                )


def _with_unit(heading: str, unit: str) -> str:
    """A heading and the unit below it. x_m over m must not become millimetres."""
    repeated = last_word(heading) == symbol(cells.squash(unit))
    return heading if repeated else f"{heading} {unit}".strip()


def _bare(path: Path, lines: list[Line], separator: str) -> Table:
    def starts_data(line: str) -> bool:
        row = [cell for cell in cells.split(line, separator) if cell]
        return not cells.is_comment(line) and 2 * sum(map(is_value, row)) > len(row)

    top = lines[:_MAX_TITLE_LINES]
    start = next((i for i, (_, line) in enumerate(top) if starts_data(line)), None)
    if start is None:
        raise InputError(
            f"{path}: no row of numbers and no known heading; line {lines[0][0]} reads "
            f"{shown(lines[0][1])}"
        )
    body = [line for line in lines[start:] if not cells.is_comment(line[1])]
    if separator == "," and all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for _, line in body):
        number, line = next(line for line in body if "," in line[1])
        raise InputError(
            f"{path}, line {number}: {shown(line.strip())} could be one number with a decimal "
            "comma, or two; add a first line that names the columns"
        )
    return _assemble(path, lines[:start], [], body, separator)


def _assemble(
    path: Path, titles: list[Line], headings: list[str], below: list[Line], separator: str
) -> Table:
    body = [line for line in below if not cells.is_comment(line[1])]
    if not body:
        raise InputError(f"{path}: has no rows of numbers under its headings")
    rows = [cells.split(line, separator) for _, line in body]
    width = len(headings or rows[0])
    if width * len(rows) > MAX_TABLE_CELLS:
        raise InputError(f"{path}: more than the limit of {MAX_TABLE_CELLS:,} cells")
    for (number, _), row in zip(body, rows, strict=True):
        if any(row[width:]) or (len(row) < width and separator == cells.SPACES):
            raise _ragged(path, number, len(row), width, separator)
        row += [""] * (width - len(row))
    used = [i for i in range(width) if (headings and headings[i]) or any(row[i] for row in rows)]
    if not used:
        raise InputError(f"{path}: has no rows of numbers")
    rows = [[row[i] for i in used] for row in rows]
    headings = [headings[i] for i in used] if headings else []
    asides = [line for line in below if cells.is_comment(line[1])]
    numbers = [number for number, _ in body]
    return Table(path, titles, headings, rows, numbers, separator, asides=asides)


def _ragged(path: Path, number: int, found: int, width: int, separator: str) -> InputError:
    mend = "give every row one value for each column, and start notes with #"
    if separator == "," and found > width:
        mend = "if numbers have decimal commas, separate the columns with semicolons"
    return InputError(f"{path}, line {number}: {found} values where {width} are expected; {mend}")
