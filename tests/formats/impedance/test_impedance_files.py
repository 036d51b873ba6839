import pickle

import numpy as np
import pytest
from fit_cases import TABLE_II, ladder
from hypothesis import given, settings
from hypothesis import strategies as st

from beamsmith import InputError
from beamsmith.formats.impedance.impedance_file import read_impedance

seeded = settings(derandomize=True, deadline=None, max_examples=100, database=None)
F = np.linspace(9e9, 11e9, 7)
Z = ladder(F, **TABLE_II)
S = (Z - 50) / (Z + 50)
DB, DEG = 20 * np.log10(np.abs(S)), np.angle(S, deg=True)


def rows(*columns, separator=" "):
    return "".join(separator.join(map(repr, row)) + "\n" for row in np.array(columns).T.tolist())


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("impedance")

    def read(name, text, **keys):
        (folder / name).write_text(text, encoding="utf-8")
        return read_impedance(folder / name, **keys)

    return read


def assert_is_the_antenna(found):
    assert found[0].frequency_hz == pytest.approx(F, rel=1e-12)
    assert found[0].impedance == pytest.approx(Z, rel=1e-8)


@seeded
@given(
    st.sampled_from("SZY"),
    st.sampled_from(["RI", "MA", "DB"]),
    st.sampled_from([("Hz", 1), ("kHz", 1e3), ("MHZ", 1e6), ("ghz", 1e9)]),
    st.sampled_from([1, 50, 75.5]),
    st.sampled_from(["a.s1p", "a.S2P", "a.txt"]),
    st.booleans(),
)
def test_every_kind_of_touchstone(read, parameter, layout, unit, z0, name, version_2):
    scale = 1 if version_2 else z0
    values = {"S": (Z - z0) / (Z + z0), "Z": Z / scale, "Y": scale / Z}[parameter]
    size, angle = np.abs(values), np.angle(values, deg=True)
    pair = {
        "RI": (values.real, values.imag),
        "MA": (size, angle),
        "DB": (20 * np.log10(size), angle),
    }
    head = f"! made up\n# {unit[0]} {parameter} {layout} R {z0}\n"
    if version_2:
        head = f"[Version] 2.0\n{head}[Number of Ports] 1\n[Network Data]\n"
    assert_is_the_antenna(read(name, head + rows(F / unit[1], *pair[layout])))


def test_option_lines_may_be_short_or_shuffled_and_decimals_commas(read):
    assert_is_the_antenna(read("a.s1p", "#\n" + rows(F / 1e9, np.abs(S), DEG)))
    assert_is_the_antenna(
        read("a.s1p", "# R 50 RI Hz\n" + rows(F, S.real, S.imag).replace(".", ","))
    )


@pytest.mark.parametrize("n_ports", [2, 3])
def test_a_port_is_chosen_from_several(read, n_ports):
    lines = []
    for frequency, s in zip(F, S, strict=True):
        matrix = np.full((n_ports, n_ports), 0.1j)
        matrix[1, 1] = s
        parts = [" ".join(map(str, row)) for row in matrix.view(float)]
        lines.append(f"{frequency} " + (" " if n_ports == 2 else "\n").join(parts))
    name, text = f"a.s{n_ports}p", "# Hz S RI R 50\n" + "\n".join(lines)
    assert_is_the_antenna(read(name, text, port=2))
    assert "--port" in read(name, text)[1][0]
    with pytest.raises(InputError, match="no port 4"):
        read(name, text, port=4)


@pytest.mark.parametrize(
    "text",
    [
        '"Freq [GHz]","re(Z(1,1)) []","im(Z(1,1)) []"\n'
        + rows(F / 1e9, Z.real, Z.imag, separator=","),
        "Freq [MHz],ang_deg(St(feed_T1,feed_T1)) [deg],dB(St(feed_T1,feed_T1)) []\n"
        + rows(F / 1e6, DEG, DB, separator=","),
        "X (k\u03a9);R (k\u03a9);f (kHz)\n"
        + rows(Z.imag / 1e3, Z.real / 1e3, F / 1e3, separator=";").replace(".", ","),
        "% FREQ S11\n% GHz  Re.  Im.  Mg.  Ph.\n" + rows(F / 1e9, S.real, S.imag, np.abs(S), DEG),
        "Frequency (Hz)\t|S11|\tPhase (rad)\n" + rows(F, np.abs(S), np.angle(S), separator="\t"),
        "freq,Re(Y),Im(Y)\nHz,,\n"
        + rows(F[::-1], (1 / Z).real[::-1], (1 / Z).imag[::-1], separator=","),
        "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG)\n"
        + rows(F, DB, DEG, separator=",")
        + "END",
        "frequency_hz z_real_ohm z_imag_ohm vswr\n" + rows(F, Z.real, Z.imag, F * 0 + 2),
    ],
    ids=lambda text: text[:20].encode("ascii", "replace").decode(),
)
def test_tables_with_units_in_their_headings(read, text):
    assert_is_the_antenna(read("a.csv", text))


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("a.csv", "freq_hz dB(S11)\n" + rows(F, DB), "without phases"),
        ("a.csv", "freq_hz VSWR\n" + rows(F, F), "without phases"),
        ("a.s1p", "# Hz S DB R 50\n" + rows(F, DB), "without phases"),
        ("a.s1p", "# Hz S DB R 50\n" + rows(F, DB, 0 * F), "without phases"),
        ("a.csv", "freq Z_re Z_im\n" + rows(F / 1e3, Z.real, Z.imag), "no known unit"),
        ("a.csv", "f_hz re im\n" + rows(F, Z.real, Z.imag), "impedance or S11"),
        ("a.csv", "f_hz Z_mag Z_deg\n" + rows(F, DB, DEG), "line 2.*dB"),
        ("a.csv", "f_hz R X\n" + 2 * rows(F, Z.real, Z.imag), "one sweep"),
        ("a.s1p", rows(F, S.real, S.imag), "units is missing"),
        ("a.s1p", "# Hz S RI R 50\n1 0 nan\n", "line 2: 'nan'"),
        ("a.s1p", "# Hz S RI R 50\n" + rows(F, S.real, S.imag) + "12e9 0.1\n", "line 9"),
        ("a.s1p", "# Hz S RI R 0\n" + rows(F, S.real, S.imag), "reference"),
        ("a.s1p", "# Hz S RI R 50\n" + rows(-F, S.real, S.imag), "cannot be a frequency"),
        ("a.s1p", "", "no rows"),
    ],
    ids=range(14),
)
def test_refusals_give_the_reason(read, name, text, reason):
    with pytest.raises(InputError, match=reason):
        read(name, text)


def test_a_pickle_is_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return (open, (str(tmp_path / "sprung"), "w"))

    (tmp_path / "a.s1p").write_bytes(pickle.dumps(Trap(), protocol=0))
    with pytest.raises(InputError):
        read_impedance(tmp_path / "a.s1p")
    assert not (tmp_path / "sprung").exists()


@seeded
@given(
    st.sampled_from([("a.s1p", "# Hz S DB R 50\n"), ("a.csv", "f_hz S11_db S11_deg\n")]),
    st.integers(0, 420),
    st.integers(0, 30),
    st.sampled_from(
        ["", "\n", " ", "e999", "-", ",", "#", "!", "\n[Reference]\n", "\n[Version]\n"]
    ),
)
def test_a_damaged_file_gives_a_usable_sweep_or_an_input_error(read, kind, at, cut, junk):
    text = kind[1] + rows(F, DB, DEG)
    try:
        sweep, _ = read(kind[0], text[:at] + junk + text[at + cut :])
    except InputError as error:
        assert kind[0] in str(error)
    else:
        assert np.isfinite(sweep.impedance).all() and np.all(np.diff(sweep.frequency_hz) > 0)


@pytest.mark.parametrize("ports", [1, 3])
@pytest.mark.parametrize("per_line", [1, 2, 4])
def test_version_2_may_break_its_lines_anywhere(tmp_path, ports, per_line):
    matrices = np.random.default_rng(0).uniform(-0.3, 0.3, (5, ports, ports, 2)).round(4)
    lines = ["[Version] 2.0", "# GHz S RI R 50", f"[Number of Ports] {ports}", "[Network Data]"]
    for n, matrix in enumerate(matrices):
        words = [str(each) for each in (n + 1, *matrix.ravel())]
        lines += [" ".join(words[i : i + per_line]) for i in range(0, len(words), per_line)]
    (tmp_path / "a.ts").write_text("\n".join([*lines, "[End]"]))
    s11 = matrices[:, 0, 0] @ [1, 1j]
    assert np.allclose(read_impedance(tmp_path / "a.ts")[0].impedance, 50 * (1 + s11) / (1 - s11))
