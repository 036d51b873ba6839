"""A global search on a smooth form: local searches from fresh starts and from shaken optima."""

from collections.abc import Callable

import numpy as np

from beamsmith.problems.forms import SmoothForm
from beamsmith.solvers.local_search import Optimum, descend

_KEPT = 12
_EASY = 25


def search(
    form: SmoothForm, rng: np.random.Generator, on_progress: Callable[[float], None]
) -> tuple[list[Optimum], int]:
    """The best distinct local optima, best first, and the number of points linearised."""
    optima: list[Optimum] = []
    from_fresh_starts: list[Optimum] = []
    n_points = 0
    for i in range(form.n_starts):
        fresh = i < form.n_starts / 4 or rng.random() < 0.2
        parent = None if fresh else optima[int(len(optima) * rng.random() ** 2)]
        z = form.start(rng) if parent is None else form.perturb(parent.z, rng)
        found = descend(form, z, tolerance=1e-6, max_points=100 + 4 * len(z))
        n_points += found.n_points
        optima = _distinct([*optima, found])[:_KEPT]
        from_fresh_starts += [found] * fresh
        on_progress((i + 1) / form.n_starts)
        # A landscape whose best basin is this easy to hit does not need the second half.
        if i == form.n_starts // 2 and sum(_same(optima[0], o) for o in from_fresh_starts) >= _EASY:
            break
    rivals = [o for o in optima[:3] if o.f - optima[0].f <= 0.01 * abs(o.f) or o is optima[0]]
    refined = [refine(form, optimum) for optimum in rivals]
    n_points += sum(optimum.n_points for optimum in refined)
    return _distinct(
        refined + [o for o in optima if not any(o is rival for rival in rivals)]
    ), n_points


def refine(form: SmoothForm, optimum: Optimum) -> Optimum:
    """Search on, to a tight tolerance. A restart drops curvature that no longer holds."""
    n_points, limit = 0, 200 + 4 * len(optimum.z)
    for _ in range(3):
        found = descend(form, optimum.z, tolerance=1e-10, max_points=limit)
        n_points += found.n_points
        settled = found.rank[0] == optimum.rank[0] and _same(found, optimum)
        optimum = found
        if settled:
            break
    return Optimum(optimum.z, optimum.f, optimum.violation, n_points)


def _same(a: Optimum, b: Optimum) -> bool:
    return abs(a.f - b.f) <= 1e-4 * abs(a.f) and abs(a.rank[0] - b.rank[0]) <= 1e-3 * a.rank[0]


def _distinct(optima: list[Optimum]) -> list[Optimum]:
    kept: list[Optimum] = []
    for optimum in sorted(optima, key=lambda each: each.rank):
        if not (kept and _same(kept[-1], optimum)):
            kept.append(optimum)
    return kept
