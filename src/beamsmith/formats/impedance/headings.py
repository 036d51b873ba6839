"""What a column of an impedance table holds, as analysers and simulators head it."""

import re
from dataclasses import dataclass

from beamsmith.formats.tables import complex_columns
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.complex_columns import PART_WORDS
from beamsmith.formats.tables.units import HERTZ, symbol

REFERENCE = "(?:ref(?:erence)?|port|system|characteristic)(?:imp(?:edance)?|z0?|resistance)"
REFERENCE += "|z[0o]|zref|r0|rref"

_WORDS = PART_WORDS | {
    "reference": rf"(?:{REFERENCE})\d{{0,2}}",
    "s": r"s\d\d|s|gamma|reflectioncoefficient|reflection",
    "z": r"z\d\d|zin|z|impedance",
    "y": r"y\d\d|yin|y|admittance",
    "resistance": "resistance|rin|rs|r",
    "reactance": "reactance|xin|xs|x",
    "conductance": "conductance|g",
    "susceptance": "susceptance|b",
    "loss": "returnloss|rl",
    "scalar": r"v?swr\d*|(?:group)?delay(?:[np]?s)?|pnt|point|index|[rx]p",
    "ohm": "k?ohms?",
    "siemens": "m?sie(?:mens)?|ms",
    "filler": "input|complex|of|in|u",
}
_IMPLIED = {
    "resistance": ("z", "re"),
    "reactance": ("z", "im"),
    "conductance": ("y", "re"),
    "susceptance": ("y", "im"),
    "loss": ("s", "db"),
}
_SCALES = {"kohm": 1e3, "kohms": 1e3, "ms": 1e-3, "msie": 1e-3, "msiemens": 1e-3}
_NAMED_PORTS = re.compile(r"(?i)(?<![a-z])([SZY])t?[(\[]([^,()\[\]]+),([^,()\[\]]+)[)\]]")
# CST: S1,1 or, with modes, S1(1),1(1); then perhaps the number of a run.
_CST_PORTS = re.compile(r"(?i)([SZY])(\d{1,3})(\(\d+\))?,(\d{1,3})(\(\d+\))?(?: +\(\d+\))?")
_DECORATION = re.compile(r"(?<=\]) - .*|(?i:Trc\d+_?)")  # HFSS's variables; a trace's name


@dataclass(frozen=True)
class Meaning:
    """A column's quantity, and which part of it."""

    kind: str  # "s", "z", "y", "reference", "transmission", "scalar", or "" if unsaid
    port: int | None
    part: str  # "re", "im", "magnitude", "phase", or "" if unsaid
    unit: str  # "db", "deg", "rad" or ""
    scale: float
    is_loss: bool = False


def is_known(heading: str) -> bool:
    """Whether the heading names a frequency or a network quantity."""
    return frequency_unit(heading) is not None or meaning(heading, []) is not None


def role(heading: str) -> str | None:
    """What a heading that has no unit holds, for a unit that is stated above the table."""
    if frequency_unit(heading) == "":
        return "frequency"
    found = meaning(heading, [])
    if found is None or found.unit:
        return None
    is_level = found.part == "magnitude" and found.kind in ("s", "")
    return "level" if is_level else "phase" if found.part == "phase" else None


def frequency_unit(heading: str) -> str | None:
    """The unit of a column of frequencies, which may be ""; None for any other column."""
    text = squash(heading)
    if named := re.fullmatch(r"(?:frequenc(?:y|ies)|freqs?|fq|stimulus)\d?(.*)", text):
        return symbol(named[1])
    unit = symbol(text.removeprefix("f"))
    return unit if unit in HERTZ or text == "f" else None


def meaning(heading: str, port_names: list[str]) -> Meaning | None:
    """What the heading names. `port_names` gathers named ports, which it numbers."""
    text, ports = _without_ports(_DECORATION.sub("", heading), port_names)
    found = complex_columns.tags(squash(text), _WORDS)
    if not found or found.keys() == {"filler"}:
        return None
    for word, (kind, part) in _IMPLIED.items():
        if word in found and not (word in ("resistance", "reactance") and "reference" in found):
            found = {kind: "", part: ""} | found
    digits = next((found[k][1:] for k in "szy" if found.get(k, "")[1:].isdecimal()), "")
    ports = ports or ((int(digits[0]), int(digits[1])) if digits else None)
    if "ohm" in found:  # an analyser's Smith chart gives "S11" in ohms
        found["z"] = ""
    kind = next((k for k in ("scalar", "reference", "z", "y", "s") if k in found), "")
    if ports and ports[0] != ports[1]:
        kind = "transmission"
    port = ports[0] if ports else None
    if kind == "reference" and (number := re.search(r"(?<![zr])[1-9]", found[kind])):
        port = int(number[0])
    scale = _SCALES.get(found.get("ohm") or found.get("siemens", ""), 1.0)
    name, part_ = complex_columns.part_named(found, 0, scale) or ("", None)
    return Meaning(kind, port, name, part_.unit if part_ else "", scale, "loss" in found)


def _without_ports(heading: str, port_names: list[str]) -> tuple[str, tuple[int, int] | None]:
    if found := _CST_PORTS.search(heading):
        ports = int(found[2]), int(found[4]) if found[3] == found[5] else 0
    elif found := _NAMED_PORTS.search(heading):
        names = [name.strip() for name in found.groups()[1:]]
        port_names.extend(name for name in dict.fromkeys(names) if name not in port_names)
        first, second = (
            int(name) if name.isdecimal() and len(name) < 4 else port_names.index(name) + 1
            for name in names
        )
        ports = first, second
    else:  # scikit-rf's data frames have "s_db 11"
        return re.sub(r"^([szy])_(\w+) (\d\d)$", r"\1\3 \2", heading), None
    return heading[: found.start()] + found[1] + heading[found.end() :], ports
