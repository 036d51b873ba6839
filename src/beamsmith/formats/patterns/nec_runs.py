"""The radiation patterns in a NEC listing, each with all that was said of its run."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beamsmith.errors import InputError
from beamsmith.formats.nec_listing import NUMBER, SECTION_END, Source, port_name, sources_in
from beamsmith.formats.patterns.number_blocks import frequency_in, number_in, number_rows
from beamsmith.formats.patterns.pattern import Rows
from beamsmith.formats.tables.units import phasor
from beamsmith.physics.constants import SPEED_OF_LIGHT

_MARKS = re.compile(
    r"- (?:(?P<section>SEGMENTATION DATA|STRUCTURE IMPEDANCE LOADING|ANTENNA ENVIRONMENT"
    r"|STRUCTURE EXCITATION DATA AT NETWORK CONNECTION POINTS|WIRE CURRENTS"
    r"|ANTENNA INPUT PARAMETERS|EXCITATION|RADIATION PATTERNS) -"
    r"|FREQUENCY -[-\s]*FREQUENCY *[:=] *(?P<mhz>[\d.E+-]+))",
    re.IGNORECASE,
)
_FIRST_ROW = re.compile(r"\n(?=[ \t]*-?\d*\.\d+[ \t-]+\d*\.\d)")
_PAST_THE_ROWS = re.compile(r"\n\s*+(?!-?\d*\.\d)")
_RANGE = re.compile(rf"(?i)EXP\(-JKR\)/R *[:=] *({NUMBER}) +AT PHASE:? *({NUMBER})")
_XYZ = rf" *({NUMBER}) *({NUMBER}) *({NUMBER})"
_SEGMENT = re.compile(rf"(?im)^ *(\d+){_XYZ}.* (\d+) *$")
_WIRE_CURRENT = re.compile(rf"(?im)^ *(\d+) +(\d+){_XYZ}")
_LOAD_CARD = re.compile(
    rf"(?i)(?:DATA CARD NO[.:]|INPUT LINE) *\d+ +LD +(\d+) +(\d+) +(-?\d+) +(\d+){_XYZ}"
)
_LOAD_ROW = re.compile(r"(?im)\b(?:SERIES|PARALLEL|FIXED IMPEDANCE|WIRE)\b[ ()A-Z]*$")
_IDLE = 1e-9  # of the strongest source


class Segment(NamedTuple):
    """Its tag, its number along that tag, and its centre in metres."""

    tag: int
    along: int
    centre: tuple[float, float, float] | None


class Load(NamedTuple):
    """An LD card."""

    kind: int
    tag: int
    first: int
    last: int
    values: tuple[float, ...]


@dataclass(frozen=True)
class Run:
    """What the listing has said so far."""

    frequency_hz: float | None = None
    segments: dict[int, Segment] = field(default_factory=dict)
    sources: tuple[Source, ...] = ()
    connections: tuple[Source, ...] = ()  # the segments to which a line or a network is joined
    loading: str = ""
    loads: tuple[Load, ...] = ()
    ground: bool = False

    @property
    def driven(self) -> list[Source]:
        """The sources, without those that hold an idle port at no volts or at no current."""
        volts = _IDLE * max((abs(each.volts) for each in self.sources), default=0)
        amperes = _IDLE * max((abs(each.amperes) for each in self.sources), default=0)
        return [s for s in self.sources if abs(s.volts) > volts and abs(s.amperes) >= amperes]

    def segment(self, source: Source) -> Segment:
        """Where a source is. Without a table of segments, tag 0 counts through them all."""
        return self.segments.get(source.segment, Segment(0, source.segment, None))

    def port(self, source: Source) -> str:
        """A source's name. As on NEC-5's cards, a segment's first end has a minus sign."""
        tag, along, _ = self.segment(source)
        return port_name(tag, -along if source.end == 1 else along)

    def feed_m(self, source: Source) -> tuple[float, ...] | None:
        """A source's position: its segment's centre, or in NEC-5 one of its ends."""
        own, step = self.segment(source), 1 if source.end == 2 else -1
        for towards in (step, -step) if source.end and own.centre else ():
            other = self.segments.get(source.segment + towards)
            if other and other.tag == own.tag:
                half = (np.array(other.centre) - np.array(own.centre)) / 2
                return tuple((np.array(own.centre) + half * towards * step).tolist())
        return own.centre


def pattern_tables(path: Path, text: str) -> Iterator[tuple[Run, Rows]]:
    """Each table of far fields, for one volt at the first source that is driven."""
    run, at, line, counted = Run(), 0, 1, 0
    cards, connections = list[Load](), tuple[Source, ...]()
    while mark := _MARKS.search(text, at):
        for *where, a, b, c in _LOAD_CARD.findall(text, at, mark.start()):
            kind, tag, first, last = map(int, where)
            cards.append(Load(kind, tag, first, last, (float(a), float(b), float(c))))
        at = mark.end()
        line, counted = line + text.count("\n", counted, at), at
        name = (mark["section"] or "").upper()
        if not name:
            hertz = frequency_in(path, line, number_in(path, line, mark["mhz"]) * 1e6)
            run = replace(run, frequency_hz=float(f"{hertz:.12g}"))
        elif name != "RADIATION PATTERNS":
            end = SECTION_END.search(text, text.find("\n", at) + 1 or at)
            section = text[at : end.start() if end else len(text)]
            if name.endswith("CONNECTION POINTS"):  # which come just before their sources
                connections = tuple(sources_in(section))
            elif name in ("ANTENNA INPUT PARAMETERS", "EXCITATION"):
                sources = tuple(sources_in(section)) if name != "EXCITATION" else ()
                run, connections = replace(run, sources=sources, connections=connections), ()
            else:
                run = _updated(run, name, section, cards)
        elif first_row := _FIRST_ROW.search(text, at, at + 3000):
            if not run.driven:
                raise InputError(
                    f"{path}, line {line}: no voltage source made this pattern; drive each port "
                    "in turn with an EX 0 card"
                )
            heading = text[at : first_row.end()]
            end = _PAST_THE_ROWS.search(text, first_row.end())
            at = end.start() if end else len(text)
            body = text[first_row.end() : at]
            yield run, _rows(path, heading, body, line + heading.count("\n"), run.driven[0].volts)


def _updated(run: Run, name: str, section: str, cards: list[Load]) -> Run:
    if name == "SEGMENTATION DATA":
        rows = [(number, tag, *centre) for number, *centre, tag in _SEGMENT.findall(section)]
        return Run(run.frequency_hz, _segments(rows, 1.0))
    if name == "WIRE CURRENTS":  # NEC-5's only table of segments, which is in wavelengths
        rows = _WIRE_CURRENT.findall(section)
        if not run.frequency_hz or [int(row[0]) for row in rows] != list(range(1, len(rows) + 1)):
            return run
        return replace(run, segments=_segments(rows, SPEED_OF_LIGHT / run.frequency_hz))
    if name == "ANTENNA ENVIRONMENT":
        return replace(run, ground="FREE SPACE" not in section.upper())
    # A later group of cards replaces the earlier ones. The table has a row for each in force.
    count = len(_LOAD_ROW.findall(section))
    loading = " ".join(section.replace("--", " ").split()).rstrip(" -")
    return replace(run, loading=loading, loads=tuple(cards[-count:] if count else ()))


def _segments(rows: list[tuple[str, ...]], metres: float) -> dict[int, Segment]:
    segments, seen = {}, Counter[str]()
    for number, tag, *centre in rows:
        seen[tag] += 1
        x, y, z = (float(each) * metres for each in centre)
        segments[int(number)] = Segment(int(tag), seen[tag] if int(tag) else int(number), (x, y, z))
    return segments


def _rows(path: Path, heading: str, body: str, line: int, volts: complex) -> Rows:
    for sense in ("LINEAR", "RIGHT", "LEFT"):  # which is blank at a null
        body = body.replace(sense, "")

    table = number_rows(path, body, line, 11)
    values = phasor(table[:, 7::2], table[:, 8::2]) / volts
    if (ranged := _RANGE.search(heading)) and float(ranged[1]):
        values /= phasor(np.array(float(ranged[1])), np.array(float(ranged[2])))
    return Rows(table[:, 0].copy(), table[:, 1].copy(), values.astype(np.complex64))
