"""The files that a specification names, which a study knows by their content."""

import functools
import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from beamsmith.errors import InputError, unreadable
from beamsmith.formats.out_folder import write_atomically
from beamsmith.formats.patterns.file_names import every_file, named_files, names_patterns, stamp
from beamsmith.formats.spec import file_keys, names_a_file


@dataclass(frozen=True)
class ProblemFiles:
    """Full paths by key. Globs are matched once, so a file that appears later changes nothing."""

    named: dict[str, list[str]]
    digests: dict[str, dict[str, str]]  # of each file that is read, an index's among them

    @classmethod
    def named_in(cls, spec: Mapping[str, Any]) -> "ProblemFiles | None":
        """Those of `layout`, `element` and `s_parameters`, or a list of them as `data`."""
        named, digests = {}, {}
        for key in file_keys(spec):
            value = spec.get(key)
            if key == "element" and names_patterns(value):
                given, read = named_files(value), every_file(value)
            elif key == "data" and _lists_files(value):
                given = read = list(map(Path, spec[key]))
            elif key != "data" and (names_a_file(value) or (key == "s_parameters" and value)):
                given = read = [Path(str(value))]
            else:
                continue
            named[key] = [str(path.absolute()) for path in given]
            digests[key] = {str(path.absolute()): _digest(path, stamp(path)) for path in read}
        return cls(named, digests) if named else None

    @property
    def keys(self) -> dict[str, Any]:
        """The keys that name these files."""
        return {
            key: names if names[1:] or key == "data" else names[0]
            for key, names in self.named.items()
        }

    @property
    def stored(self) -> dict[str, dict[str, str]]:
        """The keys as a store holds them: the digest of one file, or of several files' digests."""
        lists = {key: list(digests.values()) for key, digests in self.digests.items()}
        return {
            key: {
                "sha256": hashlib.sha256("".join(each).encode()).hexdigest()
                if each[1:]
                else each[0]
            }
            for key, each in lists.items()
        }

    def first_changed(self) -> str | None:
        """A file that this machine lacks, or holds with other content."""
        for digests in self.digests.values():
            for name, digest in digests.items():
                try:
                    if _digest(Path(name), stamp(Path(name))) != digest:
                        return name
                except InputError:
                    return name
        return None

    def contents(self) -> dict[str, bytes]:
        """Each file's bytes, by digest, for a worker that lacks them."""
        self.check_unchanged()
        return {
            digest: Path(name).read_bytes()
            for digests in self.digests.values()
            for name, digest in digests.items()
        }

    def check_unchanged(self) -> None:
        """Refuse to go on with other files than the study began with."""
        if name := self.first_changed():
            raise InputError(f"{name} has changed or gone since the study began; put it back")

    def copied_to(
        self, folder: Path, contents: Mapping[str, bytes] | None
    ) -> "ProblemFiles | None":
        """The same files in a worker's folder, written now or earlier. None if they are not."""
        named, moved = dict[str, list[str]](), dict[str, dict[str, str]]()
        for key, digests in self.digests.items():
            # Names are kept, because a reader may go by the suffix, and an index by the stem.
            own, indexed = folder / self.stored[key]["sha256"], len(digests) > len(self.named[key])
            places = {
                name: own / ("" if indexed else str(i)) / Path(name.replace("\\", "/")).name
                for i, name in enumerate(digests)
            }
            for name, place in places.items():
                if not os.path.lexists(place):
                    if contents is None:
                        return None
                    place.parent.mkdir(parents=True, exist_ok=True)
                    write_atomically(place, contents[digests[name]])
            named[key] = [str(places[name]) for name in self.named[key]]
            moved[key] = {str(places[name]): digest for name, digest in digests.items()}
        return ProblemFiles(named, moved)


def _lists_files(value: object) -> bool:
    if not isinstance(value, list | tuple) or not value:
        return False
    return all(isinstance(each, str | os.PathLike) and os.path.isfile(each) for each in value)  # noqa: PTH113


@functools.lru_cache(maxsize=100_000)  # so that no file is read for each run
def _digest(path: Path, unchanged: object) -> str:
    try:
        if not path.is_file():
            raise InputError(f"{path}: is not an ordinary file")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(path, error) from None


def with_local_files(spec: dict[str, Any], last_seen: Mapping[str, Any]) -> dict[str, Any]:
    """A stored specification with its files' names again, if they still hold the same."""
    files = ProblemFiles.named_in(spec | dict(last_seen)) if last_seen else None
    same = files is not None and all(spec.get(key) == each for key, each in files.stored.items())
    return spec | dict(last_seen) if same else spec
