"""Every termination ends a run, and schedules follow it."""

import numpy as np
import pytest
from pymoo.core.termination import NoTermination, TerminateIfAll, TerminateIfAny
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import (
    DefaultMultiObjectiveTermination,
    DefaultSingleObjectiveTermination,
)
from pymoo.termination.ftol import SingleObjectiveSpaceTermination
from pymoo.termination.robust import RobustTermination
from toys import FOUR, SWARMS, Bowl, TwoBowls, make

from beamsmith import InputError


def progress_of(termination, **options):
    seen = []
    minimize(
        Bowl(),
        make("qpso", **options),
        termination,
        seed=1,
        callback=lambda running: seen.append(running.progress),
    )
    return np.array(seen)


@pytest.mark.parametrize("name", SWARMS)
def test_a_budget_is_spent_exactly(name):
    for budget in (1, 7, 10, 11, 137):
        problem = Bowl()
        result = minimize(problem, make(name), ("n_eval", budget), seed=1)
        assert len(problem.seen) == result.algorithm.evaluator.n_eval == budget
        assert result.F[0] == problem.value(problem.seen).min()


@pytest.mark.parametrize("name", SWARMS)
def test_generations_are_whole_however_many_batches_they_take(name):
    numbers = []
    minimize(Bowl(), make(name), ("n_gen", 6), seed=1, callback=lambda a: numbers.append(a.n_gen))
    assert numbers == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("name", SWARMS)
def test_the_default_termination_converges(name):
    result = minimize(Bowl(), make(name, pop_size=20), seed=1)
    # SCA's steps shrink only with its schedule, which convergence cuts short.
    assert result.F[0] < (1e-3 if name in FOUR else 0.2 if name == "sca" else 0.05)


@pytest.mark.parametrize("name", FOUR)
def test_a_run_without_any_limit_converges(name):
    stop = RobustTermination(SingleObjectiveSpaceTermination(1e-7), period=30)
    assert minimize(Bowl(), make(name, pop_size=20), stop, seed=1).F[0] < 1e-3


def test_the_default_termination_ends_a_run_with_two_objectives():
    result = minimize(
        TwoBowls(), make("qpso"), DefaultMultiObjectiveTermination(n_max_gen=60), seed=1
    )
    assert len(result.F) == 10 and result.algorithm.progress > 0.95


@pytest.mark.parametrize(
    "termination",
    [
        ("n_gen", 20),
        ("n_eval", 200),
        TerminationCollection(get_termination("n_gen", 20), get_termination("n_eval", 10**6)),
        TerminateIfAny(get_termination("n_eval", 200), get_termination("time", "01:00:00")),
        TerminateIfAll(get_termination("n_gen", 5), get_termination("n_gen", 20)),
        DefaultSingleObjectiveTermination(n_max_gen=20),
    ],
)
def test_progress_follows_the_limit_that_ends_the_run(termination):
    assert progress_of(termination) == pytest.approx(np.arange(20) / 20)


@pytest.mark.parametrize("horizon", [10, ("n_gen", 10), ("n_eval", 100)])
def test_a_horizon_overrides_the_termination(horizon):
    expected = np.minimum(np.arange(20) / 10, 1)
    assert progress_of(("n_gen", 20), horizon=horizon) == pytest.approx(expected)


def test_progress_never_goes_back_under_the_default_termination():
    progress = progress_of(None)
    assert (np.diff(progress) >= 0).all() and progress[-1] <= 1


def test_a_time_limit_drives_the_schedule(monkeypatch):
    problem = Bowl()
    monkeypatch.setattr("time.time", lambda: float(len(problem.batches)))
    result = minimize(problem, make("qpso"), ("time", "00:00:20"), seed=1)
    assert len(problem.batches) in (20, 21)
    assert result.algorithm.progress >= 0.95


def test_a_callback_can_end_an_endless_run():
    def stop(running):
        if running.n_gen == 5:
            running.termination.terminate()

    result = minimize(Bowl(), make("qeo"), NoTermination(), seed=1, callback=stop)
    assert result.algorithm.n_gen == 7


@pytest.mark.parametrize("name", ["qeo", "de", "pygmo:sade"])
@pytest.mark.parametrize("shift", [-30.0, 5.0])
def test_a_target_value_of_either_sign_is_reached(name, shift):
    stop = TerminationCollection(
        get_termination("fmin", shift + 0.01), get_termination("n_gen", 500)
    )
    result = minimize(Bowl(shift=shift), make(name), stop, seed=1)
    assert result.F[0] <= shift + 0.01 and result.algorithm.n_gen < 500


@pytest.mark.parametrize("name", ["qeo", "de", "nsga2", "cmaes", "pygmo:sade"])
def test_the_constructors_termination_and_seed_are_honoured(name):
    first, second = (minimize(Bowl(), make(name, termination=("n_gen", 4), seed=0)) for _ in "ab")
    assert first.algorithm.n_gen == 5
    assert np.array_equal(first.X, second.X)


@pytest.mark.parametrize("horizon", [0, "long", ("hours", 3), (1, 2, 3), 2.5])
def test_a_bad_horizon_is_refused(horizon):
    with pytest.raises(InputError, match="horizon"):
        make("qeo", horizon=horizon)


def made_longer(problem, algorithm, first, then):
    running = minimize(problem, algorithm, first, seed=1).algorithm
    running.termination = get_termination(*then)
    return minimize(problem, running, copy_algorithm=False)


@pytest.mark.slow
@pytest.mark.parametrize("name", FOUR)
def test_a_run_that_is_made_longer_searches_on(name):
    problem, algorithm = get_problem("ackley", n_var=10), make(name, pop_size=30)
    unbroken = minimize(problem, algorithm, ("n_gen", 400), seed=1)
    resumed = made_longer(problem, algorithm, ("n_gen", 20), ("n_gen", 400))
    assert resumed.F[0] < max(10 * unbroken.F[0], 1e-3)


@pytest.mark.parametrize("first", [("n_gen", 10), ("n_eval", 100), None])
def test_progress_follows_the_new_termination(first):
    running = minimize(Bowl(), make("qpso"), first, seed=1).algorithm
    running.termination = get_termination("n_gen", 1000)
    running.next()
    assert running.progress == pytest.approx((running.n_gen - 2) / 1000)


def test_a_new_time_limit_has_a_clock_of_its_own(monkeypatch):
    problem = Bowl()
    monkeypatch.setattr("time.time", lambda: float(len(problem.batches)))
    running = minimize(problem, make("qpso"), ("time", "00:00:20"), seed=1).algorithm
    running.termination = get_termination("time", "00:00:20")
    for _ in range(6):
        running.next()
    assert running.progress == pytest.approx(0.25)


def test_with_a_horizon_a_run_in_two_parts_is_the_unbroken_one():
    algorithm = make("qeo", horizon=40)
    resumed = made_longer(Bowl(), algorithm, ("n_gen", 10), ("n_gen", 40))
    assert np.array_equal(resumed.X, minimize(Bowl(), algorithm, ("n_gen", 40), seed=1).X)
