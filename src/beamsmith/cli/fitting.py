"""What the two fit commands share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from beamsmith.errors import InputError

if TYPE_CHECKING:
    from beamsmith._types import Floats

Search = Callable[[Any, Callable[[float], None]], "Floats"]


def algorithm_search(
    name: str | None, options: list[str] | None, evals: int | None, default_evals: int, seed: int
) -> Search | None:
    """What --algorithm asks for, as a function from a problem to its best point."""
    if name is None:
        if options or evals:
            raise InputError(
                "--option and --evals go with --algorithm; name one, or leave them out"
            )
        return None
    from beamsmith.formats.spec import parse_settings
    from beamsmith.registry import get_algorithm
    from beamsmith.solvers.counted_run import run_algorithm

    algorithm = get_algorithm(name, **parse_settings(options, "--option"))
    return lambda problem, on_progress: (
        run_algorithm(problem, algorithm, evals or default_evals, seed, on_progress).x
    )
