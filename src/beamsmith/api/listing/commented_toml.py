"""Keys as lines of TOML, each with its comment."""

import json
import numbers
import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from beamsmith.api.listing.keys import Key

_WIDTH = 100
_COMMENT_COLUMN = 32


def comment(text: str, indent: int = 0) -> list[str]:
    """Any text as comment lines."""
    start = " " * indent + "# "
    words = " ".join("".join(each if each.isprintable() else " " for each in text).split())
    breaks: dict[str, Any] = {"break_on_hyphens": False, "break_long_words": False}
    return textwrap.wrap(words, _WIDTH, initial_indent=start, subsequent_indent=start, **breaks)


def key_lines(name: str, value: Any, meaning: str, active: bool = True) -> list[str]:
    """`name = value  # meaning`. Unless it is `active`, the line is itself a comment."""
    setting = f"{'' if active else '# '}{name} = {toml_value(value) or '...'}"
    notes = comment(meaning.removesuffix("."), _COMMENT_COLUMN)
    if not notes or len(setting) + 2 > _COMMENT_COLUMN:
        return [setting, *notes]
    return [setting + notes[0][len(setting) :], *notes[1:]]


def has_typed_default(key: Key) -> bool:
    """Whether its default is a value that a file could hold, and that says something."""
    return toml_value(key.default) not in (None, "[]", "{  }")


def unset_lines(keys: Iterable[Key], noun: str) -> list[str]:
    """Keys commented out: those that are required, those with a default, and the rest."""
    required, defaulted, rest = [], [], []
    for key in keys:
        if key.required:
            required += key_lines(key.name, key.example, key.meaning, False)
        elif has_typed_default(key):
            defaulted += key_lines(key.name, key.default, key.meaning, False)
        else:
            rest += key_lines(key.name, key.example, key.meaning, False)
    examples = any(re.match(r"# \w+ = (?!\.\.\.)", line) for line in rest)
    groups = {
        f"Required {noun}s. Give each a value, and remove its first #.": required,
        f"Other {noun}s, at their defaults. Remove the first # to change one.": defaulted,
        f"Further {noun}s, which may be left out."
        + " These values are only examples." * examples: rest,
    }
    return [line for head, lines in groups.items() if lines for line in ("", f"# {head}", *lines)]


def toml_value(value: Any) -> str | None:
    """A value as TOML writes it; None if TOML has no such value."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, float):
        short = f"{value:g}"
        return short if "e" in short and float(short) == value else repr(float(value))
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if not isinstance(value, list | tuple | Mapping):
        return None
    values = value.values() if isinstance(value, Mapping) else value
    items = [text for each in values if (text := toml_value(each)) is not None]
    if len(items) < len(value):
        return None
    if not isinstance(value, Mapping):
        return f"[{', '.join(items)}]"
    names = (k if re.fullmatch(r"[\w-]+", k, re.ASCII) else toml_value(k) for k in map(str, value))
    return f"{{ {', '.join(f'{k} = {v}' for k, v in zip(names, items, strict=True))} }}"
