"""TOML as people type it: in a file, or as KEY=VALUE on the command line."""

import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from beamsmith._checks import shown
from beamsmith._limits import MAX_SPEC_BYTES
from beamsmith.errors import InputError, naming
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


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file's contents. An error quotes the line at fault."""
    text = read_text(path, MAX_SPEC_BYTES)
    try:
        with naming(path):
            return _parse(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_diagnosis(text, str(error))}") from None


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
