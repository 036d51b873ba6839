import re
from pathlib import Path

import numpy as np
import pytest

import beamsmith
from beamsmith import InputError
from beamsmith.formats.fields.near_field_file import read_near_field

FILES = Path(__file__).parent / "files"
rng = np.random.default_rng(0)
P = rng.uniform(-1, 1, (6, 3))
E, OTHER = rng.normal(size=(2, 6, 6)).view(complex)
HEADING = "x_m,y_m,z_m,Ex_re,Ex_im,Ey_re,Ey_im,Ez_re,Ez_im"


def rows(field, points=P, separator=",", end=""):
    values = np.hstack([points, np.ascontiguousarray(field).view(float)]).tolist()
    return "".join(separator.join(map(repr, row)) + end + "\n" for row in values)


def feko(*blocks):
    names = '"X" "Y" "Z" ' + " ".join(f'"Re(E{a})" "Im(E{a})"' for a in "xyz")
    return "##File Type: Electric near field\n" + "".join(
        f"\n#Request Name: r{number}\n#Frequency: 1E+009\n{key}\n#No. of Header Lines: 1\n"
        f"# {names}\n{rows(field, points, ' ')}"
        for number, (key, field, points) in enumerate(blocks)
    )


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("fields") / "field.txt"

    def read(text, **flags):
        path.write_text(text, encoding="utf-8")
        return read_near_field(path, **{"frequency": 1e9} | flags)

    return read


def test_two_excitations_are_fitted_one_at_a_time():
    path = FILES / "two_excitations.out"
    with pytest.raises(InputError, match=r"--field 1 \(fed at tag 1.*--field 2 \(fed at tag 2"):
        beamsmith.fit_dipoles(path)
    for field, first_ex in ((1, 4.6436e-2), (2, 1.3630e-1)):
        samples, _ = read_near_field(path, field=field)
        assert (len(samples), abs(samples.values[0, 0])) == (49, pytest.approx(first_ex))
    fit = beamsmith.fit_dipoles(path, field=2, dipoles=4, box=[-0.1, 0.3, -0.1, 0.1, -0.3, 0.3])
    assert fit.metrics["near_error"] < 0.01 and "Field 2 of 2" in fit.warnings[0]


def test_nec_solving_again_for_the_same_sources_is_one_field(read):
    text = (FILES / "two_excitations.out").read_text()
    run = text[text.index("--------- FREQUENCY") : text.index("DATA CARD No:   4")]
    moved = re.sub(r"(?m)^( +)1\.0000 ", r"\g<1>2.0000 ", run)
    samples, _ = read(text[: text.index(run)] + run + moved, frequency=None)
    assert len(samples) == 98 and set(samples.points[0]) == {1, 2}


@pytest.mark.parametrize("ground", [True, False])
def test_a_finite_ground_is_warned_of(ground):
    _, notes = read_near_field(FILES / "finite_ground.out", ground=ground)
    assert len(notes) == 1 and "not perfect" in notes[0]


def test_the_ground_is_read_from_the_environment_and_not_from_comments(read):
    text = (FILES / "two_excitations.out").read_text().replace("two excitations", "PERFECT GROUND")
    assert len(read(text, frequency=None, field=1)[1]) == 1
    assert "leave out --ground" in read(text, frequency=None, field=1, ground=True)[1][1]
    perfect = text.replace("FREE SPACE", "PERFECT GROUND")
    assert "add --ground" in read(perfect, frequency=None, field=1)[1][1]


def test_hfss_points_give_back_their_dipole():
    model = beamsmith.fit_dipoles(FILES / "hfss_points.fld", frequency=2e9, dipoles=1).model
    assert model.positions[0] == pytest.approx([0, 0, 0], abs=1e-5)
    assert model.moments[0] == pytest.approx([1e-3, 0, 0], abs=1e-6)


TWO_FIELDS = {
    "modes": feko(
        *((f"#Characteristic Mode Index: {n}", f, P + n) for n, f in enumerate([E, OTHER]))
    ),
    "waves": feko(
        ("#Incident Wave Direction: (90, 0)", E, P),
        ("#Incident Wave Direction: (90, 45)", OTHER, P + 1),
    ),
    "configurations": feko(("#Configuration Name: a", E, P), ("#Configuration Name: b", OTHER, P)),
    "unlabelled feko": feko(("", E, P), ("", OTHER, P)),
    "a column": f"{HEADING},port\n{rows(E, end=',1')}{rows(OTHER, P + 1, end=',2')}",
    "an unknown column": f"{HEADING},w\n{rows(E, end=',1')}{rows(OTHER, end=',2')}",
    "settings": f"# port: 1\n{HEADING}\n{rows(E)}# port: 2\n{rows(OTHER, P + 1)}",
    "joined files": f"{HEADING}\n{rows(E)}{HEADING}\n{rows(OTHER)}",
}


@pytest.mark.parametrize("kind", TWO_FIELDS)
def test_different_fields_are_never_merged(read, kind):
    with pytest.raises(InputError, match=r"2 different fields.*--field 1 .*--field 2 "):
        read(TWO_FIELDS[kind])
    for field, wanted in ((1, E), (2, OTHER)):
        assert pytest.approx(wanted) == read(TWO_FIELDS[kind], field=field)[0].values.T
    with pytest.raises(InputError, match="choose one"):
        read(TWO_FIELDS[kind], field=3)


def test_requests_and_repeated_scans_of_one_field_are_joined(read):
    assert len(read(feko(("", E, P), ("", OTHER, P + 1)))[0]) == 12
    samples, notes = read(f"{HEADING}\n{rows(E)}{rows(1.03 * E)}")
    assert len(samples) == 12 and "differ from it by 3%" in notes[0]
    with pytest.raises(InputError, match="leave out --field"):
        read(f"{HEADING}\n{rows(E)}", field=2)


def cells(pattern, points, field):
    return "".join(pattern.format(*p, *e) + "\n" for p, e in zip(points, field, strict=True))


BARE = HEADING.replace("_m,", ",")


@pytest.mark.parametrize(
    "text",
    [
        "x_m,y_m,z_m,Ex,Ey,Ez\n" + cells("{},{},{},{},{},{}", P, E),
        "x y z Ex Ey Ez\n" + cells("{}mm {}mm {}mm {}mV/m {}mV/m {}mV/m", 1e3 * P, 1e3 * E),
        f"# Units: cm, mV/m\n{BARE}\n{rows(1e3 * E, 100 * P)}",
        f"# frequency: 2 GHz\n{HEADING}\n{rows(OTHER)}# frequency: 1 GHz\n{rows(E)}",
        f"{HEADING},Frequency\n{rows(OTHER, end=',2e9')}{rows(E, end=',1e9')}",
        f"# time convention: exp(-iwt)\n{HEADING}\n{rows(E.conj())}",
        f"# the units were mm until the frequency was 3 GHz\n{HEADING}\n{rows(E)}",
    ],
    ids=range(7),
)
def test_cells_and_settings_that_change_the_field_are_read(read, text):
    samples, _ = read(text)
    assert pytest.approx(P) == samples.points.T and pytest.approx(E) == samples.values.T


@pytest.mark.parametrize(
    ("text", "flags", "reason"),
    [
        (f"# Units: cm\n{BARE}\n{rows(E)}", {"units": "mm"}, "contradicts"),
        (f"# Frequency = 2 GHz\n{HEADING}\n{rows(E)}", {}, "not at --frequency"),
        (f"{HEADING},freq\n{rows(E, end=',1')}{rows(E, P + 1, end=',2')}", {}, "frequency_ghz"),
        (f"{HEADING},probe_factor\n{rows(E, end=',3')}", {}, "'probe_factor' is not understood"),
        (feko(("#Result Type: Magnetic Vector Potential", E, P)), {}, "Vector Potential"),
        ('Complex Vector data "Conj(<Ex,Ey,Ez>)"\n' + rows(E), {}, "complex vector E"),
        ("// CST Farfield Source File\n1 2 3", {}, "CST far-field source"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_named(read, text, flags, reason):
    with pytest.raises(InputError, match=reason):
        read(text, **flags)
