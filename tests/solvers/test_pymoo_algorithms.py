"""pymoo's own algorithms, as we register them."""

import warnings

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from toys import PYMOOS, Bowl, Fenced, TwoBowls, make

import beamsmith
from beamsmith.solvers.counted_run import run_algorithm

SEVERAL = ["nsga2", "nsga3", "smsemoa", "moead"]


@pytest.mark.parametrize(
    ("name", "stock", "kind"),
    [
        ("de", DE(pop_size=10, CR=0.7), Fenced),
        ("ga", GA(pop_size=10), Fenced),
        ("pso", PSO(pop_size=10), Fenced),
        ("nsga2", NSGA2(pop_size=10), TwoBowls),
        ("smsemoa", SMSEMOA(pop_size=10), TwoBowls),
    ],
)
def test_the_search_is_pymoos_own(name, stock, kind):
    ours, theirs = kind(), kind()
    minimize(ours, make(name), ("n_gen", 10), seed=0)
    minimize(theirs, stock, ("n_gen", 10), seed=0)
    assert np.array_equal(ours.seen, theirs.seen)


def test_cmaes_restarts_with_more_points_and_leaves_no_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    problem = Bowl(2, unit=1e9)  # tiny objective values must not pass for convergence
    run = run_algorithm(problem, beamsmith.get_algorithm("cmaes"), 1500, 0)
    assert run.n_evals == 1500 and np.abs(run.x - 1.8).max() < 1e-7
    assert {6, 12} <= set(map(len, problem.batches))
    assert not list(tmp_path.iterdir()) and capsys.readouterr() == ("", "")


def test_cmaes_finds_the_thin_feasible_region_of_g6():
    run = run_algorithm(get_problem("g6"), beamsmith.get_algorithm("cmaes"), 1500, 0)
    assert run.violation == 0 and run.F[0, 0] == pytest.approx(-6961.81, abs=20)


@pytest.mark.parametrize("name", [*SEVERAL, "pygmo:nsga2"])
@pytest.mark.parametrize("case", ["dual-beam-pareto", "dual-beam-pareto-3"])
def test_the_dual_beam_runs_by_name_and_repeats(name, case):
    problem = beamsmith.get_problem(case)
    first, second = (run_algorithm(problem, make(name, pop_size=20), 300, 0) for _ in "ab")
    assert first.n_evals == 300 and np.array_equal(first.X, second.X)
    assert pytest.approx(problem.evaluate(first.X)[0]) == first.F


@pytest.mark.parametrize("name", [*SEVERAL, "pygmo:nsga2"])
def test_a_constrained_front_is_found(name):
    # Binh and Korn's front has x0 = x1 up to 3, then x1 = 3.
    problem, along = get_problem("bnh"), np.linspace(0, 5, 200)
    front = problem.evaluate(np.column_stack([along, np.minimum(along, 3)]))
    result = minimize(problem, make(name, pop_size=40), ("n_eval", 1600), seed=1)
    assert (problem.evaluate(result.X)[1] <= 0).all()
    scale = np.ptp(front[0], axis=0)
    assert moocore.igd(result.F / scale, ref=front[0] / scale) < 0.03


def test_moead_does_not_depend_on_the_objectives_units():
    class Stretched(TwoBowls):
        def _evaluate(self, X, out):
            super()._evaluate(X, out)
            out["F"] = out["F"] * [1024, 1]

    plain, stretched = TwoBowls(), Stretched()
    for problem in (plain, stretched):
        minimize(problem, make("moead"), ("n_gen", 10), seed=1)
    assert np.array_equal(plain.seen, stretched.seen)


def test_nsga3_repeats_when_violations_tie_and_leaves_warnings_on():
    class Stepped(TwoBowls):
        def _evaluate(self, X, out):
            super()._evaluate(X, out)
            out["G"] = np.ceil(X[:, 1] + 0.5)

    first, second = Stepped(fenced=True), Stepped(fenced=True)
    minimize(first, make("nsga3"), ("n_gen", 8), seed=1)
    filters = list(warnings.filters)
    minimize(second, make("nsga3"), ("n_gen", 8), seed=1)
    assert np.array_equal(first.seen, second.seen) and warnings.filters == filters


@pytest.mark.parametrize("name", sorted({*PYMOOS} - {*SEVERAL}))
def test_one_objective_only(name):
    with pytest.raises(beamsmith.InputError, match="takes one objective, and this problem has 2"):
        minimize(TwoBowls(), make(name), ("n_gen", 2))


@pytest.mark.parametrize("name", SEVERAL)
def test_nan_stays_off_the_front(name):
    class Holed(TwoBowls):
        def _evaluate(self, X, out):
            super()._evaluate(X, out)
            out["F"][X[:, 0] < 0.8, 1] = np.nan

    result = minimize(Holed(), make(name), ("n_gen", 10), seed=1)
    assert (result.X[:, 0] >= 0.8).all() and len(result.X) > 3


def test_bad_values_are_refused():
    with pytest.raises(beamsmith.InputError, match="unknown variant"):
        make("de", variant="DE/worst/1/bin")
    with pytest.raises(beamsmith.InputError, match="CR must be"):
        make("de", CR=2)
    with pytest.raises(beamsmith.InputError, match="at least the 3 objectives"):
        minimize(get_problem("dtlz2"), make("nsga3", pop_size=2), ("n_gen", 1))
