"""NEC-2's EX cards, which drive an array's ports with peak volts."""

import re
from collections.abc import Sequence
from pathlib import Path

from beamsmith._checks import shown
from beamsmith._types import Complexes
from beamsmith.errors import InputError
from beamsmith.formats.nec_listing import port_name
from beamsmith.formats.tables.numerals import is_number

_CARD = re.compile(r"(?im)^[ \t]*EX[ \t,]+\d+[ \t,]+\d+[ \t,]+-?\d")
_PORT = re.compile(r"tag (\d+) segment (-?\d+)")  # NEC-5 marks a segment's first end by a minus
_OFF = 1e-15  # volts. NEC takes a source of 0 for one of 1


def are_nec_ports(names: Sequence[str] | None) -> bool:
    """Whether each name is that of a tag and a segment."""
    return names is not None and all(map(_PORT.fullmatch, names))


def ex_cards(weights: Complexes, names: Sequence[str]) -> str:
    """A card for each port, and nothing else, so that the text can be pasted into a deck."""
    cards = []
    for name, volts in zip(names, weights.tolist(), strict=True):
        tag, segment = _PORT.findall(name)[0]
        volts = volts if abs(volts) > _OFF else _OFF
        cards.append(f"EX 0 {tag} {segment} 0 {volts.real:.14E} {volts.imag:.14E}\n")
    return "".join(cards)


def has_ex_cards(text: str) -> bool:
    """Whether the text is a deck, or a part of one, with sources."""
    return _CARD.search(text) is not None


def ex_cards_as_table(path: Path, text: str) -> str:
    """The cards as CSV."""
    lines, ended, seen = [], 0, set[str]()
    for number, line in enumerate(text.split("\n"), start=1):
        words = re.split(r"[\s,]+", re.split("['!#]", line)[0].strip(" \t,"))
        if words[0].upper() != "EX":
            ran = seen and words[0].upper() in ("RP", "XQ", "NE", "NH", "NX")
            ended = ended or (number if ran else 0)
            continue
        where = f"{path}, line {number}"
        if ended:
            raise InputError(
                f"{where}: a second set of EX cards starts here, after the run on line {ended}; "
                "keep the cards of one excitation"
            )
        whole = all(re.fullmatch(r"-?[0-9]{1,9}", word) for word in words[1:5])
        if not (6 <= len(words) <= 11 and whole and all(map(is_number, words[5:]))) or int(
            words[1]
        ):
            raise InputError(
                f"{where}: {shown(line.strip())} is not a voltage source; write EX 0 tag segment 0 "
                "real imaginary, with plain numbers and decimal points"
            )
        if len(words) > 7 and "," in line and len(line.split()) > 5 and "." not in line:
            raise InputError(f"{where}: NEC takes a comma for a separator; write decimal points")
        name, (real, imaginary) = port_name(int(words[2]), int(words[3])), [*words[5:], "0"][:2]
        if name in seen:
            raise InputError(f"{where}: drives {name} again; give each source once")
        seen.add(name)
        size = abs(complex(*(float(each.lower().replace("d", "e")) for each in (real, imaginary))))
        if size < 1e-20:
            raise InputError(
                f"{where}: NEC drives a source of 0 V with 1 V; write 1 for that, or {_OFF:g} to "
                "turn it off"
            )
        lines.append(f"{name},{real},{imaginary}" if size > _OFF else f"{name},0,0")
    return "\n".join(["port,real,imag", *lines])
