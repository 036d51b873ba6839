"""What an algorithm plugin writes, and what it may call."""

from typing import ClassVar

import numpy as np

from beamsmith._blame import fault
from beamsmith._types import Bools, Floats, Ints
from beamsmith.swarm.adapter import Adapter
from beamsmith.swarm.batch import Batch


class SwarmAlgorithm(Adapter):
    """A pymoo algorithm written as array code on the unit cube.

    A subclass writes `propose`, and often `start` and `absorb`. It never calls the problem, and
    compares solutions only through `better`, `order`, `winners`, `leaders` and `merit`.
    Constraints, NaN, integers, several objectives and all of pymoo's options then just work.

    Parameters
    ----------
    pop_size
        Members of the swarm. A longer `sampling` raises it. By default from `pop_sizes`.
    sampling
        The first population: a pymoo Sampling, an array or a Population. A short one is topped
        up at random, and individuals that are already evaluated cost nothing.
    repair
        A pymoo Repair, applied to every point before it is evaluated.
    horizon
        The length of the run as schedules see it: generations, or ("n_eval", count). By default
        it is read from the termination.
    archive_size
        With several objectives, the most points on the returned front. By default `pop_size`.
    leniency
        The share of the run during which the search, but never the result, goes easy on
        constraints. By default 0.7; 0.5 with learned axes, and 0.75 with several objectives.
        0 is the strict form: feasibility first, and no moves added for the constraints.
    learned_axes
        Search along axes learned from the best points, not along the variables, and start afresh
        on convergence. The subclass then sees the cube through a window that follows those points.
    **options
        pymoo's own: termination, seed, callback, verbose, save_history, and so on.

    Attributes
    ----------
    swarm
        The members, which pymoo shows as `pop`. It starts as the scored first population.
    min_pop_size, n_leaders
        For a subclass to set: its smallest swarm, and how many ranks `leaders` must tell apart.
    pop_sizes
        For a subclass to set: `pop_size` if that is None, without and with learned axes.
    window
        For a subclass to set: with learned axes, the coordinate around which it sees the best
        points, and their standard deviation there.
    """

    capabilities: ClassVar[tuple[str, ...]] = ("constraints", "integers", "multi-objective")

    def first_batch(self, points: Floats) -> Floats:
        """The first points to evaluate: the sampled ones, then any more blocks of that size.

        Each member starts from the best of its rows.
        """
        return points

    def start(self) -> None:
        """Set up any state besides `swarm`, which now holds the scored first population."""

    def propose(self) -> Floats:
        """The next points to evaluate, one per row. They are clipped to the unit cube."""
        raise NotImplementedError(f"{type(self).__name__} must define propose()")

    def absorb(self, batch: Batch) -> bool | None:
        """Take the scores of the proposed points. Return False if the generation goes on.

        By default each member moves to its proposed point if that is better.
        """
        if len(batch) != len(self.swarm):
            raise fault(
                self,
                "propose",
                f"proposed {len(batch)} point(s) for {len(self.swarm)} members; return a row for "
                "each member, or write an absorb() that takes such a batch",
            )
        self.keep_better(self.swarm, batch)
        return None

    @property
    def rng(self) -> np.random.Generator:
        """The run's only source of random numbers."""
        generator: np.random.Generator = self.random_state
        return generator

    @property
    def progress(self) -> float:
        """The papers' t/T, from 0 to 1."""
        return self._schedule.progress

    @property
    def stalled(self) -> int:
        """Generations since the best point, or the front, last improved."""
        return self._stalled

    @property
    def origin(self) -> Floats:
        """Where the problem's zero lies in the cube's coordinates; it can be far outside."""
        return self._box.to_cube(np.zeros(self.problem.n_var))

    def better(self, new: Batch, old: Batch) -> Bools:
        """Row by row, whether `new` is strictly better than `old`."""
        return self._ranking.better(new, old)

    def keep_better(self, memory: Batch, batch: Batch) -> Bools:
        """Replace the rows of `memory` that `batch` improves on, and say which those were."""
        improved = self._ranking.better(batch, memory)
        rows = improved.nonzero()[0]
        memory[rows] = batch[rows]
        return improved

    def order(self, batch: Batch) -> Ints:
        """Row numbers, best first."""
        return self._ranking.order(batch)

    def winners(self, batch: Batch, blocks: int) -> Ints:
        """For a batch of equal blocks, each with one row per member: each member's best row."""
        places = np.empty(len(batch), int)
        places[self.order(batch)] = np.arange(len(batch))
        members = len(batch) // blocks
        rows: Ints = places.reshape(blocks, members).argmin(axis=0) * members + np.arange(members)
        return rows

    def leaders(self, followers: Batch, rank: int | Ints = 0) -> Floats:
        """For each follower, a point to follow.

        With one objective it is the best point seen (rank 0), the second best (1), and so on up
        to `n_leaders`. With several, it is drawn from the archive, favouring its sparse parts.
        """
        return self._ranking.leaders(followers, rank, self.random_state)

    def merit(self, batch: Batch) -> Floats:
        """Finite numbers in the order of `order`, lower being better, for rules that need sizes.

        They are the objective values where there is one objective and every row is feasible.
        """
        scores, violation = self._ranking.scores(batch), batch._violation
        feasible, valid = violation == 0, violation < np.inf
        worst = scores[feasible].max() if feasible.any() else 0.0
        last = violation[valid].max() + 1.0 if valid.any() else 1.0
        return np.where(feasible, scores, worst + np.where(valid, violation, last))
