"""`beamsmith list`: the catalogue, and every installed kind of problem and algorithm."""

import contextlib
import inspect
import re
import sys
from importlib.util import find_spec
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from beamsmith.cli.common import Json, emit, print_table
from beamsmith.errors import InputError, PluginError

if TYPE_CHECKING:
    from beamsmith.registry import Plugin


def command(as_json: Json = False) -> None:
    """List the named cases, the kinds of problem and the algorithms."""
    listing = _listing()
    emit(listing, as_json, lambda: _print(listing))


def _print(listing: dict[str, Any]) -> None:
    columns = ("name", "kind", "summary")
    print_table(columns, ([case[key] for key in columns] for case in listing["cases"]), "Cases")
    for key, title in (("kinds", "Kinds of problem"), ("algorithms", "Algorithms")):
        rows = (
            (row["name"], row["package"], _summary_cell(row), ", ".join(row["capabilities"]))
            for row in listing[key]
        )
        print_table(("name", "package", "summary", "capabilities"), rows, title)
    if listing["pygmo"]:
        print("pygmo:NAME runs one of pygmo's algorithms, such as pygmo:sade or pygmo:nsga2.")
    else:
        print("pygmo:NAME needs pygmo, from pip on Linux or from conda-forge elsewhere.")
    for warning in listing["warnings"]:
        print(f"warning: {warning}")


def _listing() -> dict[str, Any]:
    from pymoo.core.algorithm import Algorithm
    from pymoo.core.problem import Problem

    from beamsmith import registry

    groups = {"kinds": (registry.PROBLEMS, Problem), "algorithms": (registry.ALGORITHMS, Algorithm)}
    listing: dict[str, Any] = {"cases": _cases()}
    warnings = []
    for key, (group, expected) in groups.items():
        plugins = registry.plugins(group).values()
        listing[key] = [_describe(plugin, expected) for plugin in plugins]
        warnings += [row["error"] for row in listing[key] if row["error"]]
        warnings += [plugin.clash for plugin in plugins if plugin.clash]
    return {**listing, "pygmo": find_spec("pygmo") is not None, "warnings": warnings}


def _cases() -> list[dict[str, str]]:
    from beamsmith.formats.spec import read_spec
    from beamsmith.registry import catalogue

    cases = []
    for name, path in catalogue().items():
        lines = path.read_text(encoding="utf-8").splitlines()
        comment = " ".join(line[1:].strip() for line in takewhile(lambda x: x[:1] == "#", lines))
        summary = re.split(r"(?<=\.) (?=[A-Z])", comment)[0]  # its first sentence
        cases.append({"name": name, "kind": read_spec(path)["kind"], "summary": summary})
    return cases


def _describe(plugin: "Plugin", expected: type) -> dict[str, Any]:
    row = {"name": plugin.name, "package": plugin.package, "summary": "", "capabilities": []}
    try:
        with contextlib.redirect_stdout(sys.stderr):  # a plugin that prints would spoil --json
            subject = plugin.load()
            # A class without a docstring would otherwise show its base class's.
            row["summary"] = inspect.cleandoc(str(subject.__doc__ or "")).partition("\n")[0]
            # Building pymoo's algorithms takes a second of imports, and our tests build them.
            if plugin.package != "beamsmith":
                subject = _built_if_possible(plugin, expected) or subject
    except PluginError as error:
        return {**row, "error": str(error)}
    declared = getattr(subject, "capabilities", ())
    if isinstance(declared, tuple | list):
        row["capabilities"] = [str(word) for word in declared]
    return {**row, "error": None}


def _built_if_possible(plugin: "Plugin", expected: type) -> Any:
    try:
        return plugin.build(expected, "key", {})
    except PluginError:
        raise
    except InputError:  # it wants keys, which only a specification has
        return None


def _summary_cell(row: dict[str, Any]) -> str:
    return "BROKEN: see the warning below" if row["error"] else str(row["summary"])
