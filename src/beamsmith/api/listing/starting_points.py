"""A case, a kind of problem or an algorithm as commented TOML, to start one's own from."""

import shlex
from pathlib import Path
from typing import Any

from beamsmith.api.listing.commented_toml import (
    comment,
    has_typed_default,
    key_lines,
    toml_value,
    unset_lines,
)
from beamsmith.api.listing.keys import Key, keys_of, pygmo_keys, summary_of
from beamsmith.api.listing.own_words import case_comment, kind_entry
from beamsmith.errors import PluginError
from beamsmith.registry import PROBLEMS, Plugin, plugins, resolve_spec

_FOR_PYTHON_ONLY = ("sampling", "repair")


def of_case(name: str, path: Path) -> dict[str, Any]:
    """A case of the catalogue, with the full path of any file that it reads."""
    spec, (summary, source) = resolve_spec(name), case_comment(path)
    return _specification(name, "case", summary, source, plugins(PROBLEMS)[spec["kind"]], spec)


def of_kind(plugin: Plugin) -> dict[str, Any]:
    """A kind. One of ours comes with values that work."""
    entry = kind_entry(plugin) or {"summary": summary_of(plugin.load()), "start": {}}
    spec = {"kind": plugin.name, **entry["start"]}
    return _specification(plugin.name, "kind", entry["summary"], "", plugin, spec)


def of_algorithm(plugin: Plugin) -> dict[str, Any]:
    """An algorithm, as an entry of a study file."""
    keys = [key for key in _keys(plugin) if key.required or key.name not in _FOR_PYTHON_ONLY]
    return _study_entry(plugin.name, summary_of(plugin.load()), keys)


def of_pygmo_algorithm(name: str) -> dict[str, Any]:
    """As `of_algorithm`, for `pygmo:NAME`."""
    keys = pygmo_keys(name.removeprefix("pygmo:"))
    return _study_entry(name, "One of pygmo's algorithms.", keys)


def _keys(plugin: Plugin) -> list[Key]:
    try:
        keys = keys_of(plugin.load())
    except PluginError:
        raise
    except (TypeError, ValueError) as error:
        raise PluginError(
            f"the plugin {plugin.name!r} of the package {plugin.package} has no signature to "
            f"read: {error}"
        ) from error
    ours = (kind_entry(plugin) or {"keys": {}})["keys"]
    return [
        key._replace(**dict(zip(("meaning", "example"), ours.get(key.name, ()), strict=False)))
        for key in keys
    ]


def _specification(
    name: str, what: str, summary: str, source: str, kind: Plugin, spec: dict[str, Any]
) -> dict[str, Any]:
    keys = _keys(kind)
    meanings = {key.name: key.meaning for key in keys}
    meanings["kind"] = "The kind of problem; `beamsmith list` shows them all"
    lines = [
        *comment(f"{name}: {summary}" if summary else name),
        *comment(source),
        "#",
        f"#     beamsmith list {shlex.quote(name)} > mine.toml",
        "#     beamsmith solve mine.toml --out mine",
        "",
        *(line for key, value in spec.items() for line in key_lines(key, value, meanings[key])),
        *unset_lines((key for key in keys if key.name not in spec), "key"),
    ]
    return _record(name, what, summary, keys, lines) | {"spec": spec}


def _study_entry(name: str, summary: str, keys: list[Key]) -> dict[str, Any]:
    option = " --option KEY=VALUE" * bool(keys)
    lines = [
        *comment(f"{name}: {summary}" if summary else name),
        "#",
        f"#     beamsmith solve mine.toml --algorithm {shlex.quote(name)}{option}",
        "#",
        "# Or in a study file, for `beamsmith compare`:",
        "",
        "[[algorithms]]",
        f"name = {toml_value(name)}",
        *["", "[algorithms.options]"] * bool(keys),
        *unset_lines(keys, "option"),
    ]
    return _record(name, "algorithm", summary, keys, lines)


def _record(
    name: str, what: str, summary: str, keys: list[Key], lines: list[str]
) -> dict[str, Any]:
    rows = [
        {
            "name": key.name,
            "required": key.required,
            "default": key.default if has_typed_default(key) else None,
            "meaning": key.meaning,
        }
        for key in keys
    ]
    text = "\n".join(lines) + "\n"
    return {"name": name, "type": what, "summary": summary, "keys": rows, "toml": text}
