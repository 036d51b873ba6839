"""How long a command takes from the shell, with no compiled kernels (cold) and with them (warm).

BENCHMARK_THREADS=2 python tests/benchmarks/start_up.py [panel] [line] [swarm] [answers]

Cold is one run on an empty NUMBA_CACHE_DIR. Warm is the median of the next five. Wall seconds
come with CPU seconds (user and system), which a busy machine disturbs far less. Python's .pyc files
and matplotlib's font list are made beforehand.
"""

from timing import run_parts, table  # isort: skip

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PANEL = Path(__file__).parents[2] / "docs" / "examples" / "panel.toml"
MINIMIZE = """
from beamsmith import get_problem
from beamsmith_algorithms import QPSO
from pymoo.optimize import minimize

minimize(get_problem("sll-16"), QPSO(), ("n_eval", 20_000), seed=1)
"""


def run(arguments, folder):
    """The wall and CPU seconds of a new Python process."""
    settings = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}
    settings.pop("PYTHONDONTWRITEBYTECODE", None)
    started, used = time.perf_counter(), os.times()
    subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=settings, capture_output=True, check=True
    )
    return time.perf_counter() - started, sum(os.times()[2:4]) - sum(used[2:4])


def measure(jobs):
    """The jobs share one cache, as one user's commands do."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(PANEL, folder)
        run(["-c", "import beamsmith.api.solve, beamsmith.cli, matplotlib.figure"], folder)
        for name, arguments in jobs.items():
            cold, *warm = (run(arguments, folder) for _ in range(6))
            medians = map(statistics.median, zip(*warm, strict=True))
            rows.append([name, *(f"{seconds:.2f}" for seconds in (*cold, *medians))])
    table(["job", "cold", "cold, CPU", "warm", "warm, CPU"], rows)


def commands(*lines):
    measure({line: ["-m", "beamsmith", *line.split()] for line in lines})


def panel():
    commands("solve panel.toml --out panel", "check panel/design.csv --against panel.toml")


def line():
    commands("solve sll-16")


def swarm():
    measure({"QPSO on sll-16, 20,000 evaluations": ["-c", MINIMIZE]})


def answers():
    commands("--help", "list")


if __name__ == "__main__":
    run_parts([panel, line, swarm, answers])
