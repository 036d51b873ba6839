"""Settings that a file states above its table, such as `# unit: mm`. Free text is not one."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from beamsmith._checks import shown
from beamsmith.errors import InputError
from beamsmith.formats.tables.cell_values import without_unit
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.numerals import is_number, to_number
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import (
    DEGREES,
    FAMILIES,
    HERTZ,
    METRES,
    SPELT,
    VOLTS_PER_METRE,
    WATTS,
    cell_unit,
    symbol,
)

_FIELD = re.compile(r'[\s"#%!*/]*([^\W\d_][^:=,;\t"]{0,40})["\s]*[:=,;\t][\s",;]*(.{1,60})')
_FREQUENCY = "(?:design|operating|cent(?:er|re)|carrier|solution)?(?:frequency|freq|f0?)"
_SIZE = "amplitude|magnitude|weight|power|gain|level|e?field|data"
_ROLES: dict[str, tuple[str, Collection[str]]] = {
    "frequency": ("frequency|freq", HERTZ),
    "phase": ("phase|angle", DEGREES),
    "weight": (_SIZE, ("db", "dbm", "dbw", *WATTS)),
    "level": (_SIZE, ("db",)),
    "field": (_SIZE, VOLTS_PER_METRE),
    "field level": (_SIZE, ("db", "dbvm", "dbmvm", "dbuvm", *VOLTS_PER_METRE)),
}


def fields(table: Table, key: str) -> Iterator[tuple[int, str, str]]:
    """Each title that reads "key: value": its line, any unit after the key, and the value."""
    for number, line in table.titles:
        if found := _FIELD.fullmatch(line.rstrip(' \t,;"')):
            named = re.fullmatch(f"(?:{key})()", name := squash(found[1]))
            named = named or re.fullmatch(f"(?:{key})(.*)", name)
            if named and (not named[1] or cell_unit(symbol(named[1]))):
                yield number, symbol(named[1]), found[2].strip()


def quantities(table: Table, key: str) -> Iterator[tuple[int, float, str]]:
    """The line, number and unit of each such title whose value is a number."""
    for number, key_unit, text in fields(table, key):
        value, unit = without_unit(re.sub(r'["\t;]+|,(?=\D)', " ", text).strip())
        if is_number(value):
            try:
                yield number, to_number(value, {"."}), unit or key_unit
            except ValueError as reason:
                raise InputError(f"{table.path}, line {number}: {shown(value)} {reason}") from None


def frequency_lines(table: Table) -> list[tuple[int, float]]:
    """Each title that states a frequency with its unit: its line, and the frequency in hertz."""
    found = quantities(table, _FREQUENCY)
    hertz = [(line, value * HERTZ[unit]) for line, value, unit in found if unit in HERTZ]
    return [(line, value) for line, value in hertz if 0 < value < 1e18]


def stated_unit(table: Table, key: str, valid: Collection[str]) -> str:
    """The one of the `valid` units that "units: ...", "KEY unit: ..." or "KEY: ..." states."""
    found = set()
    for _, _, text in fields(table, f"(?:{key})s?(?:units?)?|units?(?:of(?:{key}))?"):
        words = [symbol(squash(word)) for word in re.split(r'[\s,;"]+', text) if word]
        if all(word in FAMILIES or word in valid or word == "linear" for word in words):
            found |= set(words) & set(valid)
    if len(found) > 1:
        raise InputError(f"{table.path}: states the units {' and '.join(sorted(found))}; keep one")
    return found.pop() if found else ""


def stated_length_unit(table: Table) -> str:
    """The unit of length that the titles state, or ""."""
    return stated_unit(table, "length|position|coordinate|distance", ("wavelengths", *METRES))


def with_stated_units(table: Table, role: Callable[[str], str | None]) -> Table:
    """The table with the units that its titles state added to its headings.

    `role` says what a heading that has no unit holds: a key of `_ROLES`, or None.
    """
    headings = list(table.headings)
    for column, heading in enumerate(headings):
        if (name := role(heading)) and (unit := stated_unit(table, *_ROLES[name])):
            headings[column] = f"{heading} [{SPELT.get(unit, unit)}]"
    return replace(table, headings=headings)
