"""Finds algorithms and problems by name, through entry points. Ours register like anyone's."""

import configparser
import contextlib
import copy
import functools
import inspect
import os
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from beamsmith._blame import OUR_PACKAGES, described, require_initialised
from beamsmith._checks import keywords, known_keys, unknown
from beamsmith._hints import meanings
from beamsmith.errors import InputError, OptionError, PluginError, naming
from beamsmith.formats.spec import normalised_spec, read_spec, with_full_paths

if TYPE_CHECKING:
    from pymoo.core.algorithm import Algorithm
    from pymoo.core.problem import Problem

Spec: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

ALGORITHMS = "beamsmith.algorithms"
PROBLEMS = "beamsmith.problems"
CATALOGUE = Path(__file__).parent / "problems" / "catalogue"

imported_plugins: dict[str, str] = {}  # other people's packages, by their top-level module


@dataclass(frozen=True)
class Plugin:
    """One entry point. Nothing is imported until `load`."""

    name: str
    package: str
    entry: Any
    shadowed_by: str | None = None  # the package that holds the plain name, after a clash

    @property
    def clash(self) -> str | None:
        """What to tell the user if another package holds this plugin's plain name."""
        if self.shadowed_by is None:
            return None
        return (
            f"name clash: {self.entry.name!r} is taken from the package {self.shadowed_by}; "
            f"ask for {self.name} to get that of {self.package}"
        )

    @property
    def top_module(self) -> str:
        """The top-level module that the entry point names."""
        module: str = getattr(self.entry, "module_name", None) or self.entry.module
        return module.partition(".")[0]

    def load(self) -> Callable[..., Any]:
        """The class or function that the entry point names."""
        if self.package != "beamsmith" and self.top_module not in OUR_PACKAGES:
            imported_plugins[self.top_module] = self.package
        try:
            target: Callable[..., Any] = self.entry.load()
        except (Exception, SystemExit) as error:
            raise self._failure("import", error) from error
        return target

    def build(self, expected: type, noun: str, arguments: dict[str, Any]) -> Any:
        """Construct the plugin, refusing keywords that it would ignore."""
        target = self.load()
        try:
            self._check_keywords(target, noun, arguments)
            built = target(**arguments)
            if not isinstance(built, expected):
                raise TypeError(
                    f"it gave a {type(built).__name__}, not a pymoo {expected.__name__}"
                )
            require_initialised(built)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            raise self._failure("construct", error) from error
        return built

    def _check_keywords(
        self, target: Callable[..., Any], noun: str, arguments: dict[str, Any]
    ) -> None:
        parameters = inspect.signature(target).parameters.values()
        valid, misplaced = keywords(target), getattr(target, "misplaced_keys", {})
        for key in (key for key in arguments if key not in valid and not meanings(key, valid)):
            for name in meanings(key, misplaced):
                its = "" if name == key else f" (its key is {name})"
                raise OptionError(f"{self.name} has no {noun} {key!r}; {misplaced[name]}{its}")
        # A function that takes **keywords hands them on, and must check them itself.
        if isinstance(target, type) or not any(p.kind is p.VAR_KEYWORD for p in parameters):
            known_keys(f"{self.name} {noun}", arguments, valid)
        required = [
            p.name
            for p in parameters
            if p.default is p.empty and p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
        ]
        if missing := [name for name in required if name not in arguments]:
            raise OptionError(f"{self.name} needs a value for {' and '.join(missing)}")

    def _failure(self, step: str, error: BaseException) -> PluginError:
        return PluginError(
            f"the plugin {self.name!r} of the package {self.package} failed to {step}: "
            + described(error, [self.top_module])
        )


@functools.cache
def plugins(group: str) -> dict[str, Plugin]:
    """A group's plugins, sorted by name.

    In a clash beamsmith keeps its name, or else the package first in the alphabet. The others
    are registered as PACKAGE:NAME.
    """
    entries = [(package.replace("_", "-").lower(), entry) for package, entry in _entries(group)]
    entries.sort(key=lambda pair: (pair[0] != "beamsmith", pair[0]))
    found: dict[str, Plugin] = {}
    for package, entry in entries:
        name, owner = entry.name, None
        if name in found:
            owner = found[name].package
        elif group == PROBLEMS and package != "beamsmith" and name in catalogue():
            owner = "beamsmith"
        if owner != package:  # one package can be on the path twice
            name = f"{package}:{name}" if owner else name
            found[name] = Plugin(name, package, entry, owner)
    return dict(sorted(found.items()))


def _entries(group: str) -> list[tuple[str, Any]]:
    import entrypoints

    # Scripts put a Path there by mistake, and entrypoints takes only strings.
    path = [os.fsdecode(each) for each in sys.path if isinstance(each, str | bytes | os.PathLike)]
    try:
        found = entrypoints.get_group_all(group, path)
        return [(entry.distro.name if entry.distro else "unknown", entry) for entry in found]
    except (configparser.Error, UnicodeError) as error:
        warnings.warn(f"a package's entry points cannot be read: {error}", stacklevel=2)
    # One garbled file, in any package at all, ends that search. This slower one can step over it.
    from importlib.metadata import distributions

    entries = []
    for package in distributions(path=path):
        with contextlib.suppress(TypeError, ValueError):
            entries += [(package.name, each) for each in package.entry_points.select(group=group)]
    return entries


def catalogue() -> dict[str, Path]:
    """The named cases and their specification files."""
    return dict(sorted((path.stem, path) for path in CATALOGUE.glob("*.toml")))


def list_algorithms() -> list[str]:
    """The names of the installed algorithms. `pygmo:NAME` reaches pygmo's as well."""
    return list(plugins(ALGORITHMS))


def list_problems() -> list[str]:
    """The names of the catalogue's cases and of the installed kinds of problem."""
    return sorted({*catalogue(), *plugins(PROBLEMS)})


def get_algorithm(name: str, /, **options: Any) -> "Algorithm":
    """A new pymoo algorithm: `get_algorithm("qpso", pop_size=40)`."""
    from pymoo.core.algorithm import Algorithm

    if isinstance(name, str) and name.startswith("pygmo:"):
        from beamsmith.pygmo import _pygmo_algorithm

        return _pygmo_algorithm(name.removeprefix("pygmo:"), **options)
    plugin = find(ALGORITHMS, name)
    if plugin is None:
        raise InputError(unknown("algorithm", name, [*list_algorithms(), "pygmo:NAME"]))
    return plugin.build(Algorithm, "option", options)


def get_problem(name: Spec, /, **keys: Any) -> "Problem":
    """A pymoo problem from a catalogue name, a kind, a .toml path, or that file's keys as a dict.

    Keywords set or override keys.
    """
    path, spec = _spec_path(name), resolve_spec(name, **keys)  # whose errors name the file
    with contextlib.nullcontext() if path is None or path.parent == CATALOGUE else naming(path):
        return build_problem(spec)


def resolve_spec(name: Spec, /, **keys: Any) -> dict[str, Any]:
    """What `get_problem` would build: `kind` and its arguments, with its files' full paths."""
    if isinstance(name, Mapping):
        return normalised_spec("the specification", name) | keys
    path = _spec_path(name)
    if path is None:
        if find(PROBLEMS, name) is None:
            raise InputError(unknown("problem", name, [*list_problems(), "or a .toml file"]))
        return {**keys, "kind": name}
    if path.parent == CATALOGUE:
        _warn_of_clash(PROBLEMS, path.stem)
    return with_full_paths(read_spec(path), path.absolute().parent) | keys


def build_problem(spec: dict[str, Any]) -> "Problem":
    """The problem that a resolved specification describes."""
    from pymoo.core.problem import Problem

    arguments = copy.copy(spec)
    kind = arguments.pop("kind")
    plugin = find(PROBLEMS, kind)
    if plugin is None:
        raise InputError(unknown("kind", kind, plugins(PROBLEMS)))
    return plugin.build(Problem, "key", arguments)


def _spec_path(name: Spec) -> Path | None:
    if isinstance(name, os.PathLike):
        return Path(name)
    if not isinstance(name, str):
        return None
    if name.lower().endswith(".toml"):
        return Path(name)
    return catalogue().get(name.lower())


def find(group: str, name: object) -> Plugin | None:
    """The plugin of that name, if there is one."""
    if not isinstance(name, str):
        return None
    found = plugins(group)
    plugin = found.get(name) or found.get(name.strip().lower())
    if plugin is not None:
        _warn_of_clash(group, plugin.name)
    return plugin


def _warn_of_clash(group: str, name: str) -> None:
    for plugin in plugins(group).values():
        if plugin.clash and plugin.entry.name == name:
            warnings.warn(plugin.clash, stacklevel=4)
