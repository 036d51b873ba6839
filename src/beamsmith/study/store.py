"""A study's folder: an index, and one JSON file for each run. docs/formats.md has the layout."""

import contextlib
import dataclasses
import hashlib
import json
import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from beamsmith import _checks
from beamsmith._limits import MAX_EVALUATIONS, MAX_STUDY_RUNS
from beamsmith.errors import InputError, unreadable
from beamsmith.formats.out_folder import OutFolder, write_atomically
from beamsmith.formats.output import to_json
from beamsmith.study.provenance import Installation
from beamsmith.study.record import MALFORMED, DamagedRecord, check_format, read_record
from beamsmith.study.run_request import STORE_FORMAT, Job
from beamsmith.study.series import Case, Series, difference

INDEX = "study.json"
_LOCK = ".beamsmith.lock"
_KIND = "beamsmith study"
_RUN_NAME = re.compile(r"(0|[1-9][0-9]*)\.json")
_DRAFT_NAME = re.compile(r"\.([0-9]+|study)\.json\.[0-9a-f]{8}\.part")


class Store:
    """The problems and series that a folder's index lists, and their runs."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.cases: dict[str, Case] = {}
        self.series: dict[tuple[str, str], Series] = {}
        if os.path.lexists(folder / INDEX):
            self._read_index(folder / INDEX)

    def path(self, series: Series, seed: int) -> Path:
        """Where a run is kept."""
        return self._series_folder(series) / f"{seed}.json"

    def seeds(self, series: Series) -> list[int]:
        """The seeds of the stored runs."""
        names = _listing(self._series_folder(series))
        return sorted(int(found[1]) for name in names if (found := _RUN_NAME.fullmatch(name)))

    def clash(self, case: Case, series: Series) -> str | None:
        """Why runs of this series cannot stand beside the stored ones, if so."""
        held = self.cases.get(series.problem)
        if held is not None and (changed := difference(held.spec, case.spec)):
            return f"{self.folder} holds runs on {series.problem} with {changed}"
        same = self.series.get(series.key)
        if same is not None and (changed := difference(same.setting({}), series.setting({}))):
            return f"{self.folder} holds runs of {same.algorithm} on {same.problem} with {changed}"
        for other in self.series.values():
            if other.algorithm == series.algorithm and other.name != series.name:
                return f"in {self.folder}, {other.algorithm} stands for {other.name}"
        return None

    def admit(self, cases: dict[str, Case], planned: list[Series]) -> None:
        """Add series to the index, unless that would mix unlike runs."""
        # What was planned and never run binds nobody.
        self.series = {key: series for key, series in self.series.items() if self.seeds(series)}
        self.cases = {problem: self.cases[problem] for problem, _ in self.series}
        for series in planned:
            if clash := self.clash(cases[series.problem], series):
                raise InputError(
                    f"{clash}. Unlike runs are never mixed: give --out another folder, or give "
                    "the changed problem or algorithm a new `label` in a study file"
                )
        self.cases |= cases
        self.series |= {series.key: series for series in planned}

    def write_index(self) -> None:
        """Write what has been admitted."""
        index = {
            "kind": _KIND,
            "format": STORE_FORMAT,
            "problems": {label: _listed(self.cases[label]) for label in sorted(self.cases)},
            "series": [vars(self.series[key]) for key in sorted(self.series)],
        }
        _remove_drafts(self.folder)
        write_atomically(self.folder / INDEX, to_json(index).encode())

    def unfinished(
        self, series: Series, retry_failed: bool, installation: Installation | None
    ) -> set[int]:
        """The seeds whose runs are to be made.

        Given an installation, that includes every stored run that other code made.
        """
        _remove_drafts(self._series_folder(series))
        wanted, case = set(series.seeds), self.cases[series.problem]
        for seed in self.seeds(series):
            path = self.path(series, seed)
            try:
                run = read_record(path, case, series)
                if installation and installation.changes(
                    series.name, case.spec["kind"], run.made_by
                ):
                    wanted.add(seed)
                elif not (retry_failed and run.status == "failed"):
                    wanted.discard(seed)
            except DamagedRecord:
                aside = path.with_name(f"{path.name}.{os.urandom(4).hex()}.damaged")
                with _explained(path):
                    path.rename(aside)
                logging.getLogger("beamsmith").warning(
                    "%s was damaged, and is set aside as %s.", path, aside.name
                )
        return wanted

    def save(self, job: Job, record: bytes) -> None:
        """Keep a finished run."""
        path = self.path(job.series, job.seed)
        try:
            with _explained(path.parent):
                path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, record)
        except InputError as error:
            raise InputError(
                f"{error}. The finished runs are kept, and the same command resumes"
            ) from None

    def _series_folder(self, series: Series) -> Path:
        return self.folder / "runs" / _file_name(series.problem) / _file_name(series.algorithm)

    def _read_index(self, path: Path) -> None:
        try:
            index = json.loads(path.read_bytes()) if path.is_file() else {}
            if index["kind"] != _KIND:
                raise ValueError(index["kind"])
            check_format(path, index)
        except OSError as error:
            raise unreadable(path, error) from None
        except InputError:
            raise
        except MALFORMED:
            raise _not_an_index(path) from None
        try:
            self.cases = {label: _case(fields) for label, fields in index["problems"].items()}
            self.series = {series.key: series for series in map(_series, index["series"])}
            if any(problem not in self.cases for problem, _ in self.series):
                raise ValueError("a series has no problem")
        except MALFORMED:
            raise _not_an_index(path) from None


@contextlib.contextmanager
def opened_for_writing(folder: Path) -> Iterator[Store]:
    """The folder's store, which no other study may write to meanwhile."""
    from filelock import FileLock, Timeout

    OutFolder(folder)  # refuses a file, or a place that cannot be written
    Store(folder)  # refuses somebody else's index, before the lock's file is left beside it
    with contextlib.ExitStack() as cleanup:
        with _explained(folder):
            folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / _LOCK, timeout=0)  # the system's, so it ends with the process
        try:
            cleanup.enter_context(lock)
        except Timeout:
            raise InputError(
                f"another study is writing to {folder}; wait for it, or give --out another "
                "folder and merge the two with `beamsmith report`"
            ) from None
        except (OSError, NotImplementedError):
            pass  # some network file systems have no locks
        yield Store(folder)


def _not_an_index(path: Path) -> InputError:
    return InputError(
        f"{path}: is damaged, or is not the index of a beamsmith study. Move it away; the "
        "`compare` command then writes a new one and keeps the finished runs"
    )


def _listed(case: Case) -> dict[str, Any]:
    return {key: value for key, value in vars(case).items() if key != "files" or value}


def _case(fields: dict[str, Any]) -> Case:
    fields = {"files": {}} | fields  # which only a problem with such files has
    case = Case(**{field.name: fields[field.name] for field in dataclasses.fields(Case)})
    _expect(str, case.spec["kind"], case.objectives[0], *case.objectives, case.metric or "")
    _expect(dict, case.files)
    levels = [value for value in (case.optimum, case.target) if value is not None]
    for row in case.front or []:
        levels += [value for value, _ in zip(row, case.objectives, strict=True)]
    for level in levels:
        _expect(int if isinstance(level, int) else float, level)
        _checks.number("level", level)
    return case


def _series(fields: dict[str, Any]) -> Series:
    series = Series(**{field.name: fields[field.name] for field in dataclasses.fields(Series)})
    _expect(str, series.problem, series.algorithm, series.name, series.family, *series.swept)
    _expect(int, series.evals, series.first_seed, series.runs)
    _expect(dict, series.options)
    _checks.integer("evals", series.evals, 1, MAX_EVALUATIONS)
    _checks.integer("runs", series.runs, 1, MAX_STUDY_RUNS)
    _checks.known_keys("option", series.swept, series.options)
    return series


def _expect(kind: type, *values: object) -> None:
    if not all(isinstance(value, kind) for value in values):
        raise TypeError(kind)


def _file_name(label: str) -> str:
    """A name that is safe on any file system, and differs whenever the labels do."""
    readable = re.sub(r"[^a-z0-9]+", "-", label.lower())[:40].strip("-")
    digest = hashlib.sha256(label.encode(errors="replace")).hexdigest()[:8]
    return f"{readable}-{digest}".lstrip("-")


def _listing(folder: Path) -> list[str]:
    with _explained(folder), contextlib.suppress(FileNotFoundError):
        return os.listdir(folder)  # noqa: PTH208
    return []


def _remove_drafts(folder: Path) -> None:
    """Clear away what a killed study was in the middle of writing."""
    for name in filter(_DRAFT_NAME.fullmatch, _listing(folder)):
        with _explained(folder / name):
            (folder / name).unlink()


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
