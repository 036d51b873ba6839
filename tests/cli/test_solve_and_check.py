"""`solve` and `check` as a user runs them, and the files that they read and write."""

import csv
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamsmith import InputError, get_problem
from beamsmith.formats.output import to_csv
from beamsmith.formats.typed_toml import parse_settings

SPEC = 'kind = "amplitude"\nn_elements = 12\nsidelobes_from = 15.5\nnulls = [-30] # at 30°\n'
QUICK = settings(derandomize=True, deadline=None, database=None, max_examples=150)


@pytest.fixture
def run(command):
    def run(line, code=0):
        done = command(*line.split())
        assert done.code == code, done.err
        if "--json" in line and done.out:
            return json.loads(done.out, parse_constant=pytest.fail)
        return done.out + done.err

    return run


@pytest.mark.slow
def test_the_main_job_and_checking_its_design(run, tmp_path):
    result = run("solve sparse-37 --algorithm mqwpa --evals 3000 --out out --json")
    assert (result["method"], result["seed"], result["bound_db"]) == ("mqwpa", 1, None)
    assert len(result["design"]["positions"]) == 37
    assert result["gap_db"] == pytest.approx(result["metrics"]["sll_db"] + 21.092)
    assert json.loads((tmp_path / "out/result.json").read_text()) == result
    for name in ("pattern", "excitation", "convergence"):
        assert (tmp_path / f"out/{name}.png").read_bytes().startswith(b"\x89PNG")
    checked = run("check out/design.csv --against sparse-37 --json")
    for name in ("sll_db", "hpbw_deg", "fnbw_deg", "directivity_dbi", "drr"):
        assert checked["metrics"][name] == pytest.approx(result["metrics"][name])
    assert "aperture by 0.996" in run(
        "check out/design.csv --against sparse-37 --set aperture=21", 1
    )


def test_tables_say_whether_a_design_is_optimal(run):
    assert "Optimal: -44.727 dB is a proven bound" in run("solve sll-16")
    assert "not proven optimal" in run(
        "solve sll-16 --algorithm qeo --evals 200 --option pop_size=8"
    )


def test_a_missed_specification_exits_1_with_the_closest_design(run):
    text = run("solve mask-40 --set n_elements=30", 1)
    assert "MISSED" in text
    assert "not met. Missed: excess from 4.75 to 90 deg by" in text
    result = run("solve mask-40 --set n_elements=30 --json", 1)
    assert not result["feasible"]
    assert result["bound_db"] > 0


@pytest.mark.parametrize(
    ("line", "code", "warning"),
    [
        (
            "sll-16 --set steer=85 --set spacing=0.4 --set sidelobes_from=30",
            0,
            "runs into endfire at 90",
        ),
        ("sll-16 --set spacing=1.2", 0, "grating lobe at 56.4 degrees"),
        ("mask-40 --set mask=[[-90,5,-25,-25]]", 1, "set complex = true"),
        (
            "mask --set n_elements=4 --set shape=[[-40,40,0,0]] --set mask=[[50,90,-30,-30]]",
            0,
            "off its shape",
        ),
        ("sll-16 --set steer=40", 0, None),
    ],
)
def test_figures_that_could_mislead_come_with_a_warning(run, line, code, warning):
    warnings = run(f"solve {line} --json", code)["warnings"]
    assert warning in warnings[0] if warning else not warnings


def test_ctrl_c_inside_a_kernel_ends_quietly(run, monkeypatch):
    def interrupted(*args, **kwargs):
        raise SystemError(
            "a kernel returned a result with an exception set"
        ) from KeyboardInterrupt()

    monkeypatch.setattr("beamsmith.api.solve.solve", interrupted)
    assert run("solve sll-16", 130) == ""


@pytest.mark.slow
def test_a_front(run, tmp_path):
    line = "solve dual-beam-pareto --set ripple_db=3 --algorithm mqwpa --evals 15000 --within drr=5"
    result = run(f"{line} --out out --json")
    rows = list(csv.DictReader((tmp_path / "out/front.csv").read_text().splitlines()))
    assert [float(row["drr"]) for row in rows] == [p["metrics"]["drr"] for p in result["front"]]
    levels = [float(row["sll_db"]) for row in rows if float(row["drr"]) <= 5]
    assert result["metrics"]["sll_db"] == pytest.approx(min(levels), abs=1e-4)
    assert int(rows[0]["phase_code_20"]) == result["front"][0]["design"]["phase_codes"][-1]
    assert (tmp_path / "out/front.png").exists()
    assert run("check out/design.csv --against dual-beam-pareto --set ripple_db=3 --json")[
        "feasible"
    ]
    assert "<- chosen" in run(line)


@pytest.mark.slow
def test_a_printed_half_design(run, tmp_path):
    (tmp_path / "zhu.csv").write_text("0.30, 0.32, 0.46, 0.61, 0.74, 0.86, 0.95, 1.00\n")
    result = run("check zhu.csv --half edge-first --against sll-16-floor --out out --json")
    assert result["metrics"]["sll_db"] == pytest.approx(-29.353, abs=1e-3)


@pytest.mark.slow
def test_out_never_destroys_a_file_that_it_did_not_write(run, tmp_path):
    run("solve sll-16 --out out")
    run("solve sll-24 --out out")
    assert "holds the design being checked" in run("check out/design.csv --out out", 2)
    (tmp_path / "out/design.csv").write_text("my edits")
    assert "will not be overwritten" in run("solve sll-16 --out out", 2)
    assert (tmp_path / "out/design.csv").read_text() == "my edits"
    assert "name of a folder" in run("solve sll-16 --out=", 2)
    assert "is a file" in run("solve sll-16 --out out/design.csv/deeper", 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve nothing.toml", "nothing.toml: cannot be read"),
        ("solve sll-16 --algorithm qeoo", "Did you mean 'qeo'"),
        ("solve sll-16 --algorithm qeo --option popsize=3", "Did you mean 'pop_size'"),
        ("solve sll-16 --set spacing", "KEY=VALUE"),
        ("solve sll-16 --set spacing=nan", "finite"),
        ("solve sll-16 --within drr=3", "one objective"),
        ("solve dual-beam-pareto --within ddr=3", "Did you mean 'drr'"),
        ("solve dual-beam-pareto --algorithm de", "takes one objective"),
        (
            "solve sll-16 --set n_elements=9000 --algorithm qeo --option pop_size=9000",
            "lower pop_size",
        ),
        ("check a.csv --against circuit-dra", "array problem"),
    ],
)
def test_bad_input_exits_2_with_one_line(run, line, message):
    text = run(line, 2)
    assert message in text
    assert text.count("\n") == 1


@pytest.mark.parametrize(
    "saved",
    [
        SPEC.encode("utf-8-sig"),
        SPEC.replace("\n", "\r\n\r\n").encode("utf-16"),
        SPEC.encode("cp1252"),
        SPEC.upper().encode(),
        SPEC.replace("-", "\N{MINUS SIGN}")
        .replace('"a', "\u201ca")
        .replace('e"', "e\u201d")
        .encode(),
    ],
)
def test_a_specification_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "a.toml").write_bytes(saved)
    expected = get_problem("amplitude", n_elements=12, sidelobes_from=15.5, nulls=[-30])
    assert get_problem(tmp_path / "a.toml").spec == expected.spec


def test_a_decimal_comma_in_a_specification_is_named(tmp_path):
    (tmp_path / "a.toml").write_text(SPEC.replace("15.5", "15,5"), encoding="utf-8")
    with pytest.raises(InputError, match=r"a\.toml.*line 3.*15,5.*decimals with a point"):
        get_problem(tmp_path / "a.toml")


@QUICK
@given(
    st.integers(0, len(SPEC)), st.text("[]=,.\"'-+e019 \nnaift{}", max_size=6), st.integers(0, 3)
)
def test_a_damaged_specification_is_read_or_refused(tmp_path_factory, at, junk, cut):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_text(SPEC[:at] + junk + SPEC[at + cut :], encoding="utf-8")
    try:
        problem = get_problem(path)
    except InputError as error:
        assert "damaged.toml" in str(error)
    else:
        assert np.isfinite(problem.evaluate(problem.xu, return_values_of=["F"])).all()


VALUES = st.recursive(
    st.one_of(st.integers(-200, 200), st.floats(), st.booleans(), st.none(), st.text(max_size=3)),
    lambda inner: st.lists(inner, max_size=4),
    max_leaves=6,
)


@pytest.mark.slow
@QUICK
@given(st.sampled_from(["notch-20", "positions-16", "mask-40", "dual-beam"]), st.data(), VALUES)
def test_any_value_of_any_key_is_taken_or_refused(case, data, value):
    key = data.draw(st.sampled_from(sorted(get_problem(case).spec)))
    try:
        problem = get_problem(case, **{key: value})
    except InputError as error:
        assert "failed to construct" not in str(error)
    else:
        assert np.isfinite(problem.evaluate(problem.xu, return_values_of=["F"])).all()


@QUICK
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=4))
def test_settings_carry_numbers_exactly(values):
    assert parse_settings([f"a = {values}", "b=axis", "c=.5"]) == {
        "a": values,
        "b": "axis",
        "c": 0.5,
    }


def test_csv_text_is_no_formula():
    assert to_csv(["=cmd"], [[-1.5], ["@x"]]) == "'=cmd\n-1.5\n'@x\n"
