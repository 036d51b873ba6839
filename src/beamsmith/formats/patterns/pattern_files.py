"""All the patterns in the files that `element` names. A process reads them once."""

import hashlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from beamsmith._limits import MAX_PATTERN_BYTES, MAX_PATTERN_SAMPLES, MAX_PATTERNS
from beamsmith.errors import InputError
from beamsmith.formats.patterns import cst_source, feko, grasp, hfss, nec
from beamsmith.formats.patterns.dipole_model import read_model
from beamsmith.formats.patterns.file_names import index_among, named_files, stamp, with_those_listed
from beamsmith.formats.patterns.hfss_metadata import is_metadata
from beamsmith.formats.patterns.pattern import Pattern
from beamsmith.formats.patterns.pattern_table import read_table
from beamsmith.formats.tables.known_formats import refuse_other_formats
from beamsmith.formats.tables.text import read_text
from beamsmith.formats.tables.units import engineering

SAME_FREQUENCY = 1e-4  # relative: NEC prints five digits
_NEAR_FREQUENCY = 1e-3  # as 300 MHz is to 299.79
_CARRIED_SAMPLES = 250_000  # up to this a pickle holds the patterns, and beyond it their names
_KEPT_SAMPLES = 20_000_000  # of earlier files, beside the latest

_read: dict[tuple[object, ...], "PatternFiles"] = {}
_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class PatternFiles:
    """Patterns in the order of their files. Nothing changes them, so copies share them."""

    named: tuple[Path, ...]
    patterns: tuple[Pattern, ...]
    index: hfss.Index | None

    @property
    def name(self) -> str:
        """For messages."""
        first, last = self.named[0], self.named[-1]
        return str(first) if len(self.named) == 1 else f"{first} to {last.name}"

    @property
    def short_name(self) -> str:
        """For notes."""
        return " to ".join(dict.fromkeys([self.named[0].name, self.named[-1].name]))

    @property
    def paths(self) -> list[Path]:
        """Every file that was read."""
        return with_those_listed(self.named, self.index)

    @cached_property
    def size(self) -> int:
        """The count of samples."""
        return sum(each.samples[..., 0].size for each in self.patterns)

    @cached_property
    def frequencies_hz(self) -> tuple[float, ...]:
        """Rising. There are none if the files state none."""
        found: list[float] = []
        for hertz in sorted({each.frequency_hz for each in self.patterns if each.frequency_hz}):
            if not found or hertz > found[-1] * (1 + SAME_FREQUENCY / 10):
                found.append(hertz)
        return tuple(found)

    def held_frequency(self, frequency_hz: float | None) -> float | None:
        """The one of the files' frequencies that is meant."""
        held = self.frequencies_hz
        if not held or (frequency_hz is None and len(held) == 1):
            return held[0] if held else None
        listed = ", ".join(engineering(each, "Hz") for each in held[:12])
        listed += f", ... {engineering(held[-1], 'Hz')}" * (len(held) > 12)
        if frequency_hz is None:
            raise InputError(
                f"{self.name}: holds patterns at {listed}; choose one, as in "
                f'frequency = "{engineering(held[len(held) // 2], "Hz")}"'
            )
        nearest = min(held, key=lambda each: abs(each - frequency_hz))
        if abs(nearest / frequency_hz - 1) > _NEAR_FREQUENCY:
            raise InputError(
                f"{self.name}: has no pattern at {engineering(frequency_hz, 'Hz')}, only at "
                f"{listed}; set frequency to one of those, or export this one"
            )
        return nearest

    def at(self, frequency_hz: float | None) -> list[Pattern]:
        """Each element's pattern at a frequency. One that states none serves at all."""
        held = self.held_frequency(frequency_hz)
        found = self._at(held)
        fullest = max(map(self._at, self.frequencies_hz), key=len, default=found)
        if len(found) < len(fullest):
            present = {(each.path, each.port) for each in found}
            lacking = next((p for p in fullest if (p.path, p.port) not in present), fullest[-1])
            raise InputError(
                f"{lacking.name}: has no pattern at {engineering(held or 0, 'Hz')}, where "
                f"{len(found)} of the {len(fullest)} elements have one; export them all alike"
                + ". In NEC, repeat the FR card for each source"
                * (lacking.program == nec.NEC)
            )
        return found

    def _at(self, held: float | None) -> list[Pattern]:
        return [
            each
            for each in self.patterns
            if not (each.frequency_hz and held)
            or held <= each.frequency_hz <= held * (1 + SAME_FREQUENCY / 10)
        ]

    @cached_property
    def digest(self) -> str:
        """Of the patterns' samples."""
        digest = hashlib.sha256()
        for each in self.patterns:
            digest.update(repr((each.grid, each.scale, each.frequency_hz)).encode())
            digest.update(each.samples.tobytes())
        return digest.hexdigest()

    def __deepcopy__(self, memo: dict[int, Any]) -> "PatternFiles":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if self.size <= _CARRIED_SAMPLES:
            return PatternFiles, (self.named, self.patterns, self.index)
        return _read_again, (self.named, self.digest)


def read_patterns(element: Any) -> PatternFiles:
    """The patterns in a file, a list of them, a glob or an HFSS index."""
    named = named_files(element)
    index = index_among(named)
    stamps = [stamp(path) for path in with_those_listed(named, index)]
    if (size := sum(each[0] for each in stamps)) > MAX_PATTERN_BYTES:
        raise InputError(
            f"{named[0]}: the patterns take {size / 2**30:.1f} GiB, and the limit is "
            f"{MAX_PATTERN_BYTES >> 30} GiB; export fewer frequencies, or a wider step"
        )
    key = tuple(stamps)
    with _lock:
        if key not in _read:
            while len(_read) > 32 or sum(each.size for each in _read.values()) > _KEPT_SAMPLES:
                del _read[next(iter(_read))]
            patterns = tuple(_within_limits(_all_patterns(named, index)))
            patterns = tuple(nec.with_idle_ports_held(patterns))
            _read[key] = PatternFiles(tuple(path.absolute() for path in named), patterns, index)
        return _read[key]


def _read_again(named: tuple[Path, ...], digest: str) -> PatternFiles:
    files = read_patterns(named)
    if files.digest != digest:
        raise InputError(f"{files.name}: the patterns have changed since this problem was pickled")
    return files


def _all_patterns(named: list[Path], index: hfss.Index | None) -> Iterator[Pattern]:
    if index is None:
        for path in named:
            yield from _patterns_in(path, read_text(path, MAX_PATTERN_BYTES))
        return
    for number, path in enumerate(index.files):
        for pattern in hfss.read_ffd(path, read_text(path, MAX_PATTERN_BYTES), index.ranges):
            yield hfss.as_listed(pattern, index, number)


def _patterns_in(path: Path, text: str) -> Iterator[Pattern]:
    if hfss.is_index(text) or is_metadata(text):
        raise InputError(f"{path}: is an HFSS index, which lists every element; name it alone")
    if nec.is_nec_output(text):
        return nec.read_nec(path, text)
    if feko.is_ffe(path, text):
        return feko.read_ffe(path, text)
    if cst_source.is_ffs(path, text):
        return cst_source.read_ffs(path, text)
    if grasp.is_cut(path, text):
        return grasp.read_cut(path, text)
    if grasp.is_grid(path, text):
        return grasp.read_grid(path, text)
    if hfss.is_ffd(path, text):
        return hfss.read_ffd(path, text)
    if text[:200].lstrip().startswith("{"):
        return iter([read_model(path)])
    refuse_other_formats(path, text, "element")
    return read_table(path, text)


def _within_limits(patterns: Iterator[Pattern]) -> Iterator[Pattern]:
    samples = 0
    for count, pattern in enumerate(patterns, start=1):
        samples += pattern.samples[..., 0].size
        if samples > MAX_PATTERN_SAMPLES or count > MAX_PATTERNS:
            raise InputError(
                f"{pattern.path}: with this the files pass the limit of {MAX_PATTERNS:,} patterns "
                f"and {MAX_PATTERN_SAMPLES:,} samples; export fewer frequencies, or a wider step"
            )
        yield pattern
