"""Levenberg-Marquardt from many starts at once.

A circuit has so few variables that SciPy's work for each step, one start at a time, would cost
many times the arithmetic.
"""

from collections.abc import Callable

import numpy as np

from beamsmith._types import Floats, Ints

_STEP = 2e-8


def descend(
    residuals: Callable[[Floats, Ints], Floats],
    starts: Floats,
    box: tuple[Floats, Floats],
    tolerance: float,
    max_steps: int,
) -> tuple[Floats, Floats]:
    """Where each start ends within its own row of the box, and the norm of its residuals.

    `residuals` takes rows of points, and the start that each comes from. No step raises a norm,
    and a descent stops once it gains less than the share `tolerance`.
    """
    low, high = box
    points, count = np.clip(starts, low, high), starts.shape[1]
    active = np.arange(len(points))
    misfits = residuals(points, active)
    norms = np.nan_to_num(np.linalg.norm(misfits, axis=1), nan=np.inf)
    active = active[np.isfinite(norms)]
    damping, stalls = np.full(len(points), 1e-3), np.zeros(len(points), int)
    nudges, factors = _STEP * np.eye(count), np.array([0.03, 1.0, 30.0])
    for _ in range(max_steps):
        if not len(active):
            break
        here, misfit = points[active], misfits[active]
        moved = residuals((here[:, None] + nudges).reshape(-1, count), active.repeat(count))
        slopes = (moved.reshape(len(active), count, -1) - misfit[:, None]) / _STEP
        gradient = (slopes @ misfit[:, :, None])[:, :, 0]
        held = np.where(gradient > 0, here <= low[active], here >= high[active])
        slopes[held], gradient[held] = 0, 0
        normal = slopes @ slopes.transpose(0, 2, 1)
        scale = np.maximum(np.einsum("sii->si", normal), 1e-3 * norms[active, None] ** 2 + 1e-300)
        tried = damping[active, None] * factors
        matrices = normal[:, None] + (tried[:, :, None] * scale[:, None])[..., None] * np.eye(count)
        steps = np.linalg.solve(matrices, gradient[:, None, :, None])[..., 0]
        trials = np.clip(here[:, None] - steps, low[active, None], high[active, None])
        trials = trials.reshape(-1, count)
        results = residuals(trials, active.repeat(len(factors)))
        reached = np.nan_to_num(np.linalg.norm(results, axis=1), nan=np.inf)
        best = reached.reshape(len(active), -1).argmin(axis=1) + len(factors) * np.arange(len(here))
        gain = norms[active] - reached[best]
        better, taken = active[gain > 0], best[gain > 0]
        points[better], misfits[better], norms[better] = (
            trials[taken],
            results[taken],
            reached[taken],
        )
        damping[active] = np.clip(
            np.where(gain > 0, tried.ravel()[best], 1e3 * tried[:, 1]), 1e-13, 1e9
        )
        stalls[active] = np.where(gain > tolerance * norms[active], 0, stalls[active] + 1)
        active = active[(stalls[active] < 3) & (norms[active] > 1e-14)]
    return points, norms
