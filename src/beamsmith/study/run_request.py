"""One run as it is handed to a worker, and the record that it leaves."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from beamsmith._limits import MAX_FILE_BYTES
from beamsmith.formats.tables.text import read_bytes
from beamsmith.study.problem_files import ProblemFiles
from beamsmith.study.provenance import Provenance
from beamsmith.study.series import Series

STORE_FORMAT = 1


@dataclass(frozen=True)
class DataFile:
    """A problem's `data` file. It travels with the job, since a worker may have no copy."""

    path: str
    content: bytes

    @classmethod
    def named_in(cls, spec: dict[str, Any]) -> "DataFile | None":
        """The file that a specification names, if any."""
        name = spec.get("data")
        if not isinstance(name, str | os.PathLike) or not Path(name).is_file():
            return None
        path = Path(name).absolute()
        return cls(str(path), read_bytes(path, MAX_FILE_BYTES))


@dataclass(frozen=True)
class Job:
    """All that a worker needs for one run."""

    series: Series
    seed: int
    spec: dict[str, Any]
    stored_spec: dict[str, Any]
    data: DataFile | None
    options: dict[str, Any]
    time_limit: float | None
    files: ProblemFiles | None = None  # any others, which stay on disk

    def record(self, made_by: Provenance, outcome: dict[str, Any]) -> bytes:
        """The run's file: one line of JSON."""
        setting = self.series.setting(self.stored_spec)
        whole = {"format": STORE_FORMAT, **setting, "seed": self.seed, **vars(made_by)}
        return json.dumps(whole | outcome, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def failure(error: str, n_evals: int | None = None) -> dict[str, Any]:
    """The outcome of a run that gave no result."""
    return {"status": "failed", "n_evals": n_evals, "error": one_line(error)}


def one_line(text: str) -> str:
    """Somebody's error message, short and printable enough for any table."""
    words = " ".join(text[:2000].split())[:300]
    return "".join(character if character.isprintable() else "?" for character in words)
