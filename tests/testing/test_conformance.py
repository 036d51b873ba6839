"""Our plugins pass every check, and a faulty plugin fails each."""

import random

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.problems import get_problem
from toys import Bowl, OnALine, OneByOne, TwoBowls, make

import beamsmith
from beamsmith.registry import ALGORITHMS, catalogue, plugins
from beamsmith.testing import (
    algorithm_checks,
    check_algorithm,
    check_problem,
    parametrize_with_checks,
    problem_checks,
)
from beamsmith_algorithms import QPSO

OURS = [name for name, plugin in plugins(ALGORITHMS).items() if plugin.package == "beamsmith"]


@pytest.mark.slow
@pytest.mark.parametrize("name", OURS)
def test_our_algorithms_conform(name):
    check_algorithm(name if name == "polish" else make(name, pop_size=30))


@pytest.mark.parametrize("name", catalogue())
def test_the_catalogue_conforms(name):
    check_problem(name)


@parametrize_with_checks(QPSO(), OnALine(), OneByOne(), get_problem("zdt1"))
def test_as_pytest_cases(check):
    check()


class RandomSearch(Algorithm):
    """A sound plain pymoo algorithm, which each class below spoils in one way."""

    capabilities = ("constraints", "integers", "multi-objective")

    def points(self):
        low, high = self.problem.bounds()
        X = low + (high - low) * self.unit((30, self.problem.n_var))
        return X.round() if self.problem.vtype is int else X

    def unit(self, shape):
        return self.random_state.random(shape)

    def _infill(self):
        return Population.new(X=self.points())

    def _initialize_infill(self):
        return self._infill()

    def _advance(self, infills=None):
        self.pop = Population.merge(self.opt, infills)

    def _set_optimum(self):
        self.pop = self.pop[np.isfinite(self.pop.get("F")).all(axis=1)]
        super()._set_optimum()


class SeedZeroIsNone(RandomSearch):
    def _setup(self, problem, **options):
        self.random_state = np.random.default_rng(self.seed or None)


class FixedSeed(RandomSearch):
    def _setup(self, problem, **options):
        self.random_state = np.random.default_rng(7)


class SeedsNumPy(RandomSearch):
    def _setup(self, problem, **options):
        np.random.seed(self.seed)  # noqa: NPY002


class Overshoots(RandomSearch):
    def unit(self, shape):
        return 1.1 * super().unit(shape)


class DividesByRange(RandomSearch):
    def points(self):
        span = self.problem.xu - self.problem.xl
        with np.errstate(invalid="ignore"):
            return super().points() * (span / span) + 0 * span


class NeedsTwoVariables(RandomSearch):
    def points(self):
        X = super().points()
        X[:, 1] = X[::-1, 1].copy()
        return X


class IgnoresTheBudget(RandomSearch):
    def has_next(self):
        return self.evaluator.n_eval < 900


class EvaluatesInSecret(RandomSearch):
    def _infill(self):
        self.problem.evaluate(self.points()[:1])
        return super()._infill()


class Flatters(RandomSearch):
    def result(self):
        result = super().result()
        result.F = result.F - 1e-3
        return result


class Forgets(RandomSearch):
    def _advance(self, infills=None):
        self.pop = infills


class Idles(RandomSearch):
    def _infill(self):
        return Population.new(X=self.pop.get("X")[:1]) if self.is_initialized else super()._infill()


class TrustsNaN(RandomSearch):
    _set_optimum = Algorithm._set_optimum


class LosesItsGenerator(RandomSearch):
    def __getstate__(self):
        return {**vars(self), "random_state": np.random.default_rng(0)}


class HoldsALambda(RandomSearch):
    def _setup(self, problem, **options):
        self.rule = lambda x: x


class DrawsInNext(RandomSearch):
    def next(self):
        self.random_state.random()
        super().next()


class IgnoresConstraints(RandomSearch):
    def _advance(self, infills=None):
        infills.set("CV", np.zeros((len(infills), 1)))
        super()._advance(infills)


class DoesNotRound(RandomSearch):
    def points(self):
        return np.maximum(super().points() - 0.25, self.problem.xl)


class ReturnsEverything(RandomSearch):
    def _finalize(self):
        if self.problem.n_obj > 1:
            self.opt = self.pop


class NeverEndsAGeneration(QPSO):
    def absorb(self, batch):
        super().absorb(batch)
        return False


FAULTY_ALGORITHMS = {
    NeverEndsAGeneration: "generations_end",
    SeedZeroIsNone: "same_seed_same_result",
    FixedSeed: "seed_matters",
    SeedsNumPy: "global_random_state_untouched",
    Overshoots: "bounds_respected",
    DividesByRange: "fixed_variable",
    NeedsTwoVariables: "one_variable",
    IgnoresTheBudget: "budget_respected",
    EvaluatesInSecret: "evaluations_counted",
    Flatters: "result_is_true",
    Forgets: "best_is_kept",
    Idles: "makes_progress",
    TrustsNaN: "nan_never_wins",
    LosesItsGenerator: "resumes_exactly",
    HoldsALambda: "resumes_exactly",
    DrawsInNext: "ask_and_tell",
    IgnoresConstraints: "constraints",
    DoesNotRound: "integers",
    ReturnsEverything: "pareto_front",
}


def spoilt(change, base=Bowl, **members):
    """A problem whose F has been passed through `change`."""

    class Spoilt(base):
        def _evaluate(self, X, out):
            super()._evaluate(X, out)
            out["F"] = change(out["F"], X)

    for name, member in members.items():
        setattr(Spoilt, name, member)
    return Spoilt()


def same(F, X):
    return F


FAULTY_PROBLEMS = [
    (Bowl(xu=np.inf), "usable_bounds"),
    (spoilt(lambda F, X: F.T, TwoBowls), "output_shapes"),
    (spoilt(lambda F, X: F + 0j), "output_shapes"),
    (Bowl(n_ieq_constr=1), "output_shapes"),
    (spoilt(lambda F, X: np.where(X[:, 0] < 0, np.nan, F)), "finite_inside"),
    (spoilt(lambda F, X: np.where(X[:, 0] == 3, np.inf, F)), "finite_at_corners"),
    (spoilt(lambda F, X: F + np.random.default_rng().random()), "repeatable"),
    (spoilt(lambda F, X: F / F.max()), "rows_independent"),
    (spoilt(lambda F, X: X.sort() or F), "input_untouched"),
    (spoilt(lambda F, X: F + 0 * random.random()), "global_random_state_untouched"),
    (spoilt(same, __getstate__=lambda self: vars(self) | {"shift": 1}), "survives_copying"),
    (spoilt(same, decode=lambda self, x: None), "decodes"),
    (spoilt(same, metrics=lambda self, x: [1.0]), "reports_metrics"),
]


def test_the_sound_plugins_pass_and_every_check_has_a_faulty_one():
    check_algorithm(RandomSearch)
    check_problem(spoilt(same))
    assert set(FAULTY_ALGORITHMS.values()) == set(algorithm_checks.CHECKS)
    assert {name for _, name in FAULTY_PROBLEMS} == set(problem_checks.CHECKS)


@pytest.mark.parametrize(("faulty", "name"), FAULTY_ALGORITHMS.items())
def test_a_faulty_algorithm_fails_its_check(faulty, name):
    with pytest.raises(AssertionError, match=f"^{faulty.__name__} fails {name}: "):
        check_algorithm(faulty, skip=set(algorithm_checks.CHECKS) - {name})


@pytest.mark.parametrize(("faulty", "name"), FAULTY_PROBLEMS)
def test_a_faulty_problem_fails_its_check(faulty, name):
    with pytest.raises(AssertionError, match=f"fails {name}: "):
        check_problem(faulty, skip=set(problem_checks.CHECKS) - {name})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_pymoos_own_algorithms_are_judged_fairly():
    check_algorithm(GA(pop_size=50))
    with pytest.raises(AssertionError) as failure:
        check_algorithm(PSO(pop_size=50))
    named = [line.split()[2] for line in str(failure.value).splitlines()]
    assert named == ["fixed_variable:", "nan_never_wins:"]


def test_misuse_is_explained():
    with pytest.raises(beamsmith.InputError, match="Did you mean 'repeatable'"):
        check_problem(Bowl(), skip=["repeatible"])
    with pytest.raises(beamsmith.InputError, match="expected a pymoo Algorithm"):
        check_algorithm(Bowl())
    with pytest.raises(beamsmith.InputError, match="not been set up"):
        check_algorithm(QPSO().setup(Bowl()))
