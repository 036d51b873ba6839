"""True peaks and directivity, against brute force and closed forms."""

import numpy as np
import pytest
from dense_sphere import DenseSphere, reference_meter, unit
from scipy.signal.windows import chebwin
from scipy.special import j1, sici

import beamsmith
from beamsmith.physics.spatial import layouts, tapers
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.elements import Cosine, Dipole, Isotropic, facing_outwards
from beamsmith.physics.spatial.peak_meter import COARSE, FINE, PeakMeter
from beamsmith.physics.spatial.radiated_power import mean_powers
from beamsmith.physics.spatial.regions import Disc, SidelobeRegion
from beamsmith.problems import Design

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")


def some_array(seed):
    """A grid, a flat scatter or a cloud, with a noisy taper."""
    rng = np.random.default_rng(seed)
    positions = [
        layouts.grid((5, 4), (0.55, 0.45), stagger=seed % 2 / 2),
        rng.uniform(-1.2, 1.2, (14, 3)) * [1, 1, 0],
        rng.uniform(-0.9, 0.9, (12, 3)),
    ][seed % 3]
    steer, exponent = (rng.uniform(0, 50), rng.uniform(0, 360)), [None, 1, 0.3, None][seed % 4]
    noise = 1 + 0.25 * rng.standard_normal((len(positions), 2)) @ [1, 1j]
    weights = np.exp(-2j * np.pi * positions @ unit(*steer)) * noise
    antenna = Antenna(positions, None if exponent is None else Cosine(exponent))
    return antenna, steer, exponent, Design(positions, weights)


def level_db(antenna, region, steer, weights, per_lobe):
    peaks = PeakMeter(antenna, region, per_lobe).peaks(np.array([weights[::-1], weights]))
    return 10 * np.log10(peaks.sidelobes(2)[1] / antenna.power(weights, unit(*steer)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_sidelobes_and_notches_against_brute_force(seed):
    antenna, steer, exponent, design = some_array(seed)
    dense, front = DenseSphere(design, steer, exponent), seed != 5
    region = SidelobeRegion("front" if front else "sphere", steer, (17, 17))
    expected = dense.beyond(17, front)
    for per_lobe in (COARSE, FINE):
        assert level_db(antenna, region, steer, design.weights, per_lobe) == pytest.approx(
            expected, abs=0.005
        )
    notch = level_db(antenna, Disc((50, 170), 14), steer, design.weights, FINE)
    assert notch == pytest.approx(dense.within((50, 170), 14), abs=0.005)


@pytest.mark.parametrize("seed", range(10, 16))
def test_ellipses_and_inner_lobes_against_the_reference_meter(seed):
    antenna, steer, exponent, design = some_array(seed)
    expected = reference_meter().Meter(design.positions, steer, (35, 22), "front", exponent)
    found = level_db(
        antenna, SidelobeRegion("front", steer, (35, 22)), steer, design.weights, COARSE
    )
    assert found == pytest.approx(expected.sll(design.weights), abs=0.005)


@pytest.mark.parametrize("level", [20, 45, 80])
@pytest.mark.parametrize("edge", [None, (80, 80)])
def test_a_lobe_inside_the_edge_counts(level, edge):
    antenna = Antenna(layouts.grid((12, 9), (0.5, 0.5)))
    weights = np.outer(chebwin(9, level + 5), chebwin(12, level)).ravel() + 0j
    found = level_db(antenna, SidelobeRegion("front", (0, 0), edge), (0, 0), weights, FINE)
    assert found == pytest.approx(-level, abs=0.002)


def test_the_flank_of_a_beam_at_the_horizon_is_no_lobe():
    positions = layouts.grid((12, 12), (0.3, 0.3))
    weights = np.outer(chebwin(12, 30), chebwin(12, 30)).ravel()
    steered = weights * np.exp(-2j * np.pi * positions @ unit(65, 40))
    assert beamsmith.check(Design(positions, steered)).metrics["sll_db"] == pytest.approx(
        -30, abs=0.01
    )


@pytest.mark.parametrize(
    ("element", "directivity"),
    [
        (Isotropic(), 1),
        (Cosine(0), 2),
        (Cosine(0.3), 3.2),
        (Cosine(1), 6),
        (Cosine(20), 82),
        (Dipole(0), 4 / (np.euler_gamma + np.log(2 * np.pi) - sici(2 * np.pi)[1])),
    ],
)
def test_one_elements_directivity(element, directivity):
    antenna, weights = Antenna(layouts.grid((2, 1), (3.0, 0)), element), np.array([[1, 0j]])
    assert 1 / mean_powers(antenna, weights)[0] == pytest.approx(directivity, rel=2e-4)


def test_the_directivity_of_cosine_elements_in_closed_form():
    # Over the front, cos^2 exp(j k d . r) integrates to 2 pi j1(k d) / (k d), j1 being spherical.
    from scipy.special import spherical_jn

    antenna, _, _, design = some_array(1)
    gaps = 2 * np.pi * np.linalg.norm(design.positions[:, None] - design.positions, axis=-1) + 1e-6
    expected = (design.weights.conj() @ (spherical_jn(1, gaps) / gaps / 2) @ design.weights).real
    assert mean_powers(antenna, design.weights[None])[0] == pytest.approx(expected, rel=1e-6)


def test_a_dipole_over_ground_is_a_pair_with_its_image():
    points = unit(np.linspace(1, 89, 9), np.linspace(0, 300, 9))
    for axis, sign in ((0, -1), (2, 1)):
        pair = Antenna(np.array([[0, 0, 0.3], [0, 0, -0.3]]), Dipole(axis))
        assert Dipole(axis, 0.3).power(points) == pytest.approx(
            pair.power(np.array([1, sign + 0j]), points)
        )


def test_elements_on_a_ring_face_outwards():
    positions = layouts.ring(4, 1.0)
    antenna = Antenna(positions, facing_outwards(Cosine(1), positions))
    fields = np.abs(antenna.responses(unit(90, 60)[None])[0, 0])
    assert fields == pytest.approx([0.5, 3**0.5 / 2, 0, 0])
    assert 1 / mean_powers(antenna, np.eye(4)[:1] + 0j)[0] == pytest.approx(6, rel=2e-4)


@pytest.mark.parametrize(("count", "level"), [(7, 20), (16, 35), (41, 70)])
def test_chebyshev_is_scipys(count, level):
    assert tapers.chebyshev(count, -level) == pytest.approx(chebwin(count, level), abs=1e-9)


def test_a_circular_taylor_aperture_has_its_level():
    from scipy.special import j0

    radii, u = (np.arange(2000) + 0.5) / 2000, np.linspace(0, 40, 4001)
    pattern = np.abs(j0(np.outer(u, radii)) @ (tapers.circular_taylor(radii, -30) * radii))
    first_null = np.argmax(np.diff(pattern) > 0)
    assert 20 * np.log10(pattern[first_null:].max() / pattern[0]) == pytest.approx(-30.4, abs=0.45)
    assert j1(u[first_null]) < 0  # it is wider than the uniform aperture's beam
