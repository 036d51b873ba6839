"""Complex weights from the columns in which people keep them."""

import re

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Bools, Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.designs.headings import SIZES, Column, Columns
from beamsmith.formats.designs.options import Options
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import AMPERES, VOLTS, WATTS, phasor

_ROUNDING = 0.015  # of the largest weight: how far two printed forms of it may differ
_OTHER_SCALE = re.compile(
    r"(?i)\b(?:in|unit:?) +(?:dbm?|decibels|m?w|watts)\b|\(dbm?\)|\bpowers?\b|attenuation"
    r"|^\W*(?:position|phase)s?\W*$"
)
_YES, _NO = ("1", "1.0", "true", "yes", "on", "y"), ("0", "0.0", "false", "no", "off", "n")


def read_weights(table: Table, columns: Columns, options: Options) -> Complexes:
    """The weights. Where the table gives them twice over, the forms must agree."""
    if options.amplitude_db and not columns.has(*SIZES):
        raise InputError(f"{table.path}: has no amplitude column; leave out {options.spelt('db')}")
    whole = _cartesian(table, columns)
    sizes: list[tuple[Column, Complexes]] = []
    for quantity in SIZES:
        for column in columns.of.get(quantity, []):
            if table.is_complex(column.index):
                whole.append((column, _complex_cells(table, quantity, column, options)))
            else:
                sizes.append(
                    (column, _amplitudes(table, quantity, column, options).astype(complex))
                )
    ones = np.ones(len(table.rows))
    phases = [
        (column, phasor(ones, table.degrees(column.index, column.unit)))
        for column in columns.of.get("phase", [])
    ]
    if whole:
        source, weights = whole[0]
    else:
        source, weights = sizes[0] if sizes else (Column(0, ""), ones.astype(complex))
        weights = weights * phases[0][1] if phases else weights
    table.refuse(np.abs(weights) > 1e100, source.index, "is too large; scale the amplitudes down")
    if np.abs(weights).max() < 1e-100:
        raise InputError(
            f"{table.path}: every amplitude is zero; for decibels add {options.spelt('db')}"
        )
    for column, other in whole[1:]:
        _check_agree(table, source, column, weights, other)
    for column, other in sizes:
        _check_agree(table, source, column, np.abs(weights), np.abs(other))
    for column, other in phases if whole else phases[1:]:
        first, turned = (source, weights) if whole else (phases[0][0], abs(weights) * phases[0][1])
        _check_agree(table, first, column, turned, np.abs(weights) * other)
    return _switched(table, columns, weights, options.notes)


def _cartesian(table: Table, columns: Columns) -> list[tuple[Column, Complexes]]:
    if not columns.has("re", "im"):
        return []
    real, imaginary = (columns.of.get(part, [None])[0] for part in ("re", "im"))
    if real is None or (imaginary is None and columns.has("phase", *SIZES)):
        missing = "real" if real is None else "imag"
        raise InputError(f"{table.path}: has one part of each weight; add the column {missing}")
    values = _scaled(table, real).astype(complex)
    if imaginary is not None:
        values.imag = _scaled(table, imaginary)
    return [(real, values)]


def _scaled(table: Table, column: Column) -> Floats:
    values = table.numbers(column.index)
    table.refuse(np.abs(values) > 1e100, column.index, "is too large; scale the amplitudes down")
    return values * (VOLTS | AMPERES).get(column.unit, 1.0)


def _complex_cells(table: Table, quantity: str, column: Column, options: Options) -> Complexes:
    linear = quantity in ("amplitude", "gain") and column.unit not in WATTS
    if not linear or options.amplitude_db or column.unit.startswith("db"):
        raise InputError(
            f"{table.path}: {shown(table.headings[column.index])} holds complex numbers, which "
            f"are not powers or decibels; head it weight, and leave out {options.spelt('db')}"
        )
    return table.complexes(column.index)


def _amplitudes(table: Table, quantity: str, column: Column, options: Options) -> Floats:
    """Signed linear amplitudes from a column of amplitudes, powers, gains or attenuations."""
    index, unit, heading = column.index, column.unit, shown(table.headings[column.index])
    if options.amplitude_db and unit and not unit.startswith("db"):
        raise InputError(f"{table.path}: {options.spelt('db')} contradicts {heading}")
    if options.amplitude_db or unit.startswith("db") or quantity == "attenuation":
        return _from_decibels(table, quantity, column, options)
    values = table.numbers(index)
    normalised = 0 <= values.min() <= values.max() <= 1
    if quantity != "amplitude" and not unit:
        linear = "power_w" if quantity == "power" else "amplitude if it is a voltage ratio"
        mend = f"head it {quantity}_db if it is in decibels, or {linear}"
        if not normalised:
            raise InputError(f"{table.path}: {heading} has no unit; {mend}")
        ratio = "power" if quantity == "power" else "voltage"
        options.notes.append(f"{heading} has no unit, and was read as a {ratio} ratio.")
    if quantity == "power" or unit in WATTS:
        table.refuse(values < 0, index, "is a negative power; for decibels head it power_dbm")
        return np.sqrt(values * WATTS.get(unit, 1.0))
    said = (line for line, title in table.titles if _OTHER_SCALE.search(title))
    if quantity == "amplitude" and not unit and (line := next(said, 0)):
        options.notes.append(
            f"The amplitudes were read as voltage ratios, whatever line {line} says. If they are "
            "not, head them amplitude_db, power_w, attenuation_db or position."
        )
    if values.min() < 0 and not unit:
        # Levels in dB lie mostly below 0. Signed amplitudes do not, or stay within 1.
        if values.max() <= 0 or -values.min() > max(1.01 * values.max(), 1):
            raise table.error(
                int(values.argmin()),
                index,
                f"could be in decibels; if so add {options.spelt('db')}. If these are signed "
                "amplitudes, head them amplitude_linear, or reverse every sign",
            )
        options.notes.append(
            "Negative amplitudes were read as a phase of 180 degrees. "
            f"If they are decibels, add {options.spelt('db')}."
        )
    return values


def _from_decibels(table: Table, quantity: str, column: Column, options: Options) -> Floats:
    heading = shown(table.headings[column.index])
    levels = table.numbers(column.index, finite=False)
    if quantity == "attenuation":
        if levels.min() < 0 and levels.max() <= 0:
            raise InputError(
                f"{table.path}: {heading} is never above 0, so it could be a level or a loss; "
                "head it gain_db if the most negative element is the weakest"
            )
        if not column.unit and not options.amplitude_db:
            if 0 < levels.max() <= 1:
                raise InputError(
                    f"{table.path}: {heading} has no unit; head it attenuation_db if it is in "
                    "decibels, or amplitude if it multiplies the voltage"
                )
            options.notes.append(f"{heading} has no unit, and was read as decibels.")
        levels = -levels
    table.refuse(np.isnan(levels), column.index, "is not finite; mend it or remove the row")
    beyond = (np.abs(levels) > 1000) & (levels != -np.inf)  # which is an element turned off
    table.refuse(beyond, column.index, "is beyond the limit of 1000 dB")
    return 10 ** (levels / 20)


def _check_agree(
    table: Table, first: Column, second: Column, one: Complexes | Floats, other: Complexes | Floats
) -> None:
    """Refuse two forms of the weights that differ by more than their scale and rounding."""
    apart = np.abs(one / np.abs(one).max() - other / (np.abs(other).max() or 1)) > _ROUNDING
    table.refuse(
        apart,
        second.index,
        f"disagrees with {shown(table.headings[first.index])}; keep one form of the weights, "
        "or combine the columns into one if both apply",
    )


def _switched(table: Table, columns: Columns, weights: Complexes, notes: list[str]) -> Complexes:
    for quantity in ("on", "terminated"):
        for column in columns.of.get(quantity, []):
            off = _truths(table, column.index) == (quantity == "terminated")
            weights = np.where(off, 0, weights)
            heading = shown(table.headings[column.index])
            if not weights.any():
                raise InputError(f"{table.path}: {heading} leaves no element fed")
            if off.any():
                notes.append(f"{heading} turns off {off.sum()} element(s).")
    return weights


def _truths(table: Table, column: int) -> Bools:
    words = [cell.lower() for cell in table.cells(column)]
    table.refuse(~np.isin(words, _YES + _NO), column, "is neither 1 nor 0")
    return np.isin(words, _YES)
