"""The catalogue, and every installed kind of problem and algorithm."""

from importlib.util import find_spec
from typing import Any

from beamsmith import registry
from beamsmith.api.listing.keys import summary_of
from beamsmith.api.listing.own_words import case_comment, kind_entry
from beamsmith.errors import InputError, PluginError
from beamsmith.formats.spec import read_spec
from beamsmith.report.text_table import table_text


def overview() -> dict[str, Any]:
    """What `beamsmith list --json` prints."""
    listing: dict[str, Any] = {"cases": []}
    for name, path in registry.catalogue().items():
        kind, summary = read_spec(path)["kind"], case_comment(path)[0]
        listing["cases"].append({"name": name, "kind": kind, "summary": summary})
    warnings = []
    for key, group in (("kinds", registry.PROBLEMS), ("algorithms", registry.ALGORITHMS)):
        plugins = registry.plugins(group).values()
        listing[key] = [_row(plugin, group) for plugin in plugins]
        warnings += [row["error"] for row in listing[key] if row["error"]]
        warnings += [plugin.clash for plugin in plugins if plugin.clash]
    return {**listing, "pygmo": find_spec("pygmo") is not None, "warnings": warnings}


def overview_text(listing: dict[str, Any]) -> str:
    """The same as tables."""
    cases = ([case["name"], case["kind"], case["summary"]] for case in listing["cases"])
    parts = [
        table_text(("name", "kind", "what it is"), cases, "Cases, for `beamsmith solve NAME`"),
        _plugin_table(listing["kinds"], "Kinds of problem, for a specification of your own"),
        _plugin_table(
            listing["algorithms"], "Algorithms, for `--algorithm NAME`; without it, `solve` chooses"
        ),
        "pygmo:NAME runs one of pygmo's algorithms, such as pygmo:sade or pygmo:nsga2."
        if listing["pygmo"]
        else "pygmo:NAME needs pygmo, from pip on Linux or from conda-forge elsewhere.",
        "`beamsmith list NAME` prints a specification to start from, or an algorithm's options.",
        *(f"warning: {warning}" for warning in listing["warnings"]),
    ]
    return "\n".join(parts) + "\n"


def _plugin_table(rows: list[dict[str, Any]], title: str) -> str:
    guests = any(row["package"] != "beamsmith" for row in rows)
    cells = (
        [
            row["name"],
            *[row["package"]] * guests,
            "BROKEN: see the warning below" if row["error"] else row["summary"],
            ", ".join(row["capabilities"]),
        ]
        for row in rows
    )
    return table_text(["name", *["package"] * guests, "what it is", "capabilities"], cells, title)


def _row(plugin: registry.Plugin, group: str) -> dict[str, Any]:
    row = {"name": plugin.name, "package": plugin.package, "summary": "", "capabilities": []}
    if entry := kind_entry(plugin):
        return {**row, **{key: entry[key] for key in ("summary", "capabilities")}, "error": None}
    try:
        subject = plugin.load()
        row["summary"] = summary_of(subject)
        # Building pymoo's algorithms takes a second of imports, and our tests build them.
        if plugin.package != "beamsmith":
            subject = _built_if_possible(plugin, group) or subject
    except PluginError as error:
        return {**row, "error": str(error)}
    declared = getattr(subject, "capabilities", ())
    if isinstance(declared, tuple | list):
        row["capabilities"] = [str(word) for word in declared]
    return {**row, "error": None}


def _built_if_possible(plugin: registry.Plugin, group: str) -> Any:
    from pymoo.core.algorithm import Algorithm
    from pymoo.core.problem import Problem

    try:
        return plugin.build(Problem if group == registry.PROBLEMS else Algorithm, "key", {})
    except PluginError:
        raise
    except InputError:  # it wants keys, which only a specification has
        return None
