"""Finds the tables in an analyser's or a simulator's export, and heads their columns."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from beamsmith._checks import shown
from beamsmith._limits import MAX_FREQUENCIES, MAX_PORTS, MAX_TABLE_CELLS
from beamsmith.errors import InputError
from beamsmith.formats import nec_listing
from beamsmith.formats.impedance.headings import frequency_unit, is_known
from beamsmith.formats.tables import cells
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.table import Table

_MOST_TABLES = 4 * MAX_PORTS
_FIELDFOX_KEY = re.compile(r'(?im)^"?! *(DATA UNIT|FREQ UNIT|DATA(?= +Freq))\b(.*)')
_FIELDFOX_ROWS = re.compile(r'(?im)^"?BEGIN\b.*\n')
_SLASHED = re.compile(r'(?m)^[ \t]*/(".*")/[ \t]*$')  # the headings of RigExpert's .nwl
_ANRITSU = re.compile(r"(?i)([a-z]+)(\d{1,2})(?:\.(\w+))?")
_NEC_FREQUENCY = re.compile(r"(?im)^ *FREQUENCY *[:=] *([\d.]+(?:E[-+]?\d+)?) *MHZ *$")
_NEC_SOURCES = re.compile(
    r"(?m)- ANTENNA INPUT PARAMETERS -.*\n(?:[^\d\n]*\n){1,6}((?: *\d+ +\d[ \d]*-?\d\.\d+E.*\n?)+)"
)


def export_tables(path: Path, text: str, notes: list[str]) -> list[Table]:
    """Each table of the file: CST, for one, lists real and imaginary parts one after the other."""
    if nec_listing.BANNER in text[:20_000] and _NEC_FREQUENCY.search(text):
        return [_nec(path, text, notes)]
    text = _SLASHED.sub(r"\1", text, count=1)
    if {"DATA", "FREQ UNIT"} <= {key.upper() for key, _ in _FIELDFOX_KEY.findall(text[:20_000])}:
        found = _fieldfox(path, text)
    else:
        found = (
            _anritsu(parse_table(path, section, is_known, MAX_FREQUENCIES, line))
            for line, section in _sections(text)
        )
    tables, size = [], 0
    for table in found:
        tables.append(table)
        size += table.width * len(table.rows)
        if len(tables) > _MOST_TABLES or size > MAX_TABLE_CELLS:
            raise InputError(
                f"{path}: more than the limit of {_MOST_TABLES} tables or {MAX_TABLE_CELLS:,} "
                "numbers; export one sweep"
            )
    return tables


def _sections(text: str) -> Iterator[tuple[int, str]]:
    """The text, cut wherever other headings follow rows of numbers, with each part's first line."""
    lines = text.split("\n")
    start, heading = 0, None
    worded = (i for i, line in enumerate(lines) if len(line) < 10_000 and "freq" in line.lower())
    for index in islice(worded, 10_000):
        if lines[index] != heading and _heads_rows(lines[index], lines[index + 1 : index + 6]):
            above = range(index - 1, start - 1, -1)
            last = next((i for i in above if cells.is_numeric(lines[i])), None)
            if heading is not None and last is not None:
                yield start + 1, "\n".join(lines[start : last + 1])
                start = last + 1
            heading = lines[index]
    yield start + 1, "\n".join(lines[start:])


def _heads_rows(line: str, below: list[str]) -> bool:
    row = next(filter(cells.is_numeric, below), None)
    if row is None:
        return False
    separator = cells.find_separator([row])
    width = sum(map(bool, cells.split(row, separator)))
    return any(
        sum(map(bool, names)) == width > 1 and any(frequency_unit(n) is not None for n in names)
        for names in cells.heading_splits(line, separator)
    )


def _fieldfox(path: Path, text: str) -> Iterator[Table]:
    """Keysight's FieldFox names the columns, and their units, in lines of their own."""
    keys: dict[str, list[str]] = {}
    header, *rest = _FIELDFOX_ROWS.split(text)
    if not rest:
        raise InputError(f"{path}: a FieldFox file with no BEGIN line; save it again")
    line = 1
    for rows in rest:
        line += header.count("\n") + 1
        for key, value in _FIELDFOX_KEY.findall(header):
            keys[key.upper()] = [w.strip() for w in re.split("[,;\t]", value.strip(' \t,;"'))]
        table = parse_table(path, rows, lambda heading: False, MAX_FREQUENCIES, line)
        names, units = keys.get("DATA", [""])[1:], keys.get("DATA UNIT", [""])
        units = units * len(names) if len(units) == 1 else units
        if not len(names) == len(units) == table.width - 1 or "FREQ UNIT" not in keys:
            raise InputError(
                f"{path}: a FieldFox file whose {table.width} columns are not those of its DATA "
                f"lines, {shown(', '.join(names))}; save the trace as Touchstone (.s1p)"
            )
        headings = [f"{name} [{unit}]" for name, unit in zip(names, units, strict=True)]
        table.titles[:0] = enumerate(header.split("\n"), start=line - header.count("\n") - 1)
        yield table.named([f"Freq [{keys['FREQ UNIT'][0]}]", *headings])
        header = rows


def _anritsu(table: Table) -> Table:
    """Anritsu numbers the traces in its headings, and says above them what each measures."""
    if [cells.squash(heading) for heading in table.headings[:1]] != ["pnt"]:
        return table
    stated = " ".join(line for _, line in table.titles if re.match(r'(?i)"?! *PARAMETER', line))
    measured = re.split(r'[\s,;:"]+', stated.strip(' \t,;"!'))[1:]
    if not measured:
        raise InputError(
            f"{table.path}: an Anritsu export that does not say what its traces measure; "
            "add a first line such as !PARAMETER:,S11, or save it as Touchstone (.s1p)"
        )
    headings = list(table.headings)
    for column, heading in enumerate(headings):
        found = _ANRITSU.fullmatch(heading)
        if found and frequency_unit(heading) is None and 0 < int(found[2]) <= len(measured):
            headings[column] = f"{measured[int(found[2]) - 1]} {found[1]} {found[3] or ''}".strip()
    return table.named(headings)


def _nec(path: Path, text: str, notes: list[str]) -> Table:
    """The impedance at each source of a NEC-2 run."""
    marks = list(islice(_NEC_FREQUENCY.finditer(text), MAX_FREQUENCIES + 1))
    rows, lines, line, read_to = [], [], 1, 0
    fed, drives = set[object](), set[tuple[str, object]]()
    for mark, end in zip(marks, [*(mark.start() for mark in marks[1:]), len(text)], strict=True):
        line, read_to = line + text.count("\n", read_to, mark.start()), mark.start()
        for block in _NEC_SOURCES.finditer(text, mark.end(), end):
            sources = nec_listing.sources_in(block[1])
            # A current source's volts change with frequency, so only their places are compared.
            fed.add(tuple(each[:3] for each in sources))
            drives.add((mark[1], tuple(each.volts for each in sources)))
            rows.append([mark[1], *(word for each in sources for word in each.ohms)])
            lines.append(line)
    count = max([len(fed), *Counter(frequency for frequency, _ in drives).values()])
    if count != 1 or len(rows[0]) == 1:
        found = f"{count} sets of sources" if count > 1 else "no ANTENNA INPUT PARAMETERS"
        raise InputError(f"{path}: NEC-2 output with {found}; run one sweep with one EX card")
    ports = range(1, len(rows[0]) // 2 + 1)
    if len(ports) > 1:
        notes.append("All of the NEC-2 sources were driven, so this is an active impedance.")
    headings = [f"{part}(Z({port},{port}))" for port in ports for part in ("re", "im")]
    return Table(path, [], ["Freq [MHz]", *headings], rows, lines, cells.SPACES)
