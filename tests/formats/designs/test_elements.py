import re
from pathlib import Path

import numpy as np
import pytest
from fit_cases import outside_file
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal.windows import chebwin

import beamsmith
from beamsmith import InputError
from beamsmith.formats.designs.design_table import as_line
from beamsmith.formats.designs.elements import read_elements, read_layout

FILES = Path(__file__).parent / "files"
ONE_METRE_HZ = 299_792_458.0
X = np.array([-0.75, -0.25, 0.25, 0.75])
W = np.array([0.25, 1, 0.8, 0.5]) * np.exp(1j * np.radians([-120, 45, 10, 170]))
A, DEG, DB = np.abs(W), np.angle(W, deg=True), 20 * np.log10(np.abs(W))
seeded = settings(derandomize=True, deadline=None, max_examples=80, database=None)


def table(heading, pattern, *columns):
    rows = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    return "\n".join([heading, *(pattern.format(*row) for row in rows)]).lstrip("\n") + "\n"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("elements") / "design.csv"

    def saved(text):
        path.write_text(text, encoding="utf-8")
        return path

    return saved


def assert_same_weights(found, wanted):
    wanted = np.asarray(wanted)
    assert found / np.abs(found).max() == pytest.approx(wanted / np.abs(wanted).max(), abs=1e-4)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize(
    "name",
    [
        "complex_numbers",
        "slanted_line",
        "attenuation",
        "hfss_sources",
        "real_imaginary",
        "both_forms",
        "xyz_listing",
    ],
)
def test_a_steered_chebyshev_taper_as_tools_write_it(name):
    (path,) = FILES.glob(f"{name}.*")
    checked = beamsmith.check(path, frequency=ONE_METRE_HZ if "xyz" in name else None)
    places = (np.arange(8) - 3.5) / 2
    wanted = chebwin(8, 30) * np.exp(-2j * np.pi * places * np.sin(np.radians(20)))
    assert checked.design.positions == pytest.approx(places, abs=1e-5)
    assert checked.design.weights == pytest.approx(wanted, abs=1e-3)
    assert checked.metrics["sll_db"] == pytest.approx(-30, abs=0.01)
    assert checked.metrics["directivity_dbi"] == pytest.approx(8.282, abs=5e-4)
    assert bool(checked.warnings) == (name == "slanted_line")


def test_a_negative_amplitude_is_a_phase_of_180_degrees():
    sinc = beamsmith.check(FILES / "sinc.csv")
    assert sinc.metrics["sll_db"] == pytest.approx(-24.17, abs=0.005)
    assert any("180 degrees" in warning for warning in sinc.warnings)
    difference = read_elements(FILES / "difference.csv").weights
    assert difference[0] == -0.59854 and np.all(difference == -difference[::-1])
    endfire = read_elements(FILES / "endfire.csv")
    assert endfire.weights == pytest.approx(np.exp(-2j * np.pi * endfire.positions[:, 0]))


PORTS = [1, 2, 3, 4]
CST = "# unit: meters\n# design frequency: 2997924580 Hz\n"
CST += "# Element\tX \tY \tZ \tMagnitude\tPhase\tPhi\tTheta\tGamma"
FORMS = {
    "python": table("x,w", "{},{}", X, W),
    "matlab display": table("position weight", "{}   {.real:.5f} + {:.5f}i", X, W, W.imag).replace(
        "+ -", "- "
    ),
    "savetxt": table("", " ({0.real:.8e}{0.imag:+.8e}j)", W),
    "numpy print": str(W),
    "python list": f"w = {W.tolist()}",
    "fortran": table("x,current", "{0},({1.real},{1.imag})", X, W),
    "j first": table("weights", "{0.real}+j{0.imag}", W).replace("+j-", "-j"),
    "polar": table("weight", "{} \u2220 {}\u00b0", A, DEG),
    "decimal commas": table("x;weight", "{0};{1.real}{1.imag:+}i", X, W).replace(".", ","),
    "i and q": table("channel,I,Q", "{0},{1.real},{1.imag}", PORTS, W),
    "re(w)": table("Re(w),Im(w)", "{0.real},{0.imag}", W),
    "abs(w)": table("abs(w),angle(w) [deg]", "{},{}", A, DEG),
    "pandas": table(",x,weight", "{},{},{}", range(4), X, W),
    "gain": table("Gain (dB),Phase (deg)", "{},{}", DB + 12, DEG),
    "attenuator": table("atten_db,phase_deg", "{},{}", 3 - DB, DEG),
    "watts": table("Power (W),Phase", "{},{}", A**2, DEG),
    "power_w": table("power_w,phase_rad", "{},{}", A**2, np.angle(W)),
    "dBm": table("P (dBm),phase_deg", "{},{}", DB + 20, DEG),
    "dBm cells": table("Source,Magnitude,Phase", "Port{}:1,{}dBm,{}deg", PORTS, DB, DEG),
    "mixed prefixes": "Source,Magnitude,Phase\nP1:1,62.5mW,-120deg\nP2:1,1W,0.785398rad\n"
    "P3:1,0.64W,10deg\nP4:1,250mW,170deg",
    "volts": table("Source,Magnitude,Phase", "T{},{}V,{}deg", PORTS, A, DEG),
    "spaced units": table("x power phase", "{} \u03bb  {} mW  {} deg", X, A**2, DEG),
    "currents": table("n,I,Phase (deg)", "{},{},{}", PORTS, A, DEG),
    "numbered by savetxt": table("# n amplitude phase_deg", "{:.18e} {} {}", range(9, 13), A, DEG),
    "stated units": table(
        "# amplitude: dB\n# phase unit: rad\nmag,phase", "{},{}", DB + 30, np.angle(W)
    ),
    "codes": table("x,amplitude,phase_deg,phase_code", "{},{},{},{}", X, A, DEG, PORTS),
    "two forms": table("amplitude,amplitude_db,phase_deg", "{},{:.2f},{}", A, DB, DEG),
    "cst": table(CST, "{},1\t{:.3f}\t0\t0\t{}\t{}\t0\t0\t0", PORTS, X / 10, A, DEG),
    "mm cells": table("# frequency: 2.99792458 GHz\nx,w", "{}mm,{}", 100 * X, W),
    "stated spacing": table("spacing = 50 mm\nfrequency = 2997.92458 MHz", "{}", W),
}


@pytest.mark.parametrize("form", FORMS)
def test_weights_as_people_keep_them(saved, form):
    elements = read_elements(saved(FORMS[form]))
    assert elements.positions == pytest.approx(np.outer(X, [1, 0, 0]))
    assert_same_weights(elements.weights, W)


def test_what_a_file_states_is_kept(saved):
    cst = read_elements(saved(FORMS["cst"]))
    assert (cst.frequency_hz, cst.names[1], cst.has_positions) == (2997924580, "2,1", True)
    hfss = read_elements(saved(FORMS["dBm cells"]))
    assert (hfss.names[0], hfss.has_positions) == ("Port1:1", False)
    twice = read_elements(saved(FORMS["cst"]), frequency_hz=2 * 2997924580)
    assert twice.positions == pytest.approx(2 * cst.positions) and "2.99792 GHz" in twice.notes[0]


@pytest.mark.parametrize(
    "heading",
    ["z,x,y", "Height (\u03bb),East (\u03bb),North (\u03bb)", "pos_z,x_pos,Y coord", "U,E,N"],
)
def test_every_axis_is_read_in_the_files_order(saved, heading):
    path = saved(f"{heading},amplitude\n3,1,2,1\n0,-1,5,2\n0,0,0,3")
    assert read_elements(path).positions.tolist() == [[1, 2, 3], [-1, 5, 0], [0, 0, 0]]
    assert as_line(read_elements(path)) is None


@seeded
@given(st.integers(0, 10**6))
def test_a_line_in_any_direction_keeps_its_spacings(saved, seed):
    direction, origin = np.random.default_rng(seed).normal(size=(2, 3))
    direction *= np.sign(direction[0]) / np.linalg.norm(direction)
    places = origin + np.outer(X, direction)
    design, notes = as_line(read_elements(saved(table("x,y,z,w", "{},{},{},{}", *places.T, W))))
    assert np.diff(design.positions) == pytest.approx(0.5) and "line along" in notes[0]
    assert abs(direction[0]) < 1e-3 or design.weights == pytest.approx(W)


def test_a_slanted_line_is_noted():
    assert "line along" in as_line(read_elements(FILES / "slanted_line.csv"))[1][0]


def test_ports_sorted_as_text_stand_in_the_order_of_their_numbers(saved):
    numbers = sorted(range(1, 12), key=str)
    elements = read_elements(saved(table("Source,Magnitude", "Port{0}:1,{0}V", numbers)))
    assert elements.weights.tolist() == numbers
    assert elements.positions[:, 0].tolist() == [(number - 6) / 2 for number in numbers]


def test_elements_that_are_switched_off_are_not_fed(saved):
    hfss = "Source,Magnitude,Phase,Terminated,Resistance,Reactance\n"
    for text in (
        hfss + "T1,1V,0deg,0,50ohm,0ohm\nT2,1V,0deg,1,50ohm,0ohm\nT3,1V,0deg,0,50ohm,0ohm",
        "x,enabled\n0,TRUE\n1,FALSE\n2,TRUE",
        "level (dB)\n0\n-inf\n0",
    ):
        assert read_elements(saved(text)).weights.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    "text",
    [
        "1,2,2,1\n3,4,4,3",
        "[[1 2 2 1]\n [3 4 4 3]]",
        ",0,1,2,3\n0,1,2,2,1\n1,3,4,4,3",
        "1+0i 2+0i 2+0i 1+0i\n3+0i 4+0i 4+0i 3+0i",
        table("row,col,w", "{},{},{}", [0] * 4 + [1] * 4, PORTS * 2, [1, 2, 2, 1, 3, 4, 4, 3]),
        table("Source,Magnitude", "A[{},{}]P1,{}V", PORTS * 2, [1] * 4 + [2] * 4, list("12213443")),
    ],
)
@pytest.mark.parametrize("spacing", [(0.5, 0.7), "0.5 x 0.7", "50x70mm"])
def test_a_matrix_runs_along_x_and_steps_along_y(saved, text, spacing):
    frequency = 10 * ONE_METRE_HZ if "mm" in spacing else None
    elements = read_elements(saved(text), spacing=spacing, frequency_hz=frequency)
    assert elements.weights.tolist() == [1, 2, 2, 1, 3, 4, 4, 3]
    assert elements.positions[:, 0] == pytest.approx(np.tile(X, 2))
    assert elements.positions[:, 1] == pytest.approx(np.repeat([-0.35, 0.35], 4))
    assert "along y" in elements.notes[0]


def test_a_table_that_could_be_a_matrix_has_a_mend_for_each_reading(saved):
    text = table("", "{},{},{}", X, A, DEG)
    with pytest.raises(InputError) as refusal:
        read_elements(saved(text))
    heading, word = re.search(r"such as (\S+) or .* reads: (\w+)", str(refusal.value)).groups()
    assert_same_weights(read_elements(saved(f"{heading}\n{text}")).weights, W)
    assert len(read_elements(saved(f"{word}\n{text}")).weights) == 12
    assert len(read_elements(saved("1,2,1\n2,4,2\n1,2,1")).weights) == 9


@pytest.mark.parametrize(
    ("heading", "values", "advice"),
    [
        ("gain", DB + 12, "gain_db"),
        ("power", 1000 * A**2, "power_w"),
        ("power", DB + 20, "power_db"),
        ("Power (W)", DB, "power_dbm"),
        ("Attenuation (dB)", DB, "gain_db"),
        ("attenuation", A, "amplitude"),
        ("Daempfung", -DB, "attenuation_db"),
        ("Leistung", A**2, "power_w"),
        ("amplitude_w", A**2, "power_w"),
        ("amplitude", -A, "amplitude_linear"),
    ],
)
def test_following_a_messages_heading_gives_the_right_weights(saved, heading, values, advice):
    with pytest.raises(InputError, match=rf"\b{advice}\b"):
        read_elements(saved(table(f"x,{heading}", "{},{}", X, values)))
    mended = read_elements(saved(table(f"x,{advice}", "{},{}", X, values)))
    assert_same_weights(np.abs(mended.weights), A)


def test_following_a_messages_flags_gives_the_right_design(saved):
    path = saved(table("x,amplitude", "{},{}", 100 * X, DB))
    with pytest.raises(InputError, match="add --db"):
        beamsmith.check(path, frequency="2.99792458 GHz")
    with pytest.raises(InputError, match="--units mm"):
        beamsmith.check(path, frequency="2.99792458 GHz", db=True)
    design = beamsmith.check(path, frequency="2.99792458 GHz", db=True, units="mm").design
    assert design.positions == pytest.approx(X) and design.weights == pytest.approx(A)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (FORMS["cst"].replace("\t0\t0\t0\n", "\t0\t0\t90\n"), "'Gamma' rotates"),
        ("x,amplitude,phase_deg,delay_ps\n0,1,0,0\n1,1,0,40", "'delay_ps' is not understood"),
        ("x,amplitude,phase_deg,y (yd)\n0,1,0,0\n1,1,0,4", r"'y \(yd\)' is not understood"),
        ("x,amplitude,sign\n0,1,+\n1,1,-", "'sign' is not understood"),
        ("radius,phi,amplitude\n1,0,1\n1,90,1", "'radius' is not understood"),
        ("x,coefficient\n0,1*exp(j30)\n1,2", "line 2.*not a number"),
        ("x,amplitude,attenuation_db\n0,1,0\n1,1,6", "line 3.*disagrees"),
        ("real,imag,phase_deg\n1,0,0\n0,1,-90", "line 3.*disagrees"),
        ("x,k\n0,0.5\n1,1", "'k' is not understood"),
        (
            "0,0,0,1,0,0,0,0\n.5,0,0,1,30,0,0,0\n1,0,0,1,60,0,0,0\n2,0,0,1,9,0,0,0",
            "name the columns",
        ),
        ("x,imag\n0,1\n1,2", "add the column real"),
        ("x,w\n0,1\n1+2j,1", "line 3.*complex"),
        ("Source,Magnitude\na,1W\nb,1V", "line 3.*not in W"),
        ("Source,Magnitude\na,1W\nb,0.5", "line 3.*has no unit"),
        ("Source,Magnitude\nP1:1,1W\nP1:2,1W\nP2:1,1W\nP2:2,1W", "where each element is"),
        ("x,freq_ghz\n0,1\n1,2", "second frequency"),
        ("x,amplitude\n0,1\n1,1\n# x,phase_deg\n2,90", "line 4: a second table"),
        ("# GHz S RI R 50\n1 0 0 0 0 0 0 0 0\n2 0 0 0 0 0 0 0 0", "Touchstone.*fit-circuit"),
    ],
    ids=lambda text: text[-20:],
)
def test_what_could_change_the_answer_is_refused(saved, text, reason):
    with pytest.raises(InputError, match=reason):
        read_elements(saved(text))


def test_a_column_or_a_remark_that_is_not_used_is_named(saved):
    extra = read_elements(saved("x,amplitude,phase_deg,batch\n0,1,0,7\n1,1,0,9"))
    assert extra.notes == ("The column 'batch' was not used.",)
    remark = read_elements(saved("# positions in mm, I think\nx\n0\n5"))
    assert remark.positions[1, 0] == 5 and "--units mm" in remark.notes[0]


def test_rows_are_neither_lost_nor_invented(saved):
    assert read_layout(saved("name,x\n**a**,0\nb,1\nc,3\nTotal,4")).names == ("**a**", "b", "c")
    assert read_layout(saved("port,x\n1H,0\n1V,1")).names == ("1H", "1V")
    assert "Line 3 looks like" in read_elements(saved("n,w\n1,1\n#2,1\n3,1")).notes[0]


def test_ports_share_a_position_only_where_the_caller_allows_it(saved):
    path = saved("port,x,y\nH1,0,0\nV1,0,0\nH2,0,1")
    with pytest.raises(InputError, match="earlier row"):
        read_layout(path)
    assert read_layout(path, shared_positions=True).names == ("H1", "V1", "H2")


@pytest.mark.parametrize(
    "text",
    [
        "0.5,2\n-1,3\n4,0",
        "A 0.5 2 0\nB -1 3 0\nC 4 0 0",
        "1 0.5 2 0\n2 -1 3 0\n3 4 0 0",
        "name;north;east\na;2;0,5\nb;3;-1\nc;0;4",
        "x,y,amplitude\n0.5,2,1\n-1,3,2\n4,0,3",
    ],
)
def test_layouts_with_and_without_headings(saved, text):
    wanted = np.array([[0.5, 2, 0], [-1, 3, 0], [4, 0, 0]])
    assert read_layout(saved(text)).positions == pytest.approx(wanted)
    with pytest.raises(InputError, match='units = "m"'):
        read_layout(saved(text), frequency_hz=1e9)
    with pytest.raises(InputError, match="--units m"):
        read_layout(saved(text), frequency_hz=1e9, flags=True)
    layout = read_layout(saved(text), units="m", frequency_hz=2 * ONE_METRE_HZ)
    assert layout.positions == pytest.approx(2 * wanted)
    assert layout.weights.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    "text", ["1 0.5 2\n2 -1 3\n3 4 0", "lat,lon\n-26.7,116.6\n-26.8,116.7", "0 1 2 3\n5 1 2 3"]
)
def test_a_doubtful_layout_asks_for_headings(saved, text):
    with pytest.raises(InputError, match="name the columns"):
        read_layout(saved(text))


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        ("antenna_locations_aavs2.txt", 256, [6.95, 5.356, 0]),
        ("oskar_station.txt", 2587, [-9, -38.97114, 0]),
    ],
)
def test_real_stations(name, count, first):
    layout = read_layout(outside_file(f"layouts/{name}"), units="m", frequency_hz=ONE_METRE_HZ)
    assert layout.positions.shape == (count, 3) and layout.positions[0] == pytest.approx(first)


@pytest.mark.slow
@settings(seeded, max_examples=300)
@given(
    st.sampled_from([*FORMS.values(), "1,2,2,1\n3,4,4,3", "a 1 2\nb 3 4"]),
    st.integers(0, 200),
    st.integers(0, 60),
    st.sampled_from(["", "\n", " ", "e999", "-", ",", "#", '"', "nan", "j", "W", "(", "]"]),
    st.sampled_from([read_elements, read_layout]),
)
def test_a_damaged_file_gives_finite_elements_or_an_input_error(saved, text, at, cut, junk, read):
    try:
        elements = read(saved(text[:at] + junk + text[at + cut :]))
    except InputError:
        return
    assert np.isfinite(elements.positions).all() and 0 < np.abs(elements.weights).max() < np.inf


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0\n0.25\n1.0\n0.25\n", "heading that pandas gives"),
        ("0,1,2\n0.5,1.0,0.5\n1.0,2.0,1.0\n0.5,1.0,0.5\n", "heading that pandas gives"),
        ("element,attenuator_code,phase_code\n1,3,0\n2,0,5\n", "design.csv"),
    ],
)
def test_files_that_only_look_like_weights(tmp_path, text, cause):
    (tmp_path / "w.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_elements(tmp_path / "w.csv")


@pytest.mark.parametrize("text", ["0\n0.5\n1.0\n0.5\n0.0\n", "0.0\n0.5\n1.0\n", "0\n1\n1\n"])
def test_a_first_weight_of_zero_is_kept(tmp_path, text):
    (tmp_path / "w.csv").write_text(text)
    assert read_elements(tmp_path / "w.csv").weights.tolist() == list(map(float, text.split()))
