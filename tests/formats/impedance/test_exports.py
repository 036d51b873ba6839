import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beamsmith
from beamsmith import InputError
from beamsmith.formats.impedance.impedance_file import read_impedance

FILES = Path(__file__).parent / "files"
F = np.linspace(2.35e9, 2.55e9, 21)
Z = 15j * F / 2.45e9 + 60 / (1 + 40j * (F / 2.45e9 - 2.45e9 / F))
S, S75 = (Z - 50) / (Z + 50), (Z - 75) / (Z + 75)
DB, DEG = 20 * np.log10(np.abs(S)), np.angle(S, deg=True)
GHZ = F / 1e9


def table(heading, pattern, *columns):
    rows = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    return "\n".join([heading, *(pattern.format(*row) for row in rows)]) + "\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")

    def read(*texts, **keys):
        paths = [folder / f"{number}.txt" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return read_impedance(paths, **keys)

    return read


def assert_is_the_antenna(found, tolerance=1e-6):
    assert found[0].frequency_hz == pytest.approx(F, rel=1e-9)
    assert found[0].impedance == pytest.approx(Z, rel=tolerance)


@pytest.mark.parametrize("path", sorted(FILES.iterdir()), ids=lambda path: path.name)
def test_one_antenna_as_each_tool_saves_it(path):
    paths = sorted(FILES.glob("fieldfox*")) if "fieldfox" in path.name else path
    assert_is_the_antenna(read_impedance(paths), 2e-3 if "rigexpert" in path.name else 1e-5)


@pytest.mark.parametrize("name", ["comment.s1p", "cst_reference_100.txt"])
def test_the_fit_finds_that_antenna(name):
    fit = beamsmith.fit_circuit(FILES / name, band=(2.35e9, 2.55e9)).as_dict()
    found = fit["f0_hz"], fit["q_unloaded"], fit["elements"]["r_ohm"]
    assert found == pytest.approx((2.45e9, 40, 60), rel=1e-3)


def test_one_fieldfox_file_asks_for_the_other():
    for name, lack in (("db", "without phases"), ("degrees", "lacks the magnitude")):
        with pytest.raises(InputError, match=f"{lack}.*give both files"):
            read_impedance(FILES / f"fieldfox_{name}.csv")


def citi(declared, *lists, frequencies=None):
    frequencies = frequencies or table("VAR_LIST_BEGIN", "{}", F) + "VAR_LIST_END\n"
    text = f"CITIFILE A.01.01\n#NA VERSION HP8753\nNAME DATA\nVAR Freq MAG 21\n{declared}\n"
    return text + frequencies + "".join(table("BEGIN", "{}, {}", *p) + "END\n" for p in lists)


def nec(*impedances):
    text = "   |  NUMERICAL ELECTROMAGNETICS CODE (nec2c) |\n"
    for hertz, *values in zip(F, *impedances, strict=True):
        text += f"  FREQUENCY : {hertz / 1e6:.4E} MHz\n --- ANTENNA INPUT PARAMETERS ---\n"
        text += "  TAG   SEG   VOLTAGE (VOLTS)\n  No:   No:   REAL\n"
        for tag, z in enumerate(values, start=1):
            text += f"  {tag}  6" + "".join(f"{v: .7E}" for v in (1, 0, 0, 0, z.real, z.imag, 0))
            text += "\n"
    return text


RI = "{0} {1.real} {1.imag}"
RI_COMMAS = RI.replace(" ", ",")
CST_BLOCK = '#Parameters = {{w=1}}\n#"Frequency / GHz"\t"{}"\n#------'
CST_OLD = "        Frequency / GHz                {}\n----------------------"
FIELDFOX = "! FILETYPE CSV\n! DATA Freq,{}\n! FREQ UNIT {}\n! DATA UNIT {}\nBEGIN"
V2 = "[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] 1\n{}\n[Network Data]"
EXPORTS = {
    "cst blocks": table(CST_BLOCK.format("S2,1 [Magnitude in dB]"), "{}\t{}", GHZ, DB - 9)
    + table(CST_BLOCK.format("S1,1 [Magnitude in dB]"), "{}\t{}", GHZ, DB)
    + table(CST_BLOCK.format("S1,1 [Phase in Degrees]"), "{}\t{}", GHZ, DEG),
    "older cst": table(CST_OLD.format("S1(1),1(1)/abs,dB"), "   {}   {}", GHZ, DB)
    + "\n"
    + table(CST_OLD.format("S1(1),1(1)/arg,degrees"), "   {}   {}", GHZ, DEG),
    "hfss zo": table(
        '"Freq [GHz]","re(S(1,1)) []","im(S(1,1)) []","re(Zo(1)) []"', RI_COMMAS + ",75", GHZ, S75
    ),
    "stated reference": table("# Reference impedance: 75 Ohm\nf_hz s11_re s11_im", RI, F, S75),
    "stated units": table("Frequency unit: GHz\nFrequency,Z_re,Z_im", RI_COMMAS, GHZ, Z),
    "z0 in a row": table("Z0,75,\nf_hz,s11_re,s11_im", RI_COMMAS, F, S75),
    "rohde db": table("freq[Hz];db:Trc3_S11;ang:Trc3_S11;", "{};{};{};", F, DB, DEG),
    "rohde dat": table("% Version 1.00\n%\n%freq[Hz],reTrc1_S11,imTrc1_S11", RI_COMMAS, F, S),
    "rohde z": table("freq[Hz],re:Trc1_Z<-S11,im:Trc1_Z<-S11", RI_COMMAS, F, Z),
    "pna channels": "!CSV A.01.01\n"
    + table("BEGIN CH1_DATA\nFreq(Hz),S11 Log Mag(dB)", "{},{}", F, DB)
    + table("END\n\nBEGIN CH2_DATA\nFreq(Hz),S11 Phase(\u00b0)", "{},{}", F, DEG)
    + "END\n",
    "fieldfox traces": table(
        FIELDFOX.format("S11,S11", "MHz", "dB,Degrees"), "{},{},{}", F / 1e6, DB, DEG
    )
    + "END\n",
    "anritsu": table(
        "MS46122B\n!IF.BANDWIDTH: 1KHZ\n!PARAMETER:,S21,S11\n"
        "PNT,FREQ1.GHZ,LOGMAG1,PHASE1.DEG,FREQ2.GHZ,LOGMAG2,PHASE2.DEG",
        "{0},{1},-40,9,{1},{2},{3}",
        *(range(21), GHZ, DB, DEG),
    ),
    "librevna polar": table("Frequency,S11_Magnitude,S11_Phase,", "{},{},{},", F, DB, DEG),
    "librevna smith": table("Frequency,S11_Resistance,S11_Reactance", RI_COMMAS, F, Z),
    "return loss": table("Freq (Hz),Return Loss (dB),Phase (deg)", "{},{},{}", F, -DB, DEG),
    "antenna analyser": table(
        "Freq(MHz),SWR,Rs,Xs,|Z|,Phase", "{0},2,{1.real},{1.imag},{2},30", F / 1e6, Z, abs(Z)
    ),
    "admittance": table("f (GHz),G (mS),B (mS)", RI_COMMAS, GHZ, 1e3 / Z),
    "matlab": table("Frequency,Z", "{0},{1.real}{1.imag:+}i", F, Z),
    "pandas": table(",freq_hz,s11", "{},{},{}", range(21), F, S),
    "units in cells": table("freq\tR\tX", "{0} GHz\t{1.real} \u03a9\t{1.imag} \u03a9", GHZ, Z),
    "citi segments": citi(
        "DATA S[2,1] RI\nDATA S[1,1] DBANGLE",
        *((DB, DEG), (DB, DEG)),
        frequencies="SEG_LIST_BEGIN\nSEG 2350000000 2550000000 21\nSEG_LIST_END\n",
    ),
    "citi port z": citi(
        "DATA S[1,1] MAGANGLE\nDATA PORTZ[1] RI",
        (abs(S75), np.angle(S75, deg=True)),
        (75 + 0 * F, 0 * F),
    ),
    "nec": nec(Z),
    "hfss port impedances": table(
        "# Hz S RI R 50", RI + "\n! Gamma ! 0 52\n! Port Impedance75 0", F, S75
    ),
    "version 2 reference": table(V2.format("[Reference]\n75"), RI, F, S75) + "[End]",
    "version 2 information": table(
        V2.format("[Begin Information]\n[Maker] us\n1 2 3\n[End Information]"), RI, F, S
    ),
}


@pytest.mark.parametrize("kind", EXPORTS)
def test_exports_are_read_as_saved(read, kind):
    assert_is_the_antenna(read(EXPORTS[kind]))


def test_each_port_has_its_own_reference_and_columns(read):
    two_port = table("# Hz S RI R 50 75", "{0} 0 0.1 0 0 0 0 {1.real} {1.imag}", F, S75)
    assert_is_the_antenna(read(two_port, port=2))
    assert_is_the_antenna(read(table("f_hz re(S(12,12)) im(S(12,12))", RI, F, S), port=12))
    assert_is_the_antenna(read(citi("DATA S[2,2] RI", (S.real, S.imag))))
    active = read(nec(2 * Z, Z), port=2)
    assert_is_the_antenna(active)
    assert "active impedance" in active[1][0]


@pytest.mark.parametrize(
    "remark",
    [
        "Port impedance = 75 ohm at 23 C",
        "Port Impedance 75 0",
        "Gamma match, 2 turns",
        "Port 2",
        "freq was reset to 3 GHz",
        "DATA S[2,2] RI",
        "END",
        "[Reference] 75",
        "Z0 is not 75",
    ],
)
@pytest.mark.parametrize("line", [0, 1, 9])
def test_free_text_in_a_comment_changes_nothing(read, remark, line):
    for text in (
        table("# Hz S RI R 50", RI, F, S),
        table("freq_hz,S11_re,S11_im", RI_COMMAS, F, S),
        citi("DATA S RI", (S.real, S.imag)),
    ):
        lines = text.split("\n")
        assert_is_the_antenna(read("\n".join([*lines[:line], f"! {remark}", *lines[line:]])))


def test_following_the_note_on_a_remark_gives_the_right_impedance(read):
    text = table("# measured in a 75 ohm system\nf_hz s11_re s11_im", RI, F, S75)
    z0 = re.search(r"add --z0 (\d+)", read(text)[1][0])[1]
    assert_is_the_antenna(read(text, z0=float(z0)))


@pytest.mark.parametrize(
    ("heading", "columns", "advice"),
    [
        ("", (F, S.real, S.imag), "frequency_hz,S11_re,S11_im"),
        ("", (GHZ, DB, DEG), "frequency_ghz,S11_db,S11_deg"),
        ("", (F / 1e6, Z.real, Z.imag), "frequency_mhz,R,X"),
        ("Frequency, Formatted Data, Formatted Data", (F, Z.real, Z.imag), "frequency_hz,R,X"),
    ],
)
def test_following_a_messages_headings_gives_the_right_impedance(read, heading, columns, advice):
    with pytest.raises(InputError, match=advice):
        read(table(heading, "{},{},{}", *columns))
    assert_is_the_antenna(read(table(advice, "{},{},{}", *columns)))


S_TABLE = table("f_hz s11_re s11_im", RI, F, S)


@pytest.mark.parametrize(
    ("texts", "reason"),
    [
        ([table("f_hz s21_re s21_im", RI, F, S)], "transmission"),
        ([table("f_hz s11_db s21_db phase", "{0} {1} {1} {2}", F, DB, DEG)], "no complex Z or S11"),
        ([table("f_hz s11_re s11_im", RI, F, Z)], "far above 1"),
        ([table("f_hz s11_re s11_im Zsys_norm", RI + " 75", F, S)], "head it Z0"),
        ([S_TABLE, table("f_hz s11_re s11_im", RI, F, S75)], "differ; keep one sweep"),
        (
            [table("f_hz s11_db", "{} {}", F, DB), table("f_hz s11_deg", "{} {}", F + 1e6, DEG)],
            "different freq",
        ),
        ([S_TABLE, EXPORTS["citi port z"]], "give it alone"),
        (
            [table("# Hz S RI R 50", RI, F, S) + table("# Hz S RI R 75", RI, 2 * F, S)],
            "second option",
        ),
        ([EXPORTS["hfss port impedances"].replace("! Port Impedance75 0\n", "", 1)], "20 of 21"),
        ([table(V2.format("[Sparse Matrix Mapping]"), RI, F, S)], "keyword.*Sparse"),
        ([EXPORTS["citi port z"][:-200]], "cut short"),
        ([EXPORTS["citi port z"] * 2], "several packages"),
        (["VAR w = 1\nBEGIN ACDATA\n# GHz S RI R 50\n1 0 0"], "MDIF"),
        (['{"DotsNumber": 2, "Measurements": [{"fq": 1, "r": 50, "x": 0}]}'], "AntScope"),
        (["##File Type: Far field\n1 2 3"], "FEKO far field"),
        (["MATLAB 5.0 MAT-file"], "MATLAB .mat"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(read, texts, reason):
    with pytest.raises(InputError, match=reason):
        read(*texts)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(
    st.sampled_from(list(EXPORTS)),
    st.integers(0, 300),
    st.integers(0, 60),
    st.sampled_from(["", "\n", " ", "e999", "-", ",", "#", "!", '"', "nan", "\nBEGIN\n", "["]),
)
def test_a_damaged_export_gives_a_usable_sweep_or_an_input_error(read, kind, at, cut, junk):
    try:
        sweep, _ = read(EXPORTS[kind][:at] + junk + EXPORTS[kind][at + cut :])
    except InputError as error:
        assert "0.txt" in str(error)
    else:
        assert np.isfinite(sweep.impedance).all() and np.all(np.diff(sweep.frequency_hz) > 0)
