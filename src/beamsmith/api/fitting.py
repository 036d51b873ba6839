"""What the two fits share."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from beamsmith._types import Floats, Progress
from beamsmith.api.result import Result
from beamsmith.errors import InputError
from beamsmith.formats.output import plain
from beamsmith.report.text_table import table_text
from beamsmith.solvers.counted_run import named_algorithm, run_algorithm

Search: TypeAlias = Callable[[Problem, Progress], Floats]  # gives the best point that it finds


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A model of some data, and how it was found."""

    method: str
    seed: int
    _name: str
    _sources: list[Path]

    def _json(self, facts: dict[str, Any]) -> dict[str, Any]:
        result = {"method": self.method, "seed": self.seed, **facts, "warnings": self.warnings}
        return dict(plain(result))

    def _tables(self, opening: str, figures: Iterable[tuple[str, Any]]) -> str:
        table = table_text(("figure", "value"), figures, f"Fitted by {self.method}")
        return "\n".join([opening, table, *self._view().tables()])

    def _inputs(self) -> list[Path]:
        return self._sources


def algorithm_search(
    algorithm: Algorithm | str | None,
    options: Mapping[str, Any] | None,
    evals: int | None,
    default_evals: int,
    seed: int,
) -> tuple[str, Search | None]:
    """The method's name and, if an algorithm is to replace least squares, its search."""
    if algorithm is None:
        if options or evals:
            raise InputError(
                "--option and --evals go with --algorithm; name one, or leave them out"
            )
        return "least squares", None
    name, built = named_algorithm(algorithm, options)
    budget = default_evals if evals is None else evals
    return name, lambda problem, progress: run_algorithm(problem, built, budget, seed, progress).x


def name_of(data: object) -> str:
    """What a plot's title calls the data."""
    first = data[0] if isinstance(data, list | tuple) and data else data
    if isinstance(first, str | os.PathLike):
        return Path(first).name
    return str(getattr(data, "name", None) or "data")
