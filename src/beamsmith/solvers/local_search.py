"""One local search on a smooth form, by SciPy's SLSQP."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.forms import Linearisation, SmoothForm

_FEASIBLE = 1e-8


@dataclass(frozen=True)
class Optimum:
    """Where a local search ended. Each of its `n_points` cost an evaluation and a gradient."""

    z: Floats
    f: float
    violation: float
    n_points: int

    @property
    def rank(self) -> tuple[float, float]:
        """Feasible first, then the lower objective."""
        return (self.violation if self.violation > _FEASIBLE else 0.0), self.f


class _OutOfPoints(Exception):
    pass


def descend(
    form: SmoothForm,
    z: Floats,
    *,
    tolerance: float = 1e-7,
    max_points: int = 400,
    on_point: Callable[[Floats], None] | None = None,
) -> Optimum:
    """Search from z, and return the best point visited."""
    from scipy.optimize import Bounds, minimize

    latest: tuple[bytes, Linearisation] | None = None
    best, n_points = Optimum(z, math.inf, math.inf, 0), 0

    def at(point: Floats) -> Linearisation:
        nonlocal latest, best, n_points
        if latest is None or latest[0] != point.tobytes():
            if n_points >= max_points or not np.isfinite(point).all():
                raise _OutOfPoints
            inside = np.minimum(np.maximum(point, form.lower), form.upper)
            here = form.linearise(inside)
            latest, n_points = (point.tobytes(), here), n_points + 1
            visited = Optimum(inside, float(here.f), float(here.g.max(initial=0.0)), 0)
            if visited.rank < best.rank or _closer_yet_no_worse(visited, best):
                best = visited
            if on_point is not None:
                on_point(inside)
        return latest[1]

    constraints = {"type": "ineq", "fun": lambda z: -at(z).g, "jac": lambda z: -at(z).dg}
    try:
        z = minimize(
            lambda z: at(z).f,
            z,
            jac=lambda z: at(z).df,
            method="SLSQP",
            bounds=Bounds(form.lower, form.upper),
            constraints=[constraints] if len(at(z).g) else [],
            options={"maxiter": max_points, "ftol": tolerance},
        ).x
        for _ in range(4):  # SLSQP leaves constraints violated by about its tolerance
            here = at(z)
            if here.g.max(initial=0.0) < 1e-13:
                break
            z = _restored(np.clip(z, form.lower, form.upper), here, form)
    except _OutOfPoints:
        pass
    return Optimum(best.z, best.f, best.violation, n_points)


def _closer_yet_no_worse(new: Optimum, old: Optimum) -> bool:
    # Removing a tolerated violation costs a little objective, and is worth it.
    return new.violation < old.violation <= _FEASIBLE and new.f <= old.f + 1e3 * old.violation


def _restored(z: Floats, here: Linearisation, form: SmoothForm) -> Floats:
    """The nearest point at which the linearised constraints and the bounds hold."""
    from scipy.optimize import nnls

    identity, worst = np.eye(len(z)), float(here.g.max())
    rows = np.vstack([here.dg, identity, -identity])
    excess = np.concatenate([here.g, z - form.upper, form.lower - z]) / worst
    near = excess > -1e3
    # Lawson and Hanson's least-distance programme.
    system = np.vstack([-rows[near].T, excess[near]])
    target = np.append(np.zeros(len(z)), 1.0)
    try:
        residual = system @ nnls(system, target)[0] - target
    except (RuntimeError, ValueError):
        return z
    return z if abs(residual[-1]) < 1e-12 else z - worst * residual[:-1] / residual[-1]
