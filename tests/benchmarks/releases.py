"""This checkout beside a release, on one thread: each job's result, and its CPU seconds.

python tests/benchmarks/releases.py PYTHON_OF_THE_RELEASE [JOB ...]
"""

from timing import table  # isort: skip

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import beamsmith

CODES = {"phase_bits": 6, "attenuator_step_db": 0.5, "attenuator_range_db": 15.5}
LEANING = {"max_pointing_loss_db": 0.1}  # what 0.2.0 allowed every search
LINE = {"n_elements": 32, "steer": 20, "sidelobes_from": 7} | CODES | LEANING
PANEL = {"n_elements": [8, 8], "element": "cos", "steer": [30, 20]}
NULLS = {"nulls": [-40], "null_depth_db": -50, "notches": [[60, 0, 3, -40]]}
BAND = {"n_elements": 16, "steer": 25, "sidelobes_from": 13, "band": [27e9, 29e9]} | NULLS
JOBS = {
    **{name: (name, {}) for name in ("endfire-10", "ring-24", "panel-8", "panel-4x16", "panel-16")},
    "readme": (str(Path(__file__).parents[2] / "docs" / "examples" / "panel.toml"), {}),
    "narrowest": ("array", PANEL | {"sll_db": -25}),
    "far": ("array", PANEL | {"n_elements": [12, 12], "steer": [50, 20], "sll_db": -22}),
    "generous": ("array", PANEL | {"sll_db": -22, "sidelobes_from": 35}),
    "gain": ("array", PANEL | {"sll_db": -22, "sidelobes_from": 23}),
    "band": ("array", BAND),
    "yield": ("array", {"n_elements": 24, "sll_db": -23, "min_yield": 0.9}),
    "front": ("array", {"n_elements": 12, "objectives": ["sll_db", "hpbw_deg"]}),
    "6-bit": ("array", LINE),
    "4-bit": ("array", LINE | {"phase_bits": 4}),
    "phases": (
        "array",
        {"n_elements": 64, "sidelobes_from": 2.5, "control": "phase", "max_taper_loss_db": 2}
        | LEANING,
    ),
    "panel-codes": ("array", PANEL | CODES | LEANING | {"sidelobes_from": 22, "phase_bits": 5}),
    "thinned-200": ("thinned-200", {}),
    "thinned-16x16": ("thinned-16x16", {}),
    "fewest": (
        "array",
        {"n_elements": 80, "control": "on-off", "sidelobes_from": 3, "sll_db": -17},
    ),
    "evaluate": ("panel-16", {}),
}


def serve():
    """Run each job that is named on standard input."""
    for name in map(str.strip, sys.stdin):
        case, keys = JOBS[name]
        if beamsmith.__version__ == "0.2.0":
            keys = {key: value for key, value in keys.items() if key not in LEANING}
        started, problem = time.process_time(), beamsmith.get_problem(case, **keys)
        if name == "evaluate":
            X = np.random.default_rng(0).random((20, 128, problem.n_var))
            result = min(problem.evaluate(each)[0].min() for each in X)
        else:
            solution = beamsmith.solve(problem)
            goal = solution.problem.asked.goal[0]
            result = np.ravel(solution.metrics[goal])[0] if solution.feasible else np.nan
        print(json.dumps([float(result), time.process_time() - started]), flush=True)


def main(python, *names):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    sides = [subprocess.Popen([each, __file__], **pipes) for each in (python, sys.executable)]

    def run(side, name):
        print(name, file=side.stdin)
        return json.loads(side.stdout.readline())

    rows = []
    for name in names or JOBS:
        turns = [[run(side, name) for side in sides]]
        while len(turns) < 2 or (len(turns) < 5 and turns[-1][0][1] < 1):
            turns.append([run(side, name) for side in sides])
        results, seconds = np.min(turns, axis=0).T
        rows.append([name, *(f"{each:.3f}" for each in results), *(f"{s:.2f}" for s in seconds)])
        print(*rows[-1], file=sys.stderr)
    for side in sides:
        side.communicate()
    table(["job", "release", "now", "seconds, release", "seconds, now"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else serve()
