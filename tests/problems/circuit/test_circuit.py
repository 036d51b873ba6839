import pickle

import numpy as np
import pytest
from circuit_family import tank
from fit_cases import IMPEDANCE_FILES, TABLE_II, ladder, outside_file

import beamsmith
from beamsmith import InputError
from beamsmith.physics.circuit.equivalent_circuit import Circuit
from beamsmith.problems.circuit import CircuitProblem
from beamsmith.solvers.least_squares import solve_least_squares

WIDE = np.linspace(6e9, 14e9, 321)


def fit(problem):
    return solve_least_squares(
        problem.least_squares_form(), np.random.default_rng(1), lambda share: None
    )[0]


def test_table_ii_gives_the_figures_in_the_paper():
    circuit = Circuit(**TABLE_II)
    assert circuit.f0_hz == pytest.approx(10.0164e9, rel=2e-4)
    assert circuit.q_unloaded == pytest.approx(12.4161, rel=2e-4)
    assert circuit.coupling == pytest.approx(1.1183, rel=0.02)
    assert circuit.q_loaded == pytest.approx(5.8613, rel=0.01)


@pytest.mark.parametrize("extras", [{}, {"delay": True, "series_resistance": True}])
@pytest.mark.parametrize("bounds", [None, {"r_ohm": [10, 90]}])
def test_the_cost_is_eq_30_everywhere_in_the_box(extras, bounds):
    data = ladder(WIDE, **TABLE_II)
    problem = CircuitProblem((WIDE, data), band=(6e9, 14e9), bounds=bounds, **extras)
    points = np.random.default_rng(0).random((20, problem.n_var))
    points[:8] = points[:8].round()
    costs = pickle.loads(pickle.dumps(problem)).evaluate(points)[:, 0]
    for point, cost in zip(points, costs, strict=True):
        model = ladder(WIDE, **problem.decode(point).as_dict())
        assert cost == pytest.approx(np.linalg.norm(model - data) / np.linalg.norm(data), rel=1e-4)
        assert cost == problem.metrics(point)["cost"]


def test_table_ii_is_recovered_within_its_own_ranges_and_without_them():
    catalogued = beamsmith.get_problem("circuit-dra")
    assert catalogued.decode(np.zeros(5)).l_h == pytest.approx(0.01e-9, abs=0, rel=1e-9)
    for problem in (catalogued, CircuitProblem((WIDE, ladder(WIDE, **TABLE_II)))):
        x = fit(problem)
        found = problem.decode(x).as_dict()
        assert [found[name] / value for name, value in TABLE_II.items()] == pytest.approx([1] * 5)
        assert problem.warnings(x) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_noisy_resonances_of_any_scale_are_found(seed):
    rng = np.random.default_rng(seed)
    f0, q, r, x_l, x_c = 10 ** rng.uniform([6, 1.5, 1.3, 0, 0], [11, 4, 2.5, 2, 2])
    omega = 2 * np.pi * f0
    frequency = f0 * (1 + np.linspace(-4, 7, 301) / q)
    data = ladder(frequency, r, r / (omega * q), q / (omega * r), x_l / omega, 1 / (omega * x_c))
    problem = CircuitProblem((frequency, data + 0.002 * r * rng.normal(size=602).view(complex)))
    figures = problem.metrics(fit(problem))
    assert figures["q_unloaded"] == pytest.approx(q, rel=0.01)
    assert figures["f0_hz"] == pytest.approx(f0, rel=0.01 / q)


def test_a_long_line_and_a_series_resistance_are_recovered():
    data = ladder(WIDE, **TABLE_II, rs_ohm=2.0, delay_s=0.23e-9)
    problem = CircuitProblem((WIDE, data), delay=True, series_resistance=True)
    circuit = problem.decode(fit(problem))
    assert (circuit.rs_ohm, circuit.delay_s * 1e9, circuit.r_ohm) == pytest.approx((2, 0.23, 56.59))


@pytest.mark.slow
@pytest.mark.parametrize("row", [0, 1, 160, 320])
@pytest.mark.parametrize("false_ohms", [50, 5000])
def test_one_false_row_is_left_out(row, false_ohms):
    data = ladder(WIDE, **TABLE_II)
    data[row] = false_ohms
    problem = CircuitProblem((WIDE, data))
    x = fit(problem)
    assert problem.metrics(x)["cost"] < 1e-8
    assert [warning[:20] for warning in problem.warnings(x)] == ["Left out 1 false row"]


@pytest.mark.slow
def test_doubtful_fits_are_called_out():
    def said(data, **keys):
        problem = CircuitProblem((WIDE, data), **keys)
        return " ".join(problem.warnings(fit(problem)))

    one = ladder(WIDE, **TABLE_II)
    two = one + 40 / (1 + 30j * (WIDE / 12.5e9 - 12.5e9 / WIDE))
    assert "outside the band" in said(one, band=(8e9, 9.5e9))
    assert "several resonances" in said(two)
    assert "poor" in said(two, band=(8e9, 14e9))
    assert "several resonances in the band" in said(two, band=(8e9, 14e9))
    assert "several" not in said(two, band=(9.5e9, 10.5e9))
    assert "exceeds 1" in said(one - 20)
    assert "end of the sweep" in said(tank(WIDE, 14.1e9, 30, 50) + tank(WIDE, 9e9, 30, 10))
    assert "series resonance" in said(60 + 900j * (WIDE / 1e10 - 1e10 / WIDE))
    assert "no resonance" in said(5 + 1j * WIDE / 1e8)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"band": (9, 11)}, "in hertz"),
        ({"band": (11e9, 9e9)}, "high end"),
        ({"band": 5}, "low, high"),
        ({"bounds": {"r": [1, 2]}}, "r_ohm"),
        ({"bounds": {"r_ohm": [0, 2]}}, "low end"),
        ({"delay": "yes"}, "true or false"),
        ({"delay": False, "line_loss": True}, "leave out delay"),
        ({"data": (WIDE, WIDE * np.nan)}, "not finite"),
        ({"data": (WIDE, WIDE)}, "without phases"),
        ({"data": 3}, "must be a path"),
    ],
)
def test_bad_keys_are_refused(keys, reason):
    with pytest.raises(InputError, match=reason):
        CircuitProblem(**{"data": (WIDE, ladder(WIDE, **TABLE_II))} | keys)


@pytest.mark.slow
@pytest.mark.parametrize("name", IMPEDANCE_FILES)
def test_real_files_reach_the_best_known_cost_and_show_their_resonance(name):
    band, cost = IMPEDANCE_FILES[name]
    path = outside_file(f"impedance/{name}")
    given, chosen = CircuitProblem(path, band), CircuitProblem(path)
    figures = given.metrics(fit(given))
    assert figures["cost"] == pytest.approx(cost, rel=0.01)
    unaided, sweep = chosen.metrics(fit(chosen)), chosen.whole_sweep
    matched = sweep.frequency_hz[abs((sweep.impedance - 50) / (sweep.impedance + 50)).argmin()]
    assert unaided["match_hz"] == pytest.approx(matched, rel=0.01)
    if not name.startswith("fieldfox"):  # whose listed band is around an unmatched resonance
        assert unaided["f0_hz"] == pytest.approx(figures["f0_hz"], rel=0.01)
        assert unaided["q_unloaded"] == pytest.approx(figures["q_unloaded"], rel=0.03)
    assert (len(chosen.resonances.peaks_hz) > 1) == name.startswith("fieldfox")


@pytest.mark.slow
def test_the_npl_cavity_has_its_published_q():
    path = outside_file("impedance/npl_mat58_table6c27.txt")
    problem = CircuitProblem(path, delay=True, series_resistance=True)
    figures = problem.metrics(fit(problem))
    assert (figures["q_unloaded"], figures["q_loaded"]) == pytest.approx((862, 708), rel=0.01)
