"""Reads one run's file."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.errors import InputError, unreadable
from beamsmith.physics.design import Design
from beamsmith.study.provenance import Provenance
from beamsmith.study.run_request import STORE_FORMAT, one_line
from beamsmith.study.series import Case, Series, difference

MALFORMED = (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError)


class DamagedRecord(InputError):
    """A file that is cut short, or is no run at all."""


@dataclass(frozen=True)
class Record:
    """A stored run. `F` has no rows if it failed."""

    seed: int
    status: str
    n_evals: int | None
    made_by: Provenance
    F: Floats
    violation: float
    trace: list[tuple[int, Floats]] | Floats
    metrics: dict[str, float | None]
    limits_met: bool | None
    design: Design | None
    error: str | None
    metrics_error: str | None = None


def check_format(path: Path, stored: dict[str, Any]) -> None:
    """Refuse a file of a later release."""
    if stored["format"] > STORE_FORMAT:
        raise InputError(
            f"{path}: has format {stored['format']}, and this beamsmith reads up to format "
            f"{STORE_FORMAT}; upgrade beamsmith"
        )


def read_record(path: Path, case: Case, series: Series) -> Record:
    """The run in a file, which must belong to this series."""
    setting = series.setting(case.spec)
    try:
        stored = json.loads(path.read_bytes())
        check_format(path, stored)
        found = {key: stored[key] for key in (*setting, "seed")}
        if changed := difference(found, setting | {"seed": int(path.stem)}):
            raise InputError(f"{path}: is a run with {changed}; move it out of this study")
        return _parsed(stored, len(case.objectives))
    except OSError as error:
        raise unreadable(path, error) from None
    except InputError:
        raise
    except MALFORMED:
        raise DamagedRecord(
            f"{path}: is damaged; repeat the `compare` command, which makes that run again"
        ) from None


def _parsed(stored: dict[str, Any], n_obj: int) -> Record:
    status = stored["status"]
    F, violation = np.empty((0, n_obj)), math.inf
    trace: list[tuple[int, Floats]] | Floats = [] if n_obj > 1 else np.empty((0, 3))
    if status != "failed":
        F, violation = _rows(stored["F"], n_obj), float(stored["violation"])
        if n_obj > 1:
            trace = [(int(n), _rows(front, n_obj)) for n, front in stored["trace"]]
        else:
            trace = _rows(stored["trace"], 3)
        if not len(F) or status != ("infeasible" if violation else "feasible"):
            raise ValueError(status)
    design = None
    if "design" in stored:
        listed = stored["design"]["positions"]
        columns = [stored["design"][key] for key in ("amplitudes", "phases_deg")]
        amplitudes, phases_deg = _rows(columns, len(listed))
        positions = (
            _rows(listed, 3) if isinstance(listed[0], list) else _rows([listed], len(listed))[0]
        )
        design = Design(positions, amplitudes * np.exp(1j * np.radians(phases_deg)))
    metrics = stored.get("metrics", {})
    return Record(
        seed=int(stored["seed"]),
        status=status,
        n_evals=None
        if status == "failed" and stored["n_evals"] is None
        else int(stored["n_evals"]),
        made_by=Provenance(_words(stored["versions"]), _words(stored.get("code", {}))),
        F=F,
        violation=violation,
        trace=trace,
        metrics={name: None if value is None else float(value) for name, value in metrics.items()},
        limits_met=bool(stored["limits_met"]) if "limits_met" in stored else None,
        design=design,
        error=one_line(stored["error"]) if status == "failed" else None,
        metrics_error=one_line(stored["metrics_error"]) if "metrics_error" in stored else None,
    )


def _words(table: Any) -> dict[str, str]:
    return {one_line(name): one_line(text) for name, text in table.items()}


def _rows(listed: Any, width: int) -> Floats:
    rows = np.array(listed, float).reshape(len(listed), width)
    if not np.isfinite(rows).all():
        raise ValueError("not finite")
    return rows
