"""Tables without headings: a list or matrix of weights, or rows of coordinates."""

import re
from dataclasses import replace

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_ELEMENTS
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.designs.headings import AXES
from beamsmith.formats.designs.options import Options
from beamsmith.formats.tables import header_fields
from beamsmith.formats.tables.cell_values import is_value
from beamsmith.formats.tables.cells import is_comment, split, squash
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import cell_unit

_READINGS = {
    2: "position,amplitude or amplitude,phase_deg or real,imag",
    3: "position,amplitude,phase_deg or position,real,imag",
    4: "x,y,amplitude,phase_deg",
    5: "x,y,z,amplitude,phase_deg",
}
_MOST_COLUMNS = 6  # a number, x, y, z, amplitude and phase


def weight_list(table: Table, options: Options) -> tuple[Table, Floats | None]:
    """The cells as one column of weights and, for a matrix, their steps along x and y."""
    declared = any(squash(title) == "matrix" for _, title in table.titles)
    if not declared:
        _check_titles(table, options)
    table = _without_pandas_labels(table)
    _refuse_numbered_heading(table)
    down, across = len(table.rows), table.width
    if down * across > MAX_ELEMENTS:
        raise InputError(f"{table.path}: more than the limit of {MAX_ELEMENTS:,} elements")
    rows = [[cell] for row in table.rows for cell in row]
    lines = [line for line in table.lines for _ in range(across)]
    listed = replace(table, rows=rows, lines=lines).named(["amplitude"])
    if min(down, across) == 1:
        return listed, None
    if not declared and len(options.spacings) != 2:
        plain = not listed.units and all(is_value(row[0]) or not row[0] for row in rows)
        values = listed.complexes(0, finite=False).reshape(down, across) if plain else None
        if values is None or could_be_columns(values):
            example = _READINGS.get(across, "element,x,y,z,amplitude,phase_deg")
            if not any(map(is_value, table.cells(0))):
                example = "name,amplitude,phase_deg"
            raise InputError(
                f"{table.path}: {down} rows of {across} values and no known heading. If each row "
                f"is an element, name the columns in a first line, such as {example}. If each "
                "value is an element's weight, add a first line that reads: matrix"
            )
    if options.half is not None:
        raise InputError(f"{table.path}: holds a matrix; leave out {options.spelt('half')}")
    options.notes.append(
        f"The file was read as a matrix of weights, centred on the origin: each row is {across} "
        f"elements along x, and the {down} rows step along y."
    )
    y, x = np.divmod(np.arange(down * across), across)
    return listed, np.column_stack([x - (across - 1) / 2, y - (down - 1) / 2])


def coordinate_table(table: Table) -> Table:
    """The table headed x, y and z, with any column of names."""
    mend = "name the columns in a first line, such as name,x,y,z"
    for number, title in table.titles[-1:]:
        words = split(title.lstrip("#%! "), table.separator)
        like_a_row = len(words) == table.width and not is_comment(title)
        if (like_a_row and not _is_setting(table, number)) or re.search(
            r"(?i)\b(lat|latitude|lon|longitude|radius|theta)\b", title
        ):
            raise InputError(
                f"{table.path}, line {number}: {shown(title)} is not understood; {mend}"
            )
    table = _without_pandas_labels(table)
    if table.width > 1:  # a line's first position is often a plain 0
        _refuse_numbered_heading(table)
    if len(table.rows) == 1 and table.width > 3:
        rows = [[cell] for cell in table.rows[0]]
        table = replace(table, rows=rows, lines=table.lines * len(rows))
    numeric = [i for i in range(table.width) if any(map(is_value, table.cells(i)))]
    if len(numeric) > 1 and _counts_rows(table.cells(numeric[0])):
        if len(numeric) < 4:
            raise InputError(
                f"{table.path}: the first numbers could count the elements or be their x; {mend}"
            )
        numeric = numeric[1:]
    if len(numeric) > 3:
        raise InputError(f"{table.path}: {len(numeric)} columns of numbers; {mend}")
    axes = dict(zip(numeric, AXES, strict=False))
    return table.named([axes.get(i, "name") for i in range(table.width)])


def _counts_rows(cells: list[str]) -> bool:
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return bool(np.all(np.diff([int(cell) for cell in cells]) == 1))


def _without_pandas_labels(table: Table) -> Table:
    """The values of a data frame that was saved with its numbered rows and columns."""
    top, *rest = table.rows
    if rest and top == ["", *map(str, range(table.width - 1))] and _counts_rows(table.cells(0)[1:]):
        return replace(table, rows=[row[1:] for row in rest], lines=table.lines[1:])
    return table


def _refuse_numbered_heading(table: Table) -> None:
    """pandas heads unnamed columns 0, 1 and so on, and writes every value with a decimal mark."""
    top, *rest = table.rows
    decimals = all(re.search(r"[.,ej]", cell) for row in rest for cell in row)
    numbered = top == list(map(str, range(table.width)))
    if numbered and len(rest) > 1 and decimals and rest[-1][0].strip("0.,"):
        raise InputError(
            f"{table.path}, line {table.lines[0]}: this could be values, or the heading that "
            "pandas gives unnamed columns. Delete a heading, or write a value of 0 as 0.0"
        )


def could_be_columns(values: Complexes) -> bool:
    """Whether a matrix could as well list positions, amplitudes and phases, either way up."""
    values = np.nan_to_num(values, posinf=0, neginf=-1000).clip(-1e100, 1e100)
    for matrix, most in ((values, _MOST_COLUMNS), (values.T, 3)):
        first, steps = matrix[:, 0], np.diff(matrix[:, 0].real)
        if first.imag.any():
            continue
        runs = bool(np.all(steps > 0) or np.all(steps < 0))
        if runs and len(steps) > 1 and np.all(steps == 1):  # it numbers the rows
            return True
        sizes = np.abs(matrix) if matrix.imag.any() else matrix.real
        mirrored = np.allclose(sizes, sizes[:, ::-1], rtol=1e-3, atol=0)
        fractions = np.all((sizes > 0) & (sizes <= 1)) and matrix.shape[1] > 3 and not runs
        switches = np.all((sizes == 0) | (sizes == 1)) and min(matrix.shape) > 3
        switches = switches and np.ptp(sizes, axis=0).all()
        even = runs and len(steps) > 1 and np.allclose(steps, steps[0], rtol=0.01)
        blank = not sizes.any(axis=0).all()  # such as z, or a rotation
        listing = matrix is values and matrix.shape[1] <= 2 * most and (even or blank)
        wide = matrix is not values and len(matrix) <= _MOST_COLUMNS  # judged the other way up
        if (matrix.shape[1] <= most or listing) and not (mirrored or fractions or switches or wide):
            return True
    return False


def _is_setting(table: Table, line: int) -> bool:
    keys = r"\w*(?:frequency|freq|spacing|pitch)|d[xy]?|f0?"
    numbers = [number for number, _, _ in header_fields.quantities(table, keys)]
    units = header_fields.fields(table, r"\w*units?|(?:amplitude|magnitude|weight)s?")
    numbers += [number for number, _, value in units if cell_unit(value)]
    return line in numbers


def _check_titles(table: Table, options: Options) -> None:
    """Refuse a last title that may be an unknown heading, or may say what the numbers are."""
    worded = [line for line in table.titles if line[1].strip() != '""']
    if table.titles and not worded:
        raise InputError(f"{table.path}, line {table.titles[0][0]}: the cell is empty; fill it in")
    for number, text in worded[-1:]:
        title = text.strip(' \t,;"')
        hints = "position|location|phase|power|attenuat|watt"
        hints += "" if options.amplitude_db else r"|\bdbm?\b"
        if _is_setting(table, number) or is_comment(text):
            return
        # One word may be an unknown heading, and a closing fraction a mistyped first value.
        doubtful = " " not in title or re.fullmatch(r"(?i)(?!tab|fig)\S+ -?\d*[.,]\d+", title)
        heads = table.width > 1 and len(table.rows) > 1 and _fits(table, text)
        hints += "" if options.spacing is not None else "|spacing"
        if (number == table.lines[0] - 1 and (doubtful or heads)) or re.search(
            hints, title, re.IGNORECASE
        ):
            raise InputError(
                f"{table.path}, line {number}: {shown(title)} is not understood; name the "
                "columns in a first line, such as position,amplitude,phase_deg"
            )


def _fits(table: Table, title: str) -> bool:
    return len([cell for cell in split(title, table.separator) if cell]) == table.width
