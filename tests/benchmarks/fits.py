"""Accuracy and warm timings of the two fits: `python tests/benchmarks/fits.py`."""

import sys
import time
from pathlib import Path

import numpy as np

import beamsmith
from beamsmith.api.dipoles.held_out_fit import fit_with_held_out
from beamsmith.problems.circuit import CircuitProblem
from beamsmith.problems.dipoles import DipolesProblem
from beamsmith.solvers.least_squares import solve_least_squares

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
import circuit_family
import fit_cases as cases

SEEDS = (1, 2, 3)


def timed(work, *arguments, **keys):
    wall, cpu = time.perf_counter(), time.process_time()
    result = work(*arguments, **keys)
    return result, f"{time.perf_counter() - wall:.2f} s ({time.process_time() - cpu:.2f} s CPU)"


def fit_circuit(build, *arguments, **keys):
    problem = build(*arguments, **keys)
    return problem, solve_least_squares(
        problem.least_squares_form(), np.random.default_rng(1), lambda share: None
    )[0]


def worst_element(problem, x):
    found = problem.decode(x).as_dict()
    return max(abs(found[name] / value - 1) for name, value in cases.TABLE_II.items())


def circuits():
    fit_circuit(beamsmith.get_problem, "circuit-dra")
    (problem, x), took = timed(fit_circuit, beamsmith.get_problem, "circuit-dra")
    print(f"Table II: worst element off by {worst_element(problem, x):.1e}, {took}")
    for name, (band, known) in cases.IMPEDANCE_FILES.items():
        path = cases.SHARED / "impedance" / name
        if not path.exists():
            print(f"{name}: skipped, as it is not distributed with beamsmith")
            continue
        (problem, x), took = timed(fit_circuit, CircuitProblem, path, band)
        print(f"{name}: cost {problem.metrics(x)['cost']:.5f} (best known {known}), {took}")
        if name.startswith("npl"):
            (problem, x), took = timed(fit_circuit, CircuitProblem, path, None, True, True)
            print(f"  with delay and Rs: unloaded Q {problem.decode(x).q_unloaded:.1f}, {took}")


def unaided_circuits(seeds=range(100, 150)):
    print("With no flag: f0's error in loaded bandwidths, and the unloaded Q's; median, 90%, worst")
    for kind in circuit_family.KINDS:
        errors, start = [], time.process_time()
        for seed in seeds:
            known = circuit_family.antenna(kind, seed)
            found = beamsmith.fit_circuit((known.frequency, known.impedance)).metrics
            shift = (found["f0_hz"] / known.f0 - 1) * known.q / (1 + known.coupling)
            errors.append((shift, found["q_unloaded"] / known.q - 1))
        f0, q = np.quantile(np.abs(errors), (0.5, 0.9, 1), axis=0).T
        each = (time.process_time() - start) / len(seeds)
        print(f"{kind}: f0 {f0.round(2)}, Q {(100 * q).round(1)}%, {each:.2f} s CPU each")


def dipoles():
    fit_with_held_out(DipolesProblem(cases.near_field("dipole"), 300e6, 1))
    print("Ten dipoles, worst of three seeds; the time is the last seed's")
    for antenna, keys in cases.ANTENNAS.items():
        for noise in (0.0, 0.01):
            errors = []
            for seed in SEEDS:
                problem = DipolesProblem(cases.near_field(antenna, noise, seed), **keys)
                fit, took = timed(fit_with_held_out, problem, seed)
                near = fit.problem.metrics(fit.x)["near_error"]
                errors.append((near, fit.held_out_error, cases.far_error(antenna, fit.model)))
            near, held_out, far = np.max(errors, axis=0)
            print(
                f"{antenna}, {noise:.0%} noise: near {near:.3%}, held out {held_out:.3%}, "
                f"far {far:.3%}, {took}"
            )


def main():
    circuits()
    unaided_circuits()
    dipoles()


if __name__ == "__main__":
    main()
