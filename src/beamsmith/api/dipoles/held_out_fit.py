"""Fits dipoles with a fifth of the samples held out, which choose the ridge and test the result."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats, Progress
from beamsmith.api.fitting import Search
from beamsmith.errors import InputError
from beamsmith.physics.dipoles.dipole_model import DipoleModel, relative_error
from beamsmith.physics.dipoles.near_field import NearField
from beamsmith.problems.dipoles.problem import DipolesProblem
from beamsmith.solvers.blas import one_thread
from beamsmith.solvers.least_squares import Descents

_RIDGES = np.logspace(-1, -6, 11).tolist()
_SEARCH_RIDGE = 4  # the rung at which the first search is made
_AS_GOOD = 1.02  # a stronger ridge wins unless its held-out error is larger by more than this
_MOVES = 6


@dataclass(frozen=True)
class HeldOutFit:
    """A fitted point of `problem`, which holds the chosen ridge."""

    problem: DipolesProblem
    x: Floats
    held_out_error: float  # of the fit to the other samples alone
    n_held_out: int

    @property
    def model(self) -> DipoleModel:
        """The fitted dipoles."""
        return self.problem.decode(self.x)

    def warnings(self) -> list[str]:
        """The problem's warnings, and one if the fit follows noise."""
        found = self.problem.warnings(self.x)
        if self.held_out_error > max(0.01, 2 * relative_error(self.model, self.problem.samples)):
            found.append(
                f"The error on held-out samples is {self.held_out_error:.1%}, over twice that on "
                "the fitted ones. Use fewer --dipoles or more samples."
            )
        return found


def fit_with_held_out(
    problem: DipolesProblem,
    seed: int = 1,
    on_progress: Progress = lambda share: None,
    *,
    choose_ridge: bool = True,
    search: Search | None = None,
) -> HeldOutFit:
    """The dipoles that best predict samples they were not fitted to.

    `search` replaces the least-squares descents, and the positions it finds are left as they are.
    """
    if search is None and problem.form != "reduced":
        raise InputError('without an algorithm, dipoles are fitted in the form "reduced"')
    rng = np.random.default_rng(seed)
    training, held_out = _split(problem.samples, rng)
    trial = problem.variant(training, _RIDGES[_SEARCH_RIDGE] if choose_ridge else problem.ridge)
    x = None if search is None else search(trial, on_progress)
    with one_thread():
        if x is None:
            trial, x = _by_descents(trial, held_out if choose_ridge else None, rng, on_progress)
        elif choose_ridge and problem.form == "reduced":
            trial, x = _best_ridge(trial, x, held_out, move=False)
        error = relative_error(trial.decode(x), held_out)
        final = problem.variant(problem.samples, trial.ridge)
        if search is None:
            enough = final.variant(final.samples.thinned(5000), final.ridge)
            x = _descend(enough, x, 50)[1]
    on_progress(1.0)
    return HeldOutFit(final, x, error, len(held_out))


def _by_descents(
    problem: DipolesProblem,
    held_out: NearField | None,
    rng: np.random.Generator,
    on_progress: Progress,
) -> tuple[DipolesProblem, Floats]:
    enough = problem.samples.thinned(max(1000, 20 * problem.n_dipoles))
    trial = problem.variant(enough, problem.ridge)
    form = trial.least_squares_form()
    x = Descents().from_starts(form, rng, lambda share: on_progress(0.4 * share))[0]
    x = _relocated(trial, x, rng)
    on_progress(0.6)
    if held_out is not None:
        trial, x = _best_ridge(trial, x, held_out, move=True)
    on_progress(0.75)
    return trial, _relocated(trial, x, rng)


def _split(samples: NearField, rng: np.random.Generator) -> tuple[NearField, NearField]:
    # The strongest and the weakest samples are shared out evenly, so neither side is all nulls.
    order = np.argsort(-np.linalg.norm(samples.values, axis=0), kind="stable")
    fives = np.arange(0, len(samples) - 4, 5)
    held = np.zeros(len(samples), dtype=bool)
    held[order[fives + rng.integers(5, size=len(fives))]] = True
    return samples[~held], samples[held]


def _descend(problem: DipolesProblem, x: Floats, max_steps: int) -> tuple[float, Floats]:
    return Descents().run(problem.least_squares_form(), x, 1e-4, max_steps)


def _relocated(problem: DipolesProblem, x: Floats, rng: np.random.Generator) -> Floats:
    """Leave a local minimum by moving the least needed dipoles to where they help most."""
    cost, x = _descend(problem, x, 40)
    scout = problem.variant(problem.samples.thinned(500), problem.ridge).solver
    for move in range(_MOVES):
        positions = problem.positions(x)
        moved = problem.solver.least_needed(positions)[: 1 + move % 3]
        kept = np.delete(positions, moved, axis=0)
        start = problem.shares(scout.pick(problem.candidates(rng), len(moved), kept))
        cost, x = min((cost, x), _descend(problem, start, 40), key=lambda end: end[0])
    return x


def _best_ridge(
    problem: DipolesProblem, x: Floats, held_out: NearField, move: bool
) -> tuple[DipolesProblem, Floats]:
    """Walk the ridges both ways from the search's, each fit starting from the one before."""
    fits = {}
    for ridges in (_RIDGES[_SEARCH_RIDGE::-1], _RIDGES[_SEARCH_RIDGE + 1 :]):
        point = x
        for ridge in ridges:
            trial = problem.variant(problem.samples, ridge)
            point = _descend(trial, point, 25)[1] if move else point
            fits[ridge] = (relative_error(trial.decode(point), held_out), trial, point)
    least = min(error for error, _, _ in fits.values())
    return fits[max(ridge for ridge, fit in fits.items() if fit[0] <= _AS_GOOD * least)][1:]
