"""Speed beside the peers, on one thread, with each side's error against the true level.

python tests/benchmarks/peers.py [moving] [fixed] [sphere] [antenna] [dual_beam] [vectorised]

`pip install phased-array-modeling` adds that peer. mealpy pins an old NumPy, so install it in a
venv of its own, and set MEALPY_PYTHON to that venv's python.
"""

from timing import fastest, run_parts, table  # isort: skip

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
from dense import Dense
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from beamsmith import get_algorithm, get_problem
from beamsmith.physics.linear import dual_beam_figures, quintic_pattern, sidelobe_meter
from beamsmith.pygmo import to_pygmo_problem

FOUR = ["qeo", "mqwpa", "qpso", "dandelion"]
U = np.sin(np.radians(np.linspace(-90, 90, 1801)))


def grid_level(field, start=None):
    """The sidelobe level of |field| sampled from broadside outwards."""
    near = field[:, :200]
    ended = (near[:, 1:] > near[:, :-1]) & (near[:, :-1] < 0.7071 * field[:, :1])
    end = np.minimum(ended.argmax(axis=1), start or 200)
    inner = np.where(np.arange(200) >= end[:, None], near, 0).max(axis=1)
    return 20 * np.log10(np.maximum(inner, field[:, 200:].max(axis=1)) / field[:, 0])


def compare_meters(problem, X, peers):
    jobs = {"beamsmith": lambda: problem.evaluate(X)[:, 0], **peers}
    # Short jobs are repeated within a turn, so that each side has as long to meet a quiet moment.
    first = fastest(jobs, 1)
    turns = [
        {n: fastest({n: jobs[n]}, int(0.3 / t) + 1)[n] for n, t in first.items()} for _ in range(5)
    ]
    times = {name: min(turn[name] for turn in turns) for name in jobs}
    truth = [Dense(problem.decode(x)).sll(problem.beam.sidelobes_from) for x in X[:32]]
    table(
        ["256 designs", "us per design", "beamsmith is", "worst error, dB"],
        [
            (name, f"{t / 256e-6:.2f}", f"{t / times['beamsmith']:.1f}x", f"{error:.1e}")
            for name, t in times.items()
            for error in [np.abs(jobs[name]()[:32] - truth).max()]
        ],
    )


def moving():
    problem = get_problem("sparse-37")
    X = np.random.default_rng(0).random((256, problem.n_var))
    x = np.array([problem.decode(point).positions for point in X])
    k = 2 * np.pi * x[:, 19:]

    def plain():
        return grid_level(np.abs(1 + 2 * np.cos(k[:, :, None] * U).sum(axis=1))[:, 900:])

    def tuned():
        u, field = U[900:].astype(np.float32), np.empty((256, 901), np.float32)
        for i in range(0, 256, 8):  # blocks that stay in the cache
            phase = k[i : i + 8, :, None].astype(np.float32) * u
            np.cos(phase, out=phase).sum(axis=1, out=field[i : i + 8])
        return grid_level(np.abs(field + 0.5))

    peers = {"NumPy, 1,801 angles": plain, "NumPy, one side, single precision": tuned}
    try:
        from phased_array import array_factor_vectorized as factor

        theta, ones = np.arcsin(U), np.ones(37)
        peers["phased-array-modeling, 1,801 angles"] = lambda: grid_level(
            np.abs([factor(theta, 0 * theta, row, 0 * row, ones, 2 * np.pi) for row in x])[:, 900:]
        )
    except ImportError:
        print("phased-array-modeling is not installed\n")
    compare_meters(problem, X, peers)


def fixed():
    problem = get_problem("sll-32-floor")
    X = np.random.default_rng(0).uniform(0.3, 1, (256, 16))
    basis = np.cos(np.pi * np.outer(np.arange(16) + 0.5, U))
    single = np.ascontiguousarray(basis[:, 900:], np.float32)
    peers = {
        "matrix product, 1,801 angles": lambda: grid_level(np.abs(X @ basis)[:, 900:], 55),
        "matrix product, one side, single precision": lambda: grid_level(
            np.abs(X.astype(np.float32) @ single), 55
        ),
    }
    compare_meters(problem, X, peers)


class Sphere(Problem):
    def __init__(self):
        super().__init__(n_var=20, xl=-5.0, xu=7.0)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = (X**2).sum(axis=1)


def compare_searches(problem, searches, n_evals, against, rounds, others=()):
    """Each search returns its best point and the value that it reports."""
    found = {}
    jobs = {
        n: lambda n=n, search=search: found.update({n: search()}) for n, search in searches.items()
    }
    times = fastest(jobs, rounds)
    for name, seconds, *best in others:
        times[name], found[name] = seconds, best
    table(
        ["", "us per evaluation", f"speed against {against}", "best", "its error"],
        [
            (name, f"{t / n_evals * 1e6:.1f}", f"{times[against] / t:.1f}x", f"{f:.4g}", error)
            for name, t in times.items()
            for x, f in [found[name]]
            for error in [true_error(problem, x, f)]
        ],
    )


def true_error(problem, x, f):
    if not hasattr(problem, "beam"):
        return "-"
    return f"{abs(Dense(problem.decode(x)).sll(problem.beam.sidelobes_from) - f):.0e} dB"


def by_pymoo(problem, algorithm, n_evals):
    def search():
        result = minimize(problem, algorithm, ("n_eval", n_evals), seed=1)
        return result.opt[0].X, result.opt[0].f

    return search


def by_pygmo(problem, name):
    import pygmo as pg

    def search():
        method = getattr(pg, name)(
            gen=199, seed=1, **({"ftol": 0, "xtol": 0} if name == "sade" else {})
        )
        if name == "pso_gen":
            method.set_bfe(pg.bfe(pg.member_bfe()))
        done = pg.algorithm(method).evolve(pg.population(to_pygmo_problem(problem), 100, seed=1))
        return done.champion_x, done.champion_f[0]

    return search


def by_mealpy(name):
    if "MEALPY_PYTHON" not in os.environ:
        print("MEALPY_PYTHON is not set\n")
        return []
    script = Path(__file__).with_name("mealpy_eo.py")
    printed = subprocess.check_output([os.environ["MEALPY_PYTHON"], script, name], text=True)
    return [("mealpy EO", *json.loads(printed))]


def all_searches(problem):
    algorithms = {name: get_algorithm(name, pop_size=100) for name in [*FOUR, "eo"]}
    algorithms |= {"pymoo DE": DE(100), "pymoo PSO": PSO(100), "pymoo NSGA-II": NSGA2(100)}
    searches = {name: by_pymoo(problem, each, 20_000) for name, each in algorithms.items()}
    return searches | {f"pygmo {name}": by_pygmo(problem, name) for name in ("sade", "pso_gen")}


def sphere():
    compare_searches(Sphere(), all_searches(Sphere()), 20_000, "pymoo DE", 3, by_mealpy("sphere"))


def antenna():
    problem = get_problem("sparse-37")
    compare_searches(
        problem, all_searches(problem), 20_000, "pygmo sade", 2, by_mealpy("sparse-37")
    )


def dual_beam():
    problem = get_problem("dual-beam")
    paper = get_algorithm("qpso", pop_size=400, g=1.924, boundary="redraw")
    searches = {
        "qpso": by_pymoo(problem, paper, 400_000),
        "pymoo PSO": by_pymoo(problem, PSO(400), 400_000),
    }
    compare_searches(problem, searches, 400_000, "pymoo PSO", 1)


def vectorised():
    """Packed multiplies in each hot kernel's machine code, compiled afresh to be readable."""
    import numba

    for name in ("sparse-37", "sll-16", "notch-20", "dual-beam"):
        get_problem(name).evaluate(get_problem(name).xu)
    rows = []
    for kernel in (
        sidelobe_meter._sample_by_recurrence,
        sidelobe_meter._sample_by_table,
        sidelobe_meter._climb,
        quintic_pattern.sample,
        dual_beam_figures.dual_beam_figures,
    ):
        cached = kernel.dispatcher() if hasattr(kernel, "dispatcher") else kernel
        fresh = numba.njit(fastmath=cached.targetoptions["fastmath"], error_model="numpy")(
            cached.py_func
        )
        arrays = {n: numba.types.Array(numba.float64, n, "C") for n in (1, 2)}
        signatures = {
            "_sample_by_recurrence": (arrays[1], arrays[1], numba.int64),
            "_sample_by_table": (arrays[2], arrays[1], arrays[1], numba.int64),
            "_climb": (arrays[1], arrays[1], *[numba.float64] * 4),
            "sample": (*[arrays[1]] * 3, numba.boolean, *[numba.float64] * 2, numba.int64),
        }
        fresh.compile(signatures.get(cached.__name__) or cached.signatures[0])
        code = next(iter(fresh.inspect_asm().values()))
        rows.append(
            (cached.__name__, len(re.findall(r"v(?:fn?m|mul)\w*pd.*[yz]mm|fml[as]\s+v", code)))
        )
    table(["kernel", "vector multiplies"], rows)


if __name__ == "__main__":
    run_parts([moving, fixed, sphere, antenna, dual_beam, vectorised])
