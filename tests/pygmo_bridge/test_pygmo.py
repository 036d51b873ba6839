"""pygmo in both directions, with its real algorithms and islands."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.optimize import minimize
from toys import FOUR, Bowl, Fenced, Holed, OnALine, TwoBowls, make

import beamsmith
from beamsmith import InputError
from beamsmith.pygmo import roster, to_pygmo_algorithm, to_pygmo_problem
from beamsmith.solvers.counted_run import run_algorithm
from beamsmith.testing import check_algorithm

pg = pytest.importorskip("pygmo")


def evolved(algorithm, problem, size=20, termination=("n_gen", 30)):
    population = pg.population(problem, size, seed=1)
    return pg.algorithm(to_pygmo_algorithm(algorithm, termination, seed=1)).evolve(population)


def assert_true_scores(population):
    for x, f in zip(population.get_x(), population.get_f(), strict=True):
        assert population.problem.fitness(x) == pytest.approx(f, rel=1e-12)


def test_fitness_is_objectives_then_equalities_then_inequalities():
    udp = to_pygmo_problem(OnALine())
    problem = pg.problem(udp)
    assert (problem.get_nobj(), problem.get_nec(), problem.get_nic()) == (1, 1, 1)
    assert problem.fitness([2.8, 1.8, 1.8]) == pytest.approx([1, 0.018, -0.7])
    assert not problem.feasibility_x([1.005, 0, 0])
    problem.c_tol = udp.c_tol
    assert problem.feasibility_x([1.005, 0, 0])


def test_batches_reach_the_problem_whole():
    algorithm = pg.pso_gen(gen=30, seed=1)
    algorithm.set_bfe(pg.bfe())
    start = pg.population(to_pygmo_problem(Bowl()), 20, b=pg.bfe(), seed=1)
    population = pg.algorithm(algorithm).evolve(start)
    batches = population.problem.extract(object).problem.batches
    assert [len(batch) for batch in batches] == [20] * 31
    assert population.champion_f[0] < 0.01


def test_integers_are_rounded_for_algorithms_that_ignore_them():
    start = pg.population(to_pygmo_problem(Bowl(3, -5, 9, 2, vtype=int)), 10, seed=1)
    population = pg.algorithm(pg.sade(gen=30, seed=1)).evolve(start)
    assert population.problem.get_nix() == 3 and population.champion_f[0] == 0
    assert population.problem.extract(object).problem.seen.dtype.kind == "i"


def test_pygmos_algorithms_take_constraints_objectives_and_nan():
    def run(algorithm, problem):
        start = pg.population(to_pygmo_problem(problem), 20, seed=1)
        return pg.algorithm(algorithm).evolve(start)

    fenced = run(pg.ihs(gen=2000, seed=1), Fenced()).champion_f
    assert fenced[1] <= 0 and fenced[0] == pytest.approx(0.64, abs=0.05)
    assert run(pg.de(gen=40, seed=1), Holed()).champion_f[0] < 0.01
    assert run(pg.nsga2(gen=30, seed=1), TwoBowls()).get_f().min(axis=0).max() < 0.3


@pytest.mark.parametrize(
    "algorithm", [*map(make, [*FOUR, "cmaes", "ga"]), DE(), PSO()], ids=lambda a: type(a).__name__
)
def test_evolve_improves_a_copy(algorithm):
    start = pg.population(pg.rosenbrock(3), 20, seed=1)
    before = start.get_x()
    population = to_pygmo_algorithm(algorithm, ("n_gen", 25), seed=1).evolve(start)
    assert np.array_equal(start.get_x(), before) and len(population) == 20
    assert population.get_f().min() == population.champion_f[0] < start.champion_f[0] / 10
    assert_true_scores(population)


def test_evaluations_are_counted_and_members_are_not_evaluated_again():
    population = evolved(make("qpso"), to_pygmo_problem(Bowl()), termination=("n_eval", 105))
    assert population.problem.get_fevals() == 20 + 105


def test_a_local_search_replaces_only_the_worst_members():
    start = pg.population(pg.rosenbrock(2), 10, seed=1)
    population = to_pygmo_algorithm(NelderMead(), ("n_gen", 20), seed=1).evolve(start)
    assert population.champion_f[0] < start.champion_f[0]
    assert np.isin(np.sort(start.get_f()[:, 0])[:5], population.get_f()).all()


@pytest.mark.parametrize(("c_tol", "x0"), [([0, 0], 1.01), ([0.003, 0], 1.3)])
def test_evolve_with_constraints_and_their_tolerances(c_tol, x0):
    problem = pg.problem(to_pygmo_problem(OnALine()))
    problem.c_tol = c_tol
    population = evolved(make("qeo"), problem, termination=("n_gen", 100))
    assert population.get_x()[0] == pytest.approx([x0, 1.8, 1.8], abs=0.02)
    assert_true_scores(population)


def test_evolve_with_some_integer_variables():
    population = evolved(make("qpso"), pg.minlp_rastrigin(2, 2))
    assert (population.get_x()[:, 2:] % 1 == 0).all() and (population.get_x()[:, :2] % 1).any()
    assert_true_scores(population)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["qpso", "nsga2", "moead"])
def test_evolve_with_two_objectives(name):
    population = evolved(make(name), pg.zdt(1, 3), termination=("n_gen", 40))
    f1, f2 = population.get_f().T
    assert np.median(f2 - (1 - np.sqrt(f1))) < 0.05 and np.ptp(f1) > 0.5
    assert_true_scores(population)


def test_streams_repeat_with_a_seed_and_differ_between_calls():
    start = pg.population(pg.ackley(3), 10, seed=1)
    algorithm = pg.algorithm(to_pygmo_algorithm(make("qeo"), ("n_gen", 3), seed=0))
    first, second = algorithm.evolve(start).get_x(), algorithm.evolve(start).get_x()
    algorithm.set_seed(0)
    assert np.array_equal(algorithm.evolve(start).get_x(), first)
    assert not np.array_equal(second, first)


ISLANDS = """
import numpy as np, pygmo as pg
from toys import Bowl
from beamsmith.pygmo import to_pygmo_algorithm, to_pygmo_problem
from beamsmith_algorithms import QPSO

if __name__ == "__main__":
    pg.mp_island.init_pool(2)
    algorithm = to_pygmo_algorithm(QPSO(), ("n_gen", 10), seed=1)
    members, archipelago = np.random.default_rng(0).uniform(-1, 3, (10, 3)), pg.archipelago()
    for seed in range(3):
        population = pg.population(to_pygmo_problem(Bowl()), seed=seed)
        for x in members:
            population.push_back(x)
        archipelago.push_back(udi=pg.mp_island(), algo=algorithm, pop=population)
    archipelago.evolve(2)
    archipelago.wait_check()
    print(population.champion_f[0], *(f[0] for f in archipelago.get_champions_f()))
"""


@pytest.mark.slow
def test_islands_in_other_processes_get_their_own_streams(tmp_path):
    script = tmp_path / "islands.py"
    script.write_text(ISLANDS)
    env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    shown = subprocess.check_output([sys.executable, script], env=env, text=True, timeout=300)
    start, *champions = map(float, shown.split())
    assert len(set(champions)) == 3 and max(champions) < start / 10


@pytest.mark.slow
@pytest.mark.parametrize("name", roster.SINGLE)
def test_each_by_name_spends_its_budget_on_a_constrained_problem(name):
    problem = Fenced()
    run = run_algorithm(problem, make(f"pygmo:{name}"), 605, 0)
    assert len(problem.seen) == run.n_evals == 605
    assert run.violation == 0 and run.F[0, 0] < 1  # 0.64 at best


@pytest.mark.parametrize("name", [name for name in roster.SEVERAL if hasattr(pg, name)])
def test_each_by_name_gives_a_feasible_front(name):
    problem = TwoBowls(fenced=True)
    result = minimize(problem, make(f"pygmo:{name}", pop_size=20), ("n_eval", 410), seed=0)
    assert len(problem.seen) == 410 and len(result.X) > 5 and (result.X[:, 1] <= 1).all()


def test_by_name_conforms():
    check_algorithm(make("pygmo:pso_gen"), skip=["ask_and_tell"])


def test_a_converged_run_restarts():
    problem = Bowl(1)
    minimize(problem, make("pygmo:cmaes"), ("n_eval", 2000), seed=1)
    distance = np.abs(problem.seen[:, 0] - 1.8)
    assert len(distance) == 2000 and distance[np.argmax(distance < 1e-8) :].max() > 1


def test_feasibility_comes_first_however_large_the_objective():
    problem = Fenced()
    problem.unit = 1e-12
    result = minimize(problem, make("pygmo:pso_gen"), ("n_eval", 1000), seed=1)
    assert pytest.approx([1, 1.8, 1.8], abs=0.05) == result.X


def test_options_reach_pygmo():
    plain, changed = Bowl(), Bowl()
    minimize(plain, make("pygmo:de"), ("n_gen", 3), seed=1)
    minimize(changed, make("pygmo:de", F=0.3), ("n_gen", 3), seed=1)
    assert np.array_equal(plain.seen[:10], changed.seen[:10])
    assert not np.array_equal(plain.seen, changed.seen)


def test_the_problems_own_error_comes_through():
    class Failing(Bowl):
        def value(self, X):
            if len(self.batches) > 3:
                raise ValueError("the simulator stopped")
            return super().value(X)

    with pytest.raises(ValueError, match=r"^the simulator stopped$"):
        minimize(Failing(), make("pygmo:sade"), ("n_gen", 5))


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: make("pygmo:sadee"), "Did you mean 'sade'"),
        (lambda: make("pygmo:de", F=7), "refuses {'F': 7}: The F and CR"),
        (lambda: make("pygmo:de", F="big"), "wrong type"),
        (lambda: make("pygmo:de").setup(Bowl()).ask(), "no ask and tell"),
        (lambda: minimize(Bowl(), make("pygmo:nsga2")), "needs several objectives"),
        (lambda: minimize(TwoBowls(), make("pygmo:de")), "takes one objective"),
        (lambda: minimize(TwoBowls(), make("pygmo:nsga2", pop_size=3)), "nsga2 cannot run"),
        (lambda: to_pygmo_problem("sll-16"), "takes a pymoo Problem"),
        (lambda: to_pygmo_algorithm(DE), "takes a pymoo Algorithm"),
        (lambda: to_pygmo_algorithm(DE().setup(Bowl())), "not been set up"),
        (lambda: evolved(DE(), pg.ackley(2), size=0), "empty population"),
        (lambda: evolved(MOEAD(np.eye(2)), pg.zdt(1, 3)), "population of 2; got 20"),
    ],
)
def test_misuse_is_explained(action, message):
    with pytest.raises(InputError, match=message):
        action()


def test_without_pygmo_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygmo", None)
    for action in (
        lambda: to_pygmo_problem(Bowl()),
        lambda: to_pygmo_algorithm(DE()),
        lambda: beamsmith.get_algorithm("pygmo:sade"),
    ):
        with pytest.raises(ImportError, match="pip install pygmo"):
            action()
