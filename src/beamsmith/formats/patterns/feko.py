"""FEKO's far fields (.ffe)."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.number_blocks import frequency_in, number_in, number_rows, sections
from beamsmith.formats.patterns.pattern import Pattern, Rows, joined_pattern, turned_note
from beamsmith.formats.tables.cells import squash

FEKO = "FEKO"

_COLUMNS = ("theta", "phi", "reetheta", "imetheta", "reephi", "imephi")


class _Block(NamedTuple):
    keys: dict[str, str]
    rows: Rows
    gain_per_power: float | None  # the realised gain of a field of 1
    line: int


def is_ffe(path: Path, text: str) -> bool:
    """Whether the name or the first lines say so."""
    said = re.search(r"(?im)^[ \t]*##\s*File Type: *Far field", text[:2000])
    return bool(said) or path.suffix.lower() == ".ffe"


def read_ffe(path: Path, text: str) -> Iterator[Pattern]:
    """A pattern for each configuration and frequency. Its requests, if they differ, are joined."""
    groups: list[list[_Block]] = []
    latest: dict[tuple[str | None, ...], list[_Block]] = {}
    for block in _blocks(path, text):
        key = block.keys.get("configurationname"), block.keys.get("frequency")
        # The same directions again are another element's.
        if key not in latest or any(_same_angles(block, other) for other in latest[key]):
            groups.append([])
            latest[key] = groups[-1]
        latest[key].append(block)
    if not groups:
        raise InputError(f'{path}: has no table headed "Theta" "Phi" "Re(Etheta)" ...')
    for blocks in groups:
        keys, _, gain_per_power, line = blocks[0]
        hertz = keys.get("frequency")
        pattern = joined_pattern(
            path,
            [block.rows for block in blocks],
            FEKO,
            part=f"{keys.get('configurationname', 'block')}, line {line}" * (len(groups) > 1),
            frequency_hz=hertz and frequency_in(path, line, number_in(path, line, hertz)),
            feed_m=_origin(path, keys, line),
            notes=turned_note(path, _workplane(path, keys, line), (1, 0, 0, 0, 1, 0)),
        )
        if gain_per_power:
            pattern = replace(pattern, scale=gain_per_power**0.5, gives_gain=True)
        yield pattern


def _same_angles(one: _Block, other: _Block) -> bool:
    return all(map(np.array_equal, one.rows[:2], other.rows[:2]))


def _origin(path: Path, keys: dict[str, str], line: int) -> tuple[float, ...]:
    """The point in metres to which the request refers its phases."""
    origin = _vector(path, keys.get("origin", "0 0 0"), line)
    if len(origin) != 3:
        raise InputError(f"{path}, line {line}: its origin is not x, y and z; export it again")
    return tuple(origin.tolist())


def _workplane(path: Path, keys: dict[str, str], line: int) -> Floats:
    return _vector(path, f"{keys.get('uvector', '1 0 0')} {keys.get('vvector', '0 1 0')}", line)


def _vector(path: Path, text: str, line: int) -> Floats:
    return np.array([number_in(path, line, word) for word in re.findall(r"[^\s(),;]+", text)])


def _blocks(path: Path, text: str) -> Iterator[_Block]:
    keys: dict[str, str] = {}
    names: list[str] = []
    for label, body, line in sections(text, "#"):
        if label.count('"') > 3:
            found = [squash(name) for name in re.findall(r'"([^"]{1,60})"', label)]
            names = found if not names or "theta" in found else names  # units may follow
        else:
            key, _, value = label[:300].partition(":")
            keys[squash(key)] = value.strip()
        if not names or not re.search(r"(?m)^\s*[-+.\d]", body[:5000]):
            continue
        if "rcs" in keys.get("resulttype", "").lower() or not set(_COLUMNS) <= set(names):
            kind = keys.get("resulttype", "") if "theta" in names else keys.get("coordinatesystem")
            raise InputError(
                f"{path}, line {line}: this block ({shown(kind)}) is no radiated field over theta "
                "and phi; request a far field in spherical coordinates"
            )
        table = number_rows(path, body, line, len(names))
        counts = [keys.get(f"noof{angle}samples") for angle in ("theta", "phi")]
        announced = np.prod([number_in(path, line, each) for each in counts if each])
        if all(counts) and announced != len(table):
            raise InputError(
                f"{path}: has {len(table):,} rows from line {line}, and announces "
                f"{announced:,.0f}. Directions are missing or spare; export it again"
            )
        theta, phi, *parts = (table[:, names.index(name)].copy() for name in _COLUMNS)
        values = np.column_stack([parts[0] + 1j * parts[1], parts[2] + 1j * parts[3]])
        powers, factor = np.sum(np.abs(values) ** 2, axis=1), None
        for column, name in enumerate(names):
            if re.fullmatch("reali[sz]edgaintotal", name) and powers.any():
                factor = 10 ** (min(table[powers.argmax(), column], 300) / 10) / powers.max()
        yield _Block(keys, Rows(theta, phi, values.astype(np.complex64)), factor, line)
        keys, names = {}, []
