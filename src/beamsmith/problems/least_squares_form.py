"""How a problem tells `solve` that its cost is a sum of squares."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats


@dataclass(frozen=True, eq=False)
class LeastSquaresForm:
    """What a problem's `least_squares_form()` returns: residuals to minimise inside a box.

    Attributes
    ----------
    residuals
        The real residuals at one point.
    lower, upper
        The box. Its variables need not be the problem's own: see `to_point`.
    jacobian
        The derivatives, a row for each residual. Without it, finite differences are used.
    starts
        Gives the points to descend from. Without it, 20 are drawn from the box.
    to_point
        Turns the best point into one of the problem's box. Without it, they are the same.
    draft
        A cheaper form with the same variables, on which the starts are tried.
    search
        The problem's own search, which replaces the descents. It gives the best point of the
        problem's box, and the number of evaluations that it took.
    """

    residuals: Callable[[Floats], Floats]
    lower: Floats
    upper: Floats
    jacobian: Callable[[Floats], Floats] | None = None
    starts: Callable[[np.random.Generator], Iterable[Floats]] | None = None
    to_point: Callable[[Floats], Floats] | None = None
    draft: "LeastSquaresForm | None" = None
    search: Callable[[], tuple[Floats, int]] | None = None
