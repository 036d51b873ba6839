"""The levels that thinning and placement reach, by the reference meter, and what they cost.

BENCHMARK_THREADS=2 python tests/benchmarks/sparse.py [line] [panel] [disc] [disc_200] [disc_1000]
"""

from timing import run_parts, table  # isort: skip

import resource
import time

import numpy as np
from dense_sphere import reference_meter
from scipy.spatial.distance import pdist

from beamsmith import get_problem, solve


def report(problem, seeds):
    """The peak memory is the process's, so run a large part by itself."""
    small = {"n_elements": 4, "sidelobes_from": 40}  # to load the kernels
    solve({"kind": "array", "control": "on-off", "n_on": 3, **small})
    solve({"kind": "placement", "radius": 1, **small})
    spec, rows = problem.spec, []
    for seed in seeds:
        started, cpu = time.perf_counter(), time.process_time()
        solution = solve(problem, seed)
        design, level = solution.design, solution.metrics["sll_db"]
        cost = time.perf_counter() - started, time.process_time() - cpu
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        coverage, on = spec.get("coverage", "front"), design.positions[design.amplitudes > 0]
        meter = reference_meter().Meter(on, 0, spec["sidelobes_from"], coverage)
        figures = level, meter.sll(np.ones(len(on))), pdist(on).min()
        rows.append(
            [seed, len(on), *(f"{each:.4f}" for each in figures)]
            + [f"{each:.0f}" for each in (*cost, megabytes)]
        )
    table(["seed", "on", "sll_db", "reference", "spacing", "seconds", "CPU", "peak MB"], rows)


def line():
    report(get_problem("thinned-200"), range(1, 7))


def panel():
    report(get_problem("thinned-16x16"), range(1, 7))


def disc():
    report(get_problem("placement-100"), range(1, 5))


def disc_200():
    report(get_problem("placement", n_elements=200, radius=5.5, sidelobes_from=8.47), [1, 2])


def disc_1000():
    report(get_problem("placement", n_elements=1000, radius=12.5, sidelobes_from=3.716), [1])


if __name__ == "__main__":
    run_parts([line, panel, disc, disc_200, disc_1000])
