"""The methods that `solve` lends to a problem which leads its own search."""

from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np

from beamsmith._types import Bools, Complexes, Progress
from beamsmith.problems.cone_form import ConeForm, ConeSolver
from beamsmith.problems.search_forms import FieldTable, Ranked, SettingForm, Tolerance


class Methods(Protocol):
    """solvers/ implements these. An `effort` of 1 is a few seconds."""

    def __call__(self, form: ConeForm) -> ConeSolver:
        """A solver of a cone form, which also holds the further rows of a `RatioForm`."""

    def anneal(
        self,
        form: SettingForm,
        guide: Complexes,
        rng: np.random.Generator,
        effort: float,
        on_progress: Progress,
    ) -> Ranked:
        """The best setting that annealing finds, starting near a continuous guide."""

    def descend(self, form: SettingForm, guide: Complexes, rng: np.random.Generator) -> Ranked:
        """The nearest optimum to a guide, on a lattice that is continuous within its range."""

    def swap(
        self, table: FieldTable, on: Bools, rng: np.random.Generator, effort: float, enough: float
    ) -> Bools:
        """The best rows of switches on a tabu walk from `on`. It stops at a power of `enough`."""

    def least_met(
        self,
        excess: Callable[[float], float],
        first: float,
        step: float,
        span: tuple[float, float],
        tolerance: Tolerance,
        known: Mapping[float, float] | None = None,
    ) -> float:
        """The least x at which a falling excess is at most 0; or else where it was lowest."""
