"""Arrays of any shape: speed beside the peers, and the time of large solves.

    python tests/benchmarks/arrays.py meter cvxpy                  # one thread
    BENCHMARK_THREADS=2 python tests/benchmarks/arrays.py solves   # two cores

The peers need `pip install cvxpy phased-array-modeling`. AAVS2_LAYOUT may name that station's file.
"""

from timing import fastest, run_parts, table  # isort: skip

import os
import resource
import time

import numpy as np
from dense_sphere import DenseSphere, around, unit
from scipy import fft

import beamsmith

STEERED = {"kind": "array", "n_elements": [16, 16], "steer": [30, 45], "sidelobes_from": 11}


def meter():
    edge = 9  # so that no second lobe lies inside it, which the peers would not look for
    problem = beamsmith.get_problem(STEERED, sidelobes_from=edge)
    X = np.random.default_rng(0).random((256, problem.n_var))
    designs = [problem.decode(x) for x in X[:24]]

    def region(u):
        x, y = np.meshgrid(u, u)
        height = np.sqrt(np.maximum(1 - x * x - y * y, 0))
        return (height > 0) & (np.dstack([x, y, height]) @ unit(30, 45) <= np.cos(np.radians(edge)))

    def levels(highest):
        return [20 * np.log10(highest(d) / DenseSphere(d, (30, 45)).reference) for d in designs]

    def by_fft(size):
        counted = region(-2 * np.fft.fftfreq(size))
        return lambda: levels(
            lambda d: np.abs(
                fft.fft2(d.weights.reshape(16, 16).astype(np.complex64), (size, size))
            )[counted].max()
        )

    borders = np.vstack([around((30, 45), edge, 3600)[0], unit(90, np.arange(0, 360, 0.05))])
    on_borders = [DenseSphere(design, (30, 45)).db(borders).max() for design in designs]
    truth = np.maximum(by_fft(4096)(), on_borders)
    jobs = {"beamsmith": lambda: problem.evaluate(X)[0][:24, 0]}
    jobs |= {f"FFT, {size} x {size}": by_fft(size) for size in (256, 512, 1024)}
    try:
        from phased_array import array_factor_uv

        u = np.linspace(-1, 1, 129)
        grid, counted = np.meshgrid(u, u), region(u)
        jobs["phased-array-modeling, 129 x 129"] = lambda: levels(
            lambda d: np.abs(array_factor_uv(*grid, *d.positions.T[:2], d.weights, 2 * np.pi))[
                counted
            ].max()
        )
    except ImportError:
        print("phased-array-modeling is not installed\n")
    each = {name: t / (256 if name == "beamsmith" else 24) for name, t in fastest(jobs, 1).items()}
    table(
        ["16 x 16, steered", "us per design", "beamsmith is", "worst error, dB"],
        [
            (
                name,
                f"{t * 1e6:.0f}",
                f"{t / each['beamsmith']:.0f}x",
                f"{np.abs(jobs[name]() - truth).max():.4f}",
            )
            for name, t in each.items()
        ],
    )


def cvxpy():
    import cvxpy as cp

    keys = STEERED | {"steer": [30, 20]}  # off every plane of symmetry
    ours = fastest({"solve": lambda: beamsmith.solve(keys).metrics}, 2)["solve"]
    solution = beamsmith.solve(keys)
    u = np.linspace(-1, 1, 63)
    x, y = (each.ravel() for each in np.meshgrid(u, u))
    points = np.column_stack([x, y, np.sqrt(np.maximum(1 - x * x - y * y, 0))])[x * x + y * y <= 1]
    points = np.vstack(
        [points[points @ unit(30, 20) < np.cos(np.radians(11))], around((30, 20), 11, 60)[0]]
    )
    positions, w = solution.design.positions, cp.Variable(256, complex=True)
    beam = np.exp(2j * np.pi * positions @ unit(30, 20))
    held = [
        beam @ w == 1,
        cp.imag((beam * positions.T[:2]) @ w) == 0,
        cp.norm(w) <= 10 ** (6 / 20) / 16,
    ]
    started = time.perf_counter()
    level = cp.max(cp.abs(np.exp(2j * np.pi * points @ positions.T) @ w))
    cp.Problem(cp.Minimize(level), held).solve(solver=cp.CLARABEL, max_threads=1)
    theirs = time.perf_counter() - started
    true_db = beamsmith.check(type(solution.design)(positions, w.value), keys).metrics["sll_db"]
    table(
        ["16 x 16, steered", "seconds", "true level, dB"],
        [
            ("beamsmith", f"{ours:.2f}", f"{solution.metrics['sll_db']:.3f}"),
            (
                f"CVXPY and Clarabel, {len(points):,} directions",
                f"{theirs:.1f} ({theirs / ours:.0f}x)",
                f"{true_db:.3f}",
            ),
        ],
    )


def solves():
    panel = {"kind": "array", "n_elements": [8, 8], "element": "cos", "steer": [30, 20]}
    cases = {
        "8 x 8": panel | {"sidelobes_from": 20},
        "8 x 8, narrowest beam": panel | {"sll_db": -25},
        "panel-16": "panel-16",
    }
    if layout := os.environ.get("AAVS2_LAYOUT"):
        station = {"layout": layout, "units": "m", "frequency": "110 MHz", "coverage": "front"}
        cases["AAVS2"] = {"kind": "array", **station, "steer": [20, 30], "sidelobes_from": 7}
    cases["32 x 32"] = panel | {"n_elements": [32, 32], "sidelobes_from": 5.5}
    assert beamsmith.solve(cases["8 x 8, narrowest beam"]).metrics  # loads the kernels
    rows = []
    for name, spec in cases.items():
        started = time.perf_counter()
        solution = beamsmith.solve(spec)
        gap = solution.gap_db
        seconds, memory = time.perf_counter() - started, resource.getrusage(0).ru_maxrss / 1024
        rows.append(
            (
                name,
                f"{seconds:.2f}",
                f"{solution.metrics['sll_db']:.3f}",
                f"{gap:.3f}",
                f"{memory:.0f}",
            )
        )
    table(["case", "seconds", "level, dB", "gap, dB", "most MB so far"], rows)


if __name__ == "__main__":
    run_parts([meter, cvxpy, solves])
