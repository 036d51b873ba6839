"""The radiation patterns in NEC-2's output, each with the source that made it."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from beamsmith.errors import InputError
from beamsmith.formats.nec_listing import BANNER, SECTION_END, port_name
from beamsmith.formats.patterns.number_blocks import frequency_in, number_in, number_rows
from beamsmith.formats.patterns.pattern import Pattern, Rows, joined_pattern
from beamsmith.formats.tables.units import phasor

NEC = "NEC"

_NUMBER = r"[-+]?\d*\.\d+(?:E[-+]?\d+)?"
_MARKS = re.compile(
    r"- (?:(?P<section>SEGMENTATION DATA|STRUCTURE IMPEDANCE LOADING|ANTENNA ENVIRONMENT"
    r"|ANTENNA INPUT PARAMETERS|EXCITATION|RADIATION PATTERNS) -"
    r"|FREQUENCY -[-\s]*FREQUENCY *[:=] *(?P<mhz>[\d.E+-]+))",
    re.IGNORECASE,
)
_FIRST_ROW = re.compile(r"\n(?=[ \t]*-?\d*\.\d+[ \t-]+\d*\.\d)")
_PAST_THE_ROWS = re.compile(r"\n\s*+(?!-?\d*\.\d)")
_RANGE = re.compile(rf"(?i)EXP\(-JKR\)/R *[:=] *({_NUMBER}) +AT PHASE:? *({_NUMBER})")
_SOURCE = re.compile(rf"(?im)^ *(\d+) +\*? *(\d+) *({_NUMBER}) *({_NUMBER})")
_SEGMENT = re.compile(rf"(?im)^ *(\d+) *({_NUMBER}) *({_NUMBER}) *({_NUMBER}).* (\d+) *$")
_LOAD_CARD = re.compile(
    rf"(?i)DATA CARD NO[.:] *\d+ +LD +(-?\d+) +(\d+) +(\d+) +(\d+)((?: *{_NUMBER})+)"
)
_ROUNDING = 6e-5  # of phases printed to 0.01 degrees, and sizes to five digits


@dataclass
class _Run:
    """What the listing has said so far."""

    frequency_hz: float | None = None
    segments: dict[int, tuple[int, int, tuple[float, float, float]]] = field(default_factory=dict)
    sources: tuple[tuple[int, complex], ...] = ()  # each one's segment, and its volts
    loading: str = ""
    ground: bool = False


def is_nec_output(text: str) -> bool:
    """Whether the text is NEC-2's listing."""
    return bool(re.search(f"{BANNER}|- RADIATION PATTERNS -", text[:20_000]))


def read_nec(path: Path, text: str) -> Iterator[Pattern]:
    """A pattern for each source and frequency, for one volt, in the order of the file."""
    tables: dict[tuple[object, ...], tuple[_Run, list[Rows]]] = {}
    for run, rows in _tables(path, text):
        places = tuple((run.segments.get(number), number) for number, _ in run.sources)
        drive = tuple(volts / run.sources[0][1] for _, volts in run.sources)
        key = run.frequency_hz, places, drive, run.loading, run.ground
        tables.setdefault(key, (run, []))[1].append(rows)
    if not tables:
        raise InputError(f"{path}: has no RADIATION PATTERNS; add an RP card and run NEC again")
    loadings = {(run.frequency_hz, run.loading) for run, _ in tables.values()}
    changing = len(loadings) > len({frequency for frequency, _ in loadings})
    loads = _LOAD_CARD.findall(text) if not changing else []
    for run, pieces in tables.values():
        pattern = _pattern(path, run, pieces, loads)
        yield pattern.noting(
            *[
                f"The loads in {path.name} change from one source to the next. Patterns add up to "
                "the array's only if every port keeps its load, driven or not."
            ]
            * changing
        )


def _pattern(path: Path, run: _Run, pieces: list[Rows], loads: list[tuple[str, ...]]) -> Pattern:
    known = {"frequency_hz": run.frequency_hz, "ground": run.ground, "rounding": _ROUNDING}
    number = run.sources[0][0]
    if len(run.sources) > 1:
        return joined_pattern(path, pieces, NEC, part=f"{len(run.sources)} sources", **known)
    tag, along, feed = run.segments.get(number, (0, number, None))
    port = port_name(tag, along)
    pattern = joined_pattern(path, pieces, NEC, part=port, port=port, feed_m=feed, **known)
    ohms = _series_ohms(loads, run, number)
    pattern = replace(pattern, source_ohms=ohms)
    # The most that one peak volt can give, through that resistance.
    return pattern.fed_with(1 / (8 * ohms)) if ohms > 0 else pattern


def _series_ohms(loads: list[tuple[str, ...]], run: _Run, number: int) -> float:
    """The source's own resistance: that of the lumped series loads on its segment alone.

    Their reactance belongs to the antenna, which it tunes.
    """
    tag, along, _ = run.segments.get(number, (0, number, None))
    found = {
        (kind, values): float(re.findall(_NUMBER, values, re.IGNORECASE)[0])
        for kind, on, first, last, values in loads
        if kind in ("0", "4")
        and (int(on), int(first)) in ((tag, along), (0, number))
        and int(last) in (0, int(first))
    }
    return sum(found.values(), 0.0)


def _tables(path: Path, text: str) -> Iterator[tuple[_Run, Rows]]:
    run, at, line, counted = _Run(), 0, 1, 0
    while mark := _MARKS.search(text, at):
        at = mark.end()
        line, counted = line + text.count("\n", counted, at), at
        name = (mark["section"] or "").upper()
        if not name:
            hertz = frequency_in(path, line, number_in(path, line, mark["mhz"]) * 1e6)
            run = replace(run, frequency_hz=float(f"{hertz:.12g}"))
        elif name != "RADIATION PATTERNS":
            end = SECTION_END.search(text, text.find("\n", at) + 1 or at)
            run = _updated(run, name, text[at : end.start() if end else len(text)])
        elif first := _FIRST_ROW.search(text, at, at + 3000):
            if not run.sources or not run.sources[0][1]:
                raise InputError(
                    f"{path}, line {line}: no voltage source made this pattern; drive each port "
                    "in turn with an EX 0 card"
                )
            heading = text[at : first.end()]
            end = _PAST_THE_ROWS.search(text, first.end())
            at = end.start() if end else len(text)
            body = text[first.end() : at]
            yield run, _rows(path, heading, body, line + heading.count("\n"), run.sources[0][1])


def _updated(run: _Run, name: str, section: str) -> _Run:
    if name == "SEGMENTATION DATA":
        segments, seen = {}, Counter[str]()
        for number, x, y, z, tag in _SEGMENT.findall(section):
            seen[tag] += 1
            along = seen[tag] if int(tag) else int(number)
            segments[int(number)] = int(tag), along, (float(x), float(y), float(z))
        return _Run(run.frequency_hz, segments)
    if name == "STRUCTURE IMPEDANCE LOADING":
        return replace(run, loading=" ".join(section.replace("--", " ").split()).rstrip(" -"))
    if name == "ANTENNA ENVIRONMENT":
        return replace(run, ground="FREE SPACE" not in section.upper())
    found = _SOURCE.findall(section) if name == "ANTENNA INPUT PARAMETERS" else []
    sources = tuple((int(number), complex(float(a), float(b))) for _, number, a, b in found)
    return replace(run, sources=sources)


def _rows(path: Path, heading: str, body: str, line: int, volts: complex) -> Rows:
    for sense in ("LINEAR", "RIGHT", "LEFT"):  # which is blank at a null
        body = body.replace(sense, "")

    table = number_rows(path, body, line, 11)
    values = phasor(table[:, 7::2], table[:, 8::2]) / volts
    if (ranged := _RANGE.search(heading)) and float(ranged[1]):
        values /= phasor(np.array(float(ranged[1])), np.array(float(ranged[2])))
    return Rows(table[:, 0].copy(), table[:, 1].copy(), values.astype(np.complex64))
