"""Plugins with the mistakes that their authors make."""

import sys

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from beamsmith.swarm import SwarmAlgorithm


class Hop(SwarmAlgorithm):
    def __init__(this):
        super().__init__(10)

    def propose(self):
        return self.leaders(self.swarm) + 0.1 * self.rng.standard_normal(self.swarm.points.shape)


class Raises(Hop):
    def propose(self):
        return 1 / 0


class Quits(Hop):
    def propose(self):
        sys.exit(1)


class Reads(Hop):
    def propose(self):
        raise EOFError("no more")


class NoReturn(Hop):
    def propose(self):  # forgets to return
        super().propose()


class FewRows(Hop):
    def propose(self):  # too few
        return super().propose()[:5]


class Miscalls(Hop):
    def propose(self):
        return self.order(None)


class NoSuper(Hop):
    def __init__(self):  # no super
        self.pop_size = 10


class NoPopulation(Algorithm):
    def _initialize_infill(self):
        return np.zeros((5, 2))


class Bowl(Problem):
    def __init__(self):
        super().__init__(n_var=2, n_ieq_constr=2, xl=-1.0, xu=1.0)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"], out["G"] = (X**2).sum(axis=1), 0.5 - X

    def decode(self, x):
        return {"x": x[0], "turns": np.int64(7)}


class Transposed(Bowl):
    def _evaluate(self, X, out, *args, **kwargs):
        out["F"], out["G"] = (X**2).sum(axis=1), 0.5 - X.T


class BadMetrics(Bowl):
    def metrics(self, x):
        return {"radius": x[:, 0]}


class NoMetrics(Bowl):
    def metrics(self, x):  # gives nothing
        pass


class NoSuperProblem(Bowl):
    def __init__(self):  # nor here
        pass
