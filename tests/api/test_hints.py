"""A wrong name leads to the right one, or to none; numbers may be quoted; weights may be bare."""

import inspect
import re

import numpy as np
import pytest
from scipy.signal.windows import chebwin

import beamsmith
from beamsmith import InputError, check, get_problem, solve
from beamsmith.problems import ArrayProblem

ARRAY = {"kind": "array", "n_elements": 8, "sll_db": -20}
DIPOLE = ARRAY | {"element": "dipole-x"}
TAPER = {"kind": "amplitude", "n_elements": 8, "sidelobes_from": 20}
DISC = {"kind": "placement", "n_elements": 6, "radius": 1, "sidelobes_from": 38}
KINDS = ["array", "placement", "amplitude", "positions", "mask", "dual-beam", "circuit", "dipoles"]

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")


def refusal(call, *args, **keywords):
    with pytest.raises(InputError) as caught:
        call(*args, **keywords)
    return str(caught.value)


def offered(message):
    return re.findall(r"'(.*?)'", "".join(re.findall(r"Did you mean (.*?)\?", message)))


@pytest.mark.parametrize(
    ("spec", "key", "meant"),
    [
        *((ARRAY, key, "sll_db") for key in ("sidelobe_level", "SLL", "max_sll_db", "psll")),
        *((ARRAY, key, "n_elements") for key in ("elements", "N", "numElements", "rows")),
        (ARRAY, "sidelobe_levle", "sll_db"),
        (ARRAY, "elemnt", "element"),
        (ARRAY, "element_spacing_mm", "spacing"),
        (ARRAY, "scan_angle_deg", "steer"),
        (ARRAY, "beam", "steer"),
        (ARRAY, "freq_ghz", "frequency"),
        (ARRAY, "polarisation", "polarization"),
        (ARRAY, "yield", "min_yield"),
        (ARRAY, "phase_only", "control"),
        (DISC, "spacing", "min_spacing"),
        (DISC, "scan_angle", "max_scan"),
        (TAPER, "elements", "n_elements"),
        ({"kind": "dual-beam"}, "sll_db", "pencil_sll_db flat_sll_db"),
        ({"kind": "circuit"}, "file", "data"),
        *((ARRAY, key, "") for key in ("gain", "phase", "taper", "weights", "sidelobe_count")),
        (DISC, "max_spacing", ""),
        (TAPER, "amplitudes", ""),
        (TAPER, "null_db", "null_depth_db"),
        (ARRAY, "max_scan", "beams"),
        (ARRAY, "min_taper_loss_db", ""),
    ],
)
def test_a_key(spec, key, meant):
    assert offered(refusal(get_problem, spec | {key: 1})) == meant.split()


@pytest.mark.parametrize(
    ("key", "word", "meant"),
    [
        ("layout", "rectangular", "grid"),
        ("layout", "hexagonal", "triangular"),
        ("layout", "circular", "ring"),
        ("layout", "ULA", "line"),
        ("layout", "spherical", ""),
        ("element", "dipole", "dipole-x dipole-y dipole-z"),
        ("element", "dipole_y", "dipole-y"),
        ("element", "monopole", ""),
        ("control", "phase-only", "phase"),
        ("coverage", "hemisphere", "front"),
        ("polarization", "circular", "rhcp lhcp"),
        ("polarization", "vertical", ""),
        ("kind", "planar", "array"),
    ],
)
def test_a_choice(key, word, meant):
    assert offered(refusal(get_problem, DIPOLE | {key: word})) == meant.split()


def test_a_key_that_takes_another_value_says_so():
    assert "'radius'? It is half" in refusal(get_problem, ARRAY | {"diameter": 4})
    assert "half of the width" in refusal(get_problem, ARRAY | {"beamwidth": 10})


def test_a_key_of_another_kind_leads_there():
    assert re.search('kind = "array".*sll_db', refusal(get_problem, TAPER | {"sidelobe_level": -9}))
    assert 'kind = "mask"' in refusal(get_problem, ARRAY | {"mask": [[9, 90, -20]]})


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_is_found_from_a_slip(kind):
    for key in (row["name"] for row in beamsmith.describe(kind).as_dict()["keys"]):
        if len(key) > 3:
            slip = key[1] + key[0] + key[2:]
            assert key in offered(refusal(get_problem, kind, **{slip: 1})), slip


def quoted(value):
    if isinstance(value, dict):
        return {key: quoted(each) for key, each in value.items()}
    if isinstance(value, list):
        return [quoted(each) for each in value]
    return value if isinstance(value, bool) else str(value)


@pytest.mark.parametrize(
    "spec",
    [
        ARRAY | {"nulls": [40, 60], "notches": [70, 0, 3, -40], "dead": [2], "min_yield": 0.9},
        ARRAY | {"layout": [[0, 0], [0.5, 0], [0, 0.5]], "n_elements": 3, "steer": [10, 5]},
        ARRAY | {"beams": {"from": -10, "to": 10, "step": 10}, "errors": {"phase_deg": 2}},
        TAPER | {"nulls": 40, "notches": [50, 60, -40]},
        DISC,
        {"kind": "positions", "n_elements": 8, "aperture": 5.5},
        {"kind": "mask", "n_elements": 8, "mask": [20, 90, -25]},
        {"kind": "dual-beam", "phase_bits": 5, "max_drr": 6},
    ],
)
def test_quoted_numbers_are_numbers(spec):
    plain, problem = get_problem(spec), get_problem(quoted(spec))
    assert (problem.spec, problem.errors) == (plain.spec, plain.errors)


def test_quoted_numbers_are_checked_as_numbers():
    keys = {"n_elements": ["4", "4"], "sll_db": "-20", "nulls": ["50", "180"]}
    assert "one direction or two" in refusal(ArrayProblem, **keys)
    for count in ("8.5", "eight", "nan", "1_0", "8 9"):
        assert "whole number" in refusal(get_problem, ARRAY | {"n_elements": count})


def test_quoted_numbers_outside_a_specification():
    keys = {"algorithm": "qpso", "n_evals": 60, "options": {"pop_size": 10, "leniency": 0.5}}
    assert (
        solve("null-20", "2", **quoted(keys)).x.tolist() == solve("null-20", 2, **keys).x.tolist()
    )
    front = solve("dual-beam-pareto", algorithm="qeo", n_evals=60, within={"drr": "500"})
    assert front.limits[-1].limit == 500 and front.within(drr="500").metrics["drr"] <= 500


@pytest.mark.parametrize("call", [solve, lambda spec, **keys: check([1] * 8, spec, **keys)])
def test_keys_given_as_keywords_are_shown_their_place(call):
    message = refusal(call, "array", n_elements=8, sll_db=-12, spacing=0.5)
    settings = eval(re.search(r"settings=(.*)", message)[1])
    assert settings == {"n_elements": 8, "sll_db": -12, "spacing": 0.5}
    assert call("array", settings=settings).feasible


@pytest.mark.parametrize(
    ("call", "keyword", "meant"),
    [
        (solve, "evals", "n_evals"),
        (solve, "algoritm", "algorithm"),
        (check, "spec", "against"),
        (beamsmith.fit_circuit, "n_evals", "evals"),
        (beamsmith.fit_dipoles, "freq", "frequency"),
    ],
)
def test_a_misspelt_keyword(call, keyword, meant):
    with pytest.raises(TypeError, match=f"Did you mean '{meant}'"):
        call("x", **{keyword: 1})
    assert meant in inspect.signature(call).parameters


@pytest.mark.parametrize("against", [None, ARRAY | {"spacing": 0.6}, TAPER])
def test_bare_weights_are_as_a_file_of_them(against, tmp_path):
    weights = np.hamming(8)
    np.savetxt(tmp_path / "w.csv", weights)
    from_file = check(tmp_path / "w.csv", against)
    for given, keys in ((weights, {}), (list(weights), {}), (20 * np.log10(weights), {"db": True})):
        checked = check(given, against, **keys)
        assert checked.metrics == pytest.approx(from_file.metrics, abs=1e-5)
        assert checked.design.positions == pytest.approx(from_file.design.positions)
    assert check(chebwin(8, 30)).metrics["sll_db"] == pytest.approx(-30, abs=1e-3)


def test_a_bare_matrix_steps_along_x_within_a_row():
    weights = np.outer(chebwin(4, 25), chebwin(6, 25))
    design = check(weights, spacing=["5 mm", "6 mm"], frequency=29.9792458e9).design
    assert design.positions[[1, 6], :2] - design.positions[0, :2] == pytest.approx(
        np.diag([0.5, 0.6])
    )
    assert design.weights == pytest.approx(weights.ravel())
    assert "rows of 4" in refusal(check, weights, ARRAY | {"n_elements": [4, 6]})


@pytest.mark.parametrize(
    ("weights", "keys", "words"),
    [
        ([[0, 1], [0.5, 2], [1, 1]], {}, "table of columns"),
        ([-6, 0, -6], {}, "db=True"),
        ([1j, 1], {"db": True}, "amplitudes alone"),
        ([1, 2], {"half": "edge-first"}, "list every weight"),
        ([1, 2], {"spacing": 5, "frequency": 1e9}, "with its unit"),
        ([1, np.nan], {}, "finite"),
        ([[1, 2], [1]], {}, "list or matrix"),
        ({"a": 1}, {}, "list or matrix"),
        (None, {}, "list or matrix"),
    ],
)
def test_bare_weights_that_are_refused(weights, keys, words):
    assert words in refusal(check, weights, **keys)
