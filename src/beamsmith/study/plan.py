"""Checks a study's settings, and turns them into the series of runs to make."""

import hashlib
import itertools
import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from beamsmith import _checks, _limits
from beamsmith.errors import InputError, naming
from beamsmith.formats.output import plain
from beamsmith.registry import build_problem, get_algorithm, resolve_spec
from beamsmith.solvers.counted_run import check_pairing
from beamsmith.study.problem_files import ProblemFiles
from beamsmith.study.run_request import DataFile, Job
from beamsmith.study.series import Case, Series
from beamsmith.study.study_file import entries
from beamsmith.study.yardstick import describe_case

_LAST_SEED = 2**31 - 1


@dataclass(frozen=True)
class Plan:
    """The problems by label, and for each series the job of its first seed."""

    cases: dict[str, Case]
    jobs: list[Job]


@dataclass(frozen=True)
class _Entrant:
    label: str
    family: str  # the label before a sweep's values are added
    name: str
    options: dict[str, Any]
    evals_factor: int
    swept: dict[str, Any] = field(default_factory=dict)


def make_plan(settings: Mapping[str, Any]) -> Plan:
    """Build every problem and algorithm once, so that a mistake is found before any run."""
    for key, example in (("problems", '["sll-16"]'), ("algorithms", '["qeo", "de"]'), ("runs", 30)):
        if key not in settings:
            flag = "" if key == "problems" else f"--{key}, or "
            raise InputError(f"{key} is missing; give {flag}a line such as {key} = {example}")
    runs = _checks.integer("runs", settings["runs"], 1, _limits.MAX_STUDY_RUNS)
    seed = _checks.integer("seed", settings.get("seed", 1), 0, _LAST_SEED - runs + 1)
    time_limit = settings.get("time_limit")
    if time_limit is not None:
        time_limit = _checks.number("time_limit", time_limit, 0, 1e8, above=True)
    shared = _table("options", settings.get("options", {}))
    problems = entries("problems", settings["problems"])
    entrants = _entrants(entries("algorithms", settings["algorithms"]))
    _at_most("problems", len(problems), _limits.MAX_STUDY_PROBLEMS)
    _at_most("runs in all", len(problems) * len(entrants) * runs, _limits.MAX_STUDY_RUNS)
    labels = [_label(entry, _short_name(entry["name"])) for entry in problems]
    _refuse_twins("problems", labels)

    plan = Plan({}, [])
    for label, entry in zip(labels, problems, strict=True):
        with naming(f"problem {entry['name']}"):
            evals = entry.get("evals", settings.get("evals"))
            if evals is None:
                raise InputError("evals is missing; give --evals, or a line such as evals = 20000")
            evals = _checks.integer("evals", evals, 1, _limits.MAX_EVALUATIONS)
            spec = resolve_spec(entry["name"], **_table("keys", entry.get("keys", {})))
            problem = build_problem(spec)
            data, files = DataFile.named_in(spec), ProblemFiles.named_in(spec)
            stored = _stored_spec(spec, data, files)
            case = describe_case(problem, stored, entry)
            plan.cases[label] = replace(case, files=files.keys if files else {})
            defaults = shared | _table("options", entry.get("options", {}))
            chosen = _chosen(entrants, entry.get("algorithms"))
        for entrant in chosen:
            with naming(f"{entrant.label} on {label}"):
                options = defaults | entrant.options | entrant.swept
                budget = evals * entrant.evals_factor
                _at_most("evaluations in a run", budget, _limits.MAX_EVALUATIONS)
                series = Series(
                    problem=label,
                    algorithm=entrant.label,
                    name=entrant.name,
                    options=_storable("options", options),
                    evals=budget,
                    first_seed=seed,
                    runs=runs,
                    family=entrant.family,
                    swept=list(entrant.swept),
                )
                check_pairing(problem, get_algorithm(entrant.name, **options))
            plan.jobs.append(Job(series, seed, spec, stored, data, options, time_limit, files))
    return plan


def _entrants(algorithms: list[dict[str, Any]]) -> list[_Entrant]:
    entrants: list[_Entrant] = []
    for entry in algorithms:
        with naming(f"algorithm {_checks.shown(entry['name'])}"):
            family = _label(entry, entry["name"])
            options = _table("options", entry.get("options", {}))
            factor = _checks.integer("evals_factor", entry.get("evals_factor", 1), 1)
            sweep = _storable("sweep", _table("sweep", entry.get("sweep", {})))
            for key, values in sweep.items():
                if not isinstance(values, list) or not values:
                    raise InputError(f"sweep needs a list of values, as in {key} = [1, 2]")
            count = len(entrants) + math.prod(map(len, sweep.values()))
            _at_most("algorithms and points of sweeps", count, _limits.MAX_STUDY_ALGORITHMS)
            for point in itertools.product(*sweep.values()):
                swept = dict(zip(sweep, point, strict=True))
                label = " ".join([family, *(f"{key}={value}" for key, value in swept.items())])
                entrants.append(
                    _Entrant(_label({}, label), family, entry["name"], options, factor, swept)
                )
    _refuse_twins("algorithms", [entrant.label for entrant in entrants])
    return entrants


def _chosen(entrants: list[_Entrant], labels: object) -> list[_Entrant]:
    if labels is None:
        return entrants
    if not isinstance(labels, list | tuple) or not labels:
        raise InputError("a problem's `algorithms` is a list of labels of the study's algorithms")
    families = list(dict.fromkeys(entrant.family for entrant in entrants))
    for label in labels:
        if label not in families:
            raise InputError(_checks.unknown("label in `algorithms`", label, families))
    return [entrant for entrant in entrants if entrant.family in labels]


def _short_name(name: str) -> str:
    return Path(name).stem if name.lower().endswith(".toml") else name


def _label(entry: Mapping[str, Any], default: str) -> str:
    label, longest = entry.get("label", default), _limits.MAX_LABEL_LENGTH
    if isinstance(label, str):
        label = " ".join(label.split())
        unjoined = label.replace("\u200c", "").replace("\u200d", "")  # Persian and emoji use these
        if 0 < len(label) <= longest and unjoined.isprintable():
            return label
    raise InputError(
        f"a label is text of 1 to {longest} printable characters; got {_checks.shown(label)}"
    )


def _refuse_twins(group: str, labels: list[str]) -> None:
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(
                f"two {group} are called {label!r}; drop one, or give each its own `label` in a "
                "study file"
            )


def _at_most(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"the study has {count:,} {what}; the limit is {limit:,}")


def _table(key: str, value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
        raise InputError(f"{key} must be a table, {{ key = value }}; got {_checks.shown(value)}")
    return dict(value)


def _stored_spec(
    spec: dict[str, Any], data: DataFile | None, files: ProblemFiles | None
) -> dict[str, Any]:
    """The specification with its data and files as digests, which are the same on every machine."""
    if data is not None:
        spec = spec | {"data": {"sha256": hashlib.sha256(data.content).hexdigest()}}
    elif not isinstance(spec.get("data"), str | os.PathLike | int | float | None):
        text = json.dumps(_storable("data", spec["data"]))
        spec = spec | {"data": {"sha256": hashlib.sha256(text.encode()).hexdigest()}}
    stored: dict[str, Any] = _storable("keys", spec | (files.stored if files else {}))
    return stored


def _storable(key: str, value: Any) -> Any:
    """The value in JSON's types. An object is refused: nothing could tell when it had changed."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _storable(str(name), item) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_storable(key, item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, str | int | float | complex | os.PathLike | None):
        return plain(value)
    raise InputError(
        f"{key} must be numbers, words, lists or tables, which a study can store; got "
        f"{_checks.shown(value)}. Register a plugin that builds such an object"
    )
