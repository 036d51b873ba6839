"""CST's far-field source files (.ffs)."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.number_blocks import frequency_in, number_rows, numbers_in, sections
from beamsmith.formats.patterns.pattern import Pattern, Rows, pattern_of, turned_note
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.units import HERTZ, METRES, WATTS, symbol

CST = "CST"

_POWERS = "radiatedacceptedstimulatedpowerfrequency"
_UNIT = re.compile(r"[\[(]([^\])]*)[\])]")
_SCALES = HERTZ | METRES | WATTS


def is_ffs(path: Path, text: str) -> bool:
    """Whether the name or the first line says so."""
    said = re.search(r"(?im)^// *CST Farfield Source File", text[:2000])
    return bool(said) or path.suffix.lower() == ".ffs"


def read_ffs(path: Path, text: str) -> Iterator[Pattern]:
    """A pattern for each frequency."""
    header: dict[str, Floats] = {}
    count, header_line = 0, 1
    for label, body, line in sections(text, "//"):
        key = squash(label[:200])
        if key == "datatype" and squash(body[:200]) != "farfield":
            raise InputError(f"{path}: holds {shown(body.strip())}; export it as a Farfield")
        if key.startswith(("phithetare", "thetaphire")):
            rows = number_rows(path, body, line, 6)
            phi, theta = rows[:, :2].T[:: 1 if key.startswith("phi") else -1]
            counts = header.pop("counts", np.array([len(rows)]))
            if counts.prod() != len(rows):
                raise InputError(
                    f"{path}: has {len(rows):,} rows from line {line}, and announces "
                    f"{counts.prod():,.0f}. Directions are missing or spare; export it again"
                )
            radiated, watts, hertz = _drives(path, header, count + 1)[count]
            pattern = pattern_of(
                path,
                Rows(theta, phi, rows[:, 2::2] + 1j * rows[:, 3::2]),
                CST,
                frequency_hz=frequency_in(path, header_line, hertz),
                feed_m=tuple(header["position"].tolist()) if "position" in header else None,
                notes=_turned(path, header),
            )
            count += 1
            yield pattern.fed_with(watts, radiated) if watts > 0 else pattern
        elif key.startswith("total"):
            header["counts"] = np.array(numbers_in(path, line, body, 2))
        elif key.startswith(("radiated", "stimulated", "frequenc", "position", "zaxis", "xaxis")):
            key, header_line = squash(_UNIT.sub("", label[:200])), line
            header[key] = _in_si_units(path, line, key, label[:200], body)
    if not count:
        raise InputError(f"{path}: has no block headed Phi, Theta, Re(E_Theta), ...; export again")
    if count != len(_drives(path, header, count)):
        raise InputError(
            f"{path}: announces {len(_drives(path, header, count))} frequencies, and holds "
            f"{count}; export it again"
        )


def _in_si_units(path: Path, line: int, key: str, label: str, body: str) -> Floats:
    """The numbers under a label, which may name their units, as in Frequency[Hz]."""
    is_vector = key in ("position", "zaxis", "xaxis")
    numbers = np.array(numbers_in(path, line, body, 3 if is_vector else None))
    if is_vector and len(numbers) != 3:
        raise InputError(f"{path}, line {line}: is not x, y and z; export the file again")
    for found in _UNIT.finditer(label):
        unit = symbol(squash(found[1].partition(",")[0]))
        if unit not in _SCALES:
            raise InputError(
                f"{path}, line {line - 1}: the unit {shown(found[1])} is not known; export the "
                "file in watts, hertz and metres"
            )
        # Each frequency's three powers come before it.
        is_hertz = np.arange(len(numbers)) % 4 == 3
        scaled = is_hertz == (unit in HERTZ) if key == _POWERS else True
        numbers = np.where(scaled, numbers * _SCALES[unit], numbers)
    return numbers


def _drives(path: Path, header: dict[str, Floats], least: int) -> Floats:
    """Rows of radiated and stimulated power, and frequency. Early versions label each apart."""
    if _POWERS in header and not len(header[_POWERS]) % 4:
        drives = header[_POWERS].reshape(-1, 4)[:, [0, 2, 3]]
    else:
        hertz = header.get("frequency", np.empty(0))
        powers = [header.get(key, 0.0) for key in ("radiatedpower", "stimulatedpower")]
        drives = np.column_stack([*(np.resize(each, len(hertz)) for each in powers), hertz])
    if len(drives) < least:
        raise InputError(f"{path}: its header lacks the powers and frequency of block {least}")
    return drives


def _turned(path: Path, header: dict[str, Floats]) -> tuple[str, ...]:
    axes = [header.get(key, usual) for key, usual in (("zaxis", (0, 0, 1)), ("xaxis", (1, 0, 0)))]
    return turned_note(path, np.concatenate(axes), (0, 0, 1, 1, 0, 0))
