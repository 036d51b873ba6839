"""Specification files (TOML), and the KEY=VALUE settings of the command line."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from beamsmith._checks import shown
from beamsmith._limits import MAX_SPEC_BYTES
from beamsmith.errors import InputError
from beamsmith.formats.tables.text import read_text

# What word processors and web pages put in place of quotes and spaces.
_TYPOGRAPHY = str.maketrans("\u201c\u201d\u2018\u2019\u00a0\u202f", "\"\"''  ")
_BOOLEAN = re.compile(r"(=\s*)(true|false)\b", re.IGNORECASE)
# A number with its unit, as in `frequency = 28 GHz`, which TOML wants in quotes.
_QUANTITY = re.compile(
    r"([=\[,][ \t]*)(-?[\d.]+(?:e[-+]?\d+)?[ \t]*(?:[kmgt]?hz|[cmuk\u00b5]?m|in|mil|ft|\u03bb|"
    r"lambda|wavelengths?))(?=[ \t]*(?:[,\]#\r\n]|$))",
    re.IGNORECASE,
)
_LENGTH = re.compile(r"\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?\s*[^\W\d]*\s*")
_ARRAY_FILE_KEYS = ("layout", "element", "s_parameters")


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file's contents. An error quotes the line at fault."""
    text = read_text(path, MAX_SPEC_BYTES)
    try:
        return _parse(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_diagnosis(text, str(error))}") from None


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


def parse_settings(settings: Iterable[str] | None, flag: str = "--set") -> dict[str, Any]:
    """KEY=VALUE words as a dictionary. A value is TOML, `none`, or else plain text."""
    parsed: dict[str, Any] = {}
    for setting in settings or ():
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(f"{flag} takes KEY=VALUE; got {shown(setting)}")
        try:
            parsed[key] = _parse("value = " + text.replace("\N{MINUS SIGN}", "-"))["value"]
        except tomllib.TOMLDecodeError:
            parsed[key] = _loose_value(text)
    return parsed


def _loose_value(text: str) -> float | str | None:
    try:
        return float(text)  # .5 and 5. are numbers, though not TOML ones
    except ValueError:
        return None if text.lower() == "none" else text


def _parse(text: str) -> dict[str, Any]:
    try:
        return _load(text)
    except tomllib.TOMLDecodeError:
        # Only a file that fails is tidied, so valid strings are never altered.
        tidied = _BOOLEAN.sub(lambda m: m[1] + m[2].lower(), text.translate(_TYPOGRAPHY))
        return _load(_QUANTITY.sub(r'\1"\2"', tidied))


def _load(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except (RecursionError, ValueError):
        raise InputError("a TOML value is nested too deeply or has too many digits") from None


def _diagnosis(text: str, message: str) -> str:
    lines = text.rstrip("\n").split("\n")
    where = re.search(r"at line (\d+)", message)
    line = lines[min(int(where[1]), len(lines)) - 1 if where else -1].strip()
    if re.search(r"=\s*-?\d+,\d", line):
        mend = "Write decimals with a point, and lists in [brackets]"
    elif re.search(r"=\s*[A-Za-z]", line):
        mend = 'Put words in "quotes"'
    elif "\\" in line:
        mend = "Put a path with backslashes in 'single quotes'"
    else:
        mend = "Each line is key = value, or a # comment"
    return f": {shown(line)}. {mend}"
