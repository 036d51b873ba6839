"""HFSS's far fields (.ffd), and the index that lists an array's."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_ELEMENTS
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.hfss_sources import TERMINAL_WATTS, are_terminals
from beamsmith.formats.patterns.number_blocks import frequency_in, number_in, number_rows, sections
from beamsmith.formats.patterns.pattern import Pattern, Rows, check_rows, pattern_of
from beamsmith.formats.tables.units import engineering

HFSS = "HFSS"

_INDEX_HEADING = re.compile(r"(?im)^[ \t\"]*Source[^\S\n]+Name\W+File[^\S\n]+Name\b.*\n?")
_NUMBER = r"[-+]?[\d.,]+(?:e[-+]?\d+)?"
_RANGE = rf"[ \t]*({_NUMBER})[ \t]+({_NUMBER})[ \t]+(\d{{1,9}})(?:\.0*)?[ \t]*(?:\n|\Z)"
_REMARKS = r"(?:[ \t]*(?:#.*)?\n)*+"
_RANGES = re.compile(rf"(?im)^{_RANGE}{_REMARKS}{_RANGE}")
_OTHER_ANGLES = re.compile(r"(?im)^[ \t]*(AzOverEl|ElOverAz|true)[ \t]*$")
_HEAD = 20_000  # characters
_COMMAS = re.compile(
    r'(?im)^[ \t"]*(?:[-+]?[\d.]+(?:e[-+]?\d+)?[ \t"]*,[ \t"]*){2}\d+(?:\.0*)?[\s,"]*$'
)
_SEMICOLONS = re.compile(rf'(?im)^(?:[ \t"]*{_NUMBER}[ \t"]*;){{2}}')

Ranges = tuple[Floats, Floats]
Powers = dict[float, float]  # watts by frequency, or under 0 at every frequency


class Index(NamedTuple):
    """Each source's name, file and phase origin in metres."""

    sources: tuple[str, ...]
    files: tuple[Path, ...]
    positions_m: Floats
    ranges: Ranges | None  # for files that do not state their own
    metadata: Path | None = None  # the XML or JSON that states what follows
    incident_w: tuple[Powers, ...] | None = None
    radiated_w: tuple[Powers, ...] | None = None
    touchstone: Path | None = None

    @property
    def paths(self) -> list[Path]:
        """Every file that it leads to."""
        others = (self.metadata, self.touchstone)
        return [*self.files, *(path for path in others if path and os.path.isfile(path))]  # noqa: PTH113

    @property
    def is_terminal(self) -> bool:
        """Whether the design's sources are terminals. A modal design's end in their mode, as :1."""
        if self.metadata:
            return not any(":" in name for name in self.sources)
        return are_terminals(self.sources)


def is_index(text: str) -> bool:
    """Whether the text lists sources and their files."""
    return _INDEX_HEADING.search(text[:_HEAD]) is not None


def is_ffd(path: Path, text: str) -> bool:
    """Whether the name says so, or the text starts with two ranges of angles and no third."""
    start = _spaced(text[:_HEAD]).lstrip()
    found = _RANGES.match(start)
    third = found and re.match(rf"(?i)\s*{_RANGE}", start[found.end() :])
    return path.suffix.lower() == ".ffd" or bool(found and not third)


def _spaced(text: str) -> str:
    """The text with spaces for the commas or semicolons that part its ranges, and so its rows."""
    for separator, ranges in ((";", _SEMICOLONS), (",", _COMMAS)):
        if ranges.search(text[:_HEAD]):
            return text.replace(separator, " ").replace('"', " ")
    return text


def read_index(path: Path, text: str) -> Index:
    """The index. Its files lie beside it."""
    heading = _INDEX_HEADING.search(text[:_HEAD])
    assert heading is not None
    header = text[: heading.start()]
    _refuse_other_exports(path, header)
    sources, files, positions = list[str](), list[Path](), list[list[float]]()
    for number, line in enumerate(text[heading.end() :].split("\n"), header.count("\n") + 2):
        words = line.replace('"', " ").split()
        if not words or words[0].startswith("#"):
            continue
        if len(words) < 5 or len(files) == MAX_ELEMENTS:
            raise InputError(
                f"{path}, line {number}: an index has a source, a file, and x, y and z in metres "
                f"on each of at most {MAX_ELEMENTS:,} lines; got {shown(line.strip())}"
            )
        positions.append([number_in(path, number, word) for word in words[-3:]])
        source, file = _source_and_file(path, number, words[:-3])
        if file in files:
            raise InputError(f"{path}, line {number}: lists {file.name} again; give each its own")
        sources.append(source)
        files.append(file)
    if not files:
        raise InputError(f"{path}: the index lists no files")
    ranges = _RANGES.search(header)
    return Index(
        tuple(sources), tuple(files), np.array(positions), ranges and _angles(path, ranges)
    )


def _source_and_file(index: Path, line: int, words: list[str]) -> tuple[str, Path]:
    """Either may hold spaces, so the file is the shortest ending that exists."""
    for cut in range(len(words) - 1, max(len(words) - 9, 0), -1):
        if file := file_beside(index, " ".join(words[cut:])):
            return " ".join(words[:cut]), file
    raise InputError(
        f"{index}, line {line}: {shown(words[-1].removesuffix('.ffd') + '.ffd')} is not in its "
        "folder; keep the index and the files that HFSS wrote together"
    )


def file_beside(index: Path, name: str) -> Path | None:
    """The file that an index lists, perhaps by its stem, or by its path on another machine."""
    stem = name.replace("\\", "/").rpartition("/")[2][:240]
    choices = (index.parent / each for each in (f"{stem}.ffd", stem, f"{stem}.FFD"))
    return next(filter(os.path.isfile, choices), None)


def as_listed(pattern: Pattern, index: Index, number: int) -> Pattern:
    """A pattern with the name and the power of the index's source of that number."""
    pattern = replace(pattern, port=index.sources[number])
    stated = index.incident_w[number] if index.incident_w else {}
    if not stated and index.is_terminal:
        return pattern.fed_with(TERMINAL_WATTS).noting(
            "The sources are a terminal design's, and no power is stated. The realised gain takes "
            "each to have been fed with 1 V in 50 ohms, which is 0.01 W."
        )
    if not stated or not index.radiated_w:
        return pattern
    incident = _watts_at(stated, pattern.frequency_hz)
    if incident is None and len(set(stated.values())) == 1:
        incident = next(iter(stated.values()))
    if incident is None or incident <= 0:
        raise InputError(
            f"{index.metadata}: gives {shown(pattern.port)} no incident power at "
            f"{engineering(pattern.frequency_hz or 0, 'Hz')}; export the index and the patterns "
            "together"
        )
    return pattern.fed_with(incident, _watts_at(index.radiated_w[number], pattern.frequency_hz))


def _watts_at(powers: Powers, frequency_hz: float | None) -> float | None:
    near = (w for at, w in powers.items() if not at or abs(at - (frequency_hz or 0)) < 1e-5 * at)
    return next(near, None)


def _refuse_other_exports(path: Path, header: str) -> None:
    if found := _OTHER_ANGLES.search(header):
        what = "binary" if found[1].lower() == "true" else f"in {found[1]} angles"
        raise InputError(f"{path}: the export is {what}; export text, on a Theta-Phi sphere")


def _angles(path: Path, found: re.Match[str]) -> Ranges:
    line = found.string.count("\n", 0, found.start()) + 1
    numbers = [number_in(path, line, word) for word in found.groups()]
    check_rows(path, max(int(numbers[2]), 1) * max(int(numbers[5]), 1))
    theta, phi = (np.linspace(a, b, int(count)) for a, b, count in (numbers[:3], numbers[3:]))
    return theta, phi


def read_ffd(path: Path, text: str, ranges: Ranges | None = None) -> Iterator[Pattern]:
    """A pattern for each frequency."""
    line, text = 1, _spaced(text)
    if found := _RANGES.search(text[:_HEAD]):
        _refuse_other_exports(path, text[: found.start()])
        ranges, line = _angles(path, found), text.count("\n", 0, found.end()) + 1
        text = text[found.end() :]
    if ranges is None:
        raise InputError(
            f"{path}: an .ffd starts with theta's start, stop and count, and then phi's; this "
            "does not. If it came with an index, name that"
        )
    theta, phi = (each.ravel() for each in np.meshgrid(*ranges, indexing="ij"))
    for frequency, body, start in _blocks(path, text, line):
        rows = number_rows(path, body, start, 4)
        if len(rows) != len(theta):
            raise InputError(
                f"{path}: has {len(rows):,} rows from line {start}, and its angles make "
                f"{len(theta):,} directions. Directions are missing or spare; export it again"
            )
        yield pattern_of(path, Rows(theta, phi, rows.view(complex)), HFSS, frequency_hz=frequency)


def _blocks(path: Path, text: str, line: int) -> Iterator[tuple[float | None, str, int]]:
    word = re.search(r"(?im)^[ \t]*(frequenc)", text[:_HEAD])
    if word is None:
        yield None, text, line
        return
    announced, count = None, 0
    for label, body, start in sections(text, word[1]):
        words, at = label.split(), line + start - 2
        value = number_in(path, at, words[1] if len(words) == 2 else label)
        if words[0].lower() == "frequencies":
            announced = value
        else:
            count += 1
            yield frequency_in(path, at, value), body, at + 1
    if not count or announced not in (None, count):
        raise InputError(
            f"{path}: announces {announced or 1:g} frequencies, and holds {count}; export it again"
        )
