import json

import numpy as np
import pytest
from fit_cases import near_field, outside_file
from hypothesis import given, settings
from hypothesis import strategies as st

from beamsmith import InputError
from beamsmith.formats.fields.dipole_model_file import load_dipoles, model_json
from beamsmith.formats.fields.near_field_file import read_near_field
from beamsmith.physics.dipoles.dipole_model import DipoleModel

seeded = settings(derandomize=True, deadline=None, max_examples=120, database=None)
rng = np.random.default_rng(0)
P, E = rng.uniform(-1, 1, (3, 6)), rng.normal(size=(3, 12)).view(complex)
COLUMNS = "x,y,z,Ex_re,Ex_im,Ey_re,Ey_im,Ez_re,Ez_im"


def rows(*columns, separator=" "):
    return "".join(separator.join(map(repr, row)) + "\n" for row in np.array(columns).T.tolist())


def pairs(field):
    return [part for values in field for part in (values.real, values.imag)]


def polar(field):
    return [part for values in field for part in (np.abs(values), np.angle(values, deg=True))]


def nec(mhz, field):
    return (
        f"  FREQUENCY : {mhz:.4E} MHz\n\n   -------- NEAR ELECTRIC FIELDS --------\n"
        "  ------- LOCATION -------  --- EX ---\n X Y Z MAGNITUDE PHASE\n METERS METERS\n"
        + rows(*P, *polar(field))
        + "\n\n   -------- NEAR MAGNETIC FIELDS --------\n"
        + rows(*P, *polar(2 * field))
    )


def feko(names, *columns):
    heading = "  ".join(f'"{name}"' for name in names[:3])
    heading += "".join(f' "Re(E{name})"  "Im(E{name})"' for name in names[3:])
    return (
        f"##File Type: Electric near field\n** note\n#Frequency: 1.0E+009\n#  {heading}\n"
        + rows(*columns)
    )


RADIUS, RHO = np.linalg.norm(P, axis=0), np.hypot(P[0], P[1])
THETA, PHI = np.degrees([np.arccos(P[2] / RADIUS), np.arctan2(P[1], P[0])])
E_RHO, E_PHI = (P[0] * E[0] + P[1] * E[1]) / RHO, (P[0] * E[1] - P[1] * E[0]) / RHO
E_R, E_THETA = (RHO * E_RHO + P[2] * E[2]) / RADIUS, (P[2] * E_RHO - RHO * E[2]) / RADIUS
HFSS = 'X, Y, Z, Complex Vector data "<Ex,Ey,Ez>"\n'
GRID = "Grid Output Min: [-1000mm -1000mm -1000mm] Max: [1000mm 1000mm 1000mm] Grid Size: [1mm]\n"
FILES = {
    "csv": "x_m,y_m,z_m" + COLUMNS[5:] + "\n" + rows(*P, *pairs(E), separator=","),
    "polar": "Z (cm);Y (cm);X (cm);"
    + ";".join(f"|E{a}| (mV/m);Phase E{a} (\u00b0)" for a in "xyz")
    + "\n"
    + rows(*100 * P[::-1], *polar(1e3 * E), separator=";").replace(".", ","),
    "cst": "x [mm]  y [mm]  z [mm]  "
    + "  ".join(f"E{a}{part} [V/m]" for part in ("Re", "Im") for a in "xyz")
    + "\n-------\n"
    + rows(*1e3 * P, *E.real, *E.imag),
    "swept": "f_GHz,x_m,y_m,z_m"
    + COLUMNS[5:]
    + "\n"
    + "".join(rows(np.full(6, ghz), *P, *pairs(E * ghz), separator=",") for ghz in (2, 1)),
    "hfss": GRID + HFSS + "0 0 0 Nan Nan\n" + rows(*P, *pairs(E)),
    "hfss in mm": 'Unit: "mm"\n' + HFSS + rows(*1e3 * P, *pairs(E)),
    "nec": nec(900, 3 * E) + nec(1000, E),
    "feko": feko("XYZxyz", *P, *pairs(E)),
    "feko sphere": feko(
        ["Radius", "Theta", "Phi", "r", "theta", "phi"],
        RADIUS,
        THETA,
        PHI,
        *pairs([E_R, E_THETA, E_PHI]),
    ),
    "feko cylinder": feko(
        ["Rho", "Phi", "Z", "rho", "phi", "z"], RHO, PHI, P[2], *pairs([E_RHO, E_PHI, E[2]])
    ),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fields") / "field.txt"


def read(path, text, **flags):
    path.write_text(text, encoding="utf-8")
    return read_near_field(path, **{"frequency": 1e9} | flags)


def cartesian(samples):
    return np.einsum("cks,cs->ks", samples.axes, samples.values)


@pytest.mark.parametrize("kind", FILES)
def test_every_format_gives_the_same_field(path, kind):
    samples, _ = read(path, FILES[kind])
    assert samples.points == pytest.approx(P)
    assert cartesian(samples) == pytest.approx(E)


def test_flags_name_what_a_bare_table_does_not(path):
    text = rows(RHO, *1e3 * P, *pairs(E), RHO)
    samples, _ = read(path, text, columns="skip," + COLUMNS, units="mm")
    assert samples.points == pytest.approx(P)
    assert samples.values == pytest.approx(E)


def test_a_missing_or_zero_filled_normal_component_is_not_fitted(path):
    plane = (P[0], P[1], np.ones(6))
    two, _ = read(path, rows(*plane, *pairs(E[:2])), columns=COLUMNS[:-12], units="m")
    padded, notes = read(
        path, rows(*plane, *pairs(E * [[1], [1], [0]])), columns=COLUMNS, units="m"
    )
    assert two.names == padded.names == ("Ex", "Ey")
    assert "Ez is zero" in notes[0]


@pytest.mark.parametrize(
    ("text", "flags", "reason"),
    [
        (FILES["csv"], {"frequency": None}, "give --frequency"),
        (FILES["csv"], {"units": "mm"}, "contradicts"),
        (FILES["csv"].replace("_m,", ","), {}, "give --units"),
        (FILES["csv"].replace("Ey_im", "Ey_j"), {}, "'Ey_j' is not understood"),
        (FILES["csv"].replace("Ey_im", "other"), {}, "Ey needs"),
        (FILES["csv"].replace("E", "H"), {}, "no column of the electric field"),
        (FILES["csv"] + "1,1,1,nan,0,0,0,0,0", {}, "line 8"),
        (rows(*P, *pairs(E)), {}, "--columns"),
        (rows(*P, *E.real), {"columns": COLUMNS}, "6 columns where 9"),
        (FILES["nec"], {"frequency": None}, "choose one"),
        (FILES["nec"], {"frequency": 2e9}, "not at --frequency"),
        (FILES["hfss"].replace("Complex ", ""), {}, "without the phase"),
        (FILES["hfss"].replace("Ex,Ey,Ez", "Hx,Hy,Hz"), {}, "complex vector E"),
        (FILES["feko"].replace("** note", "#Origin: (0, 0, 1)"), {}, "local frame"),
    ],
    ids=range(14),
)
def test_what_cannot_be_known_is_asked_for(path, text, flags, reason):
    with pytest.raises(InputError, match=reason):
        read(path, text, **flags)


@pytest.mark.parametrize(
    ("name", "flags", "count", "point", "first_ex"),
    [
        (
            "hfss_calculator_excerpt.fld",
            {"frequency": 1e9},
            102,
            (-0.1, -0.05, 0.03),
            -3.36974 - 8.69498j,
        ),
        (
            "cst_ascii_excerpt.txt",
            {"frequency": 1e10},
            13,
            (-0.05, -0.04, 0.115),
            6.61369 - 2.81983j,
        ),
        ("feko_strip_dipole.efe", {}, 91, (100, 0, 0), 5.52939e-6 - 1.78354e-5j),
        (
            "patch_array_2GHz.near",
            {"frequency": 2e9, "units": "m", "columns": COLUMNS},
            676,
            (-0.1, -0.1, 0.0466),
            1.56897 - 0.24743j,
        ),
    ],
)
def test_real_exports(name, flags, count, point, first_ex):
    samples, _ = read_near_field(outside_file(f"exports/{name}"), **flags)
    assert len(samples) == count
    assert samples.points[:, 0] == pytest.approx(point)
    assert cartesian(samples)[0, 0] == pytest.approx(first_ex, rel=1e-5)


def test_real_nec_output_holds_the_field_of_its_csv():
    samples, _ = read_near_field(outside_file("nearfield/dipole/dipole.out"))
    assert (len(samples), samples.frequency_hz) == (441 + 384, 300e6)
    assert pytest.approx(near_field("dipole")[1], abs=1e-5) == samples.values[:, 441:].T


@seeded
@given(
    st.sampled_from(list(FILES)),
    st.integers(0, 500),
    st.integers(0, 200),
    st.sampled_from(["", "\n", " ", "e999", "-", ",", "#", '"', "nan"]),
)
def test_a_damaged_file_gives_finite_samples_or_an_input_error(path, kind, at, cut, junk):
    try:
        samples, _ = read(path, FILES[kind][:at] + junk + FILES[kind][at + cut :])
    except InputError as error:
        assert "field.txt" in str(error)
    else:
        assert np.isfinite(samples.points).all() and np.isfinite(samples.values).all()


@seeded
@given(
    st.sampled_from(["format", "frequency_hz", "ground", "dipoles"]),
    st.sampled_from([None, -2, "one", [], [{}], [[1]], {"a": 1}, float("nan")]),
)
def test_a_model_reads_back_exactly_and_a_damaged_one_is_refused(path, key, junk):
    text = model_json(DipoleModel(1e9, P.T, E.T, True))
    path.write_text(text)
    assert model_json(load_dipoles(path)) == text
    path.write_text(json.dumps(json.loads(text) | {key: junk}))
    with pytest.raises(InputError, match=r"field\.txt"):
        load_dipoles(path)
