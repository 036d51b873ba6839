"""What made a run: the packages' versions, and digests of beamsmith's and the plugins' code."""

import contextlib
import hashlib
import importlib.util
import platform
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from beamsmith import registry
from beamsmith._blame import OUR_PACKAGES

_OWN = "beamsmith"
_NO_PART_IN_A_RUN = tuple(f"{_OWN}/{name}/" for name in ("api", "cli", "report", "testing"))
_CODE_SUFFIXES = (".py", ".so", ".pyd", ".dll", ".dylib")
_IMPORT = re.compile(rb"^[ \t]*(?:from[ \t]+(\w+)|import[ \t]+([\w., \t]+))", re.MULTILINE)


@dataclass(frozen=True)
class Provenance:
    """`versions` by package, and `code` by "beamsmith", "algorithm" and "problem"."""

    versions: dict[str, str]
    code: dict[str, str]


class Installation:
    """The code installed here. Each module is read once, when it is first asked about."""

    def __init__(self) -> None:
        self._digests: dict[tuple[str, ...], str] = {}
        self._known: dict[tuple[str, str], Provenance] = {}

    def provenance(self, algorithm: str, kind: str) -> Provenance:
        """What a run of this algorithm on this kind of problem would record."""
        if (algorithm, kind) not in self._known:
            guests = _guests(algorithm, kind)
            code = {_OWN: self._digest(OUR_PACKAGES, _OWN)}
            for role, plugin in guests.items():
                code[role] = self._digest((plugin.top_module,), plugin.package)
            packages = {plugin.package for plugin in guests.values()}
            self._known[algorithm, kind] = Provenance(_versions(algorithm, packages), code)
        return self._known[algorithm, kind]

    def changes(self, algorithm: str, kind: str, stored: Provenance) -> list[str]:
        """The packages whose code here is not that which made a stored run."""
        here = self.provenance(algorithm, kind)
        packages = {role: plugin.package for role, plugin in _guests(algorithm, kind).items()}
        changed = set()
        for role, package in ({_OWN: _OWN} | packages).items():
            was, now = stored.versions.get(package), here.versions.get(package)
            other_version = bool(was and now and was != now)
            # Runs of 0.1.0 have no digests, and only their versions can tell.
            if stored.code[role] != here.code[role] if role in stored.code else other_version:
                changed.add(package + f" (from {was} to {now})" * other_version)
        return sorted(changed)

    def _digest(self, modules: tuple[str, ...], package: str) -> str:
        if modules not in self._digests:
            digest = hashlib.sha256()
            for name, content in sorted(_code(modules, package)):
                digest.update(name.encode(errors="replace") + hashlib.sha256(content).digest())
            self._digests[modules] = digest.hexdigest()[:16]
        return self._digests[modules]


def _guests(algorithm: str, kind: str) -> dict[str, registry.Plugin]:
    """The installed plugins of other packages among these two."""
    guests = {}
    for role, group, name in (
        ("algorithm", registry.ALGORITHMS, algorithm),
        ("problem", registry.PROBLEMS, kind),
    ):
        found = registry.plugins(group)
        plugin = found.get(name) or found.get(name.strip().lower())
        if plugin is not None and plugin.package != _OWN:
            guests[role] = plugin
    return guests


def _versions(algorithm: str, guests: set[str]) -> dict[str, str]:
    packages = {_OWN, "numba", "numpy", "pymoo", "scipy", *guests}
    if algorithm.startswith("pygmo:"):
        packages.add("pygmo")
    if algorithm.lower() == "cmaes":
        packages.add("cma")
    versions = {"python": platform.python_version()}
    for package in sorted(packages):
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = str(metadata.version(package))
    return versions


def _code(modules: tuple[str, ...], package: str) -> Iterator[tuple[str, bytes]]:
    """The files of these top-level modules, and of the author's own that they import."""
    waiting, seen = list(modules), {*modules, *OUR_PACKAGES, *sys.stdlib_module_names}
    while waiting:
        for name, path in _files(waiting.pop()):
            if name.startswith(_NO_PART_IN_A_RUN):
                continue
            try:
                content = path.read_bytes().replace(b"\r\n", b"\n")
            except OSError:  # such as an editor's dangling link
                continue
            yield name, content
            if package != _OWN and path.suffix == ".py":
                imported = set(_imports(content)) - seen
                seen |= imported
                waiting += [module for module in imported if _is_authors(module, package)]


def _imports(source: bytes) -> Iterator[str]:
    for after_from, after_import in _IMPORT.findall(source):
        for name in re.findall(rb"(?:^|,)\s*(\w+)", after_from or after_import):
            yield name.decode()


def _is_authors(module: str, package: str) -> bool:
    """Whether a module is edited in place, or came in the plugin's own distribution."""
    places = _places(module)
    if any({"site-packages", "dist-packages"}.isdisjoint(place.parts) for place in places):
        return True
    with contextlib.suppress(metadata.PackageNotFoundError):
        shipped = {file.parts[0] for file in metadata.files(package) or []}
        return any(place.name in shipped for place in places)
    return False


def _places(module: str) -> list[Path]:
    """A top-level module's file or folders, found without importing it."""
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    if spec.submodule_search_locations is not None:
        return [Path(folder) for folder in spec.submodule_search_locations]
    return [Path(spec.origin)] if spec.origin and spec.has_location else []


def _files(module: str) -> Iterator[tuple[str, Path]]:
    """Each file of code, under a name that is the same wherever the module is installed."""
    for place in _places(module):
        for path in place.rglob("*") if place.is_dir() else [place]:
            name = path.relative_to(place.parent).as_posix()
            shipped_text = name.startswith("beamsmith/_examples/")  # only a wheel has these
            if path.suffix in _CODE_SUFFIXES and "/." not in name and not shipped_text:
                yield name, path
