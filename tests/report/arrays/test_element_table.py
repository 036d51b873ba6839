"""What the terminal shows is enough to build the design."""

from pathlib import Path

import numpy as np
import pytest
from dense import Dense

from beamsmith import check, get_problem, solve
from beamsmith.api.solution import Solution
from beamsmith.problems import Design

EXAMPLE = Path(__file__).parents[3] / "docs" / "examples" / "my-array.toml"
TAPER = {"kind": "amplitude", "n_elements": 21, "sidelobes_from": 10}


def printed(solution):
    """The table's heading and rows."""
    block = repr(solution).partition("\nelement ")[2].partition("\n\n")[0].splitlines()
    return ["element " + block[0], *(line for line in block[2:] if line[0].isdigit())]


def retyped(solution):
    number, x, a, phase = np.array([line.split()[:4] for line in printed(solution)[1:]], float).T
    assert number.tolist() == list(range(1, len(solution.design.weights) + 1))
    return Design(x, a * np.exp(1j * np.radians(phase)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec",
    [
        EXAMPLE,
        "notch-20",
        "mask-120-notch",
        TAPER | {"nulls": [40], "null_depth_db": -160, "steer": -17, "spacing": 0.4321987},
        TAPER | {"sidelobes_from": 25},
        {"kind": "positions", "n_elements": 10, "aperture": 6, "nulls": [30], "steer": 5},
        {"kind": "mask", "n_elements": 10, "spacing": 0.25, "complex": True, "steer": 90}
        | {"mask": [[-90, 50, -33.85]]},
    ],
)
def test_a_retyped_design_meets_its_specification(spec, tmp_path):
    solution = solve(spec)
    design = retyped(solution)
    result, dense = check(design, against=spec), Dense(design, 20_001)
    assert result.feasible
    assert result.metrics["sll_db"] <= solution.metrics["sll_db"] + 1e-3
    for angle in solution.spec.get("nulls", []):
        assert dense.highest(angle, angle) <= solution.spec.get("null_depth_db", -80) + 1e-6
    (tmp_path / "pasted.txt").write_text("\n".join(printed(solution)))
    assert check(tmp_path / "pasted.txt", against=spec).metrics == pytest.approx(result.metrics)


def test_a_dual_beam_keeps_its_codes(tmp_path):
    problem = get_problem("dual-beam")
    solution = Solution(problem, np.random.default_rng(0).random(problem.n_var), "chance", 0)
    last = repr(solution).partition("as codes\n")[2].splitlines()[21].split()
    design = solution.design
    assert list(map(int, last)) == [20, design.amplitude_codes[-1], design.phase_codes[-1]]
    (tmp_path / "pasted.txt").write_text("\n".join(printed(solution)))
    level = check(tmp_path / "pasted.txt", against=problem).metrics["sll_db"]
    assert level <= solution.metrics["sll_db"] + 1e-3


def test_no_more_digits_than_are_needed():
    heading, first, *_ = printed(solve("sll-16-floor"))
    assert heading.split() == ["element", "position_wavelengths", "amplitude", "phase_deg"]
    assert len(first.split()[2]) <= 7


def test_a_long_array_says_where_to_find_it():
    assert "--out and --json" in repr(solve(TAPER | {"n_elements": 130, "sidelobes_from": 1.5}))
