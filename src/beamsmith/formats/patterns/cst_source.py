"""CST's far-field source files (.ffs)."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.number_blocks import frequency_in, number_in, number_rows, sections
from beamsmith.formats.patterns.pattern import Pattern, Rows, pattern_of, turned_note
from beamsmith.formats.tables.cells import squash

CST = "CST"

_POWERS = "radiatedacceptedstimulatedpowerfrequency"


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
            watts, hertz = _drives(path, header, count + 1)[count]
            pattern = pattern_of(
                path,
                Rows(theta, phi, rows[:, 2::2] + 1j * rows[:, 3::2]),
                CST,
                frequency_hz=frequency_in(path, header_line, hertz),
                notes=_turned(path, header),
            )
            count += 1
            yield pattern.fed_with(watts) if watts > 0 else pattern
        elif key.startswith(("total", "radiated", "stimulated", "frequenc", "zaxis", "xaxis")):
            numbers = [number_in(path, line, word) for word in body.split(maxsplit=10**6)]
            header["counts" if key.startswith("total") else key] = np.array(numbers)
            header_line = header_line if key.startswith("total") else line
    if not count:
        raise InputError(f"{path}: has no block headed Phi, Theta, Re(E_Theta), ...; export again")
    if count != len(_drives(path, header, count)):
        raise InputError(
            f"{path}: announces {len(_drives(path, header, count))} frequencies, and holds "
            f"{count}; export it again"
        )


def _drives(path: Path, header: dict[str, Floats], least: int) -> Floats:
    """Rows of stimulated power and frequency. Early versions give each on a line of its own."""
    if _POWERS in header and not len(header[_POWERS]) % 4:
        drives = header[_POWERS].reshape(-1, 4)[:, 2:]
    else:
        hertz = header.get("frequency", np.empty(0))
        drives = np.column_stack([np.resize(header.get("stimulatedpower", 0.0), len(hertz)), hertz])
    if len(drives) < least:
        raise InputError(f"{path}: its header lacks the powers and frequency of block {least}")
    return drives


def _turned(path: Path, header: dict[str, Floats]) -> tuple[str, ...]:
    axes = [header.get(key, usual) for key, usual in (("zaxis", (0, 0, 1)), ("xaxis", (1, 0, 0)))]
    return turned_note(path, np.concatenate(axes), (0, 0, 1, 1, 0, 0))
