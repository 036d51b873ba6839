"""Where elements stand when a table gives no positions: by their rows, or by their numbers."""

import re

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.designs.headings import Columns
from beamsmith.formats.designs.options import Options
from beamsmith.formats.tables.table import Table

_NUMBER = re.compile(r"^-?\d{1,15}\.\d*(?:[eE]\+\d\d)?$|(?:^-)?\d{1,15}")


def grid_steps(table: Table, columns: Columns, options: Options) -> Floats:
    """Each element's steps from the centre along x and y, in the order of the rows."""
    count = len(table.rows)
    indices = _indices(table, columns)
    if len(indices) > 1:
        return _lattice(table, indices, options)
    steps = np.arange(count, dtype=np.float64)
    for column, values in indices:
        heading, gaps = shown(table.headings[column]), np.diff(values)
        if len(set(values)) < count:
            raise InputError(
                f"{table.path}: {heading} repeats a number, so the rows are not one line of "
                "elements; add their positions as x and y"
            )
        if gaps.min() < 0 < gaps.max():  # sorted as text, Port10 comes before Port2
            steps = np.argsort(np.argsort(values)).astype(np.float64)
            options.notes.append(f"The elements were placed in the order of {heading}.")
        if np.ptp(np.diff(np.sort(values))) > 0 and values.all():
            options.notes.append(
                f"{heading} skips numbers, but no gaps were left in the array. "
                "For a gap, add a row with amplitude 0."
            )
    if options.half is None:
        steps -= (count - 1) / 2
    else:
        steps = steps if options.half == "centre-first" else count - 1 - steps
        steps += 0 if options.odd else 0.5
    return np.column_stack([steps, np.zeros(count)])


def _indices(table: Table, columns: Columns) -> list[tuple[int, Floats]]:
    """The numbers that tell the elements apart, each with its column: one, or two for a grid."""
    grid = [c.index for quantity in ("column", "row") for c in columns.of.get(quantity, [])]
    found = []
    for column in (*grid, *columns.names):
        numbers = [_NUMBER.findall(cell) for cell in table.cells(column)]
        if len(set(map(len, numbers))) == 1:
            found += [(column, v) for v in np.array(numbers, dtype=float).T if np.ptp(v) > 0]
    repeating = [(column, values) for column, values in found if len(set(values)) < len(values)]
    if len(repeating) > 1:
        return repeating
    return [item for item in found if len(set(item[1])) == len(item[1])][:1] or repeating


def _lattice(table: Table, indices: list[tuple[int, Floats]], options: Options) -> Floats:
    steps = np.column_stack([values for _, values in indices])
    headings = " and ".join(dict.fromkeys(shown(table.headings[c]) for c, _ in indices))
    modes = len({cell.partition(":")[2] for cell in table.cells(indices[-1][0])}) > 1
    if len(indices) > 2 or modes or len(np.unique(steps, axis=0)) < len(steps):
        raise InputError(
            f"{table.path}: the numbers in {headings} do not tell where each element is; keep "
            "one row for each element, and add their positions as x and y"
        )
    if options.half is not None:
        raise InputError(f"{table.path}: holds a grid; leave out {options.spelt('half')}")
    across, down = (np.ptp(steps, axis=0) + 1).astype(int)
    options.notes.append(
        f"The numbers in {headings} were read as a grid of {across} along x by {down} along y."
    )
    return np.asarray(steps - (steps.min(axis=0) + steps.max(axis=0)) / 2)
