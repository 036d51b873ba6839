"""Antenna synthesis for pymoo and pygmo."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from beamsmith import _released_paths
from beamsmith.errors import InputError

if TYPE_CHECKING:
    from beamsmith.registry import get_algorithm, get_problem, list_algorithms, list_problems
    from beamsmith.solvers.best_method import solve
    from beamsmith.solvers.outcome import Solution

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "Solution",
    "get_algorithm",
    "get_problem",
    "list_algorithms",
    "list_problems",
    "solve",
]

_HOMES = {"Solution": "solvers.outcome", "solve": "solvers.best_method"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `beamsmith --help` does not wait for NumPy.
    if name in __all__:
        return getattr(import_module(f"beamsmith.{_HOMES.get(name, 'registry')}"), name)
    raise AttributeError(f"module 'beamsmith' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


_released_paths.install()
