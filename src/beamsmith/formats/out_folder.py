"""Writing files whole, into a folder in which no one else's file is lost."""

import contextlib
import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from beamsmith.errors import InputError
from beamsmith.formats.output import result_json, to_json

_LEDGER = ".beamsmith-files.json"
_LEDGER_FORMAT = 1
_PLAIN = re.compile(r"\w[\w.-]{0,99}")


def write_atomically(path: Path, data: bytes) -> None:
    """Leave either the old file or the whole new one, whatever interrupts the writing."""
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


class OutFolder:
    """The folder behind `--out`. It replaces only files that it wrote and nobody has edited.

    Give the names to be written up front, so that a clash is refused before the work is done.
    The work's own `inputs` are never replaced or removed.
    """

    def __init__(
        self, path: str | os.PathLike[str], names: Iterable[str] = (), inputs: Iterable[Path] = ()
    ) -> None:
        if not os.fspath(path).strip():  # as from an unset variable
            raise InputError("--out is empty; give the name of a folder")
        self.path = path = Path(path)
        self._inputs = {file.resolve() for file in inputs}
        self.written: list[str] = []
        try:
            existing = next(p for p in (path, *path.absolute().parents) if p.exists())
        except OSError as error:
            raise InputError(f"--out {path}: {error.strerror}") from None
        if not existing.is_dir():
            raise InputError(f"--out {path}: {existing} is a file; name a folder")
        if not os.access(existing, os.W_OK):
            raise InputError(f"--out {path}: {existing} is not writable; name another folder")
        self._digests = self._read_ledger()
        for name in names:
            self._refuse_if_foreign(name)

    def write(self, name: str, content: str | bytes) -> None:
        """Write one file into the folder."""
        data = content.encode() if isinstance(content, str) else content
        self._refuse_if_foreign(name)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"--out {self.path}: {error.strerror}") from None
        # The ledger goes first and lists both versions, so an interruption leaves a known file.
        on_disk = [_digest((self.path / name).read_bytes())] if (self.path / name).exists() else []
        self._digests[name] = [_digest(data), *on_disk]
        self._write_ledger()
        write_atomically(self.path / name, data)
        self.written.append(name)

    def finish(self, result: Mapping[str, Any]) -> None:
        """Write result.json, and remove our files of earlier runs, which it does not describe."""
        self.write("result.json", result_json(result))
        self.remove_stale()

    def remove_stale(self) -> None:
        """Remove our files that were not written this time."""
        for name in self._digests.keys() - self.written:
            if (self.path / name).resolve() not in self._inputs:
                if self._is_ours(name):
                    with contextlib.suppress(OSError):
                        (self.path / name).unlink()
                if not self._is_ours(name):
                    del self._digests[name]
        self._write_ledger()

    def _write_ledger(self) -> None:
        ledger = {"format": _LEDGER_FORMAT, "sha256": self._digests}
        write_atomically(self.path / _LEDGER, to_json(ledger).encode())

    def _read_ledger(self) -> dict[str, list[str]]:
        try:
            listed = json.loads((self.path / _LEDGER).read_bytes())["sha256"]
            # A name with a path in it is none of ours, and could lead out of the folder.
            return {name: list(each) for name, each in listed.items() if _PLAIN.fullmatch(name)}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return {}

    def _is_ours(self, name: str) -> bool:
        target = self.path / name
        regular = target.is_file() and not target.is_symlink() and name in self._digests
        return regular and _digest(target.read_bytes()) in self._digests[name]

    def _refuse_if_foreign(self, name: str) -> None:
        target = self.path / name
        if target.resolve() in self._inputs:
            raise InputError(f"--out {self.path} holds the {name} being read; name another folder")
        if os.path.lexists(target) and not self._is_ours(name):
            raise InputError(
                f"{target} is not as beamsmith wrote it, and will not be overwritten. "
                "Move it, or give --out another folder"
            )


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
