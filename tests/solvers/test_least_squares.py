from types import SimpleNamespace

import numpy as np
import pytest

from beamsmith import InputError
from beamsmith.problems.least_squares_form import LeastSquaresForm
from beamsmith.solvers.least_squares import solve_least_squares


def solve(*arguments, **keys):
    problem = SimpleNamespace(least_squares_form=lambda: LeastSquaresForm(*arguments, **keys))
    return solve_least_squares(
        problem.least_squares_form(), np.random.default_rng(0), lambda share: None
    )


def test_random_starts_escape_local_minima_and_every_call_is_counted():
    calls = []

    def residuals(x):
        calls.append(x)
        return np.array([np.sin(3 * (x[0] - 2)), 0.3 * (x[0] - 2), x[1] - 9])

    x, n_evals, n_gradients = solve(residuals, np.array([0.0, 1]), np.array([5.0, 1]))
    assert x == pytest.approx([2, 1], abs=1e-4)
    assert (n_evals, n_gradients) == (len(calls), 0)


def test_residuals_that_are_never_finite_are_reported():
    with pytest.raises(InputError, match="finite"):
        solve(lambda x: x * np.nan, np.zeros(1), np.ones(1))
