"""The files that `element` names: one, a list, a glob, or an index and all that it lists."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from beamsmith._checks import shown
from beamsmith._limits import MAX_FILE_BYTES, MAX_PATTERNS, MAX_SPEC_BYTES
from beamsmith.errors import InputError, unreadable
from beamsmith.formats.patterns.hfss import Index, is_index, read_index
from beamsmith.formats.patterns.hfss_metadata import (
    SUFFIXES,
    is_metadata,
    metadata_beside,
    read_metadata,
)
from beamsmith.formats.spec import names_a_file
from beamsmith.formats.tables.known_formats import refuse_by_suffix
from beamsmith.formats.tables.text import read_text


def names_patterns(element: object) -> bool:
    """Whether the value of `element` names files, and no built-in element."""
    return isinstance(element, list | tuple) or names_a_file(element)


def named_files(element: Any) -> list[Path]:
    """In the order given. A glob's files are sorted by the numbers in their names: 2 before 10."""
    names = element if isinstance(element, list | tuple) else [element]
    if not 0 < len(names) <= MAX_PATTERNS:
        raise InputError(f"element lists from 1 to {MAX_PATTERNS:,} files; got {len(names):,}")
    files = []
    for name in names:
        if not isinstance(name, str | os.PathLike) or "\0" in str(name):
            raise InputError(f"element lists the names of pattern files; got {shown(name)}")
        files += _matches(str(name)) if is_glob(name) else [Path(name)]
    for path in files:
        refuse_by_suffix(path)
    return files


def is_glob(name: object) -> bool:
    """Whether a name stands for several files. Brackets are plain: CST numbers ports in them."""
    return not set(str(name)).isdisjoint("*?") and not os.path.lexists(str(name))


def _matches(name: str) -> list[Path]:
    found = [Path(each) for each in glob.glob(name.replace("[", "[[]"))]  # noqa: PTH207
    if not (files := [each for each in found if each.is_file()]):
        raise InputError(f"{name}: no file matches it")
    return sorted(files, key=_by_numbers)


def _by_numbers(path: Path) -> tuple[list[Any], str]:
    parts = re.split(r"([0-9]+)", str(path).casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], str(path)


def index_among(files: list[Path]) -> Index | None:
    """The HFSS index: the one file, or else that beside the files which states their powers."""
    if len(files) > 1:
        return metadata_beside(files)
    path = files[0]
    most = MAX_FILE_BYTES if path.suffix.lower() in SUFFIXES else 4 * MAX_SPEC_BYTES
    if not os.path.isfile(path) or path.stat().st_size > most:  # noqa: PTH113  it never raises
        return None
    text = read_text(path)
    if is_metadata(text):
        return read_metadata(path, text)
    if not is_index(text):
        return None
    index = read_index(path, text)
    if stated := metadata_beside(index.files):
        return stated._replace(
            sources=index.sources, positions_m=index.positions_m, ranges=index.ranges
        )
    return index


def every_file(element: Any) -> list[Path]:
    """Those that are named, and then those that an index leads to."""
    files = named_files(element)
    return with_those_listed(files, index_among(files))


def with_those_listed(files: Sequence[Path], index: Index | None) -> list[Path]:
    """The files, and any others that their index leads to."""
    named = {path.absolute() for path in files}
    return [*files, *(p for p in (index.paths if index else ()) if p.absolute() not in named)]


def stamp(path: Path) -> tuple[int, str, int, int, int]:
    """A file's size, and all else that changes when it does."""
    try:
        status = path.stat()
    except OSError as error:
        raise unreadable(path, error) from None
    times = status.st_mtime_ns, status.st_ctime_ns
    return status.st_size, str(path.absolute()), status.st_ino, *times
