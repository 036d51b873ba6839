"""A problem, and its answers to what `solve` asks. Each form is asked for once."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from beamsmith._blame import fault
from beamsmith._checks import shown
from beamsmith._limits import MAX_SOLVE_VARIABLES
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.problems.base import Limit
from beamsmith.problems.cone_form import ConeForm
from beamsmith.problems.forms import ConvexForm, SmoothForm
from beamsmith.problems.least_squares_form import LeastSquaresForm
from beamsmith.problems.protocols import (
    Decodes,
    LeadsItsSearch,
    Measures,
    NamesObstacles,
    OffersConeForm,
    OffersConvexForm,
    OffersLeastSquares,
    OffersSmoothForms,
    StatesLimits,
    Warns,
    answers,
)
from beamsmith.swarm.batch import EQUALITY_TOLERANCE, violation

_FORMS = (LeadsItsSearch, OffersConeForm, OffersConvexForm, OffersLeastSquares, OffersSmoothForms)


class Inquiry:
    """The one place that asks a problem what it can do, and stands in where it cannot."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.has_structure = any(answers(problem, form) for form in _FORMS)
        self.leader = problem if answers(problem, LeadsItsSearch) else None
        self._decodes = problem if answers(problem, Decodes) else None
        self._measures = problem if answers(problem, Measures) else None
        self._limits = problem if answers(problem, StatesLimits) else None
        self._warns = problem if answers(problem, Warns) else None
        self._obstacles = problem if answers(problem, NamesObstacles) else None
        name = getattr(problem, "score", None)
        self._score = name if isinstance(name, str) else None

    @cached_property
    def convex_form(self) -> ConvexForm | None:
        """The convex form, if there is one."""
        return self.problem.convex_form() if answers(self.problem, OffersConvexForm) else None

    @cached_property
    def cone_form(self) -> ConeForm | None:
        """The cone form, if there is one."""
        return self.problem.cone_form() if answers(self.problem, OffersConeForm) else None

    @cached_property
    def least_squares_form(self) -> LeastSquaresForm | None:
        """The residuals, if there are any."""
        problem = self.problem
        return problem.least_squares_form() if answers(problem, OffersLeastSquares) else None

    @cached_property
    def smooth_forms(self) -> list[SmoothForm]:
        """The forms with gradients, if there are any."""
        if not answers(self.problem, OffersSmoothForms):
            return []
        check_size(self.problem)
        return list(self.problem.smooth_forms())

    @cached_property
    def objective_names(self) -> list[str]:
        """The problem's `objectives`, if it names each one."""
        names, count = getattr(self.problem, "objectives", None), self.problem.n_obj
        if isinstance(names, tuple | list) and len(names) == count:
            return list(names)
        return [f"f{i + 1}" for i in range(count)] if count > 1 else ["objective"]

    def scores(self, X: Floats) -> tuple[Floats, Floats]:
        """The objectives and the constraint violation of each row."""
        F, G, H = self.problem.evaluate(X, return_values_of=["F", "G", "H"])
        return F, violation(F, G, H)

    def design(self, x: Floats) -> Any:
        """The design at a point, or else the point."""
        return x if self._decodes is None else self._decodes.decode(x)

    def metrics(self, x: Floats) -> dict[str, float]:
        """The problem's own figures at a point."""
        figures = {} if self._measures is None else self._measures.metrics(x)
        try:
            return dict(figures)
        except (TypeError, ValueError):
            what = f"gave {shown(figures)} for its metrics; return a dictionary"
            raise fault(self.problem, "metrics", what) from None

    def score(self, x: Floats) -> float | None:
        """The figure in dB that bounds and best known designs refer to, if one is named."""
        return None if self._score is None else float(self.metrics(x)[self._score])

    def limits(self, x: Floats) -> list[Limit]:
        """The problem's own limits or, if it states none, its pymoo constraints."""
        if self._limits is not None:
            return list(self._limits.limits(x))
        G, H = self.problem.evaluate(x, return_values_of=["G", "H"])
        return [Limit(f"G[{i}]", float(g), 0.0) for i, g in enumerate(G)] + [
            Limit(f"|H[{i}]|", float(np.abs(h)), EQUALITY_TOLERANCE) for i, h in enumerate(H)
        ]

    def obstacles(self, x: Floats) -> list[str]:
        """What makes the design at a point useless, however well it was solved."""
        return [] if self._obstacles is None else self._sentences("obstacles", x)

    def warnings(self, x: Floats) -> list[str]:
        """What the problem has to say against trusting the design at a point."""
        return [] if self._warns is None else self._sentences("warnings", x)

    def _sentences(self, method: str, x: Floats) -> list[str]:
        given = getattr(self.problem, method)(x)
        if not isinstance(given, Iterable):
            what = f"gave {shown(given)} for its {method}; return a list of sentences"
            raise fault(self.problem, method, what)
        return [given] if isinstance(given, str) and given else list(given)


def check_size(problem: Problem) -> None:
    """Refuse a problem on which the dense solvers would run for hours."""
    if problem.n_var > MAX_SOLVE_VARIABLES:
        raise InputError(
            f"the problem has {problem.n_var:,} variables, and the convex and gradient methods "
            f"take at most {MAX_SOLVE_VARIABLES:,}; name an algorithm, and do not polish"
        )
