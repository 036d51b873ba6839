"""How long solve() takes, and how the cost grows.

BENCHMARK_THREADS=2 python tests/benchmarks/solving.py [cases] [front] [growth]
"""

from timing import fastest, run_parts, table  # isort: skip

import resource
import time
import tracemalloc

import moocore
import numpy as np
from dense import Dense
from pymoo.optimize import minimize

from beamsmith import get_algorithm, get_problem, solve
from beamsmith.yardsticks import yardsticks


def timed(problem):
    started = time.perf_counter()
    solution = solve(problem)
    return solution, f"{time.perf_counter() - started:.2f}"


def cases():
    for name in ("notch-20", "positions-16", "mask-40", "dual-beam"):  # warm the kernels
        solve(name)
    elsewhere = ("dual-beam-pareto", "thinned", "placement", "panel", "ring", "endfire")
    names = [name for name in [*yardsticks(), "shaped-50"] if not name.startswith(elsewhere)]
    problems = {name: get_problem(name) for name in names}
    for n in (40, 200, 1000):
        problems[f"{n} elements"] = get_problem("amplitude", n_elements=n, sidelobes_from=200 / n)
    hard = {"min_amplitude": 0.1, "nulls": [20], "null_depth_db": -140, "notches": [[30, 35, -70]]}
    problems["200, floor, null, notch"] = get_problem(
        "sll-16", n_elements=200, sidelobes_from=1, **hard
    )
    table(
        ["case", "solve", "bound", "best known", "feasible", "seconds"],
        (
            (
                name,
                *(v and f"{v:.3f}" for v in (s.score_db, s.bound_db, s.best_known_db)),
                s.feasible,
                t,
            )
            for name, problem in problems.items()
            for s, t in [timed(problem)]
        ),
    )
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB\n")


def front():
    solution, seconds = timed("dual-beam-pareto")
    rows = []
    for drr in (2, 4, 5, 6, 7.875, 10):
        point = solution.within(drr=drr)
        flat = Dense(point.design).sll()
        rows.append((drr, f"{max(point.metrics['pencil_sll_db'], flat):.2f}"))
    table(["DRR", "solve"], rows)
    F = [list(point.objectives.values()) for point in solution.front]
    print(
        f"{len(F)} points, hypervolume {moocore.hypervolume(F, ref=[-10, 10]):.0f}, {seconds} s\n"
    )


def cost(job):
    seconds = fastest({"job": job}, 3)["job"]
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def growth():
    def evaluating(problem, count):
        X = np.random.default_rng(0).uniform(problem.xl, problem.xu, (count, problem.n_var))
        return lambda: problem.evaluate(X)

    def searching(name, size):
        return lambda: minimize(
            get_problem("sll-16"), get_algorithm(name, pop_size=size), ("n_gen", 30)
        )

    def fitting(count):
        f = np.linspace(0.9e9, 1.1e9, count)
        data = f, 50 / (1 + 20j * (f / 1e9 - 1e9 / f)) + 10j * f / 1e9
        return lambda: solve(get_problem("circuit", data=data))

    jobs = {
        "elements, 37 to 370, moving": lambda k: evaluating(
            get_problem("positions", n_elements=37 * k, aperture=22 * k), 256
        ),
        "elements, 32 to 320, fixed": lambda k: evaluating(
            get_problem("amplitude", n_elements=32 * k, sidelobes_from=5.5 / k), 256
        ),
        "elements, 20 to 200, dual beam": lambda k: evaluating(
            get_problem("dual-beam", n_elements=20 * k), 256
        ),
        "designs, 256 to 2,560": lambda k: evaluating(get_problem("sparse-37"), 256 * k),
        "population, 100 to 1,000, QEO": lambda k: searching("qeo", 100 * k),
        "frequencies, 200 to 2,000, circuit fit": lambda k: fitting(200 * k),
    }
    table(
        ["ten times the", "ms before", "time grows", "MB after", "memory grows"],
        (
            (
                name,
                f"{a[0] * 1e3:.2f}",
                f"{b[0] / a[0]:.0f}x",
                f"{b[1] / 1e6:.1f}",
                f"{b[1] / a[1]:.0f}x",
            )
            for name, job in jobs.items()
            for a, b in [(cost(job(1)), cost(job(10)))]
        ),
    )


if __name__ == "__main__":
    run_parts([cases, front, growth])
