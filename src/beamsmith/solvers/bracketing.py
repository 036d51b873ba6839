"""The least x at which a costly, falling function is at most 0: a safeguarded secant search."""

import math
from collections.abc import Callable, Mapping

from beamsmith.problems.search_forms import Tolerance

_GROWTH = 1.6  # of the longest step, each time that no bracket has been found


def least_met(
    excess: Callable[[float], float],
    first: float,
    step: float,
    span: tuple[float, float],
    tolerance: Tolerance,
    known: Mapping[float, float] | None = None,
) -> float:
    """The least x in the span whose excess was at most 0; if there is none, the closest.

    From `first` it walks by at most `step`, and then by ever more, until it has a bracket. `known`
    holds excesses that need no trial. An excess may be noisy, or infinite.
    """
    tried, x, before = dict(known or {}), min(max(first, span[0]), span[1]), (math.inf, math.inf)
    aim, resolution = -tolerance.spare / 2, tolerance.resolution
    for _ in range(tolerance.most_trials):
        if x not in tried:
            tried[x] = excess(x)
        met = min((at for at, value in tried.items() if value <= 0), default=math.inf)
        missed = max((at for at in tried if at < met), default=-math.inf)
        if met - missed <= resolution or tried.get(met, -math.inf) >= -tolerance.spare:
            break
        guess = _secant(tried, aim)
        if met == math.inf:
            x = min(guess if guess > missed else math.inf, missed + step)
            x, step = min(max(x, missed + resolution), span[1]), _GROWTH * step
        elif missed == -math.inf:
            x = max(guess if guess < met else -math.inf, met - step)
            x, step = max(min(x, met - resolution), span[0]), _GROWTH * step
        else:
            now = met - missed, min(abs(value - aim) for value in tried.values())
            converging = now[0] < 0.6 * before[0] or now[1] < 0.5 * before[1]
            x = guess if converging and missed < guess < met else (missed + met) / 2
            x, before = min(max(x, missed + resolution / 2), met - resolution / 2), now
        if x in tried:
            break
    return min((max(value, 0), at) for at, value in tried.items() if at >= span[0])[1]


def _secant(tried: Mapping[float, float], aim: float) -> float:
    """Where the line through the two closest trials meets the aim; NaN unless that line falls."""
    closest = sorted(tried.items(), key=lambda trial: abs(trial[1] - aim))[:2]
    if len(closest) < 2:
        return math.nan
    (x0, y0), (x1, y1) = closest
    slope = (y1 - y0) / (x1 - x0)
    return x0 + (aim - y0) / slope if -math.inf < slope < 0 else math.nan
