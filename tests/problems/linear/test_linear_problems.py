"""The `amplitude`, `positions` and `mask` problems."""

import multiprocessing
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from dense import Dense
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize
from scipy.integrate import quad

from beamsmith import InputError, get_problem, solve
from beamsmith.physics.threads import limit_threads
from beamsmith_algorithms import QPSO

REFERENCE_METER = Path(__file__).parents[4] / "shared" / "reference" / "meter.py"
SPECS = [
    ("sll-32-floor", {}),
    ("sparse-37", {}),
    ("positions-32-null", {}),
    ("notch-20", {"steer": -25, "n_elements": 21}),
    ("amplitude", {"n_elements": 9, "spacing": 0.9, "steer": 30, "sidelobes_from": 12}),
    ("amplitude", {"n_elements": 12, "spacing": 0.3, "steer": 65, "sidelobes_from": 40}),
    ("amplitude", {"n_elements": 3, "spacing": 0.2, "sidelobes_from": 60}),
    ("positions", {"n_elements": 10, "aperture": 90, "steer": 12}),
    (
        "positions",
        {"n_elements": 15, "aperture": 9, "min_spacing": 0.05, "notches": [[-9, 40, -9]]},
    ),
]


def random_points(problem, count, seed=0):
    rng = np.random.default_rng(seed)
    shares = rng.random((count, problem.n_var)) ** rng.uniform(0.3, 4, (count, 1))
    shares[::2] = -np.sort(-shares[::2])  # tapers, which have shoulders and low lobes
    return problem.xl + shares * (problem.xu - problem.xl)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "keys"), SPECS)
def test_objective_and_constraints_against_brute_force(name, keys):
    problem = get_problem(name, **keys)
    beam, X = problem.beam, random_points(problem, 4)
    for x, f, g in zip(X, *problem.evaluate(X, return_values_of=["F", "G"]), strict=True):
        dense = Dense(problem.decode(x), 40_001)
        assert f[0] == pytest.approx(dense.sll(beam.sidelobes_from, beam.steer), abs=5e-3)
        expected = [dense.highest(angle, angle) - beam.null_depth_db for angle in beam.nulls]
        expected += [dense.highest(start, stop) - db for start, stop, db in beam.notches]
        assert g == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize(("name", "keys"), SPECS)
def test_the_fast_path_agrees_with_the_reported_metric_on_many_designs(name, keys):
    problem = get_problem(name, **keys)
    X = random_points(problem, 150, seed=1)
    F = problem.evaluate(X, return_values_of=["F"])[:, 0]
    assert pytest.approx([problem.metrics(x)["sll_db"] for x in X], abs=1e-3) == F


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_an_optimiser_finds_nothing_to_exploit(seed):
    # Given room, a search ends on shoulders, lopsided lobes and twin nulls.
    n = 8 + 2 * seed
    if seed % 3:
        problem = get_problem("amplitude", n_elements=n, sidelobes_from=50)
    else:
        problem = get_problem("positions", n_elements=n, aperture=3.14, min_spacing=0.05)
    X = minimize(problem, QPSO(15), ("n_eval", 3000), seed=seed).pop.get("X")
    F = problem.evaluate(X)[:, 0]
    assert pytest.approx([problem.metrics(x)["sll_db"] for x in X], abs=1e-3) == F
    assert F[0] == pytest.approx(
        Dense(problem.decode(X[0])).sll(problem.beam.sidelobes_from), abs=5e-3
    )


@pytest.mark.skipif(not REFERENCE_METER.exists(), reason="the reference meter is not at hand")
@pytest.mark.parametrize(("name", "keys"), SPECS[1:5])
def test_against_the_reference_meter(name, keys):
    meter = runpy.run_path(str(REFERENCE_METER))
    problem = get_problem(name, **keys)
    x = random_points(problem, 1, seed=2)[0]
    design, metrics = problem.decode(x), problem.metrics(x)
    pattern = meter["Pattern"](design.positions, design.weights)
    expected = pattern.sll(problem.beam.sidelobes_from, problem.beam.steer)
    assert metrics["sll_db"] == pytest.approx(expected, abs=1e-3)
    if expected < -0.01:  # with a full grating lobe, the meter may take either for the beam
        assert metrics["hpbw_deg"] == pytest.approx(pattern.width(), abs=5e-3)


def test_power_objective_is_equation_25():
    problem = get_problem("nulls-20", objective="power", notches=[[30, 40, -60]], steer=5)
    x = random_points(problem, 1)[0]
    dense = Dense(problem.decode(x))
    regions = [(-90, -3), (13, 90), (30, 40)]
    means = [quad(lambda t: dense.power(t)[0], a, b, limit=300)[0] / (b - a) for a, b in regions]
    assert problem.n_constr == 0
    expected = (sum(means) + dense.power([14, 26]).sum()) / dense.peak
    assert problem.evaluate(x)[0] == pytest.approx(expected, rel=1e-6)


def test_power_without_an_edge_starts_where_the_main_lobe_ends():
    free = get_problem("sparse-17", objective="power")
    x = random_points(free, 1)[0]
    edged = get_problem(
        "sparse-17", objective="power", sidelobes_from=free.metrics(x)["fnbw_deg"] / 2
    )
    assert free.evaluate(x) == pytest.approx(edged.evaluate(x), rel=1e-6)


@pytest.mark.parametrize(
    "keys", [{"n_elements": 17}, {"n_elements": 8}, {"n_elements": 8, "centre_gap": 2}]
)
def test_every_point_keeps_the_geometry(keys):
    problem = get_problem("positions", aperture=9.1, min_spacing=0.55, **keys)
    for x in [problem.xl, problem.xu, *random_points(problem, 30)]:
        positions = problem.decode(x).positions
        assert len(positions) == keys["n_elements"]
        assert positions == pytest.approx(-positions[::-1])
        assert np.ptp(positions) == pytest.approx(9.1)
        assert np.diff(positions).min() >= 0.55 - 1e-12
        assert "centre_gap" not in keys or np.diff(positions)[3] == pytest.approx(2)


def test_all_zero_amplitudes_decode_to_a_uniform_array():
    problem = get_problem("sll-16")
    assert problem.decode(problem.xl).weights == pytest.approx(np.ones(16))
    assert problem.evaluate(problem.xl) == problem.evaluate(problem.xu)


@pytest.mark.parametrize(
    "name", ["sll-16", "sparse-17", "notch-20", "mask-40", "shaped-50", "dual-beam"]
)
def test_a_nan_variable_gives_a_nan_score_and_harms_no_other_row(name):
    problem = get_problem(name)
    X = random_points(problem, 3)
    clean = problem.evaluate(X, return_values_of=["F"])
    X[1, 2] = np.nan
    F = problem.evaluate(X, return_values_of=["F"])
    assert np.isnan(F[1, 0])
    assert F[::2] == pytest.approx(clean[::2])


def test_angles_from_the_axis():
    axis = {"angles_from": "axis", "n_elements": 20}
    given = get_problem(
        "amplitude", sidelobes_from=8, steer=80, nulls=[64], notches=[[50, 60, -50]], **axis
    )
    expected = get_problem("nulls-20", steer=10, nulls=[26], notches=[[30, 40, -50]])
    assert given.spec == expected.spec
    assert get_problem("mask", mask=[[0, 80, -45, -35]], **axis).spec["mask"] == [
        [10, 90, -35, -45]
    ]


@pytest.mark.parametrize("name", ["mask-40", "shaped-50"])
def test_mask_cost_is_equations_26_and_27(name):
    problem = get_problem(name)
    x, u = random_points(problem, 2)[1], np.linspace(-1, 1, 40_001)
    dense, angles = Dense(problem.decode(x)), np.degrees(np.arcsin(u))
    field, cost = np.sqrt(dense.power(angles) / dense.peak), 0
    for rows, floor in ((problem.mask, 0), (problem.shape, -np.inf)):
        for row in rows:
            inside = (row[0] <= angles) & (angles < row[1])
            error = field[inside] - 10 ** (np.interp(angles[inside], row[:2], row[2:]) / 20)
            cost += (np.maximum(error, floor) ** 2).sum() / len(u)
    assert problem.evaluate(x)[0] == pytest.approx(cost, rel=0.03)


@pytest.mark.parametrize("name", ["mask-40", "mask-120-notch"])
def test_a_mask_that_is_just_missed_has_a_cost(name):
    problem = get_problem(name)
    best, rng = solve(problem).x, np.random.default_rng(0)
    for _ in range(12):
        direction, met, missed = rng.standard_normal(len(best)), 0.0, 0.3
        for _ in range(16):
            middle = (met + missed) / 2
            free = problem.evaluate(best + middle * direction)[0] == 0
            met, missed = (middle, missed) if free else (met, middle)
        assert -0.1 < problem.metrics(best + met * direction)["mask_excess_db"] <= 0


@pytest.mark.parametrize("name", ["sll-32-floor", "sparse-37", "mask-120-notch", "dual-beam"])
def test_pickles_stay_small_and_pymoo_can_run_them(name):
    problem = get_problem(name)
    result = minimize(problem, DE(pop_size=10), ("n_gen", 3), seed=1)
    stored = pickle.dumps(problem)
    assert len(stored) < 5_000
    assert pickle.loads(stored).evaluate(result.X) == pytest.approx(result.F, rel=1e-12)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods()[:2])
def test_a_split_batch_is_the_same_in_any_kind_of_worker(method):
    problem = get_problem("sparse-37")
    X = random_points(problem, 3001)
    with limit_threads(1):
        expected = problem.evaluate(X)
    with limit_threads(2):
        assert (problem.evaluate(X) == expected).all()
        with multiprocessing.get_context(method).Pool(1) as pool:
            assert (pool.apply_async(problem.evaluate, [X]).get(200) == expected).all()


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("sparse-73", {}, "unknown problem 'sparse-73'. Did you mean 'sparse-37'.*sll-16"),
        ("sll-16", {"n_element": 4}, "'n_element'. Did you mean 'n_elements'.*min_amplitude"),
        ("amplitude", {"n_elements": 4}, "needs a value for sidelobes_from"),
        ("sll-16", {"n_elements": 4.5}, "whole number.*got 4.5"),
        ("sll-16", {"n_elements": 10**9}, "at most 10,000"),
        ("sll-16", {"spacing": 1e6}, "the limit is 10,000"),
        ("sll-16", {"spacing": float("nan")}, "finite number.*got nan"),
        ("sll-16", {"nulls": [104]}, "angles_from"),
        ("sll-16", {"sidelobes_from": 104}, "degrees off the beam"),
        ("sll-16", {"null_depth_db": 80}, "at most 0; got 80"),
        ("sll-16", {"notches": [[40, 30, -60]]}, "row 1 runs from 40 to 30"),
        ("sll-16", {"notches": [[30, 40]]}, r"row 1 must be \[from, to, dB\]"),
        ("sll-16", {"objective": "mean"}, "'mean'.*peak, power"),
        ("sparse-37", {"aperture": 10}, "at least 18 wavelengths, end to end; got 10"),
        ("sparse-37", {"centre_gap": 1}, "needs an even n_elements"),
        ("positions-16", {"centre_gap": 0.1}, "at least min_spacing"),
        ("sparse-17", {"n_elements": 3}, "nothing to move"),
        ("mask", {"n_elements": 8}, "give `mask` a row below 0 dB"),
        ("mask-40", {"complex": "yes"}, "true or false"),
        ("dual-beam", {"objectives": ["sll", "drr"]}, "'sll'.*ripple_db"),
        ("dual-beam", {"flat_width_deg": 60}, "narrower than the flat top"),
    ],
)
def test_bad_keys_say_what_was_given_and_what_is_valid(name, keys, message):
    with pytest.raises(InputError, match=message):
        get_problem(name, **keys)
