"""With no flag, the fit finds the matched resonance and the elements that the data call for."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from circuit_family import KINDS, antenna, behind, tank
from typer.testing import CliRunner

import beamsmith
from beamsmith.cli import app
from beamsmith.problems import CircuitProblem

FAULTS = Path(__file__).with_name("faults")
FREQUENCY = np.linspace(6e8, 12e8, 301)
MATCHED = tank(FREQUENCY, 9e8, 50, 55)


def command(*words):
    result = CliRunner().invoke(app, ["fit-circuit", *map(str, words), "--json"])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def figures(fit):
    return fit.metrics["f0_hz"], fit.metrics["q_unloaded"]


@pytest.mark.slow
def test_a_resonance_behind_a_lossy_cable_by_every_route():
    path = FAULTS / "behind_cable.s1p"
    printed = command(path)
    found = printed | printed["elements"]
    keys = ("f0_hz", "match_hz", "q_unloaded", "delay_s", "loss_db")
    assert [found[key] for key in keys] == pytest.approx([9e8, 9e8, 50, 5e-9, 0.4], rel=1e-3)
    assert (printed["added"], printed["resonances_hz"]) == (["delay", "line_loss"], [9e8])
    (warning,) = printed["warnings"]
    assert "5 ns" in warning and "0.4 dB" in warning
    assert beamsmith.fit_circuit(path).as_dict().items() <= printed.items()
    solved = beamsmith.solve({"kind": "circuit", "data": path})
    assert solved.metrics["q_unloaded"] == printed["q_unloaded"]


@pytest.mark.parametrize(
    ("keys", "n_var"),
    [
        ({"band": (8.8e8, 9.2e8)}, 5),
        ({"band": (8.8e8, 9.2e8), "line_loss": True}, 7),
        ({"bounds": {"r_ohm": (1, 99)}}, 5),
        ({"delay": False, "series_resistance": False}, 5),
        ({"delay": True, "series_resistance": False}, 6),
    ],
)
def test_nothing_is_added_against_the_users_word(keys, n_var):
    problem = CircuitProblem(FAULTS / "behind_cable.s1p", **keys)
    assert (problem.n_var, problem.added) == (n_var, ())


def test_the_matched_resonance_is_fitted_and_the_other_named():
    fit = beamsmith.fit_circuit(FAULTS / "two_resonances.s1p")
    assert fit.metrics["f0_hz"] == pytest.approx(1e9, rel=0.005)
    assert fit.as_dict()["resonances_hz"] == pytest.approx([1e9, 775e6], rel=0.005)
    (warning,) = fit.warnings
    assert "several resonances" in warning and "776 MHz" in warning


@pytest.mark.slow
@pytest.mark.parametrize("flags", [(), ("--band", 2.75e9, 3.25e9, "--delay")])
@pytest.mark.parametrize(("name", "delay_ns"), [("no_delay", 0), ("delay", 0.1)])
def test_a_double_tuned_antenna_is_one_resonance(name, delay_ns, flags):
    found = command(FAULTS / f"double_tuned_{name}.s1p", *flags)
    assert found["cost"] < 1e-6 and len(found["resonances_hz"]) == 1
    assert (found["f0_hz"], found["q_unloaded"]) == pytest.approx((3e9, 6), rel=1e-5)
    assert found["elements"]["delay_s"] * 1e9 == pytest.approx(delay_ns, abs=1e-6)


@pytest.mark.slow
def test_a_resonance_outside_the_band_is_not_blamed():
    flags = ("--band", 910e6, 950e6, "--delay", "--series-resistance")
    assert command(FAULTS / "dragged_warning.s1p", *flags)["warnings"] == []


def test_levels_and_phases_may_come_in_two_files():
    paths = [FAULTS / "fieldfox_db.csv", FAULTS / "fieldfox_degrees.csv"]
    printed = command(*paths, "--band", 2.35e9, 2.55e9)
    assert (printed["f0_hz"], printed["q_unloaded"]) == pytest.approx((2.45e9, 40), rel=1e-3)
    assert figures(beamsmith.fit_circuit(paths[::-1])) == pytest.approx((2.45e9, 40), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "seed"), [*itertools.product(KINDS, range(1, 4))])
def test_seeded_antennas(kind, seed):
    known = antenna(kind, seed)
    fit = beamsmith.fit_circuit((known.frequency, known.impedance))
    width = known.f0 * (1 + known.coupling) / known.q
    assert fit.metrics["f0_hz"] == pytest.approx(known.f0, abs=0.3 * width)
    assert fit.metrics["q_unloaded"] == pytest.approx(known.q, rel=0.05)
    assert fit.as_dict()["resonances_hz"][1:] == pytest.approx(known.others, abs=width)
    assert fit.problem.delay == (known.delay > 0)
    assert not any("poor" in text or "dragged" in text for text in fit.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    "impedance",
    [
        behind(MATCHED, FREQUENCY, 160e-9, 0.1),  # S11 turns by over half a turn a row
        behind(MATCHED, FREQUENCY, 5e-9, -0.1),  # a calibration that has drifted
        behind(MATCHED, FREQUENCY, 30e-9, 1) + 4j,  # a poor connector's ripple
    ],
)
def test_a_cables_own_peaks_are_no_resonances(impedance):
    fit = beamsmith.fit_circuit((FREQUENCY, impedance))
    assert fit.metrics["f0_hz"] == pytest.approx(9e8, rel=0.005)
    assert fit.metrics["q_unloaded"] == pytest.approx(50, rel=0.1)
    assert len(fit.as_dict()["resonances_hz"]) == 1


def test_a_shorted_cable_has_no_resonance():
    fit = beamsmith.fit_circuit((FREQUENCY, behind(0 * MATCHED, FREQUENCY, 5e-9, 0.5)))
    assert "no resonance" in fit.warnings[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "impedance",
    [behind(MATCHED + 5, FREQUENCY, 5e-9, 0), behind(MATCHED, FREQUENCY, 0.3e-9, 1)],
)
def test_a_loss_that_could_lie_on_either_side_is_told_and_the_mend_works(impedance, tmp_path):
    path = tmp_path / "sweep.csv"
    rows = np.column_stack([FREQUENCY, impedance.real, impedance.imag])
    np.savetxt(path, rows, delimiter=",", header="frequency_hz,resistance,reactance", comments="")
    (warning,) = [text for text in command(path)["warnings"] if "where the loss lies" in text]
    assert "about 50;" in warning
    flags = warning.partition("; ")[2].removesuffix(" fits that.").split()
    assert command(path, *flags)["q_unloaded"] == pytest.approx(50, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seed", "banded"), [("noisy", 9, False), ("double", 1, True), ("coarse", 1, True)]
)
def test_an_added_element_never_makes_a_fit_worse(kind, seed, banded):
    known = antenna(kind, seed)
    data, band = (known.frequency, known.impedance), known.frequency[[5, -5]] if banded else None
    rs, delay, loss = {"series_resistance"}, {"delay"}, {"delay", "line_loss"}
    costs = [
        (
            flags,
            beamsmith.fit_circuit(data, band=band, **dict.fromkeys(flags, True)).metrics["cost"],
        )
        for flags in (set(), rs, delay, loss, rs | delay, rs | loss)
    ]
    for (fewer, simpler), (more, richer) in itertools.permutations(costs, 2):
        assert not fewer < more or richer <= simpler + 1e-10
