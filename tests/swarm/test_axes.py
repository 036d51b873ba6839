"""Learned axes: the map itself, and what the algorithms gain by it."""

import copy

import numpy as np
import pytest
from pymoo.optimize import minimize
from scipy.stats import ortho_group
from toys import AXES, BASELINES, FOUR, Bowl, make

from beamsmith import InputError, get_algorithm, get_problem
from beamsmith.swarm.axes import Axes


class Valley(Bowl):
    """A slanted ellipsoid, 300 times as long as it is narrow."""

    def __init__(self):
        super().__init__(n_var=6)
        self.slant = ortho_group.rvs(6, random_state=0) * np.geomspace(1, 300, 6)

    def value(self, X):
        return (((X - self.centre) @ self.slant) ** 2).sum(axis=-1)


@pytest.mark.parametrize("seed", range(3))
def test_a_slanted_cloud_becomes_a_ball_in_the_window(seed):
    rng = np.random.default_rng(seed)
    slant = np.geomspace(1e-2, 1e-5, 5)[:, None] * ortho_group.rvs(5, random_state=seed)
    axes = Axes(5, centre=0.7, spread=0.04)
    for _ in range(100):
        cloud = 0.3 + rng.standard_normal((2000, 5)) @ slant
        axes.learn(cloud, 100)
    seen = axes.from_cube(cloud)
    assert seen.mean(axis=0) == pytest.approx(0.7, abs=0.005)
    assert np.cov(seen.T) / 0.04**2 == pytest.approx(np.eye(5), abs=0.15)
    assert axes.to_cube(seen) == pytest.approx(cloud, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*FOUR, "eo", "gwo", "lpso", "wpa"])
def test_any_plugin_gains_in_a_slanted_valley(name):
    plain, learned = (
        minimize(Valley(), get_algorithm(name, learned_axes=on), ("n_eval", 12_000), seed=1).F[0]
        for on in (False, True)
    )
    assert learned < plain / 100


@pytest.mark.slow
@pytest.mark.parametrize("name", AXES)
@pytest.mark.parametrize(("case", "at_most"), [("sll-24", -44.95), ("nulls-20", -27.45)])
def test_the_optimum_is_all_but_reached(name, case, at_most):
    result = minimize(get_problem(case), get_algorithm(name), ("n_eval", 20_000), seed=1)
    assert result.F[0] <= at_most


@pytest.mark.parametrize("name", FOUR)
def test_the_entry_point_is_the_option(name):
    named, opted = get_algorithm(f"{name}-axes"), get_algorithm(name, learned_axes=True)
    first, second = (minimize(Bowl(), each, ("n_eval", 900), seed=1) for each in (named, opted))
    assert np.array_equal(first.X, second.X)
    assert not get_algorithm(name).learned_axes


@pytest.mark.slow
@pytest.mark.parametrize("name", [*AXES, *BASELINES])
@pytest.mark.filterwarnings("error")
def test_a_corner_and_a_fixed_variable_leave_the_axes_sound(name):
    problem = Bowl(xl=np.array([-1, 2, -1]), xu=np.array([3, 2, 3]), centre=5.0)
    result = minimize(problem, make(name, learned_axes=True), ("n_eval", 1500), seed=1)
    assert result.F[0] == problem.value(problem.seen).min() < 18
    assert (problem.seen >= problem.xl).all() and (problem.seen <= problem.xu).all()


def test_a_converged_search_starts_afresh_and_keeps_its_best():
    problem = Bowl(n_var=2, shift=1.0)
    running = make("qpso-axes").setup(problem, termination=("n_eval", 5000), seed=1)
    while running.evaluator.n_eval < 2500:
        running.next()
    resumed = copy.deepcopy(running)
    result, values = running.run(), problem.value(problem.seen)
    assert result.F[0] == values.min() < 1 + 1e-12
    assert values[np.argmax(values < 1 + 1e-12) :].max() > 3
    resumed.run()
    assert np.array_equal(resumed.problem.seen, problem.seen)


def test_where_axes_cannot_serve_they_are_refused():
    with pytest.raises(InputError, match="learned_axes"):
        get_algorithm("qeo", learned_axes="yes")
    with pytest.raises(InputError, match="follows gradients"):
        get_algorithm("polish", learned_axes=True)
    with pytest.raises(InputError, match="at most 2,000 variables"):
        minimize(Bowl(n_var=2001), make("qeo-axes"))
