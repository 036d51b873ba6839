"""Times studies through the command line. Run it on an idle Linux or macOS machine:

python tests/benchmarks/studies.py [zhu] [workers] [scale]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
ARRAYS = ("sll-16", "sll-24", "sll-32-floor", "positions-16", "sparse-17")
ALGORITHMS = "qeo,mqwpa,qpso,dandelion,eo,gwo,woa,sca,sma,lpso"

# The command, then its own peak memory and that of its largest worker.
MEASURED = """
import resource, sys
from beamsmith.cli import main
from beamsmith.study import comparison

def peak(who):
    return resource.getrusage(who).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)

def after_the_runs(*folders, read=comparison.read_results):
    global while_running
    while_running = peak(resource.RUSAGE_SELF)
    return read(*folders)

while_running, comparison.read_results = 0, after_the_runs
try:
    main()
finally:
    both = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in both)
    print(cpu, while_running, peak(resource.RUSAGE_CHILDREN), peak(resource.RUSAGE_SELF))
"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    running_mb: float
    worker_mb: float
    peak_mb: float

    def __str__(self):
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU)"


def beamsmith(*words):
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", MEASURED, *map(str, words)], capture_output=True, text=True
    )
    if done.returncode or "failed" in done.stderr:
        sys.exit(done.stderr)
    return Cost(time.perf_counter() - start, *map(float, done.stdout.splitlines()[-1].split()))


def zhu(folder):
    cost = beamsmith("compare", EXAMPLES / "study-zhu.toml", "--jobs=2", "--out", folder / "zhu")
    print(f"Zhu's experiment, 630 runs and the report, on two workers: {cost}")


def workers(folder):
    study = ("sparse-37", "--algorithms=qeo,qpso,dandelion", "--runs=40", "--evals=100000")
    one, two = (
        beamsmith("compare", *study, "--jobs", jobs, "--out", folder / f"jobs-{jobs}")
        for jobs in (1, 2)
    )
    print(f"120 long runs: one worker {one}, two {two}; {one.seconds / two.seconds:.2f} times")


def scale(folder):
    for runs in (20, 200):
        out, total = folder / f"runs-{runs}", runs * len(ARRAYS) * len(ALGORITHMS.split(","))
        study = (*ARRAYS, "--algorithms", ALGORITHMS, "--runs", runs, "--evals=600")
        cost = beamsmith("compare", *study, "--jobs=2", "--out", out)
        print(
            f"{total:,} runs: {cost}. Peak memory: {cost.running_mb:.0f} MB while running, "
            f"{cost.worker_mb:.0f} MB in a worker, {cost.peak_mb:.0f} MB with the report"
        )
    print(f"A report of {total:,} runs: {beamsmith('report', out)}")


def main():
    parts = {part.__name__: part for part in (zhu, workers, scale)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Kernels are compiled once for each installation, which is not a study's cost.
        warm_up = ("--algorithms=qeo", "--runs=1", "--evals=100", "--jobs=1")
        beamsmith("compare", *ARRAYS, *warm_up, "--out", folder / "warm")
        for part in [word for word in sys.argv[1:] if word in parts] or parts:
            parts[part](folder)


if __name__ == "__main__":
    main()
