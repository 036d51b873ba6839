"""A study's settings, read from a TOML file and joined with those given beside it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from beamsmith._checks import shown, unknown
from beamsmith.errors import InputError
from beamsmith.formats.spec import with_full_paths
from beamsmith.formats.typed_toml import read_toml
from beamsmith.registry import resolve_spec

_STUDY_KEYS = ("problems", "algorithms", "runs", "evals", "seed", "options", "time_limit")
_ENTRY_KEYS = {
    "problems": ("name", "label", "keys", "evals", "options", "algorithms", "optimum", "target"),
    "algorithms": ("name", "label", "options", "sweep", "evals_factor"),
}


def study_path(problems: Any) -> Path | None:
    """The study file among what `compare` was given, if there is one. A problem's has `kind`."""
    named = list(problems) if isinstance(problems, list | tuple) else [problems]
    for name in named:
        if isinstance(name, str | os.PathLike) and str(name).lower().endswith(".toml"):
            keys = {key.lower() for key in read_toml(Path(name))}
            if "kind" not in keys and keys & {*_STUDY_KEYS, "problem", "algorithm"}:
                if len(named) > 1:
                    raise InputError(f"{name} is a study; give it alone, or add to its `problems`")
                return Path(name)
    return None


def _kind(name: str) -> str:
    try:
        return str(resolve_spec(name)["kind"])
    except InputError:  # which the plan reports, with the problem's name
        return name


def read_study(path: Path, given: Mapping[str, Any]) -> dict[str, Any]:
    """The file's settings, with those in `given` overriding them."""
    settings = _known_table("", read_toml(path), _STUDY_KEYS)
    for key in ("problems", "algorithms"):
        if key in settings:
            settings[key] = entries(key, settings[key])
    for problem in settings.get("problems", []):
        if problem["name"].lower().endswith(".toml"):
            problem["name"] = str(path.parent / problem["name"])
        keys = problem.get("keys")
        if isinstance(keys, dict):
            full = with_full_paths(keys | {"kind": _kind(problem["name"])}, path.absolute().parent)
            keys |= {key: full[key] for key in keys if key != "kind"}
    given = dict(given)
    if "algorithms" in given:
        listed = settings.get("algorithms", [])
        by_label = {str(entry.get("label", entry["name"])): entry for entry in listed}
        given["algorithms"] = [
            by_label.get(entry["name"], entry) if len(entry) == 1 else entry
            for entry in entries("algorithms", given["algorithms"])
        ]
        _forget(settings, "problems", "algorithms")
    if "evals" in given:
        _forget(settings, "problems", "evals")
        _forget(settings, "algorithms", "evals_factor")
    if isinstance(given.get("options"), Mapping) and isinstance(settings.get("options"), dict):
        given["options"] = {**settings["options"], **given["options"]}
    return settings | given


def _forget(settings: dict[str, Any], group: str, key: str) -> None:
    for entry in settings.get(group, []):
        entry.pop(key, None)


def entries(group: str, listed: object) -> list[dict[str, Any]]:
    """The problems or the algorithms, each as a table with a `name`."""
    if isinstance(listed, str) and group == "algorithms":
        listed = [name.strip() for name in listed.split(",") if name.strip()]
    items = list(listed) if isinstance(listed, list | tuple) else [listed]
    if not items:
        raise InputError(f"{group} is empty; name at least one (see `beamsmith list`)")
    tables = []
    for place, item in enumerate(items, 1):
        if isinstance(item, str | os.PathLike):
            item = {"name": item}
        if not isinstance(item, Mapping):
            raise InputError(
                f"{group}, entry {place}: give a registered name (see `beamsmith list`), or a "
                f"table with the key `name`; got {shown(item)}"
            )
        own = "keys" if group == "problems" else "options"
        mend = (
            f". Its own settings go in {own} = {{ ... }}, and the study's above the first [[table]]"
        )
        table = _known_table(f"{group}, entry {place}: ", item, _ENTRY_KEYS[group], mend)
        if not isinstance(table.get("name"), str | os.PathLike):
            raise InputError(f'{group}, entry {place}: add a name in quotes, as in name = "..."')
        tables.append(table | {"name": str(table["name"]).strip()})
    return tables


def _known_table(
    where: str, table: Mapping[Any, Any], valid: Sequence[str], mend: str = ""
) -> dict[str, Any]:
    """A table whose keys are all valid, in lower case."""
    checked: dict[str, Any] = {}
    for key, value in table.items():
        name = str(key).lower()
        if name not in valid:
            raise InputError(f"{where}{unknown('key', key, valid)}{mend}")
        if name in checked:
            raise InputError(f"{where}the key {name!r} is given twice; keep one")
        checked[name] = value
    return checked
