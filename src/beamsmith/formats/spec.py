"""A specification's keys, and the files that they name."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from beamsmith.errors import InputError
from beamsmith.formats.typed_toml import read_toml

_LENGTH = re.compile(r"\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?\s*[^\W\d]*\s*")
_ARRAY_FILE_KEYS = ("layout", "element", "s_parameters")


def read_spec(path: Path) -> dict[str, Any]:
    """A specification file's keys."""
    return normalised_spec(str(path), read_toml(path))


def normalised_spec(source: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A specification's keys, `kind` among them. Keys may be in any letter case."""
    spec: dict[str, Any] = {}
    for key, value in given.items():
        key = str(key)
        spec_key = key.lower() if key.isupper() or key.istitle() or "_" in key else key
        if spec_key in spec:
            raise InputError(f"{source}: the key {spec_key!r} is given twice; keep one")
        spec[spec_key] = value
    if not isinstance(spec.get("kind"), str):
        raise InputError(f'{source}: the key `kind` is missing; add one such as kind = "array"')
    return spec


def names_a_file(value: object) -> bool:
    """Whether the value of a key that takes words or files, such as `layout`, is a file's name."""
    return isinstance(value, os.PathLike) or (
        isinstance(value, str) and bool(set(value) & set("./\\*"))
    )


def with_full_paths(spec: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The specification, with the files that it names looked for in its own folder."""

    def full(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [full(key, each) for each in value]
        is_file = isinstance(value, str) and (
            key in ("data", "s_parameters") or names_a_file(value)
        )
        # A length such as "5.35 mm", in a row of a layout, has a point too.
        return (
            str(folder / value)
            if is_file
            and not (key == "layout" and _LENGTH.fullmatch(value) and not (folder / value).exists())
            else value
        )

    return spec | {key: full(key, spec[key]) for key in file_keys(spec) if key in spec}


def file_keys(spec: Mapping[str, Any]) -> tuple[str, ...]:
    """The keys of its kind that may name files."""
    return ("data", *_ARRAY_FILE_KEYS * (spec["kind"].strip().lower() in ("array", "placement")))
