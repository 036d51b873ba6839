"""solve(): optima, bounds, gradients, and problems that are not ours."""

import numpy as np
import pytest
from dense import Dense
from pymoo.core.problem import Problem
from pymoo.problems import get_problem as pymoo_problem
from scipy.optimize import linprog

from beamsmith import InputError, get_algorithm, get_problem, solve
from beamsmith.problems import ConvexForm, Linearisation, Rows, SmoothForm
from beamsmith.yardsticks import yardsticks

KINDS = ("amplitude", "positions", "mask")
LINEAR = [case for case in yardsticks() if get_problem(case).spec["kind"] in KINDS]


@pytest.mark.slow
@pytest.mark.parametrize("case", LINEAR)
def test_catalogue_cases_reach_the_best_known(case):
    solution = solve(case, seed=7)
    problem, dense = solution.problem, Dense(solution.design, 40_001)
    if hasattr(problem, "mask"):
        score = dense.excess(problem.mask)
    else:
        score = dense.sll(problem.beam.sidelobes_from)
        assert all(dense.highest(angle, angle) <= -80 for angle in problem.beam.nulls)
        assert all(dense.highest(a, b) <= db for a, b, db in problem.beam.notches)
    assert score <= yardsticks()[case].best_db + 0.01
    assert solution.feasible
    assert all(limit.met for limit in problem.judge_geometry(solution.design))
    assert solution.optimal == yardsticks()[case].proven
    assert solution.bound_db is None or 0 <= solution.score_db - solution.bound_db < 0.005


@pytest.mark.parametrize(("n", "edge"), [(7, 25), (20, 28), (64, 3), (151, 1.2)])
def test_the_optimum_and_its_bound_are_dolph_chebyshevs(n, edge):
    solution = solve(get_problem("amplitude", n_elements=n, sidelobes_from=edge))
    ratio = np.cosh((n - 1) * np.arccosh(1 / np.cos(np.pi / 2 * np.sin(np.radians(edge)))))
    assert solution.bound_db <= -20 * np.log10(ratio) + 1e-7 <= solution.score_db + 1e-6
    assert solution.optimal


@pytest.mark.parametrize("depth", [-140, -200])
def test_deep_nulls_are_really_met_and_still_proven(depth):
    keys = {"n_elements": 21, "sidelobes_from": 9, "steer": -18, "null_depth_db": depth}
    solution = solve(get_problem("amplitude", nulls=[46], notches=[[-80, -72, -110]], **keys))
    dense = Dense(solution.design)
    assert dense.highest(46, 46) <= depth
    assert dense.highest(-80, -72) <= -110
    assert solution.optimal


def test_a_lobe_inside_the_edge_leaves_a_gap_and_no_claim():
    problem = get_problem("amplitude", n_elements=24, sidelobes_from=14, min_amplitude=0.45)
    solution = solve(problem)
    assert solution.gap_db > 1
    assert not solution.optimal
    assert solution.score_db == pytest.approx(Dense(solution.design).sll(14), abs=1e-3)
    assert solution.score_db <= solve(problem, algorithm="polish", n_evals=1500).score_db + 0.005


def test_an_impossible_notch_gives_the_closest_design():
    solution = solve(get_problem("sll-16-floor", notches=[[20, 90, -70]]))
    assert not solution.feasible
    assert solution.bound_db is None
    u = np.linspace(np.sin(np.radians(20)), 1, 2000)
    field, one = np.cos(np.pi * np.outer(u, np.arange(8) + 0.5)), np.ones((4000, 1))
    floor = np.array([0.3 * a - b for a in np.eye(9)[:8] for b in np.eye(9)[:8]])
    rows = np.vstack([np.hstack([np.vstack([field, -field]), -one]), floor])
    least = linprog(np.eye(9)[8], rows, np.zeros(len(rows)), [[1] * 8 + [0]], [1]).fun
    assert solution.limits[0].excess == pytest.approx(20 * np.log10(least) + 70, abs=0.02)


def test_complex_weights_do_as_well_as_a_steered_chebyshev_array():
    mask = [[-90, 10, -30, -30], [30, 90, -30, -30]]
    solution = solve(get_problem("mask", n_elements=23, complex=True, mask=mask))
    half_width = (np.sin(np.radians(30)) - np.sin(np.radians(10))) / 2
    expected = 30 - 20 * np.log10(np.cosh(22 * np.arccosh(1 / np.cos(np.pi / 2 * half_width))))
    assert Dense(solution.design).excess(np.array(mask)) == pytest.approx(expected, abs=0.01)
    assert solution.bound_db <= solution.score_db <= solution.bound_db + 0.01


def test_a_mask_row_at_the_peak_does_not_use_up_the_margin():
    solution = solve(get_problem("mask-40", mask=[[0, 4, 0, 0], [4.75, 90, -35, -45]]))
    assert solution.score_db == pytest.approx(-2.324, abs=0.005)
    assert solution.metrics["mask_excess_db"] == pytest.approx(0, abs=1e-9)


@pytest.mark.slow
def test_a_shaped_beam_follows_its_shape_under_its_mask():
    mask, shape = [[-90, -12, -25, -25], [38, 90, -25, -25]], [[0, 25, 0, -6]]
    solution = solve(get_problem("mask", n_elements=18, complex=True, mask=mask, shape=shape))
    dense = Dense(solution.design)
    inside = (dense.angles >= 0) & (dense.angles <= 25)
    assert np.abs(dense.db[inside] + dense.angles[inside] * 6 / 25).max() < 0.5
    assert dense.excess(np.array(mask)) <= 0


def test_the_power_objective_reaches_its_closed_form():
    problem = get_problem("sll-16", objective="power", sidelobes_from=9)
    u = np.sin(np.radians(np.linspace(9, 90, 20_001)))
    field = np.cos(np.pi * np.outer(u, np.arange(8) + 0.5))
    least = 2 / np.linalg.solve(field.T @ field / len(u), np.ones(8)).sum()
    assert solve(problem).metrics["objective"] == pytest.approx(least, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("notch-20", {"nulls": [60], "steer": 20}),
        ("positions-32-null", {}),
        ("sparse-17", {"objective": "power", "sidelobes_from": 8}),
        ("dual-beam-drr", {}),
        ("shaped-50", {}),
        ("mask-40", {}),
    ],
)
def test_gradients_against_differences(name, keys):
    (form,), rng = get_problem(name, **keys).smooth_forms(), np.random.default_rng(1)
    z = form.perturb(form.start(rng), rng) + 1e-3
    step = 1e-7 * rng.standard_normal(len(z))
    here, ahead, behind = (form.linearise(z + sign * step) for sign in (0, 1, -1))
    assert (ahead.f - behind.f) / 2 == pytest.approx(here.df @ step, rel=1e-3)
    # A piece on the moving end of a skirt has a term that its gradient leaves out.
    close = np.isclose((ahead.g - behind.g) / 2, here.dg @ step, rtol=2e-2, atol=1e-9)
    assert (~close).sum() <= 9
    assert close[: len(close) // 4].all()


def test_polish_finishes_an_algorithms_run_and_is_counted():
    rough = solve("sparse-17", algorithm="qpso", n_evals=600)
    polished = solve("sparse-17", algorithm="qpso", n_evals=600, polish=True)
    assert (rough.n_evals, rough.n_gradients) == (600, 0)
    assert polished.n_evals - 600 == polished.n_gradients > 0
    assert rough.gap_db > 0.01 > polished.gap_db


def test_the_polish_algorithm_pays_for_its_gradients_at_the_problem():
    problem, seen = get_problem("positions-16"), []
    problem.callback = lambda X, out: seen.append(len(X))
    solution = solve(problem, algorithm=get_algorithm("polish"), n_evals=301)
    assert (solution.n_evals, solution.n_gradients) == (301, 150)
    assert sum(seen) >= 301
    assert solution.gap_db < 0.01


def test_a_changed_case_has_no_best_known_design():
    assert solve(get_problem("sparse-17", aperture=9), algorithm="qeo", n_evals=99).gap_db is None


def test_problems_without_structure_fall_back_to_a_general_algorithm():
    assert solve(pymoo_problem("g6"), n_evals=3000).metrics["objective"] == pytest.approx(
        -6961.81, abs=0.1
    )
    assert solve(pymoo_problem("rosenbrock", n_var=4), n_evals=2000).x == pytest.approx(1, abs=1e-3)
    assert len(solve(pymoo_problem("bnh"), n_evals=1000).front) > 20


class FlattestLine(Problem):
    """The line a + b t nearest to exp(t) on 0..1, in dB."""

    t = np.linspace(0, 1, 201)

    def __init__(self):
        super().__init__(n_var=2, xl=0.0, xu=3.0)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = 20 * np.log10(np.abs(X[:, :1] + X[:, 1:] * self.t - np.exp(self.t)).max(axis=1))


class LineRows(ConvexForm):
    lower, upper, normal, covers = np.zeros(3), np.full(3, 3.0), np.eye(3)[2], "all lines"

    def first_rows(self):
        error = np.vander(FlattestLine.t, 3, increasing=True)
        error[:, 2] = -np.exp(FlattestLine.t)
        return Rows(np.vstack([error, -error]), np.ones(402), np.zeros(402))

    def to_x(self, z):
        return z[:2]


class LinePieces(SmoothForm):
    lower, upper = np.zeros(3), np.full(3, 3.0)

    def linearise(self, z):
        matrix = LineRows().first_rows().matrix
        dg = np.column_stack([matrix[:, :2], -np.ones(402)])
        return Linearisation(z[2], np.eye(3)[2], dg @ z + matrix[:, 2], dg)

    def to_x(self, z):
        return z[:2]


@pytest.mark.parametrize(
    ("hook", "offer"), [("convex_form", LineRows), ("smooth_forms", lambda: [LinePieces()])]
)
def test_a_strangers_structure_is_used(hook, offer):
    problem = FlattestLine()
    setattr(problem, hook, offer)
    solution, slope = solve(problem), np.e - 1
    least = 20 * np.log10((1 - slope + slope * np.log(slope)) / 2)
    assert solution.metrics["objective"] == pytest.approx(least, abs=1e-3)
    assert solution.optimal == (hook == "convex_form")


def test_what_solve_refuses():
    with pytest.raises(InputError, match="at most 1,000"):
        solve(get_problem("sll-16", n_elements=5000))
    with pytest.raises(InputError, match="name an algorithm"):
        solve("sll-16", n_evals=100)
    with pytest.raises(InputError, match="several objectives"):
        solve("sll-16").within(drr=3)
