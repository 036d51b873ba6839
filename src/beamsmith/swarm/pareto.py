"""How solutions compare when there are several objectives."""

import numpy as np

from beamsmith._types import Bools, Floats, Ints
from beamsmith.swarm.batch import Batch
from beamsmith.swarm.front import non_dominated, scale_of, standing, thinned
from beamsmith.swarm.ranking import Ranking, spare_rows

# What the first population's median violation costs, in that population's range of each objective.
_FIRST_PENALTY, _LAST_PENALTY = 0.5, 30.0
_TOURNAMENT = 4
_STIRRED = 0.2
_HOPPING = 0.5  # the share of each batch
_CROSSED = 0.9  # the share of those
_SHORTEST_HOP, _LONGEST_HOP = 0.03, 0.3  # standard deviations, in the variable's range


class ParetoRanking(Ranking):
    """Ranks by constrained dominance and diversity against a bounded non-dominated archive.

    The front that is returned always puts feasibility first. If the search did so from the start,
    the first feasible region that it met would hold it for good. So `until` a share of the run
    is done, its comparisons add a growing penalty for the violation to every objective instead.
    """

    def __init__(self, capacity: int, first: Batch, until: float) -> None:
        valid = first[first._violation < np.inf]
        missed = valid._violation[valid._violation > 0]
        self._rate = scale_of(valid._objectives) / np.median(missed) if len(missed) else None
        self._until, self._strict = until, first[0]
        super().__init__(capacity, first)

    @property
    def optimum(self) -> Batch:
        """The front, in order of the first objective."""
        return self._strict[np.argsort(self._strict._objectives[:, 0], kind="stable")]

    def scores(self, batch: Batch) -> Floats:
        """Each row's standing against the archive."""
        with np.errstate(over="ignore", invalid="ignore"):
            return standing(self._objectives(batch) / self._scale, self._front)

    def better(self, new: Batch, old: Batch) -> Bools:
        """Dominance decides where it can, and the standing elsewhere."""
        ours, theirs, violation = self._objectives(new), self._objectives(old), self._violation(new)
        no_worse, no_better = (ours <= theirs).all(axis=1), (ours >= theirs).all(axis=1)
        comparable = (no_worse | no_better) & (violation == self._violation(old))
        dominates = no_worse & ~no_better & (violation < np.inf)
        return np.where(comparable, dominates, super().better(new, old))

    def observe(self, batch: Batch) -> bool:
        """Merge a batch into the archives, and say whether any of it stayed on the front."""
        pool = self._strict.join(batch)
        rows = self._best_rows(pool._objectives, pool._violation)
        improved, self._strict = bool((rows >= len(self._strict)).any()), pool[rows]
        if self._lenient or self.tolerance:
            pool = self.elite.join(pool)
            self.elite = pool[self._best_rows(self._objectives(pool), self._violation(pool))]
        else:
            self.elite = self._strict
        F = self._objectives(self.elite)
        F = F if self.elite._violation[0] < np.inf else np.zeros(F.shape)
        self._scale = scale_of(F)
        self._front = F / self._scale
        return improved

    def leaders(self, followers: Batch, rank: int | Ints, rng: np.random.Generator) -> Floats:
        """For each follower, the most isolated of a few members of the archive.

        A few get one coordinate redrawn. Otherwise a concave front, whose end dominates all
        early points, draws the whole swarm to that end, and it never spreads again.
        """
        drawn = rng.integers(len(self.elite), size=(_TOURNAMENT, len(followers)))
        winners = standing(self._front, self._front)[drawn].argmin(axis=0)
        points = self.elite.points[drawn[winners, np.arange(len(followers))]]
        stirred = np.flatnonzero(rng.random(len(points)) < _STIRRED)
        points[stirred, rng.integers(points.shape[1], size=len(stirred))] = rng.random(len(stirred))
        return np.asarray(points)

    def stir(self, points: Floats, swarm: Batch, rng: np.random.Generator) -> None:
        """Put in members of the archive, most crossed with another, that hop along one variable.

        A swarm moves all variables at once, which hardly ever leaves one of many local fronts.
        """
        rows = spare_rows(rng.random(len(points)), _HOPPING, len(swarm))
        count = len(rows)
        hoppers, donors = self.elite._cube[rng.integers(len(self.elite), size=(2, count))]
        crossed, size = rng.random((2, count))
        hoppers = np.where(
            (rng.random(hoppers.shape) < 0.5) & (crossed < _CROSSED)[:, None], donors, hoppers
        )
        hops = _SHORTEST_HOP * (_LONGEST_HOP / _SHORTEST_HOP) ** size * rng.standard_normal(count)
        hoppers[np.arange(count), rng.integers(points.shape[1], size=count)] += hops
        points[rows] = hoppers

    def examples(self, swarm: Batch) -> Floats:
        """The swarm, since the front may be a single point."""
        return swarm._cube[self.order(swarm)]

    def exhausted(self, earlier: Ranking | None) -> bool:
        """Never: a front can always be filled in."""
        return False

    @property
    def _lenient(self) -> bool:
        return self._rate is not None and self.progress < self._until

    def _objectives(self, batch: Batch) -> Floats:
        if self._rate is None or not self._lenient:
            return batch._objectives
        growth = (_LAST_PENALTY / _FIRST_PENALTY) ** (self.progress / self._until)
        penalty = np.outer(batch._violation.clip(0, 1e150), _FIRST_PENALTY * growth * self._rate)
        return np.asarray(batch._objectives + penalty)

    def _violation(self, batch: Batch) -> Floats:
        if self._lenient:
            return np.where(batch._violation < np.inf, 0.0, np.inf)
        return super()._violation(batch)

    def _best_rows(self, F: Floats, violation: Floats) -> Ints:
        rows = np.flatnonzero(violation == violation.min())
        if violation[rows[0]] == np.inf:
            return rows[:1]
        rows = rows[non_dominated(F[rows])]
        return rows[thinned(F[rows], self.capacity)]
