"""How solutions compare: feasibility first, then the objective."""

import numpy as np

from beamsmith._types import Bools, Floats, Ints
from beamsmith.swarm.batch import Batch, stacked
from beamsmith.swarm.restoration import restoring_step

_HOPELESS = 100  # times the elite's range: more than an attempt that is closing in will yet gain
_OPENING_PATIENCE = 100  # evaluations per variable in which the least violation must halve
_SLIDING = 0.25  # the share of each batch
_SLIDING_BY_SWARM = 0.3  # the share of batches whose differences are the swarm's, not the elite's
_SHORTEST_SLIDE, _LONGEST_SLIDE = 0.3, 3.0  # in those differences


class Ranking:
    """Ranks by one objective, and remembers the best few points seen."""

    opening = False  # whether a lenient ranking is still in its strict opening
    level = 0.0  # the violation that it forgives at present

    def __init__(self, capacity: int, first: Batch) -> None:
        self.capacity = capacity
        self.tolerance = 0.0  # violations up to this count as none, under epsilon constraints
        self.progress = 0.0
        self.elite = first[0]
        self.observe(first)

    @property
    def optimum(self) -> Batch:
        """What the run would return now."""
        return self.elite[0]

    def move_on(self, progress: float) -> None:
        """Take the run's progress, as a generation begins."""
        self.progress = progress

    def scores(self, batch: Batch) -> Floats:
        """The figure that ranks rows of equal violation; lower is better."""
        return batch._first_objective

    def better(self, new: Batch, old: Batch) -> Bools:
        """Row by row, whether `new` is strictly better than `old`."""
        ours, theirs = self._violation(new), self._violation(old)
        ahead = self.scores(new) < self.scores(old)
        if not (np.count_nonzero(ours) or np.count_nonzero(theirs)):
            return ahead
        return np.asarray((ours < theirs) | ((ours == theirs) & (ours < np.inf) & ahead))

    def order(self, batch: Batch) -> Ints:
        """Row numbers, best first."""
        return np.lexsort((self.scores(batch), self._violation(batch)))

    def observe(self, batch: Batch) -> bool:
        """Remember what is worth keeping, and say whether the optimum improved."""
        if len(self.elite) == self.capacity and not self.elite._violation[-1]:
            hopeful = (batch._first_objective < self.elite._first_objective[-1]).nonzero()[0]
            if not len(hopeful):
                return False
            batch = batch[hopeful]
        pool = self.elite.join(batch)
        rows = np.lexsort((pool._first_objective, pool._violation))
        self.elite = pool[self._distinct(pool, rows)]
        return bool(rows[0] != 0 and self.elite._violation[0] < np.inf)

    def leaders(self, followers: Batch, rank: int | Ints, rng: np.random.Generator) -> Floats:
        """For each follower, the point of the given rank among the best seen."""
        if isinstance(rank, int | np.integer):
            row = min(rank, len(self.elite) - 1)
            return self.elite._points_of(slice(row, row + 1)).repeat(len(followers), 0)
        rows = np.minimum(rank, len(self.elite) - 1)
        return self.elite._points_of(slice(rows.max(initial=0) + 1)).take(rows, axis=0)

    def stir(self, points: Floats, swarm: Batch, rng: np.random.Generator) -> None:
        """Replace some of a plugin's points, in the cube, by moves that the problem calls for."""

    def examples(self, swarm: Batch) -> Floats:
        """The points of the cube from which to learn axes, best first."""
        return self.elite._cube

    def exhausted(self, earlier: "Ranking | None") -> bool:
        """Whether the elite has converged, or is converging short of an earlier result."""
        if len(self.elite) < self.capacity or self.level or self.elite._violation[-1]:
            return False
        values, points = self.elite._first_objective, self.elite._cube
        best, extent = float(values[0]), float(values[-1] - values[0])
        if earlier is not None and best - _HOPELESS * extent > earlier.elite._first_objective[0]:
            return True
        return extent <= 1e-13 * abs(best) or bool(np.abs(points[-1] - points[0]).max() < 1e-13)

    def _distinct(self, pool: Batch, ranked: Ints) -> Ints:
        """The best rows that fit. A point that is found again must not fill the whole elite."""
        if self.capacity > 1:
            values = pool._first_objective[ranked]
            tied = ((values[1:] == values[:-1]) | np.isnan(values[1:])).nonzero()[0]
            if len(tied):
                points, later = pool._cube, tied + 1
                fresh = np.ones(len(ranked), bool)
                fresh[later] = (points[ranked[tied]] != points[ranked[later]]).any(axis=1)
                ranked = ranked[fresh]
        return ranked[: self.capacity]

    def _violation(self, batch: Batch) -> Floats:
        violation, forgiven = batch._violation, max(self.level, self.tolerance)
        return violation * (violation > forgiven) if forgiven else violation


class LenientRanking(Ranking):
    """Forgives a shrinking violation until a share of the run is done (an epsilon level).

    A deep null leaves only a thin sheet feasible, along which a swarm cannot move. Forgiven at
    first, it lowers the sidelobes while the null deepens. The optimum forgives nothing.

    The run opens as a strict one does, move for move, until it has a feasible point or the least
    violation stops falling. So the objective cannot lure it from a point that is in easy reach.
    """

    _opened_at = 0.0  # the progress when the opening ended

    def __init__(self, capacity: int, first: Batch, until: float) -> None:
        finite = first._violation[first._violation < np.inf]
        self._first_level = float(np.median(finite)) if len(finite) else 0.0
        self._until, self._strict = until, Ranking(1, first)
        self.opening, self._to_halve, self._waited = True, np.inf, 0
        super().__init__(capacity, first)

    @property
    def optimum(self) -> Batch:
        """What the run would return now."""
        return self._strict.optimum

    def move_on(self, progress: float) -> None:
        """Take the run's progress, and lower the level."""
        if progress < self.progress:  # the run has been made longer
            self._opened_at *= progress / self.progress
        self.progress, self.level = progress, 0.0
        if not self.opening and progress < self._until and self._opened_at <= self._until / 2:
            left = min((self._until - progress) / (self._until - self._opened_at), 1.0)
            self.level = self._first_level * left**3

    def observe(self, batch: Batch) -> bool:
        """Remember the leaders by the present level, and say whether the optimum improved."""
        pool = stacked([self._strict.elite, self.elite, batch])
        # Most lenient batches hold no feasible point, and so cannot improve on one.
        any_feasible = np.count_nonzero(batch._violation) < len(batch)
        hopeful = any_feasible or self._strict.elite._violation[0] > 0
        improved = bool(hopeful) and self._strict.observe(batch)
        self.elite = pool[self._distinct(pool, self.order(pool))]
        if self.opening:
            self._watch_opening(len(batch))
        return improved

    def stir(self, points: Floats, swarm: Batch, rng: np.random.Generator) -> None:
        """Slide the leader by differences between good points, which lie along the constraints.

        If the run is well on and nothing is feasible yet, two of those moves are Newton steps.
        """
        if self.opening:
            return
        draws = rng.random((4, len(points)))
        rows = spare_rows(draws[0], _SLIDING, len(swarm))
        good = (swarm if draws[3, -1] < _SLIDING_BY_SWARM else self.elite)._cube
        first, second = good.take((draws[1:3, : len(rows)] * len(good)).astype(int), axis=0)
        reach = _SHORTEST_SLIDE * (_LONGEST_SLIDE / _SHORTEST_SLIDE) ** draws[3, : len(rows), None]
        points[rows] = self.elite._cube[0] + reach * (first - second)
        closest = self._strict.elite
        if closest._violation[0] and self.progress >= self._until / 2 and len(rows):
            step = restoring_step(closest, self.elite.join(swarm))
            if step is not None:
                shares = np.array([[1.0], [draws[3, -1]]])[: len(rows)]
                points[rows[:2]] = closest._cube[0] + shares * step

    def _watch_opening(self, evaluations: int) -> None:
        least = self._strict.elite._violation[0]
        self._waited += evaluations
        if least < self._to_halve / 2:
            self._to_halve, self._waited = least, 0
        patience = max(_OPENING_PATIENCE * self.elite._cube.shape[1], 10 * evaluations)
        if least == 0 or self._waited > patience:
            self.opening, self._opened_at = False, self.progress


def spare_rows(draws: Floats, share: float, members: int) -> Ints:
    """About that share of a batch's rows, given a uniform draw for each.

    Where members have several points each, the first ones are their main moves, and are kept.
    """
    kept = members if len(draws) >= 2 * members else 0
    return kept + (draws[kept:] < share * len(draws) / (len(draws) - kept)).nonzero()[0]
