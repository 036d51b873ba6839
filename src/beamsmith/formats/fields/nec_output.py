"""The near fields in NEC-2's output, each with the sources and the ground that made it."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from beamsmith.errors import InputError
from beamsmith.formats.fields.blocks import NUMBER, Block, check_block_count, named_table
from beamsmith.formats.nec_listing import SECTION_END, port_name, sources_in
from beamsmith.formats.tables.numerals import parted

_MARKS = re.compile(
    rf"(?im)^[ \t]*FREQUENCY *[:=] *(?P<mhz>{NUMBER}) *MHZ"
    r"|- NEAR ELECTRIC FIELDS -[^\n]*\n(?=\s*[- ]*LOCATION)"
    r"|- (?P<section>STRUCTURE SPECIFICATION|STRUCTURE IMPEDANCE LOADING|ANTENNA ENVIRONMENT"
    r"|ANTENNA INPUT PARAMETERS|EXCITATION) -[^\n]*\n"
)
_ROWS = re.compile(r"(?m)(?:^[ \t]*[-+]?\.?\d[^\n]*(?:\n\s*?(?=^[ \t]*\S)|$))+")
_HEADINGS = ["x_m", "y_m", "z_m"] + [f"E{a}_{p}" for a in "xyz" for p in ("mag", "phase_deg")]
_GROUNDS = {"FINITE GROUND|RADIAL WIRE": "finite", "PERFECT GROUND": "perfect", "FREE": "none"}


def nec_blocks(path: Path, text: str) -> Iterator[Block]:
    """Every table of near electric fields."""
    frequency, line, read_to, count, found = None, 1, 0, 0, False
    state: dict[str, str] = {}  # all that decides the field, as NEC last printed it
    sources = ""
    for mark in _MARKS.finditer(text):
        count += not mark["section"]
        check_block_count(path, count)
        if mark["mhz"]:
            frequency = float(mark["mhz"]) * 1e6
        elif name := (mark["section"] or "").upper():
            end = SECTION_END.search(text, mark.end())
            section = text[mark.end() : text.rfind("\n", 0, end.start()) if end else len(text)]
            if name in ("ANTENNA INPUT PARAMETERS", "EXCITATION"):
                name, sources = "SOURCES", _sources(section)
            state[name] = " ".join(section.upper().split())
        elif mark.end() > read_to:
            if not (rows := _ROWS.search(text, mark.end())):
                break
            line += text.count("\n", read_to, rows.start())
            read_to, found = rows.start(), True
            table = partial(named_table, path, parted(rows[0]), _HEADINGS, line)
            setting = state.get("ANTENNA ENVIRONMENT", "")
            ground = next((g for words, g in _GROUNDS.items() if re.search(words, setting)), "")
            label = f"{sources or 'the run'}, from line {line}"
            yield Block(table, frequency, ground=ground, source=tuple(state.values()), label=label)
    if not found:
        raise InputError(f"{path}: has no NEAR ELECTRIC FIELDS; add an NE card and run NEC again")


def _sources(section: str) -> str:
    """A few words on what drives the antenna."""
    fed = [port_name(each.tag, each.segment) for each in sources_in(section)]
    if fed:
        return f"fed at {' and '.join(fed[:2])}" + " and more" * (len(fed) > 2)
    return " ".join(section.lower().split())[:60]
