"""What the two fits share."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.registry import get_algorithm
from beamsmith.solvers.counted_run import run_algorithm

Progress: TypeAlias = Callable[[float], None]
Search: TypeAlias = Callable[[Problem, Progress], Floats]  # gives the best point that it finds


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
    if isinstance(algorithm, str):
        name, built = algorithm, get_algorithm(algorithm, **(options or {}))
    elif options:
        raise InputError("options go with an algorithm that is given by its name")
    else:
        name, built = type(algorithm).__name__.lower(), algorithm
    budget = default_evals if evals is None else evals
    return name, lambda problem, progress: run_algorithm(problem, built, budget, seed, progress).x


def name_of(data: object) -> str:
    """What a plot's title calls the data."""
    first = data[0] if isinstance(data, list | tuple) and data else data
    if isinstance(first, str | os.PathLike):
        return Path(first).name
    return str(getattr(data, "name", None) or "data")
