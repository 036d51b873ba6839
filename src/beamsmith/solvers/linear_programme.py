"""One linear programme of a convex form, by HiGHS, and the bound that its duals prove."""

import contextlib
from typing import NamedTuple

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.forms import ConvexForm, Rows

LOWEST_LEVEL = 1e-9  # -180 dB; below it, double precision no longer shapes a pattern
MARGIN = 2e-5  # limits are tightened by this share, so that the design really meets them
_DEEP = 3e-5


class Vertex(NamedTuple):
    """A solution: the point, the level, and each row's multiplier."""

    z: Floats
    level: float
    multipliers: Floats


def row_sizes(rows: Rows, level: float) -> Floats:
    """What each row's error must be small against."""
    sizes = np.abs(rows.slope) * level + np.abs(rows.limit)
    return np.where(sizes > 0, sizes, 1.0)


def solve_rows(form: ConvexForm, rows: Rows, level: float) -> Vertex | None:
    """Minimise the level, of which `level` is a guess. None if the rows cannot all hold."""
    from scipy.linalg import solve_triangular
    from scipy.optimize import linprog

    sizes, n = row_sizes(rows, level), len(form.normal)
    matrix, normal = rows.matrix / sizes[:, None], form.normal
    slope, limit = rows.slope * level / sizes, (rows.limit - MARGIN * rows.limit.clip(0)) / sizes
    bounds = np.column_stack([form.lower, form.upper])
    back = None
    if np.abs(matrix).sum(axis=1).max() > 1 / _DEEP:
        # A deep null's row dwarfs the others, and the solver's tolerance would swallow its limit.
        # In variables that make the scaled rows orthonormal, every limit is of order one.
        back = solve_triangular(np.linalg.qr(np.vstack([matrix, np.eye(n)]), "r"), np.eye(n))
        matrix, normal = np.vstack([matrix @ back, back, -back]), normal @ back
        slope = np.pad(slope, (0, 2 * n))
        limit = np.concatenate([limit, form.upper, -form.lower])
        bounds = np.full((n, 2), [-np.inf, np.inf])
    for method in ("highs-ds", "highs-ipm"):
        found = linprog(
            np.eye(1, n + 1, n)[0],
            A_ub=np.column_stack([matrix, -slope]),
            b_ub=limit,
            A_eq=np.append(normal, 0.0)[None],
            b_eq=[1.0],
            bounds=np.vstack([bounds, [LOWEST_LEVEL / level, np.inf]]),
            method=method,
            options={"presolve": False, "primal_feasibility_tolerance": 1e-9},
        )
        if found.status == 0:
            z = found.x[:-1] if back is None else back @ found.x[:-1]
            multipliers = (-found.ineqlin.marginals[: len(sizes)]).clip(0) * level / sizes
            return Vertex(z, float(found.x[-1] * level), multipliers)
        if found.status == 2:
            break
    return None


def proven_level(form: ConvexForm, rows: Rows, vertex: Vertex) -> float:
    """A level that no design of the form can go below, whatever the solver's tolerances."""
    proven = _level_from(form, rows, vertex.multipliers)
    # A deep row's multiplier may be lost in the solver's scaling.
    if proven < vertex.level * (1 - 1e-4):
        proven = max(proven, _level_from(form, rows, _refitted_multipliers(form, rows, vertex)))
    return proven


def _level_from(form: ConvexForm, rows: Rows, multipliers: Floats) -> float:
    """Any non-negative multipliers m give t (m @ slope) >= (m @ matrix) @ z - m @ limit.

    Taking any multiple of `normal @ z = 1` out of the right side leaves terms that the box bounds.
    """
    weight, combined = float(multipliers @ rows.slope), multipliers @ rows.matrix
    if weight <= 0:
        return 0.0
    used = form.normal != 0
    multiples = (combined[used] / form.normal[used])[:, None]  # the best one is among these
    rest = combined - multiples * form.normal
    least = multiples[:, 0] + np.minimum(rest * form.lower, rest * form.upper).sum(axis=1)
    return max(float(least.max() - multipliers @ rows.limit) / weight, 0.0)


def _refitted_multipliers(form: ConvexForm, rows: Rows, vertex: Vertex) -> Floats:
    """The multipliers that best balance the rows and bounds that are tight at the vertex."""
    from scipy.optimize import nnls

    slack = rows.slope * vertex.level + rows.limit - rows.matrix @ vertex.z
    tight = slack < 1e-5 * (vertex.level + rows.limit.clip(0) * 10)
    identity = np.eye(len(vertex.z))
    bounds = [-identity[vertex.z < form.lower + 1e-9], identity[vertex.z > form.upper - 1e-9]]
    gradients = np.vstack([rows.matrix[tight], *bounds, -form.normal, form.normal])
    slopes = np.pad(rows.slope[tight], (0, len(gradients) - int(tight.sum())))
    multipliers = np.zeros(len(slack))
    with contextlib.suppress(RuntimeError):
        fitted = nnls(np.vstack([gradients.T, slopes]), np.append(0 * vertex.z, 1.0))[0]
        multipliers[tight] = fitted[: tight.sum()]
    return multipliers
