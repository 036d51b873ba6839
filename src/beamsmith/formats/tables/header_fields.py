"""Settings that a file states above its table, such as `# unit: mm`. Free text is not one."""

import re
from collections.abc import Iterator

from beamsmith._checks import shown
from beamsmith.errors import InputError
from beamsmith.formats.tables.cell_values import without_unit
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.numerals import is_number, to_number
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import HERTZ, METRES, cell_unit, symbol

_FIELD = re.compile(r'[\s"#%!*/]*([^\W\d_][^:=,;\t"]{0,40})["\s]*[:=,;\t][\s",;]*(.{1,60})')
_FREQUENCY = "(?:design|operating|cent(?:er|re)|carrier|solution)?(?:frequency|freq|f0?)"
_UNIT = "(?:length|position|coordinate|distance)?s?units?(?:oflength)?"


def fields(table: Table, key: str) -> Iterator[tuple[int, str, str]]:
    """Each title that reads "key: value": its line, any unit after the key, and the value."""
    for number, line in table.titles:
        if found := _FIELD.fullmatch(line.rstrip(' \t,;"')):
            named = re.fullmatch(f"(?:{key})(.*)", squash(found[1]))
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


def stated_length_unit(table: Table) -> str:
    """The unit of length that the titles state, or ""."""
    found = {symbol(squash(text)) for _, _, text in fields(table, _UNIT)}
    found &= {"wavelengths", *METRES}
    if len(found) > 1:
        raise InputError(f"{table.path}: states the units {' and '.join(sorted(found))}; keep one")
    return found.pop() if found else ""
