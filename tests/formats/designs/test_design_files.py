import numpy as np
import pytest
from design_files import read_design
from hypothesis import given, settings
from hypothesis import strategies as st

from beamsmith import InputError
from beamsmith.formats.designs.design_table import design_csv
from beamsmith.physics.design import Design

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
ONE_TENTH_METRE_HZ = 2_997_924_580.0


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("designs") / "design.csv"

    def read(text, **flags):
        path.write_text(text, encoding="utf-8")
        return read_design(path, **flags)

    return read


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("position,amplitude,phase_deg\n-.75,.1,0\n-.25,1,0\n.25,1,0\n.75,.1,0", {}),
        ("No.;Amplitude (dB);x (\u03bb)\n1;\u221220;0,75\n2;0;0,25", {"half": "edge-first"}),
        ("0.1\n1\n1\n0.1", {}),
        ("Table 2 of the paper\n0.1, 1, 1, 0.1", {}),
        ("Element,1,2\nAmplitude,1,0.1", {"half": "center-first"}),
        ("-20 0", {"half": "edge-first", "amplitude_db": True}),
        (
            "amplitude\n0,1\n1\n1\n0,1",
            {"spacing": 50, "units": "mm", "frequency_hz": ONE_TENTH_METRE_HZ},
        ),
        (
            "position_mm,weight\n25,1\n75,.1",
            {"half": "centre-first", "frequency_hz": ONE_TENTH_METRE_HZ},
        ),
        ("x (\u03bb/2),Excitation amplitude\n.5,1\n1.5,.1", {"half": "centre-first"}),
    ],
)
def test_one_design_as_papers_print_it(read, text, flags):
    design = read(text, **flags)
    assert design.positions == pytest.approx([-0.75, -0.25, 0.25, 0.75])
    assert design.weights == pytest.approx([0.1, 1, 1, 0.1])


def test_the_centre_element_is_not_doubled(read):
    by_flag = read("0.3\n1", half="edge-first", odd=True, spacing=0.6)
    by_position = read("position,amplitude\n0,1\n0.6,0.3", half="centre-first")
    for design in (by_flag, by_position):
        assert design.positions.tolist() == [-0.6, 0, 0.6]
        assert design.weights.tolist() == [0.3, 1, 0.3]


def test_phases_follow_their_heading(read):
    assert read("x,Phase (\u00b0)\n0,90\n1,180").weights.tolist() == [1j, -1]
    assert read("x,phase_rad\n0,1\n1,0").weights == pytest.approx([np.exp(1j), 1])


@pytest.mark.parametrize(
    ("text", "flags", "reason"),
    [
        ("amplitude\n1\n-3", {}, "line 3.*--db"),
        ("amplitude\n0\n0", {}, "every amplitude is zero"),
        ("x,amplitude\n0,1\n1,nan", {}, "line 3.*not finite"),
        ("x,amplitude\n0,1\n0,1", {}, "line 3.*earlier row"),
        ("x,amplitdue\n0,1\n1,2", {}, "'amplitdue' is not understood"),
        ("x,phase\n0,1\n1,2", {}, "phase_deg.* or .phase_rad"),
        ("position_mm\n0\n50", {}, "--frequency"),
        ("position_yd\n0\n50", {}, "unit"),
        ("position_mm\n0\n50", {"units": "cm", "frequency_hz": 1e9}, "contradicts"),
        ("position\n0\n50", {"frequency_hz": 1e9}, "--units"),
        ("position\n-1\n1", {"half": "edge-first"}, "leave out --half"),
        ("position\n0\n1", {"spacing": 1}, "leave out --spacing"),
        ("position\n0\n20000", {}, "aperture"),
        ("1\n1", {"odd": True}, "--half"),
        ("0.5 1\n1.5 1", {}, "name the columns"),
        ("O.5\n1\n1", {}, "line 1"),
        ("about 0.5\n1\n1", {}, "line 1"),
        ('1\n""\n1', {}, "line 2.*empty"),
        pytest.param("1\n" * 6000, {"half": "edge-first"}, "10,000", id="too many"),
    ],
)
def test_refusals_name_the_mend(read, text, flags, reason):
    with pytest.raises(InputError, match=reason):
        read(text, **flags)


@seeded
@given(st.lists(st.floats(-500, 500), min_size=2, max_size=8, unique=True), st.integers(0, 99))
def test_written_designs_read_back(read, positions, seed):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, len(positions)))
    for weights, tolerance in ((real + 0j, 0), (real + 1j * imaginary, 2e-15)):
        again = read(design_csv(Design(np.sort(positions), weights)))
        assert again.positions.tolist() == sorted(positions)
        assert np.all(np.abs(again.weights - weights) <= tolerance * np.abs(weights))


@seeded
@given(st.lists(st.sampled_from(["x", "amplitude", "phase", "1", "-2", "1e308", *",,\n\n\n;. "])))
def test_any_text_gives_a_usable_design_or_an_input_error(read, pieces):
    try:
        design = read("".join(pieces))
    except InputError as error:
        assert "design.csv" in str(error)
    else:
        assert np.all(np.diff(design.positions) > 0) and 0 < np.abs(design.weights).max() < np.inf
