"""What the readers of NEC's impedances, near fields and far fields all know of its listing."""

import re
from typing import NamedTuple

BANNER = "NUMERICAL ELECTROMAGNETICS CODE"
SECTION_END = re.compile(r"(?i)- [A-Z ]+ -|DATA CARD|INPUT LINE|MATRIX TIMING")
NUMBER = r"[-+]?\d*\.\d+(?:E[-+]?\d+)?"

_SOURCE = re.compile(rf"(?im)^ *(\d+) +\*? *(\d++)(?: +([12])(?![\d.]))?((?: *(?>{NUMBER})){{6}})")


def port_name(tag: int | str, segment: int | str) -> str:
    """What we call a source, in messages and in JSON."""
    return f"tag {tag} segment {segment}"


class Source(NamedTuple):
    """A row of ANTENNA INPUT PARAMETERS, or of the like table of a network's connections."""

    tag: int
    segment: int  # counted through the whole structure
    end: int  # of the segment, 1 or 2, where NEC-5 puts a source; 0 for NEC-2's centre
    volts: complex
    amperes: complex
    ohms: tuple[str, str]  # as printed


def sources_in(section: str) -> list[Source]:
    """The rows of such a table."""
    found = []
    for tag, segment, side, rest in _SOURCE.findall(section):
        words = re.findall(NUMBER, rest, re.IGNORECASE)
        a, b, c, d = map(float, words[:4])
        end = 3 - int(side) if side else 0  # NEC-5 prints 1 for end 2, and 2 for end 1
        ohms = words[4], words[5]
        found.append(Source(int(tag), int(segment), end, complex(a, b), complex(c, d), ohms))
    return found
