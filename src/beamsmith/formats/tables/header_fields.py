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
_PHYSICISTS_TIME = re.compile(r"(?i)e(?:xp)?\W{0,3}-\s*[ij]\W?(?:w|\u03c9|omega)\W?t")
_LEVEL = "amplitude|magnitude|level|data"
_SIZE = f"{_LEVEL}|weight|power|gain|e?field"
_ROLES: dict[str, tuple[str, Collection[str]]] = {
    "frequency": ("frequency|freq", HERTZ),
    "phase": ("phase", DEGREES),
    "far phase": ("phase", DEGREES),
    "angle": ("angle", DEGREES),
    "weight": (_SIZE, ("db", "dbm", "dbw", *WATTS)),
    "level": (_SIZE, ("db",)),
    "field": (_SIZE, VOLTS_PER_METRE),
    "field level": (_SIZE, ("db", "dbvm", "dbmvm", "dbuvm", *VOLTS_PER_METRE)),
    "far field": (f"e?field|{_LEVEL}", ("db", "dbv", "dbvm", "dbmvm", "dbuvm")),
    "far gain": (f"gain|directivity|{_LEVEL}", ("db", "dbi", "dbic")),
    "far power": (f"power|{_LEVEL}", ("db", "dbm", "dbw")),
    "far level": (f"{_SIZE}|directivity", ("db", "dbi", "dbm", "dbvm", "dbmvm", "dbuvm")),
}
# A phase is an angle too, except in a pattern, where that word is for the directions.
_OTHERWISE = {"phase": "angle"}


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
        if (name := role(heading)) and (unit := _unit_for(table, name)):
            headings[column] = f"{heading} [{SPELT.get(unit, unit)}]"
    return replace(table, headings=headings)


def _unit_for(table: Table, role: str) -> str:
    unit = stated_unit(table, *_ROLES[role])
    return _unit_for(table, _OTHERWISE[role]) if not unit and role in _OTHERWISE else unit


def is_conjugate(table: Table, what: str, notes: list[str]) -> bool:
    """Whether a setting states the time dependence exp(-jwt). `what` names the table's values."""
    settings = fields(table, "(?:time|phasor|sign)(?:convention|dependence)|convention")
    if any(_PHYSICISTS_TIME.match(value) for _, _, value in settings):
        notes.append(f"The file states exp(-jwt), so its {what} was conjugated.")
        return True
    for line, title in table.titles[:1000]:
        if _PHYSICISTS_TIME.search(title):
            notes.append(
                f"Line {line} speaks of exp(-jwt), but the {what} was read as exp(+jwt). If it is "
                "not, add a first line: # time convention: exp(-jwt)"
            )
    return False
