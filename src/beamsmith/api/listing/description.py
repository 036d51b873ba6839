"""`beamsmith.describe`, and what it returns."""

import contextlib
import copy
import difflib
import sys
from dataclasses import dataclass
from typing import Any

from beamsmith import registry
from beamsmith._checks import shown
from beamsmith.api.listing import starting_points
from beamsmith.api.listing.overview import overview, overview_text
from beamsmith.errors import InputError

_MOST_NEAR = 8


@dataclass(frozen=True, repr=False)
class Description:
    """Printed, it is what `beamsmith list` prints."""

    _facts: dict[str, Any]

    @property
    def text(self) -> str:
        """The tables; or for one name, TOML that is ready to save."""
        return str(self._facts["toml"]) if "toml" in self._facts else overview_text(self._facts)

    def as_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return copy.deepcopy(self._facts)

    def __repr__(self) -> str:
        return self.text.rstrip("\n")


def describe(name: str | None = None) -> Description:
    """List the named cases, the kinds of problem and the algorithms, or describe one of them.

    Parameters
    ----------
    name
        A case or a kind gives a commented specification to start from, and an algorithm its
        options. Another package's plugin is described from its signature and its docstring.
    """
    with contextlib.redirect_stdout(sys.stderr):  # a plugin may print as it is imported
        return Description(overview() if name is None else _one(str(name).strip()))


def _one(name: str) -> dict[str, Any]:
    if name.startswith("pygmo:"):
        return starting_points.of_pygmo_algorithm(name)
    algorithm = registry.find(registry.ALGORITHMS, name)
    if path := registry.catalogue().get(name.lower()):
        facts = starting_points.of_case(name.lower(), path)
    elif kind := registry.find(registry.PROBLEMS, name):
        facts = starting_points.of_kind(kind)
    elif algorithm:
        return starting_points.of_algorithm(algorithm)
    else:
        raise InputError(_unknown(name))
    if algorithm:
        lines = starting_points.of_algorithm(algorithm)["toml"].splitlines()
        facts["toml"] += "\n# An algorithm has this name too:\n"
        facts["toml"] += "".join(f"# {line}".rstrip() + "\n" for line in lines)
    return facts


def _unknown(name: str) -> str:
    names, typed = [*registry.list_problems(), *registry.list_algorithms()], name.lower()[:80]
    near = difflib.get_close_matches(typed, names, _MOST_NEAR)
    near += [each for each in names if typed and typed in each.lower()]
    if len(typed) > 3:  # a word for the thing, such as "chebyshev"
        cases = overview()["cases"]
        near += [case["name"] for case in cases if typed in case["summary"].lower()]
    hint = f" Near it: {', '.join(list(dict.fromkeys(near))[:_MOST_NEAR])}." if near else ""
    return f"no case, kind or algorithm is called {shown(name)}.{hint} `beamsmith list` shows all"
