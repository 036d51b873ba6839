"""What `solve` asks of a problem. Any pymoo problem may answer any of these, or none."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, Protocol, TypeGuard, TypeVar

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.base import Limit
from beamsmith.problems.cone_form import ConeForm
from beamsmith.problems.forms import ConvexForm, SmoothForm
from beamsmith.problems.least_squares_form import LeastSquaresForm
from beamsmith.problems.methods import Methods

P = TypeVar("P")


class OffersConvexForm(Protocol):
    """It can be solved to a proven optimum."""

    def convex_form(self) -> ConvexForm | None: ...


class OffersConeForm(Protocol):
    """It can be solved to a proven optimum, by the cone solver."""

    def cone_form(self) -> ConeForm | None: ...


class Findings(NamedTuple):
    """What a problem's own search found: candidates, of which `solve` keeps the best."""

    method: str
    X: Floats
    bound_db: float | None = None
    covers: str | None = None  # the designs for which the bound holds
    optimal_within_db: float | None = None  # if it spends some of its level on purpose
    notes: tuple[str, ...] = ()  # for the user, such as what would meet the specification
    details: Mapping[str, float] = MappingProxyType({})  # figures of the search itself


class LeadsItsSearch(Protocol):
    """Its goal takes several solves, and it knows which."""

    def search(
        self, solvers: Methods, rng: np.random.Generator, on_progress: Callable[[float], None]
    ) -> Findings: ...


class OffersLeastSquares(Protocol):
    """Its cost is a sum of squares."""

    def least_squares_form(self) -> LeastSquaresForm: ...


class OffersSmoothForms(Protocol):
    """It has gradients."""

    def smooth_forms(self) -> Sequence[SmoothForm]: ...


class Decodes(Protocol):
    """A point of its box stands for a design."""

    def decode(self, x: Floats) -> object: ...


class Measures(Protocol):
    """It has figures beside its objectives. An attribute `score` may name the one to rank by."""

    def metrics(self, x: Floats) -> Mapping[str, float]: ...


class StatesLimits(Protocol):
    """It words its constraints as a specification's limits."""

    def limits(self, x: Floats) -> Sequence[Limit]: ...


class Warns(Protocol):
    """It can say why a design should not be trusted."""

    def warnings(self, x: Floats) -> Sequence[str]: ...


class NamesObstacles(Protocol):
    """It can say why no design serves, such as a grating lobe. None is then called optimal."""

    def obstacles(self, x: Floats) -> Sequence[str]: ...


def answers(problem: object, protocol: type[P]) -> TypeGuard[P]:
    """Whether the problem has the protocol's methods.

    Unlike `isinstance`, this sees through a wrapper that hands attributes on to a problem.
    """
    methods = [name for name in vars(protocol) if not name.startswith("_")]
    return all(callable(getattr(problem, name, None)) for name in methods)
