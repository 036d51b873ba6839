"""What we say of our own cases and kinds, read from their files with nothing imported."""

import functools
import re
import tomllib
from itertools import takewhile
from pathlib import Path
from typing import Any

from beamsmith.registry import PROBLEMS, Plugin, plugins


def case_comment(path: Path) -> tuple[str, str]:
    """The first sentence of a case's opening comment, and the rest of it."""
    lines = path.read_text(encoding="utf-8").splitlines()
    comment = " ".join(line[1:].strip() for line in takewhile(lambda x: x[:1] == "#", lines))
    summary, *rest = re.split(r"(?<=\.) (?=[A-Z])", comment, maxsplit=1)
    return summary, "".join(rest)


def kind_entry(plugin: Plugin) -> dict[str, Any] | None:
    """One of our kinds as kinds.toml has it, with all its `keys`. None for any other plugin."""
    entry = _kinds().get(plugin.name)
    if entry is None or plugin.package != "beamsmith" or plugins(PROBLEMS)[plugin.name] != plugin:
        return None
    return {**entry, "keys": _kinds()["common"] | entry["keys"]}


@functools.cache
def _kinds() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("kinds.toml").read_text(encoding="utf-8"))
