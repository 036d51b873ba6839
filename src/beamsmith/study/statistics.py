"""Rank tests over runs, and the quality of fronts."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.swarm.front import non_dominated, scale_of

HYPERVOLUME_CORNER = 1.1
_MOST_EXACT_OBJECTIVES = 6  # beyond this, an exact hypervolume takes seconds for each front


def places(keys: Sequence[tuple[float, ...]]) -> Floats:
    """The rank of each key from 1, lowest first. Equal keys share the mean of their ranks."""
    from scipy.stats import rankdata

    level = {key: place for place, key in enumerate(sorted(set(keys)))}
    return np.asarray(rankdata([level[key] for key in keys]), float)


def holm(p_values: Floats) -> Floats:
    """Holm's step-down adjustment of a family of p-values."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def rank_sum_tests(samples: Mapping[str, Floats]) -> list[dict[str, Any]]:
    """A two-sided Wilcoxon rank-sum test for each pair, with Holm's correction over all pairs.

    `a12` is Vargha and Delaney's effect size: the chance that a run of `first` is lower than one of
    `second`, with ties counted half.
    """
    from scipy.stats import mannwhitneyu

    pairs = []
    for (first, a), (second, b) in itertools.combinations(samples.items(), 2):
        p, a12 = 1.0, 0.5
        if min(a.min(), b.min()) < max(a.max(), b.max()):
            test = mannwhitneyu(a, b)
            p, a12 = float(test.pvalue), 1 - float(test.statistic) / (len(a) * len(b))
        pairs.append({"first": first, "second": second, "a12": a12, "p": p})
    adjusted = holm(np.array([pair["p"] for pair in pairs], float)).tolist()
    return [pair | {"p_holm": p} for pair, p in zip(pairs, adjusted, strict=True)]


def friedman(ranks: Mapping[str, Mapping[str, float]]) -> dict[str, Any]:
    """Mean ranks, and Friedman's test, from each problem's ranks of the algorithms.

    They cover the algorithms that ran on every problem, since a mean over others is not comparable.
    """
    from scipy.stats import friedmanchisquare

    labels = sorted(set.intersection(*map(set, ranks.values())))
    table = np.array([places([(row[label],) for label in labels]) for row in ranks.values()])
    statistic = p = None
    if len(labels) >= 3 and len(table) >= 2 and np.ptp(table) > 0:
        statistic, p = map(float, friedmanchisquare(*table.T))
    means = sorted(zip(table.mean(axis=0).tolist(), labels, strict=True))
    return {
        "mean_ranks": [{"algorithm": label, "mean_rank": rank} for rank, label in means],
        "statistic": statistic,
        "p": p,
    }


def spread(values: Floats) -> dict[str, float | None]:
    """Figures of a sample in which lower is better, and infinity is a run with no feasible point.

    The median is of all runs. The rest are of the feasible ones.
    """
    found = values[np.isfinite(values)]
    if not len(found):
        return dict.fromkeys(("best", "median", "mean", "std", "worst"))
    median = float(np.median(values))
    with np.errstate(over="ignore", invalid="ignore"):
        mean, std = float(found.mean()), float(found.std(ddof=1)) if len(found) > 1 else math.nan
    figures = {
        "best": found.min(),
        "median": median,
        "mean": mean,
        "std": std,
        "worst": found.max(),
    }
    return {name: float(x) if math.isfinite(x) else None for name, x in figures.items()}


class FrontMeter:
    """Hypervolume and IGD+, with each objective scaled from 0 to 1 over a reference front.

    If some of the `points` are a `known` front, IGD+ takes only those that equal or beat a point of
    it. The rest are the runs' own, and a crowd of them would make any run look near.
    """

    def __init__(self, points: Floats, known: Floats | None = None) -> None:
        front = points[non_dominated(points)]
        self.front = front[np.lexsort(front.T[::-1])]
        self.ideal, self.scale = front.min(axis=0), scale_of(front)
        self.scale[self.scale <= 1e-300] = 1.0  # a single point, at zero
        self._reference = self._scaled(self.front)
        if known is not None:
            as_good = [(point <= known).all(axis=1).any() for point in self.front]
            self._reference = self._reference[as_good]

    def hypervolume(self, F: Floats) -> float:
        """The volume that a front dominates, up to 1.1 in every scaled objective."""
        import moocore

        points = self._scaled(F)
        points = points[(points < HYPERVOLUME_CORNER).all(axis=1)]
        if not len(points):
            return 0.0
        corner = np.full(F.shape[1], HYPERVOLUME_CORNER)
        if F.shape[1] > _MOST_EXACT_OBJECTIVES:
            return float(moocore.hv_approx(points, ref=corner, nsamples=2**14, method="DZ2019-HW"))
        return float(moocore.hypervolume(points, ref=corner))

    def igd_plus(self, F: Floats) -> float:
        """How far, on average, a front falls short of the reference front's points."""
        import moocore

        return float(moocore.igd_plus(self._scaled(F), ref=self._reference))

    def _scaled(self, F: Floats) -> Floats:
        scaled: Floats = (F - self.ideal) / self.scale
        return scaled
