"""Small problems and helpers for the plugin tests. At module level, so that they can be pickled."""

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem, Problem

import beamsmith
import beamsmith_algorithms
import beamsmith_baselines

FOUR = ["qeo", "mqwpa", "qpso", "dandelion"]
BASELINES = ["eo", "wpa", "gwo", "woa", "sca", "sma", "lpso", "rpso", "upso", "clpso", "hard-pso"]
AXES = [f"{name}-axes" for name in FOUR]
SWARMS = FOUR + AXES + BASELINES
PYMOOS = ["de", "ga", "pso", "cmaes", "nsga2", "nsga3", "smsemoa", "moead"]
assert len(FOUR + BASELINES) == len(beamsmith_algorithms.__all__) + len(beamsmith_baselines.__all__)


def make(name, **options):
    if name.startswith("pygmo:"):
        pytest.importorskip("pygmo")
    return beamsmith.get_algorithm(name, **{"pop_size": 10, **options})


class Bowl(Problem):
    """The squared distance from `centre`, in units of `unit`. It keeps what it evaluates."""

    def __init__(self, n_var=3, xl=-1.0, xu=3.0, centre=1.8, unit=1.0, shift=0.0, **keys):
        super().__init__(n_var=n_var, xl=xl, xu=xu, **keys)
        self.centre, self.unit, self.shift = centre, unit, shift
        self.batches = []

    @property
    def seen(self):
        return np.concatenate(self.batches)

    def value(self, X):
        return (((X - self.centre) / self.unit) ** 2).sum(axis=-1) + self.shift

    def _evaluate(self, X, out, *args, **kwargs):
        self.batches.append(X.copy())
        out["F"] = self.value(X)


class Fenced(Bowl):
    """The bowl with x0 <= limit; the best feasible point is (limit, 1.8, 1.8)."""

    def __init__(self, limit=1.0):
        super().__init__(n_ieq_constr=1)
        self.limit = limit

    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out)
        out["G"] = X[:, 0] - self.limit


class OnALine(Bowl):
    """The bowl with x0 = 1, to within 0.01, and x1 <= 2.5."""

    def __init__(self):
        super().__init__(n_eq_constr=1, n_ieq_constr=1)

    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out)
        out["H"], out["G"] = (X[:, 0] - 1) / 100, X[:, 1] - 2.5


class Holed(Bowl):
    """The bowl, but `bad` wherever x0 < edge."""

    def __init__(self, bad=np.nan, edge=1.0, key="F"):
        super().__init__(n_ieq_constr=int(key == "G"))
        self.bad, self.edge, self.key = bad, edge, key

    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out)
        if self.key == "G":
            out["G"] = -np.ones(len(X))
        out[self.key][X[:, 0] < self.edge] = self.bad


class TwoBowls(Bowl):
    """Two objectives, optionally with x1 <= 1."""

    def __init__(self, fenced=False):
        super().__init__(n_obj=2, n_ieq_constr=int(fenced))

    def _evaluate(self, X, out, *args, **kwargs):
        self.batches.append(X.copy())
        out["F"] = np.column_stack([self.value(X), self.value(X + 1.5)])
        if self.n_ieq_constr:
            out["G"] = X[:, 1] - 1


class OneByOne(ElementwiseProblem):
    """The default bowl, point by point, with an output of its own."""

    def __init__(self, **keys):
        super().__init__(n_var=3, xl=-1.0, xu=3.0, **keys)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"], out["total"] = ((x - 1.8) ** 2).sum(), x.sum()
