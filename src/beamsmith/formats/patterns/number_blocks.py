"""Long blocks of numbers, as programs print them, read at the speed of NumPy."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.tables import cells
from beamsmith.formats.tables.numerals import finite_number, is_number, parted
from beamsmith.formats.tables.units import HIGHEST_HZ, LOWEST_HZ


class Section(NamedTuple):
    """A marked line, and the text from there to the next one."""

    label: str
    body: str
    line: int  # of the body's start


def sections(text: str, mark: str) -> Iterator[Section]:
    """The text cut at each line that holds the mark, from its first such line on."""
    found, line, counted = text.find(mark), 1, 0
    while found >= 0:
        end = text.find("\n", found) + 1 or len(text)
        following = text.find(mark, end)
        stop = len(text) if following < 0 else max(text.rfind("\n", end, following) + 1, end)
        line, counted = line + text.count("\n", counted, end), end
        yield Section(text[found:end].strip(), text[end:stop], line)
        found = following


def quick_rows(lines: list[str], separator: str | None = None) -> Floats | None:
    """The numbers, if every line holds the same count of plain ones and nothing else."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that there are none
            return np.loadtxt(lines, delimiter=separator, comments=None, ndmin=2)
    except ValueError:
        return None


def number_rows(path: Path, body: str, first_line: int, width: int) -> Floats:
    """Rows of `width` finite numbers. Blank lines and comments are passed over."""
    lines = body.split("\n")
    rows = quick_rows(lines)
    if rows is None and "," in body[:1000] and "." in body[:1000]:
        rows = quick_rows(lines, ",")
    if rows is not None and rows.shape[1] == width and np.isfinite(rows).all():
        return rows
    kept = [
        (number, line)
        for number, line in enumerate(lines, start=first_line)
        if not (cells.is_filler(line) or cells.is_comment(line))
    ]
    separator = cells.find_separator([line for _, line in kept[:20]]) if kept else ""
    found = np.empty((len(kept), width))
    for row, (number, line) in zip(found, kept, strict=True):
        words = line.replace('"', " ").split(None if separator == cells.SPACES else separator)
        words = [part for word in words for part in parted(word).split()]
        if len(words) != width:
            raise InputError(
                f"{path}, line {number}: {len(words)} value(s) where {width} are expected, in "
                f"{shown(line.strip())}; the file may be cut short, so export it again"
            )
        row[:] = [number_in(path, number, word) for word in words]
    return found


def number_in(path: Path, line: int, word: str) -> float:
    """One finite number, with either decimal mark."""
    return finite_number(f"{path}, line {line}", word, "export the pattern again")


def numbers_in(path: Path, line: int, text: str, count: int | None = None) -> list[float]:
    """A header's numbers. Commas part them where, as decimal marks, they would miss `count`."""
    words = [word.strip(",") for word in re.split(r'[\s;"]+', text, maxsplit=10**6)]
    words = [word for word in words if word]
    if (count and len(words) != count) or not all(map(is_number, words)):
        words = [part for word in words for part in word.split(",") if part]
    return [number_in(path, line, word) for word in words]


def frequency_in(path: Path, line: int, value: float) -> float:
    """A frequency that a file states in hertz."""
    if not LOWEST_HZ <= value <= HIGHEST_HZ:
        raise InputError(f"{path}, line {line}: {value:g} cannot be a frequency in hertz")
    return float(value)
