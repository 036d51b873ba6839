"""Antenna synthesis for pymoo and pygmo."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from beamsmith import _released_paths
from beamsmith.errors import InputError

if TYPE_CHECKING:
    from beamsmith.api.check import check
    from beamsmith.api.circuit.fit import fit_circuit
    from beamsmith.api.dipoles.fit import fit_dipoles
    from beamsmith.api.examples import copy_examples
    from beamsmith.api.listing.description import describe
    from beamsmith.api.solution import Solution
    from beamsmith.api.solve import solve
    from beamsmith.api.studies import compare, report_studies
    from beamsmith.registry import get_algorithm, get_problem, list_algorithms, list_problems

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "Solution",
    "check",
    "compare",
    "copy_examples",
    "describe",
    "fit_circuit",
    "fit_dipoles",
    "get_algorithm",
    "get_problem",
    "list_algorithms",
    "list_problems",
    "report_studies",
    "solve",
]

_HOMES = {
    "Solution": "api.solution",
    "solve": "api.solve",
    "check": "api.check",
    "describe": "api.listing.description",
    "fit_circuit": "api.circuit.fit",
    "fit_dipoles": "api.dipoles.fit",
    "compare": "api.studies",
    "copy_examples": "api.examples",
    "report_studies": "api.studies",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `beamsmith --help` does not wait for NumPy.
    if name in __all__:
        return getattr(import_module(f"beamsmith.{_HOMES.get(name, 'registry')}"), name)
    raise AttributeError(f"module 'beamsmith' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


_released_paths.install()
