"""Tables of impedance, admittance or S11 with units in their headings, such as HFSS reports."""

import re
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_FREQUENCIES
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.impedance.touchstone import NO_PHASE
from beamsmith.formats.tables import complex_columns
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.complex_columns import PART_WORDS, Part
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import HERTZ, symbol

_WORDS = PART_WORDS | {
    "s": r"s\d\d|s|gamma|reflectioncoefficient|reflection",
    "z": r"z\d\d|zin|z|impedance",
    "y": r"y\d\d|yin|y|admittance",
    "resistance": "resistance|rin|rs|r",
    "reactance": "reactance|xin|xs|x",
    "scalar": "v?swr|returnloss",
    "ohm": "k?ohms?",
    "siemens": "m?sie(?:mens)?|ms",
    "filler": "input|of|in|u",
}
_SCALES = {"kohm": 1e3, "kohms": 1e3, "ms": 1e-3, "msie": 1e-3, "msiemens": 1e-3}
_NAMED_PORTS = re.compile(r"\b([SZY])t?\(([^,()]+),([^,()]+)\)", re.IGNORECASE)
_EXAMPLE = "such as: frequency_hz, Z_re, Z_im or: Freq [GHz], dB(S11), phase(S11) [deg]"


def read_impedance_table(
    path: Path, text: str, port: int | None, z0: float
) -> tuple[Floats, Complexes, list[str]]:
    """Frequencies in hertz, impedances in ohms, and notes for the user."""
    table = parse_table(path, text, _is_known, MAX_FREQUENCIES)
    if not table.headings:
        if table.width == 2:
            raise InputError(f"{path}: with only two columns, it {NO_PHASE}")
        raise InputError(f"{path}: no heading is known; add a first line {_EXAMPLE}")
    frequency = _frequencies(table)
    quantities = _quantities(table)
    ports = sorted({number for _, number in quantities})
    if port is not None and port not in ports and ports:
        raise InputError(f"{path}: has no columns for port {port}")
    chosen = port or min(ports, default=1)
    notes = []
    if len(ports) > 1 and port is None:
        notes.append(f"The file has several ports; port {chosen} was fitted. See --port.")
    # With other ports present, Z11 leaves them open, and only S11 has them matched.
    for kind in ("s", "z", "y", "") if len(ports) > 1 else ("z", "s", "y", ""):
        parts = quantities.get((kind, chosen), {})
        if complex_columns.is_complete(parts):
            values = complex_columns.complex_values(table, parts)
            if not values.imag.any():
                raise InputError(f"{path}: {NO_PHASE}")
            kind = kind or _kind_in_titles(table)
            with np.errstate(all="ignore"):
                forms = {"z": values, "y": 1 / values, "s": z0 * (1 + values) / (1 - values)}
            return frequency, forms[kind], notes
    headings = shown(", ".join(table.headings))
    if any("magnitude" in parts for parts in quantities.values()) or table.width == 2:
        raise InputError(f"{path}: {headings} {NO_PHASE}")
    raise InputError(f"{path}: found no complex Z or S11 in {headings}; use headings {_EXAMPLE}")


def _is_known(heading: str) -> bool:
    return _frequency_unit(heading) is not None or bool(_tags(heading, []))


def _frequency_unit(heading: str) -> str | None:
    text = squash(heading)
    if named := re.fullmatch("(?:frequency|freq|stimulus)(.*)", text):
        return symbol(named[1])
    unit = symbol(text.removeprefix("f"))
    return unit if unit in HERTZ or text == "f" else None


def _tags(heading: str, port_names: list[str]) -> dict[str, str]:
    def numbered(match: re.Match[str]) -> str:
        names = [name.strip() for name in match.groups()[1:]]
        port_names.extend(name for name in dict.fromkeys(names) if name not in port_names)
        numbers = (name if name.isdecimal() else port_names.index(name) + 1 for name in names)
        return match[1] + "".join(map(str, numbers))

    # HFSS appends the design's variables after a dash.
    text = _NAMED_PORTS.sub(numbered, re.sub(r"(?<=\]) - .*", "", heading))
    return complex_columns.tags(squash(text), _WORDS) or {}


def _frequencies(table: Table) -> Floats:
    units = {i: _frequency_unit(heading) for i, heading in enumerate(table.headings)}
    named = [i for i, unit in units.items() if unit is not None]
    column = next((i for i in named if units[i] in HERTZ), None)
    if column is None:
        found = (
            f"{shown(table.headings[named[0]])} has no known unit" if named else "no frequencies"
        )
        raise InputError(f"{table.path}: {found}; use a heading such as frequency_hz or Freq [GHz]")
    frequency = table.numbers(column)
    table.refuse((frequency < 0) | (frequency > 1e18), column, "cannot be a frequency")
    return frequency * HERTZ[str(units[column])]


def _quantities(table: Table) -> dict[tuple[str, int], dict[str, Part]]:
    """The columns of each kind of quantity ("" where none is named) at each port."""
    quantities: dict[tuple[str, int], dict[str, Part]] = {}
    port_names: list[str] = []
    for column, heading in enumerate(table.headings):
        found = _tags(heading, port_names)
        if "resistance" in found or "reactance" in found:
            found |= {"z": "z", "re" if "resistance" in found else "im": ""}
        kind = next((kind for kind in "zys" if kind in found), "z" if "ohm" in found else "")
        digits = found.get(kind, "")[1:]
        ports = digits if digits.isdecimal() else "11"
        scale = _SCALES.get(found.get("ohm") or found.get("siemens", ""), 1.0)
        part = complex_columns.part_named(found, column, scale)
        if part and ports[0] == ports[1] and "scalar" not in found:
            parts = quantities.setdefault((kind, int(ports[0])), {})
            if part[0] not in parts or parts[part[0]].unit == part[1].unit:
                complex_columns.add_part(table, parts, *part)
    # In "S11 (dB), Phase (deg)" the second heading leaves its quantity unsaid.
    if len(quantities) == 2 and ("", 1) in quantities:
        unnamed = quantities.pop(("", 1))
        return {key: unnamed | parts for key, parts in quantities.items()}
    return quantities


def _kind_in_titles(table: Table) -> str:
    for _, title in reversed(table.titles):
        reflection = re.search(r"\bS1,?1\b|\breflection", title, re.IGNORECASE)
        impedance = re.search(r"\bZ(1,?1|in)\b|(?<!reference )\bimpedance", title, re.IGNORECASE)
        if bool(reflection) != bool(impedance):
            return "s" if reflection else "z"
    raise InputError(
        f"{table.path}: the columns could be impedance or S11; say which, in headings {_EXAMPLE}"
    )
