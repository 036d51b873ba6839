"""What the four algorithms reach.

python tests/benchmarks/quality.py [printed_qeo] [qpso_forms] [nulls] [axes] [axes_speed]
    [feasibility] [zdt] [hypervolume]
"""

from timing import fastest, run_parts, table  # isort: skip

import moocore
import numpy as np
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem

from beamsmith import get_algorithm, get_problem, solve

FOUR = ["qeo", "mqwpa", "qpso", "dandelion"]
AXES = [f"{name}-axes" for name in FOUR]
OUTSIDE = {  # specifications that played no part in choosing any setting
    "A": {"n_elements": 22, "sidelobes_from": 11, "nulls": [25], "null_depth_db": -90},
    "B": {"n_elements": 26, "sidelobes_from": 7, "nulls": [12, 30, 47], "null_depth_db": -70},
    "C": {"n_elements": 24, "sidelobes_from": 7.5, "notches": [[42, 55, -60]]},
}


def results(problem, name, n_evals, seeds, **options):
    algorithm = get_algorithm(name, **options)
    return [
        minimize(problem, algorithm, ("n_eval", n_evals), seed=s).F for s in range(1, seeds + 1)
    ]


def mean(case, name, n_evals, **options):
    return f"{np.mean(results(get_problem(case), name, n_evals, 15, **options)):.2f}"


def printed_qeo():
    cases = [f"sll-{n}-floor" for n in (16, 24, 32)]
    table(cases, [[mean(case, "qeo", 6060, pop_size=30, align=False) for case in cases]])


def qpso_forms():
    forms = [{}, {"g": 1.924}, {"well": "harmonic"}, {"well": "square"}]
    forms += [{"mean_best": False, "g": g} for g in (1.05, (1, 1.5), 3, (2.5, 4))]
    cases = {"sll-32-floor": 3000, "sll-16": 10_000, "sparse-37": 10_000}
    table(
        ["options", *cases],
        ((form, *(mean(case, "qpso", n, **form) for case, n in cases.items())) for form in forms),
    )


def median_levels(cases, n_evals, algorithms):
    """A table of median levels over 15 seeds, with the feasible runs if those are not all."""
    problems = [
        get_problem("amplitude", **OUTSIDE[case]) if case in OUTSIDE else get_problem(case)
        for case in cases
    ]

    def cell(problem, name, options):
        found = results(problem, name, n_evals, 15, **options)
        levels = np.array([np.inf if F is None else F[0] for F in found])
        feasible = np.isfinite(levels).sum()
        return f"{np.median(levels):.2f}" + (f" ({feasible})" if feasible < 15 else "")

    rows = [(f"{name} {o or ''}", *(cell(p, name, o) for p in problems)) for name, o in algorithms]
    optima = [f"{solve(problem).metrics['sll_db']:.2f}" for problem in problems]
    table(["algorithm", *cases], [*rows, ("solve", *optima)])


def nulls():
    algorithms = [*((name, {}) for name in FOUR), ("qeo", {"leniency": 0})]
    median_levels(["null-20", "nulls-20", "notch-20", *OUTSIDE], 40_000, algorithms)


def axes():
    median_levels(["null-20", "notch-20", *OUTSIDE], 20_000, [(name, {}) for name in AXES])


def axes_speed():
    def times_as_fast_as_de(problem):
        jobs = {name: lambda n=name: results(problem, n, 20_000, 1) for name in [*AXES, "de"]}
        seconds = fastest(jobs, 2)
        return [f"{seconds['de'] / seconds[name]:.1f}" for name in AXES]

    problems = {"sphere": pymoo_problem("sphere", n_var=20)}
    cases = ["sll-24", "sparse-37", "notch-20", "null-20", "nulls-20"]
    problems |= {case: get_problem(case) for case in cases}
    table(["problem", *AXES], ((case, *times_as_fast_as_de(p)) for case, p in problems.items()))


def feasibility():
    """On pymoo's g1 to g24, seed by seed: which runs end feasible, by default and strictly."""

    def ended_feasible(n_evals, **options):
        return np.array(
            [
                F is not None
                for number in range(1, 25)
                for name in FOUR
                for F in results(pymoo_problem(f"g{number}"), name, n_evals, 2, **options)
            ]
        )

    table(
        ["evaluations", "both", "default only", "strict only", "neither"],
        (
            (n, *(np.sum(a & b) for b in (usual, ~usual) for a in (strict, ~strict)))
            for n in (2000, 10_000)
            for usual, strict in [(ended_feasible(n), ended_feasible(n, leniency=0))]
        ),
    )


def zdt():
    def cell(problem, name):
        fronts = results(problem, name, 25_000, 15, pop_size=100)
        igd = [moocore.igd(F, ref=problem.pareto_front()) for F in fronts]
        return f"{np.median(igd):.4f} ({max(igd):.4f})"

    problems = [pymoo_problem("zdt1"), pymoo_problem("zdt4")]
    table(
        ["algorithm", "ZDT1: median IGD (worst)", "ZDT4"],
        ((name, *(cell(problem, name) for problem in problems)) for name in [*FOUR, "nsga2"]),
    )


def hypervolume():
    problem = get_problem("dual-beam-pareto")
    table(
        ["algorithm", "median hypervolume", "least", "most"],
        (
            (name, *(f"{v:.0f}" for v in np.quantile(volumes, [0.5, 0, 1])))
            for name in [*FOUR, "nsga2"]
            for fronts in [results(problem, name, 100_000, 9, pop_size=100)]
            for volumes in [
                [0 if F is None else moocore.hypervolume(F, ref=[-10, 10]) for F in fronts]
            ]
        ),
    )


if __name__ == "__main__":
    run_parts([printed_qeo, qpso_forms, nulls, axes, axes_speed, feasibility, zdt, hypervolume])
