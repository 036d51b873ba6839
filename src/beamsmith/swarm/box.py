"""The map between the unit cube, where plugins search, and a problem's own variables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.errors import InputError


def checked_bounds(problem: Problem, algorithm: str) -> tuple[Floats, Floats]:
    """A problem's lower and upper bounds, or an error that says why it has no usable ones."""
    name = type(problem).__name__
    if getattr(problem, "vars", None) is not None:
        raise InputError(
            f"{algorithm} cannot search the mixed variables (`vars`) of {name}. Give the problem "
            "n_var, xl and xu, with vtype=int for integers, or use pymoo's MixedVariableGA"
        )
    if problem.n_var < 1:
        raise InputError(f"{name} has n_var = {problem.n_var}; it needs at least one variable")
    if problem.xl is None or problem.xu is None:
        raise InputError(f"{algorithm} needs bounds, and {name} has none. Give it xl and xu")
    try:
        low, high = (
            np.broadcast_to(np.asarray(bound, float), problem.n_var).copy()
            for bound in (problem.xl, problem.xu)
        )
    except ValueError:
        raise InputError(f"the bounds of {name} must hold {problem.n_var} numbers each") from None
    with np.errstate(invalid="ignore", over="ignore"):
        unusable = ~np.isfinite(high - low) | (low > high)
    if unusable.any():
        i = int(unusable.argmax())
        raise InputError(
            f"{algorithm} needs finite bounds with xl <= xu; variable {i} of {name} has "
            f"xl = {low[i]:g} and xu = {high[i]:g}"
        )
    return low, high


def refuse_several_objectives(problem: Problem, algorithm: str) -> None:
    """For an algorithm that takes one objective: an error if the problem has more."""
    if problem.n_obj > 1:
        raise InputError(
            f"{algorithm} takes one objective, and this problem has {problem.n_obj}; "
            "`beamsmith list` shows which algorithms are multi-objective"
        )


def integer_type(problem: Problem) -> type | None:
    """int or bool if all of a problem's variables are such, or else None."""
    vtype = getattr(problem, "vtype", None)
    if isinstance(vtype, type) and issubclass(vtype, bool | np.bool_):
        return bool
    return int if isinstance(vtype, type) and issubclass(vtype, int | np.integer) else None


class Box:
    """A problem's bounds. Each whole number of an integer variable gets an equal share of 0..1."""

    def __init__(self, problem: Problem, algorithm: str) -> None:
        self.low, self.high = checked_bounds(problem, algorithm)
        self.integer = integer_type(problem)
        if self.integer:
            self.low, self.high = np.ceil(self.low), np.floor(self.high)
            if (self.low > self.high).any():
                i = int((self.low > self.high).argmax())
                raise InputError(f"the bounds of integer variable {i} hold no whole number")
        self.span = self.high - self.low + bool(self.integer)
        self._can_overshoot = bool((self.low + self.span > self.high).any())

    def to_problem(self, points: Floats) -> NDArray[Any]:
        """The problem's variables at points of the cube."""
        X = points * self.span
        X += self.low
        if self._can_overshoot:
            np.minimum(X, self.high, out=X)
        return np.floor(X).astype(self.integer) if self.integer else X

    def to_cube(self, X: NDArray[Any]) -> Floats:
        """The inverse of `to_problem`. A fixed variable maps to 0."""
        offset = np.asarray(X, float) - self.low + (0.5 if self.integer else 0.0)
        points: Floats = offset / np.where(self.span > 0, self.span, np.inf)
        return points

    def admit(self, X: NDArray[Any]) -> NDArray[Any]:
        """Somebody else's points, moved inside the bounds and rounded if they must be whole."""
        inside: Floats = np.clip(np.asarray(X, float), self.low, self.high)
        return inside.round().astype(self.integer) if self.integer else inside
