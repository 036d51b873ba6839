"""The far fields of TICRA's GRASP: spherical cuts (.cut) and grids (.grd)."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.bases import from_ludwig3, linear_parts
from beamsmith.formats.patterns.number_blocks import frequency_in, number_rows, numbers_in
from beamsmith.formats.patterns.pattern import Pattern, Rows, check_rows, pattern_of
from beamsmith.formats.tables import cells
from beamsmith.formats.tables.numerals import is_number
from beamsmith.formats.tables.quantities import hertz
from beamsmith.formats.tables.units import HERTZ

GRASP = "GRASP"

_CUT = re.compile(r"(?im)\A\s*Field data in cuts")
_GRID = re.compile(r'(?m)^[ \t"]*\+\+\+\+[\s,;"]*$')
_LISTED = re.compile(r"(?im)^\W*FREQUENCIES *\[(\w+)\] *:((?:\s*[\d.,]+(?:E[-+]?\d+)?)+)")
_OLDER = re.compile(r"(?im)^\W*FREQUENCY *:(.*)")
_THETA_PHI, _CIRCULAR, _LUDWIG3, _ELLIPSE, _POWER = 1, 2, 3, 4, 9  # values of ICOMP
_BASES = "export the polarisation as linear, circular or theta_phi"
_OTHER_GRIDS = {1: "a uv grid", 5: "an elevation-and-azimuth grid"}


def is_cut(path: Path, text: str) -> bool:
    """Whether the name or the first line says so."""
    return bool(_CUT.match(text[:2000])) or path.suffix.lower() == ".cut"


def is_grid(path: Path, text: str) -> bool:
    """Whether the name or the header says so."""
    said = "field data in grid" in text[:2000].lower() and _GRID.search(text[:100_000])
    return bool(said) or path.suffix.lower() == ".grd"


class _Lines:
    """The lines that hold anything, read in order."""

    def __init__(self, path: Path, text: str, first: int = 1) -> None:
        self.path, self._first, self._at = path, first, 0
        self._lines = text.split("\n")

    @property
    def number(self) -> int:
        """Of the line that is next."""
        return self._first + self._at

    def skip(self, titles: bool = False) -> bool:
        """Go to the next line that holds anything, or with `titles` numbers. False at the end."""
        while self._at < len(self._lines):
            line = self._lines[self._at]
            words = re.split(r'[\s,;"]+', line.strip(' \t,;"'))
            is_title = titles and not (len(words) > 3 and all(map(is_number, words)))
            if not (is_title or cells.is_filler(line) or cells.is_comment(line)):
                return True
            self._at += 1
        return False

    def values(self, names: str) -> list[float]:
        """The next line, which holds a number for each of these names."""
        line = self._lines[self._at] if self.skip() else ""
        found = numbers_in(self.path, self.number, line, len(names.split()))
        if len(found) != len(names.split()):
            raise InputError(
                f"{self.path}, line {self.number}: GRASP gives {names} here, and this reads "
                f"{shown(line.strip())}. Directions may be missing or spare; export it again"
            )
        self._at += 1
        return found

    def rows(self, count: int, width: int) -> Floats:
        """The next rows of numbers."""
        check_rows(self.path, count)
        parts, left = [np.empty((0, width))], count
        while left and self.skip():
            body = "\n".join(self._lines[self._at : self._at + left])
            parts.append(number_rows(self.path, body, self.number, width))
            self._at, left = self._at + left, left - len(parts[-1])
        if left:
            raise InputError(f"{self.path}: ends {left:,} rows early; export it again")
        return np.vstack(parts)


def read_cut(path: Path, text: str) -> Iterator[Pattern]:
    """A pattern for each set of cuts. A cut that comes again starts the next set."""
    lines, sets = _Lines(path, text), list[dict[tuple[float, float], Rows]]()
    while lines.skip(titles=True):
        where = f"{path}, line {lines.number}"
        start, step, count, fixed, basis, kind, parts = lines.values(
            "V_INI V_INC V_NUM C ICOMP ICUT NCOMP"
        )
        if kind not in (1, 2) or parts not in (2, 3) or count < 1 or count % 1:
            raise InputError(f"{where}: is no polar or conical cut; export a spherical cut")
        table = lines.rows(int(count), 2 * int(parts))
        swept, held = start + step * np.arange(count), np.full(len(table), fixed)
        theta, phi = (swept, held) if kind == 1 else (held, swept)
        if kind == 2 and fixed == 0 and basis == _THETA_PHI and not np.ptp(table, axis=0).any():
            basis = _LUDWIG3  # GRASP repeats the components of phi = 0 all round the zenith
        if not sets or (kind, fixed) in sets[-1]:
            sets.append({})
        sets[-1][kind, fixed] = _fields(where, theta, phi, table, basis, "z")
    if not sets:
        raise InputError(f"{path}: has no line of V_INI, V_INC, V_NUM, C, ...; export it again")
    for number, cuts in enumerate(sets, start=1):
        if len({each.values.shape[1] for each in cuts.values()}) > 1:
            raise InputError(f"{path}: some of its cuts have phases, and some do not; {_BASES}")
        rows = Rows(*map(np.concatenate, zip(*cuts.values(), strict=True)))
        pattern = _pattern(path, rows, "z", f"set {number}" if sets[1:] else "", None)
        if sets[1:]:
            pattern = pattern.noting(
                f"{path.name} holds {len(sets)} sets of cuts, which were taken for elements. If "
                "they are frequencies, which a .cut does not state, export one alone."
            )
        yield pattern


def read_grid(path: Path, text: str) -> Iterator[Pattern]:
    """A pattern for each frequency or, at one frequency, for each beam."""
    if not (mark := _GRID.search(text[:100_000])):
        raise InputError(f"{path}: a GRASP grid's header ends in a line ++++, and this has none")
    frequencies = _frequencies(path, text[: mark.start()])
    lines = _Lines(path, text[mark.end() :], text.count("\n", 0, mark.end()) + 1)
    lines.values("KTYPE")
    count, basis, parts, kind = lines.values("NSET ICOMP NCOMP IGRID")
    if kind not in (4, 6, 7) or parts not in (2, 3) or count < 1:
        raise InputError(
            f"{path}: is {_OTHER_GRIDS.get(int(kind), f'a grid of type {kind:g}')}, which is not "
            "read; export a spherical grid of type theta_phi, or cuts"
        )
    if len(frequencies) > 1 and len(frequencies) != count:
        raise InputError(
            f"{path}: holds {count:g} grids for {len(frequencies)} frequencies; export a file for "
            "each element"
        )
    centres = [lines.values("IX IY") for _ in range(int(count))]
    for number, centre in enumerate(centres):
        where = f"{path}, line {lines.number}"
        ends, (*shape, truncated) = lines.values("XS YS XE YE"), lines.values("NX NY KLIMIT")
        if truncated or min(shape) < 1:
            raise InputError(f"{where}: the grid is truncated; export the whole rectangle")
        table = lines.rows(int(shape[0]) * int(shape[1]), 2 * int(parts))
        axes = [
            np.linspace(low, high, int(size)) + steps * (high - low) / max(size - 1, 1)
            for low, high, size, steps in zip(ends[:2], ends[2:], shape, centre, strict=True)
        ]
        x, y = (each.ravel() for each in np.meshgrid(*axes))
        # Elevation over azimuth has its poles on y, and azimuth over elevation on x.
        pole, theta, phi = {7: ("z", y, x), 4: ("y", 90 - y, -x), 6: ("x", 90 + x, -y)}[int(kind)]
        rows = _fields(where, theta, phi, table, basis, pole)
        part = f"beam {number + 1}" if count > max(len(frequencies), 1) else ""
        at = frequencies[number % len(frequencies)] if frequencies else None
        yield _pattern(path, rows, pole, part, at)
    if lines.skip():
        raise InputError(f"{path}, line {lines.number}: follows the last grid; export it again")


def _frequencies(path: Path, header: str) -> list[float]:
    if (found := _LISTED.search(header)) and found[1].lower() in HERTZ:
        line = header.count("\n", 0, found.start()) + 1
        values = numbers_in(path, line, found[2])
        return [frequency_in(path, line, each * HERTZ[found[1].lower()]) for each in values]
    if not (found := _OLDER.search(header)):
        return []
    typed = re.findall(r"(?i)\d[\d.]*(?:E[-+]?\d+)? *[kmgt]?hz", found[1])
    values = [hertz(f"{path}: a frequency", each) for each in typed]
    if len(values) == 2 and (count := re.search(r"number_of_frequencies *: *(\d{1,5})", found[1])):
        return [float(each) for each in np.linspace(values[0], values[1], int(count[1]))]
    return values


def _fields(where: str, theta: Floats, phi: Floats, table: Floats, basis: float, pole: str) -> Rows:
    """In the components of the angles, or as powers where the basis holds no phases."""
    first, second, *radial = np.ascontiguousarray(table).view(complex).T
    if radial and np.abs(radial).max() > 1e-6 * np.abs(table).max():
        raise InputError(f"{where}: has a third component, so it is a near field; export a far one")
    rows = Rows(theta, phi, np.column_stack([first, second]))
    if basis in (_ELLIPSE, _POWER):
        powers = np.abs(first) ** 2 + (np.abs(second) ** 2 if basis == _ELLIPSE else 0)
        return rows._replace(values=powers[:, None].astype(complex))
    if basis == _THETA_PHI and pole == "z":
        return rows
    if basis == _CIRCULAR:
        return from_ludwig3(rows, *linear_parts(second, first), pole)
    if basis == _LUDWIG3:
        return from_ludwig3(rows, first, second, pole)
    if basis == _THETA_PHI:
        raise InputError(f"{where}: its components are not those of its angles; export linear ones")
    what = "in axes of their own" if basis < 0 else "ratios, and no fields"
    raise InputError(f"{where}: with ICOMP = {basis:g} its components are {what}; {_BASES}")


def _pattern(path: Path, rows: Rows, pole: str, part: str, frequency_hz: float | None) -> Pattern:
    has_phase = rows.values.shape[1] == 2
    return pattern_of(
        path, rows, GRASP, pole, part=part, frequency_hz=frequency_hz, has_phase=has_phase
    )
