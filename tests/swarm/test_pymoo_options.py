"""Callbacks, output, history, archives, parallel problems, tuning and unknown options."""

from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.algorithms.hyperparameters import HyperparameterProblem, MultiRun
from pymoo.core.callback import Callback
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.parameters import flatten, get_params, hierarchical, set_params
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization
from pymoo.util.archive import MultiObjectiveArchive
from toys import FOUR, PYMOOS, SWARMS, Bowl, Fenced, OneByOne, TwoBowls, make

from beamsmith import InputError
from beamsmith.swarm import SwarmAlgorithm


class Bests(Callback):
    def notify(self, algorithm):
        self.data.setdefault("F", []).append(algorithm.opt[0].F[0])


@pytest.mark.parametrize("name", SWARMS)
def test_callback_and_history_see_the_same_run_and_do_not_change_it(name):
    result = minimize(Bowl(), make(name), ("n_gen", 6), seed=1, callback=Bests(), save_history=True)
    bests = result.algorithm.callback.data["F"]
    assert [moment.opt[0].F[0] for moment in result.history] == bests == sorted(bests, reverse=True)
    assert [moment.n_gen for moment in result.history] == [1, 2, 3, 4, 5, 6]
    for moment in result.history:
        X, F = moment.pop.get("X", "F")
        assert np.array_equal(F[:, 0], Bowl().value(X))
    assert np.array_equal(result.X, minimize(Bowl(), make(name), ("n_gen", 6), seed=1).X)


@pytest.mark.parametrize("name", ["qeo", "wpa", "cmaes", "pygmo:sade"])
@pytest.mark.parametrize(("kind", "column"), [(Bowl, "f_min"), (Fenced, "cv_min")])
def test_verbose_prints_a_row_per_generation(name, kind, column, capsys):
    minimize(kind(), make(name), ("n_gen", 4), seed=1, verbose=True)
    shown = capsys.readouterr().out
    assert column in shown and len(shown.splitlines()) == 3 + 4
    minimize(kind(), make(name, verbose=True), ("n_gen", 4), seed=1)
    assert capsys.readouterr().out == shown


def test_verbose_with_several_objectives(capsys):
    minimize(TwoBowls(), make("qeo"), ("n_gen", 3), seed=1, verbose=True)
    assert "n_nds" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["qeo", "wpa"])
def test_an_archive_gets_every_batch_the_last_included(name):
    problem = TwoBowls()
    result = minimize(problem, make(name, archive=MultiObjectiveArchive()), ("n_eval", 95), seed=1)
    F = TwoBowls().evaluate(problem.seen)
    dominated = ((F[:, None] <= F).all(2) & (F[:, None] < F).any(2)).any(0)
    assert set(map(tuple, result.archive.get("F"))) == set(map(tuple, F[~dominated]))


@pytest.mark.parametrize("name", FOUR)
def test_elementwise_and_parallel_problems(name):
    expected = minimize(Bowl(), make(name), ("n_gen", 5), seed=1).X
    with ThreadPool(2) as pool:
        parallel = OneByOne(elementwise_runner=StarmapParallelization(pool.starmap))
        for problem in (OneByOne(), parallel):
            result = minimize(problem, make(name), ("n_gen", 5), seed=1)
            assert np.array_equal(result.X, expected)
            assert np.array_equal(result.pop.get("total"), result.pop.get("X").sum(axis=1))


def test_a_problem_may_ask_for_the_algorithm_and_may_scribble_on_its_input():
    class Nosy(Bowl):
        def _evaluate(self, X, out, algorithm):
            out["F"], out["born"] = self.value(X), np.full(len(X), algorithm.n_gen)
            X[:] = 99

    result = minimize(Nosy(requires_kwargs=True), make("dandelion"), ("n_gen", 3), seed=1)
    assert result.F[0] == Bowl().value(result.X) and (result.pop.get("born") == 3).all()


@pytest.mark.parametrize("name", SWARMS)
def test_tuned_parameters_are_read_when_the_run_starts(name):
    def run(algorithm):
        problem = Bowl()
        minimize(problem, algorithm, ("n_gen", 8), seed=1)
        return problem.seen

    plain, rng = run(make(name)), np.random.default_rng(0)
    for _ in range(3):
        algorithm = make(name)
        values = {k: v.sample(random_state=rng) for k, v in flatten(get_params(algorithm)).items()}
        set_params(algorithm, hierarchical(values))
        assert not np.array_equal(run(algorithm), plain)


def test_pymoos_hyperparameter_search():
    performance = MultiRun(Bowl(), seeds=[1], termination=("n_eval", 100))
    problem = HyperparameterProblem(make("qpso"), performance)
    result = minimize(problem, MixedVariableGA(pop_size=4), ("n_eval", 8), seed=1)
    again = minimize(Bowl(), make("qpso"), ("n_eval", 100), seed=1, **result.X)
    assert again.F[0] == result.F[0]


@pytest.mark.parametrize("name", [*SWARMS, *PYMOOS, "pygmo:de"])
def test_unknown_and_bad_options_are_refused(name):
    with pytest.raises(TypeError, match=r"'popsize'\. Did you mean 'pop_size'"):
        make(name, popsize=7)
    for size in (0, 1, 2.5, "ten", 10**9):
        with pytest.raises(InputError, match="pop_size must be a whole number"):
            make(name, pop_size=size)


def test_a_misspelt_keyword_to_minimize_is_pointed_out():
    with pytest.warns(UserWarning, match="Did you mean 'seed'"):
        minimize(Bowl(), make("qeo"), ("n_gen", 1), sead=1)


@pytest.mark.parametrize(
    ("proposal", "message"), [(np.zeros((3, 2)), "shape"), (np.full((10, 3), np.nan), "NaN")]
)
def test_a_plugins_bad_proposal_names_the_plugin(proposal, message):
    class Sloppy(SwarmAlgorithm):
        def propose(self):
            return proposal

    with pytest.raises(ValueError, match=f"Sloppy proposed.*{message}"):
        minimize(Bowl(), Sloppy(10), ("n_gen", 2))
