"""Codes, phases alone, built copies and beam tables: their quality and their time.

    BENCHMARK_THREADS=2 python tests/benchmarks/hardware.py lines rivals copies beams

HFSS_INDEX may name the index of a simulated panel's element patterns, for `rivals`.
"""

from timing import fastest, run_parts, table  # isort: skip

import os
import time

from dense_sphere import DenseSphere

import beamsmith

LEANING = {"max_pointing_loss_db": 0.1}
CODES = {"phase_bits": 6, "attenuator_step_db": 0.5, "attenuator_range_db": 15.5} | LEANING
LINE = {"kind": "array", "n_elements": 32, "steer": 20, "sidelobes_from": 7} | CODES
PHASES = {"kind": "array", "control": "phase", "max_taper_loss_db": 2} | LEANING
PANEL = {"kind": "array", "n_elements": [8, 8], "element": "cos", "sidelobes_from": 22}
SEEDS = range(1, 9)


def timed(spec, seed=1, **keys):
    started = time.perf_counter()
    solution = beamsmith.solve(spec, seed, **keys)
    return solution, time.perf_counter() - started


def shown(level_db):
    return "" if level_db is None else f"{level_db:.2f}"


def lines():
    cases = {
        "32 elements, 6 bits": LINE,
        "32 elements, 4 bits": LINE | {"phase_bits": 4},
        "64 elements, phases alone": PHASES | {"n_elements": 64, "sidelobes_from": 2.5},
    }
    rows = []
    for name, spec in cases.items():
        solutions, seconds = zip(*(timed(spec, seed) for seed in SEEDS), strict=True)
        assert all(each.feasible for each in solutions)
        levels = [
            DenseSphere(each.design, (spec.get("steer", 0), 0)).beyond_in_xz(spec["sidelobes_from"])
            for each in solutions
        ]
        rounded, bound = solutions[0].as_dict().get("rounded_sll_db"), solutions[0].bound_db
        figures = min(levels), max(levels), rounded, bound, min(seconds)
        rows.append((name, *map(shown, figures)))
    table(["line", "best seed", "worst seed", "rounding", "bound", "seconds"], rows)


def rivals():
    """Each algorithm gets as many evaluations as it makes in the time that `solve` took."""
    steered = PANEL | {"steer": [30, 20]}
    cases = {
        "8 x 8, 5 bits": steered | CODES | {"phase_bits": 5},
        "8 x 8, phases alone": steered | PHASES | {"sidelobes_from": 18},
    }
    if index := os.environ.get("HFSS_INDEX"):
        simulated = {"kind": "array", "element": index, "steer": 20}
        cases["HFSS, 5 bits"] = simulated | {"sidelobes_from": [14, 50]} | CODES | {"phase_bits": 5}
    algorithms, rows = ("qeo", "mqwpa", "qpso", "dandelion"), []
    for name, spec in cases.items():
        problem = beamsmith.get_problem(spec)
        solution, seconds = timed(problem)
        assert solution.feasible
        found = []
        for algorithm in algorithms:
            n_evals = int(1500 * seconds / timed(problem, algorithm=algorithm, n_evals=1500)[1])
            rival, took = timed(problem, algorithm=algorithm, n_evals=n_evals)
            if took < 0.8 * seconds:  # the trial's fixed costs made it look slow
                rival = timed(problem, algorithm=algorithm, n_evals=int(n_evals * seconds / took))[
                    0
                ]
            found.append(shown(rival.metrics["sll_db"]) + " (infeasible)" * (not rival.feasible))
        rounded = solution.as_dict().get("rounded_sll_db")
        own = seconds, solution.metrics["sll_db"], solution.bound_db, rounded
        rows.append((name, *map(shown, own), *found))
    table(["panel", "seconds", "solve", "bound", "rounding", *algorithms], rows)


def copies():
    solution = beamsmith.solve("panel-16")

    def built():
        return beamsmith.get_problem("panel-16").measured(solution.design).as_built

    count, seconds = built().as_dict()["copies"], fastest({"built": built}, 3)["built"]
    table(["copies of panel-16", "seconds"], [(count, f"{seconds:.2f}")])


def beams():
    directions = [[theta, phi] for theta in range(5, 45, 5) for phi in range(0, 360, 45)]
    found, seconds = timed(PANEL | CODES | {"beams": directions})
    levels = [each.metrics["sll_db"] for each in found.beams]
    row = len(levels), found.feasible, *map(shown, (min(levels), max(levels), seconds))
    table(["beams of 8 x 8", "feasible", "best, dB", "worst, dB", "seconds"], [row])


if __name__ == "__main__":
    run_parts([lines, rivals, copies, beams])
