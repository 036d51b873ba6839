"""COCO's bbob suite: the share of targets reached, against evaluations and against seconds.

pip install coco-experiment
python tests/benchmarks/bbob.py [FOLDER]

It prints a table and draws docs/pictures/bbob.png. Runs that FOLDER already holds are not repeated.
"""

from timing import table  # isort: skip

import sys
import tempfile
import time
from pathlib import Path

import cocoex
import numpy as np
from matplotlib.figure import Figure
from pymoo.core.problem import Problem

from beamsmith import get_algorithm

DIMENSION, BUDGET, INSTANCES = 10, 20_000, (1, 2, 3)
TARGETS = np.logspace(2, -8, 51)  # COCO's own, above the optimum
FOUR = ["qeo", "mqwpa", "qpso", "dandelion"]
STYLES = {
    **{f"{name}-axes": (f"C{i}", "-") for i, name in enumerate(FOUR)},
    **{name: (f"C{i}", ":") for i, name in enumerate(FOUR)},
    "cmaes": ("black", "--"),
    "de": ("C4", "--"),
    "pso": ("C7", "--"),
}
GROUPS = {
    "separable": slice(0, 5),
    "moderate": slice(5, 9),
    "ill-conditioned": slice(9, 14),
    "multimodal, structured": slice(14, 19),
    "multimodal, weakly structured": slice(19, 24),
    "all": slice(0, 24),
}


class Function(Problem):
    """One instance. It notes the evaluations and CPU seconds at which each target is reached."""

    def __init__(self, number, instance):
        super().__init__(n_var=DIMENSION, xl=-5.0, xu=5.0)
        self.function = cocoex.BareProblem("bbob", number, DIMENSION, instance)
        self.levels = self.function.best_value() + TARGETS
        self.reached = np.full((2, len(TARGETS)), np.inf)
        self.count, self.n_reached, self.started = 0, 0, time.process_time()

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = values = np.array([self.function(x) for x in X])
        best = values[: max(BUDGET - self.count, 0)].min(initial=np.inf)
        while self.n_reached < len(TARGETS) and best <= self.levels[self.n_reached]:
            row = np.argmax(values <= self.levels[self.n_reached])
            seconds = time.process_time() - self.started
            self.reached[:, self.n_reached] = self.count + row + 1, seconds
            self.n_reached += 1
        self.count += len(X)


def run(name, number, instance):
    algorithm, problem = get_algorithm(name), Function(number, instance)
    algorithm.setup(problem, termination=("n_eval", BUDGET), seed=100 * number + instance)
    while algorithm.has_next() and problem.n_reached < len(TARGETS):
        algorithm.next()
    return problem.reached


def runs_of(name, folder):
    """By function, instance, (evaluations, seconds) and target."""
    path = folder / f"{name}.npy"
    if not path.exists():
        run(name, 1, 99)  # imports stay out of the timing
        np.save(path, [[run(name, number, i) for i in INSTANCES] for number in range(1, 25)])
    return np.load(path)


def draw(runs, path):
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    ranges = {"Evaluations": (30, BUDGET), "CPU seconds": (1e-3, 3)}
    for column, (panel, (label, ends)) in enumerate(zip(panels, ranges.items(), strict=True)):
        grid = np.geomspace(*ends, 200)
        for name, reached in runs.items():
            costs, (colour, line) = np.sort(reached[:, :, column], axis=None), STYLES[name]
            share = np.searchsorted(costs, grid, side="right") / len(costs)
            panel.semilogx(grid, 100 * share, line, color=colour, label=name)
        panel.set(xlabel=label, xlim=ends)
        panel.grid(alpha=0.3)
    panels[0].set(ylabel="Targets reached, %", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.suptitle(f"bbob: 24 functions in {DIMENSION} dimensions, {BUDGET:,} evaluations a run")
    figure.savefig(path, dpi=90)


def shares(reached):
    by_group = [np.isfinite(reached[functions, :, 0]) for functions in GROUPS.values()]
    early = [reached[:, :, 0] <= 2000, reached[:, :, 1] <= 0.1]
    return [f"{100 * hits.mean():.0f}" for hits in (*by_group, *early)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        kept = Path(sys.argv[1] if sys.argv[1:] else scratch)
        kept.mkdir(parents=True, exist_ok=True)
        all_runs = {name: runs_of(name, kept) for name in STYLES}
    table(
        ["algorithm", *GROUPS, "all, by 2,000 evaluations", "all, by 0.1 s"],
        ((name, *shares(reached)) for name, reached in all_runs.items()),
    )
    draw(all_runs, Path(__file__).parents[2] / "docs" / "pictures" / "bbob.png")
