"""The elements' places in wavelengths: as a table lists them, or evenly spaced."""

import re

import numpy as np

from beamsmith._checks import choice, number, shown
from beamsmith._limits import MAX_APERTURE
from beamsmith._types import Bools, Floats
from beamsmith.errors import InputError, NeedsFrequency
from beamsmith.formats.designs.headings import AXES, WAVELENGTHS, Columns
from beamsmith.formats.designs.options import Options, SpacingNote
from beamsmith.formats.tables import header_fields
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.quantities import split_length
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import (
    HERTZ,
    HIGHEST_HZ,
    LOWEST_HZ,
    METRES,
    cell_unit,
    engineering,
    symbol,
)
from beamsmith.physics.constants import SPEED_OF_LIGHT

_SPACINGS = ("(?:element|interelement)?(?:spacing|pitch)|d", "dx|xspacing", "dy|yspacing")
_FAR = 100 * MAX_APERTURE  # wavelengths from the origin
_FARTHEST = 1e11  # beyond this, a position has too few digits left
_EARTH_M = (6.35e6, 6.39e6)  # from its centre to its surface
_UNIT_IN_TEXT = re.compile(r"(?i)(?:\bin |[(\[])([cm]?m|(?:milli|centi)?met(?:re|er)s)(?![-\w])")


def stated_frequency(table: Table, columns: Columns) -> float | None:
    """The one frequency that the file states, in a column or above its table."""
    found = list(dict.fromkeys(hertz for _, hertz in header_fields.frequency_lines(table)))
    for column in columns.of.get("frequency", []):
        values = table.numbers(column.index)
        table.refuse((values <= 0) | (values > HIGHEST_HZ), column.index, "cannot be a frequency")
        table.refuse(values != values[0], column.index, "is a second frequency; keep one design")
        found = [float(values[0]) * HERTZ[column.unit]]
    if len(found) > 1:
        listed = " and ".join(engineering(value, "Hz") for value in found[:2])
        raise InputError(f"{table.path}: states both {listed}; keep the line of the one in use")
    return found[0] if found else None


def listed_positions(table: Table, columns: Columns, options: Options) -> Floats:
    """Rows of x, y and z from the table's own columns."""
    if options.spacing is not None:
        spacing = options.spelt("spacing")
        raise InputError(f"{table.path}: has positions of its own; leave out {spacing}")
    axes = {AXES.index(axis): columns.of[axis][0] for axis in AXES if columns.has(axis)}
    headed = {column.unit for column in axes.values()} - {""}
    common = _common_unit(table, headed, options)
    listed, scales = np.zeros((len(table.rows), 3)), np.ones(3)
    for axis, column in axes.items():
        listed[:, axis] = table.numbers(column.index)
        if not column.unit and headed and listed[:, axis].any():
            heading = shown(table.headings[column.index])
            if not common:
                raise InputError(f"{table.path}: {heading} has no unit; add it to the heading")
            options.notes.append(f"{heading} has no unit, and was read in {common} like the rest.")
        scales[axis] = _wavelengths_per(
            column.unit or common or min(headed, default=""), table, columns, options
        )
    if options.half is None:
        listed = listed - _origin(listed, scales, METRES.get(common, 0.0), options.notes)
    for axis, column in axes.items():
        table.refuse(
            np.abs(listed[:, axis]) > _FAR / scales[axis],
            column.index,
            f"is too far out: the limit on the aperture is {MAX_APERTURE:,.0f} wavelengths",
        )
    positions = listed * scales + 0.0
    if not options.shared_positions:
        reason = "is an earlier row's position too; give each element once"
        table.refuse(_repeated(positions), next(iter(axes.values())).index, reason)
    return positions


def _origin(listed: Floats, scales: Floats, metres: float, notes: list[str]) -> Floats:
    """The file's own, or the array's middle if that is as far away as a survey's can be."""
    middle = np.median(listed.clip(-1e100, 1e100), axis=0)
    if _EARTH_M[0] < np.linalg.norm(middle) * metres < _EARTH_M[1] and middle.all():
        notes.append(
            "The positions look earth-centred. Their axes were taken as they stand, so theta is "
            "from the Earth's axis and not from the zenith; for that, give east, north and up."
        )
    if not _FAR < np.abs(middle * scales).max() < _FARTHEST:
        return np.zeros(3)
    notes.append("The origin is far away, so positions were measured from the array's middle.")
    return np.asarray(middle)


def even_positions(table: Table, columns: Columns, options: Options, steps: Floats) -> Floats:
    """Rows of x, y and z from each element's steps along x and y."""
    unit = _common_unit(table, set(), options)
    name = options.spelt("spacing")
    given = [split_length(name, step) for step in options.spacings]
    if not given:
        given = _stated_spacings(table, options)
    if len(given) > (2 if steps[:, 1].any() else 1):
        raise InputError(f"{table.path}: {name} is one length, or two for a matrix of weights")
    if not given and (options.frequency_hz is not None or unit in METRES):
        raise InputError(f"{table.path}: has no positions; give {name}, such as 5.35mm")
    if len(given) == 2 and given[1][1] and not given[0][1]:  # as in "5 x 7 mm"
        given[0] = (given[0][0], given[1][1])
    pair = [
        number(name, step, 0, above=True) * _wavelengths_per(own or unit, table, columns, options)
        for step, own in given or [(0.5, "wavelengths")]
    ]
    pair = [number(name, step, 0, MAX_APERTURE, above=True) for step in pair]
    return np.column_stack([steps * pair, np.zeros(len(steps))])


def _stated_spacings(table: Table, options: Options) -> list[tuple[float, str]]:
    """The spacing that a line above the table states, or those along x and y."""
    name = options.spelt("spacing")
    found = [list(header_fields.quantities(table, key))[-1:] for key in _SPACINGS]
    stated = found[0] or found[1] + found[2]
    for line, _, unit in stated:
        if unit not in ("", *WAVELENGTHS, *METRES):
            raise InputError(f"{table.path}, line {line}: the spacing is not a length; mend it")
        options.notes.append(SpacingNote(f"The spacing is that of line {line}."))
    said = (line for line, title in table.titles if re.search(r"(?i)spac(?:ing|ed)|pitch", title))
    if not stated and (line := next(said, 0)):
        unread = f"Line {line} speaks of the spacing, and was not read: 0.5 wavelengths was used."
        options.notes.append(SpacingNote(f"{unread} Give another with {name}."))
    return [(step, unit) for _, step, unit in stated]


def _repeated(positions: Floats) -> Bools:
    repeated = np.ones(len(positions), dtype=bool)
    repeated[np.unique(positions, axis=0, return_index=True)[1]] = False
    return repeated


def _common_unit(table: Table, headed: set[str], options: Options) -> str:
    """The unit of lengths that name none of their own, or ""."""
    stated = headed or {header_fields.stated_length_unit(table)} - {""}
    if options.units is not None:
        valid = ("wavelengths", *METRES)
        unit = choice(options.spelt("units"), symbol(squash(str(options.units))), valid)
        if others := stated - {unit}:
            raise InputError(
                f"{table.path}: {options.spelt('units', unit)} contradicts the file's own "
                f"{min(others)}; leave it out"
            )
        return unit
    for line, title in () if stated else table.titles:
        about_places = re.search(
            r"(?i)\b(position|coordinate|location|dimension|length|x\b)", title
        )
        if about_places and (found := _UNIT_IN_TEXT.search(title)):
            options.notes.append(
                f"Line {line} speaks of {found[1]}, but lengths were read as wavelengths. If they "
                f"are not, add {options.spelt('units', symbol(found[1].lower()))} and "
                f"{options.spelt('frequency')}."
            )
    for line, _, value in () if stated else header_fields.fields(table, "(?:length)?units?"):
        if value.isalpha() and not cell_unit(value):
            options.notes.append(
                f"The unit on line {line} is not known; lengths were read as wavelengths."
            )
    return min(stated) if len(stated) == 1 else ""


def _wavelengths_per(unit: str, table: Table, columns: Columns, options: Options) -> float:
    name, given = options.spelt("frequency"), options.frequency_hz
    if unit not in METRES:
        if unit not in ("", *WAVELENGTHS):
            raise InputError(f"{table.path}: give lengths in wavelengths, {', '.join(METRES)}")
        if given is not None and not unit and options.spacings and not columns.has(*AXES):
            raise InputError(
                f"{options.spelt('spacing')} has no unit, which {name} needs; add one, as in "
                f"{options.spelt('spacing', '15mm')}, or leave out {name} for wavelengths"
            )
        if given is not None and not unit:
            raise InputError(
                f"{table.path}: states no unit of length, which {name} needs; add the file's, "
                f"such as {options.spelt('units', 'm')}, {options.spelt('units', 'mm')} or "
                f"{options.spelt('units', 'wavelengths')}"
            )
        return WAVELENGTHS[unit or "wavelengths"]
    stated = stated_frequency(table, columns)
    if given is None and stated is None:
        raise NeedsFrequency(f"{table.path}: lengths are in {unit}; add {name}, such as 2.4GHz")
    hertz = number(name, stated if given is None else given, LOWEST_HZ, HIGHEST_HZ)
    if stated is not None and abs(hertz / stated - 1) > 1e-6:
        options.notes.append(
            f"The file is for {engineering(stated, 'Hz')}; its lengths were turned into "
            f"wavelengths at {engineering(hertz, 'Hz')}."
        )
    return METRES[unit] * hertz / SPEED_OF_LIGHT
