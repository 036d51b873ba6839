import pickle

import numpy as np
import pytest
from fit_cases import ANTENNAS, far_error, near_field
from scipy.constants import epsilon_0, mu_0, speed_of_light

import beamsmith
from beamsmith import InputError
from beamsmith.api.dipoles.held_out_fit import fit_with_held_out
from beamsmith.physics.dipoles.near_field import spherical_axes
from beamsmith.problems.dipoles import DipoleModel, DipolesProblem
from beamsmith.solvers.least_squares import solve_least_squares

HZ = speed_of_light  # a wavelength of one metre
BOX = [-0.2, 0.2, -0.2, 0.2, 0, 0.3]


def some_dipoles(ground=False, count=2):
    rng = np.random.default_rng(3)
    positions = rng.uniform(BOX[0::2], BOX[1::2], (count, 3))
    return DipoleModel(HZ, positions, rng.normal(size=(count, 6)).view(complex), ground)


def sphere(count=150, upper=False):
    points = np.random.default_rng(4).normal(size=(count, 3))
    points[:, 2] = np.abs(points[:, 2]) if upper else points[:, 2]
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def curl(field, point, step=1e-5):
    d = np.array([field(point + h) - field(point - h) for h in step * np.eye(3)]) / (2 * step)
    return np.array([d[1, 2] - d[2, 1], d[2, 0] - d[0, 2], d[0, 1] - d[1, 0]])


def test_one_dipole_has_the_textbook_fields():
    model = DipoleModel(HZ, np.zeros((1, 3)), np.array([[0, 0, 1 + 0j]]))
    eta, k, r, theta = mu_0 * speed_of_light, 2 * np.pi, 0.13, 0.7
    axes, wave, jkr = spherical_axes(theta, 0.4), np.exp(-1j * k * r), 1j * k * r
    e_r = eta * np.cos(theta) / (2 * np.pi * r**2) * (1 + 1 / jkr) * wave
    e_theta = 1j * eta * k * np.sin(theta) / (4 * np.pi * r) * (1 + 1 / jkr + 1 / jkr**2) * wave
    assert axes @ model.electric_field(r * axes[0]) == pytest.approx([e_r, e_theta, 0], abs=1e-4)
    assert model.radiated_power_w == pytest.approx(eta * np.pi / 3)
    assert model.peak[:2] == pytest.approx((10 * np.log10(1.5), 90))


@pytest.mark.parametrize("ground", [False, True])
def test_the_fields_obey_maxwell_and_tend_to_the_far_field(ground):
    model, point, omega = some_dipoles(ground), np.array([0.3, -0.25, 0.4]), 2 * np.pi * HZ
    e, h = model.electric_field, model.magnetic_field
    assert curl(e, point) == pytest.approx(-1j * omega * mu_0 * h(point), rel=1e-6)
    assert curl(h, point) == pytest.approx(1j * omega * epsilon_0 * e(point), rel=1e-6)
    axes = spherical_axes(np.radians(50), np.radians(200))
    assert 1e6 * axes[1:] @ e(1e6 * axes[0]) == pytest.approx(model.far_field(50, 200), rel=1e-4)


@pytest.mark.parametrize("ground", [False, True])
def test_directivity_averages_to_one_and_peaks_at_the_peak(ground):
    model = some_dipoles(ground, count=5)
    cosines, weights = np.polynomial.legendre.leggauss(60)
    theta = np.degrees(np.arccos((cosines + 1) / 2 if ground else cosines))
    levels = model.directivity_dbi(theta[:, None], np.arange(0, 360, 2))
    assert weights @ (10 ** (levels / 10)).mean(axis=1) == pytest.approx(4 if ground else 2)
    assert 0 <= model.peak[0] - levels.max() < 0.05


def test_the_ground_shorts_tangential_fields_and_hides_what_is_below():
    on, below = some_dipoles(True).electric_field([[0.5, 0.1, 0], [0.5, 0.1, -0.1]])
    assert np.abs(on[:2]).max() < 1e-12 * abs(on[2])
    assert not below.any()


@pytest.mark.parametrize("form", ["reduced", "paper"])
@pytest.mark.parametrize("ground", [False, True])
def test_the_cost_is_eq_29_everywhere_in_the_box(form, ground):
    points = sphere(upper=ground)
    data = some_dipoles(ground).electric_field(points)
    problem = DipolesProblem((points, data), HZ, 3, BOX, ground, form)
    assert problem.n_var == (27 if form == "paper" else 9)
    batch = np.random.default_rng(0).random((6, problem.n_var))
    batch[:2] = [[0], [1]]  # every dipole in one corner
    costs = pickle.loads(pickle.dumps(problem)).evaluate(batch)[:, 0]
    for x, cost in zip(batch, costs, strict=True):
        misfit = problem.decode(x).electric_field(points) - data
        assert cost == pytest.approx(np.linalg.norm(misfit) / np.linalg.norm(data))
        assert cost == problem.evaluate(x)[0]


def test_the_jacobian_gives_the_true_gradient():
    form = beamsmith.get_problem("dipoles-yagi", dipoles=3, ridge=0.03).least_squares_form()
    x, along = np.random.default_rng(0).random((2, 9))
    up, down = (np.sum(form.residuals(x + step * along) ** 2) for step in (1e-6, -1e-6))
    assert 2 * form.residuals(x) @ form.jacobian(x) @ along == pytest.approx(
        (up - down) / 2e-6, 1e-4
    )


@pytest.mark.parametrize("form", ["reduced", "paper"])
def test_dipoles_are_recovered_from_two_components(form):
    truth, points = some_dipoles(), sphere()
    data = truth.electric_field(points) * [1, 1, np.nan]
    problem = DipolesProblem((points, data), HZ, 2, BOX, form=form)
    found = problem.decode(
        solve_least_squares(problem.least_squares_form(), np.random.default_rng(1), lambda _: None)[
            0
        ]
    )
    order, true_order = np.argsort(found.positions[:, 0]), np.argsort(truth.positions[:, 0])
    assert found.positions[order] == pytest.approx(truth.positions[true_order], abs=1e-6)
    assert found.moments[order] == pytest.approx(truth.moments[true_order], abs=1e-5)


@pytest.mark.slow
def test_ten_dipoles_match_nec_without_being_told_the_box():
    fit = fit_with_held_out(DipolesProblem(near_field("yagi3"), 435e6))
    figures = fit.problem.metrics(fit.x)
    assert max(figures["near_error"], fit.held_out_error) < 0.003
    assert far_error("yagi3", fit.model) < 0.005
    assert figures["directivity_dbi"] == pytest.approx(8.55, abs=0.02)
    assert [warning[:16] for warning in fit.warnings()] == ["No box was given"]


@pytest.mark.slow
def test_noise_raises_the_ridge_and_is_not_fitted():
    fit = fit_with_held_out(
        DipolesProblem(near_field("inverted_l", noise=0.01), **ANTENNAS["inverted_l"])
    )
    assert fit.problem.ridge >= 1e-3
    assert fit.held_out_error == pytest.approx(0.01, rel=0.2)
    assert far_error("inverted_l", fit.model) < 0.003
    assert fit.model.cancellation < 5
    assert fit.warnings() == []


def test_held_out_samples_expose_a_fit_to_pure_noise():
    noise = np.random.default_rng(0).normal(size=(15, 6)).view(complex)
    problem = DipolesProblem((sphere(15), noise), HZ, 6, BOX)
    fit = fit_with_held_out(
        problem, choose_ridge=False, search=lambda trial, _: np.linspace(0, 1, 18) ** 2 * 7 % 1
    )
    assert fit.held_out_error > 1 > fit.problem.metrics(fit.x)["near_error"]
    assert "poor" in " ".join(fit.warnings())


def test_one_plane_is_said_to_leave_directions_uncovered():
    y, z = np.mgrid[-1:1:15j, -1:1:15j].reshape(2, -1)
    points = np.column_stack([np.ones_like(y), y, z])
    data = (points, some_dipoles().electric_field(points))
    problem = DipolesProblem(data, HZ, 1, [-0.3, 0.3] * 3)
    assert problem.coverage().share == pytest.approx(1 / 6, abs=0.01)  # one face of a cube
    assert "Not covered: -x, +y, -y, +z, -z." in problem.warnings(np.full(3, 0.5))[0]
    low, high = DipolesProblem(data, HZ, 1).box
    assert low[0] < 0 < high[0] < 1


def test_a_box_ends_at_the_ground():
    points = sphere(upper=True)
    problem = DipolesProblem((points, points * 1j), HZ, 1, [-0.1, 0.1] * 3, ground=True)
    assert problem.decode(np.zeros(3)).positions.tolist() == [[-0.1, -0.1, 0]]


def test_a_chosen_box_holds_the_antenna_when_the_samples_are_lopsided():
    far_plane = np.column_stack([np.full(30, 3.0), sphere(30)[:, :2]])
    for points in (np.vstack([sphere(), far_plane]), sphere(300, upper=True)):
        low, high = DipolesProblem((points, some_dipoles().electric_field(points)), HZ).box
        assert np.all((low < -0.3) & (high > 0.3))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"frequency": None}, "frequency"),
        ({"frequency": 2.4}, "in hertz"),
        ({"dipoles": 0}, "dipoles"),
        ({"dipoles": 80}, "at most 75"),
        ({"box": [-200, 200] * 3}, "inside the box"),
        ({"box": [0.1, -0.1] * 3}, "low end first"),
        ({"box": [0, 1]}, "X0, X1"),
        ({"ground": True}, "below the ground"),
        ({"form": "full"}, "reduced"),
        ({"data": (sphere(), sphere() * 0j)}, "zero"),
        ({"data": (sphere() * [1, 1, 0] * sphere()[:, 2:], sphere() * 1j)}, "give --box"),
    ],
)
def test_bad_keys_are_refused(keys, reason):
    with pytest.raises(InputError, match=reason):
        DipolesProblem(**{"data": (sphere(), sphere() * 1j), "frequency": HZ} | keys)
