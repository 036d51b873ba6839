import pytest

import beamsmith
from beamsmith import InputError
from beamsmith.formats.spec import read_spec
from beamsmith.formats.tables.quantities import hertz, metres, wavelengths
from beamsmith.formats.typed_toml import parse_settings


@pytest.mark.parametrize(
    "typed",
    [2.45e9, "2.45e9", "2.45 GHz", "2.45ghz", " 2450 MHz ", "2,45 GHz", "2450000kHz", "2.45G"],
)
def test_a_frequency_is_the_same_number_however_it_is_typed(typed):
    assert hertz("frequency", typed) == 2.45e9


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ("2,450 MHz", "2.450 or 2450"),
        ("2.4 mm", "not Hz"),
        (28, '"28 GHz"'),
        ("fast", "must be a number"),
        ("1.2.3 GHz", "must be a number"),
        ("1e999 GHz", "finite"),
        ("-2 GHz", "at least"),
        (True, "finite number"),
    ],
)
def test_a_doubtful_frequency_is_refused(typed, reason):
    with pytest.raises(InputError, match=reason):
        hertz("frequency", typed)


@pytest.mark.parametrize(
    "typed",
    [0.254, "0.254", "0.254 wavelengths", "0.254\u03bb", "254 mm", "10in", "254000 \u00b5m"],
)
def test_lengths_where_the_wavelength_is_one_metre(typed):
    assert wavelengths("spacing", typed, 299_792_458) == pytest.approx(0.254)
    assert metres("box", typed, 299_792_458) == pytest.approx(0.254)


def test_bare_lengths_keep_their_own_meaning():
    assert wavelengths("spacing", 2, 3e9) == metres("box", 2, 3e9) == 2
    assert metres("box", "2 lambda", 2.99792458e9) == pytest.approx(0.2)


def test_a_linear_kind_takes_wavelengths_and_refuses_millimetres():
    assert beamsmith.get_problem("sll-16", spacing="0.4 wavelengths").spacing == 0.4
    assert beamsmith.get_problem("sparse-17", aperture="10 lambda").aperture == 10
    with pytest.raises(InputError, match="not in wavelengths"):
        beamsmith.get_problem("sll-16", spacing="5 mm")


def test_units_need_no_quotes(tmp_path):
    path = tmp_path / "spec.toml"
    path.write_text('kind = "circuit"\nband = [9 GHz, 11GHz]  # ours\nsize = 5.35 mm\nn = 3\n')
    assert read_spec(path) == {
        "kind": "circuit",
        "band": ["9 GHz", "11GHz"],
        "size": "5.35 mm",
        "n": 3,
    }
    assert parse_settings(["band=[9GHz,11e9]"]) == {"band": ["9GHz", 11e9]}
    assert beamsmith.get_problem("circuit-dra", band=["9.5 GHz", "10500 MHz"]).band_hz == (
        9.5e9,
        10.5e9,
    )
