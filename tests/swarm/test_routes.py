"""The array route, ask and tell, and resumed copies all give the same run."""

import copy
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems.static import StaticProblem
from pymoo.termination import get_termination
from toys import SWARMS, Bowl, Fenced, OnALine, TwoBowls, make

from beamsmith import InputError

BUDGET = ("n_eval", 155)


def set_up(name, problem, termination=BUDGET, **options):
    return make(name, **options).setup(problem, termination=termination, seed=0)


def own_evaluator(running, asked):
    return running.evaluator.eval(running.problem, asked)


def static_problem(running, asked):
    out = running.problem.evaluate(asked.get("X"), return_as_dictionary=True)
    return Evaluator().eval(StaticProblem(running.problem, **out), asked)


def rebuilt(running, asked):
    X = asked.get("X")
    return Population.new(X=X, **running.problem.evaluate(X, return_as_dictionary=True))


@pytest.mark.parametrize("name", SWARMS)
@pytest.mark.parametrize("kind", [OnALine, lambda: TwoBowls(fenced=True)], ids=["one", "two"])
def test_every_route_gives_the_same_run(name, kind):
    reference = kind()
    expected = minimize(reference, make(name), BUDGET, seed=0, return_least_infeasible=True)
    for evaluate in (own_evaluator, static_problem, rebuilt):
        running = set_up(name, kind(), return_least_infeasible=True)
        while running.has_next():
            running.tell(infills=evaluate(running, running.ask()))
        assert running.evaluator.n_eval == 155
        assert np.array_equal(running.problem.seen, reference.seen)
        assert np.array_equal(running.result().X, expected.X)
        assert np.array_equal(running.pop.get("F"), expected.pop.get("F"))


def test_a_custom_evaluator_sees_every_point():
    class Counting(Evaluator):
        points = 0

        def _eval(self, problem, pop, *args, **kwargs):
            self.points += len(pop)
            super()._eval(problem, pop, *args, **kwargs)

    result = minimize(Bowl(), make("qeo", evaluator=Counting()), BUDGET, seed=0)
    assert result.algorithm.evaluator.points == 155
    assert np.array_equal(result.X, minimize(Bowl(), make("qeo"), BUDGET, seed=0).X)


def test_the_array_route_builds_no_individuals(monkeypatch):
    running = set_up("qeo", Fenced())
    monkeypatch.setattr("pymoo.core.individual.Individual.__init__", None)
    while running.has_next():
        running.next()
    assert running.evaluator.n_eval == 155


def test_told_points_may_differ_from_the_asked_ones():
    running = set_up("qpso", Bowl())
    while running.has_next():
        X = running.ask().get("X").round(1)
        running.tell(infills=Population.new(X=X, F=running.problem.evaluate(X)))
    result = running.result()
    assert np.array_equal(result.X, result.X.round(1))
    assert result.F[0] == running.problem.value(result.X)


def test_asking_twice_gives_the_same_points():
    running = set_up("qpso", Bowl())
    running.next()
    assert np.array_equal(running.ask().get("X"), running.ask().get("X"))


def test_misuse_of_ask_and_tell_is_explained():
    with pytest.raises(InputError, match="setup"):
        make("qpso").ask()
    running = set_up("qpso", Bowl())
    with pytest.raises(InputError, match="must follow `ask`"):
        running.tell(infills=Population.new(X=np.zeros((10, 3))))
    asked = running.ask()
    with pytest.raises(InputError, match="evaluate before `tell`"):
        running.tell(infills=asked)
    with pytest.raises(InputError, match="got 4 individuals; `ask` gave 10"):
        running.tell(infills=asked[:4])
    running.tell(infills=own_evaluator(running, asked))
    assert running.n_gen == 2


@pytest.mark.parametrize("name", SWARMS)
def test_a_copy_from_any_moment_resumes_exactly(name):
    moments = []
    running = set_up(name, Fenced(), ("n_gen", 4), save_history=True)
    running.callback = lambda _: moments.append(copy.deepcopy(running))
    moments.append(copy.deepcopy(running))
    while running.has_next():
        asked = running.ask()
        moments.append(copy.deepcopy(running))
        running.tell(infills=own_evaluator(running, asked))
    for moment in [*moments, *running.history]:
        moment.callback, moment.save_history = do_nothing, False
        assert np.array_equal(moment.run().X, running.result().X)
        assert np.array_equal(moment.problem.seen, running.problem.seen)


def do_nothing(running):
    """A callback that does nothing."""


@pytest.mark.slow
def test_pickles_resume_exactly_in_another_process(tmp_path):
    runs = [set_up(name, kind()) for name in SWARMS for kind in (Fenced, TwoBowls)]
    runs += [
        set_up("qpso", Bowl(), per_particle=True),
        set_up("hard-pso", Bowl(), per_particle=True),
    ]
    for running in runs:
        for _ in range(3):
            running.next()
    path = tmp_path / "runs.pickle"
    path.write_bytes(pickle.dumps(runs))
    script = (
        "import pathlib, pickle, sys; path = pathlib.Path(sys.argv[1]);"
        "path.write_bytes(pickle.dumps([a.run().X for a in pickle.loads(path.read_bytes())]))"
    )
    tests = {"PYTHONPATH": str(Path(__file__).parents[1])}
    subprocess.run([sys.executable, "-c", script, path], check=True, env=os.environ | tests)
    for running, theirs in zip(runs, pickle.loads(path.read_bytes()), strict=True):
        assert np.array_equal(running.run().X, theirs)


def test_a_finished_run_goes_on_with_a_new_termination():
    running = minimize(Bowl(), make("wpa"), BUDGET, seed=0).algorithm
    running.termination = get_termination("n_eval", 400)
    result = minimize(running.problem, running, copy_algorithm=False)
    assert len(running.problem.seen) == 400
    assert result.F[0] == running.problem.value(running.problem.seen).min()


@pytest.mark.parametrize("name", SWARMS)
def test_an_assigned_population_is_taken_up(name):
    running = set_up(name, Bowl(), ("n_gen", 6))
    running.next()
    asked = running.ask()
    running.pop = Population.new(X=np.full((6, 3), 1.8))
    running.tell(infills=own_evaluator(running, asked))
    result = running.run()
    assert result.F[0] == 0 and len(result.pop) == 6
    assert running.evaluator.n_eval == len(running.problem.seen)
