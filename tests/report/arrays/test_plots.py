"""What the plots of an array mark, and where."""

import numpy as np
import pytest
from matplotlib.textpath import TextPath
from scipy.signal import argrelmax
from scipy.signal.windows import chebwin

from beamsmith import check, get_problem, solve
from beamsmith.problems import Design
from beamsmith.report.arrays.layout_weights import weights_figure
from beamsmith.report.arrays.lengths import Lengths

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")


def checked(weights=None, **keys):
    """A design on the specification's layout; by default, evenly fed."""
    problem = get_problem("array", **keys)
    places = problem.layout.positions
    return check(Design(places, np.ones(len(places)) if weights is None else weights), problem)


def lines(figure, label):
    return [line for axes in figure.axes for line in axes.lines if line.get_label() == label]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_cut_draws_the_limit_beside_the_level_reached():
    figure = checked(chebwin(12, 18), n_elements=12, sll_db=-22).plot()
    (limit,) = lines(figure, "sidelobe limit -22 dB")
    angles, levels = limit.get_data()
    assert set(levels[np.abs(angles) > 20]) == {-22} and np.isnan(levels[np.abs(angles) < 5]).all()
    assert "sidelobe level -18.00 dB" in legend(figure)


@pytest.mark.parametrize("keys", [{}, {"steer": 90, "spacing": 0.3, "max_taper_loss_db": 1}])
def test_a_lobe_is_marked_when_it_ties_with_the_edge(keys):
    solution = solve({"kind": "array", "n_elements": 10, "sll_db": -25} | keys)
    (mark,) = lines(solution.plot(), "highest sidelobe")
    angles = np.linspace(-90, 90, 18_001)
    phases = np.outer(np.sin(np.radians(angles)), solution.design.positions[:, 0])
    field = np.abs(np.exp(2j * np.pi * phases) @ solution.design.weights)
    tops = argrelmax(np.r_[0, field, 0])[0] - 1
    nearest = tops[np.abs(angles[tops] - mark.get_xdata()[0]).argmin()]
    assert angles[nearest] == pytest.approx(mark.get_xdata()[0], abs=0.1)
    assert 20 * np.log10(field[nearest] / field.max()) == pytest.approx(-25, abs=0.03)


@pytest.mark.parametrize("count", [8, [4, 4]])
def test_an_edge_above_every_lobe_is_not_called_a_sidelobe(count):
    figure = checked(n_elements=count, sidelobes_from=8).plot()
    assert "beam's edge, above any sidelobe" in legend(figure)
    assert "highest sidelobe" not in legend(figure)
    assert abs(
        lines(figure, "beam's edge, above any sidelobe")[-1].get_xdata()[0]
    ) == pytest.approx(8, abs=0.01)


def test_a_cut_passes_through_the_notch_with_the_least_to_spare():
    notches = [[50, 110, 4, -5], [45, 200, 6, -38]]
    figure = checked(n_elements=[4, 4], sidelobes_from=30, notches=notches).plot()
    (cut,) = [each for each in figure.axes if "notch at theta 45°, phi 200°" in each.get_title()]
    (limit,) = [line for line in cut.lines if line.get_label() == "notch"]
    inside = limit.get_xdata()[limit.get_ydata() == -38]
    assert inside[[0, -1]] == pytest.approx([39, 51], abs=0.2)


def test_a_heading_rounds_its_angle():
    figure = checked(n_elements=[3, 3], steer=[5, 43.3137], sidelobes_from=40).plot()
    assert "Through the beam, in the plane phi = 43.3°" in [a.get_title() for a in figure.axes]


def test_a_bands_curves_give_their_frequencies():
    figure = checked(n_elements=8, sll_db=-12, band=["9.5 GHz", "10.5 GHz"]).plot()
    wanted = {"pattern at 10 GHz", "9.5 GHz, bottom of the band", "10.5 GHz, top of the band"}
    assert wanted <= set(legend(figure))


def test_a_polar_plot_has_the_cuts_angles_and_no_label_among_its_lobes():
    keys = {"layout": "ring", "coverage": "xy", "steer": [90, 0], "element": "cos"}
    figure = checked(n_elements=8, sll_db=-10, **keys).plot()
    (polar,) = [axes for axes in figure.axes if axes.name == "polar"]
    labels = {each.get_text(): each.get_position()[0] for each in polar.get_xticklabels()}
    assert labels["\N{MINUS SIGN}90°"] == pytest.approx(1.5 * np.pi) and "270°" not in labels
    assert not any(each.get_text() for each in polar.get_yticklabels())
    assert polar.child_axes[0].get_ylim() == polar.get_ylim()


def test_a_solid_names_the_positive_end_of_each_axis():
    solid, bar = checked(n_elements=[3, 3], sll_db=-9).plot(which="pattern_3d").axes
    places = {text.get_text(): np.array(text.get_position_3d()) for text in solid.texts}
    assert np.sign([places[name] for name in "xyz"]).tolist() == np.eye(3).tolist()
    assert np.linalg.norm(places["0 dB"]) == pytest.approx(1)
    assert "distance from the centre" in bar.get_ylabel()


def numbered_panel(side):
    places = get_problem("array", n_elements=[side, side], sll_db=-20).layout.positions
    design = Design(places, np.linspace(1, 2, len(places)))
    return 30 * places[:, :2], weights_figure(design, "", None, Lengths("mm", 30.0)).axes[::2]


def test_every_element_of_a_small_panel_is_numbered():
    places, panels = numbered_panel(4)
    for axes in panels:
        numbers = axes.collections[-1]
        assert np.array_equal(numbers.get_offsets(), places)
        for number, path in enumerate(numbers.get_paths(), 1):
            typeset = TextPath((0, 0), str(number), size=1)
            assert np.array_equal(path.codes, typeset.codes)
            assert path.get_extents().size == pytest.approx(typeset.get_extents().size, abs=0.02)
        assert axes.get_xlabel() == "x (mm; a wavelength is 30 mm)"


def test_a_large_panel_has_the_ends_of_some_rows_numbered():
    places, (axes, _) = numbered_panel(20)
    numbered = {int(text.get_text()): text.get_position() for text in axes.texts}
    assert len(numbered) == 12 and {1, 20, 381, 400} <= set(numbered)
    for number, place in numbered.items():
        assert place == pytest.approx(places[number - 1])


@pytest.mark.parametrize(("phase", "panels"), [(1e-9, 1), (0.01, 2)])
def test_rounding_noise_gets_no_panel_of_phases(phase, panels):
    design = Design(np.arange(3) / 2, np.array([1, 2 * np.exp(1j * phase), 1]))
    assert len(check(design).plot(which="excitation").axes) == panels


def test_a_line_is_numbered_in_the_order_of_its_file():
    design = Design(np.array([1.0, 0.0, 0.5]), np.array([1.0, 2.0, 3.0]))
    (scale,) = (
        weights_figure(Design(np.outer(design.positions, [1, 0, 0]), design.weights), "")
        .axes[0]
        .child_axes
    )
    assert [each.get_text() for each in scale.get_xticklabels()] == ["1", "2", "3"]
    assert scale.get_xticks().tolist() == [1.0, 0.0, 0.5]


@pytest.mark.parametrize("count", [6, [3, 2]])
@pytest.mark.parametrize("weights", [[1, 1, 0, 1, 1, 1], [1, 2, 0, 3, 2, 1]])
def test_a_dead_element_is_crossed(count, weights):
    result = checked(np.array(weights, complex), n_elements=count, sll_db=-5, dead=[3])
    figure = result.plot(which="excitation")
    (cross,) = [line for line in figure.axes[0].lines if line.get_marker() == "x"]
    assert cross.get_xdata().tolist() == [result.design.positions[2, 0]]
    texts = (figure.legends or [figure.axes[0].get_legend()])[0].get_texts()
    assert any("dead" in text.get_text() for text in texts)


@pytest.mark.parametrize(
    ("keys", "unit", "wavelength"),
    [
        ({}, "wavelengths", 1),
        ({"frequency": "10 GHz"}, "mm", 29.979),
        ({"frequency": "100 MHz"}, "m", 2.9979),
        ({"frequency": "10 GHz", "spacing": "1.5 cm"}, "cm", 2.9979),
        ({"frequency": "10 GHz", "spacing": 0.6, "units": "inches"}, "in", 1.1803),
    ],
)
def test_lengths_are_in_the_unit_that_was_typed(keys, unit, wavelength):
    lengths = Lengths.of(get_problem("array", n_elements=4, sll_db=-15, **keys))
    assert lengths == (unit, pytest.approx(wavelength, rel=1e-4))


def test_solve_and_check_plot_real_lengths():
    spec = {"kind": "array", "n_elements": 6, "sll_db": -20, "frequency": "10 GHz"}
    solution = solve(spec | {"spacing": "15 mm"})
    for result in (solution, check(solution.design, solution.problem)):
        axes = result.plot(which="excitation").axes[-1]
        assert axes.get_xlabel() == "Position (mm; a wavelength is 29.98 mm)"
        assert np.diff(axes.lines[0].get_xdata()) == pytest.approx(15)
