"""The constraint that docs/architecture.md shows works, as it stands, under every control."""

import sys
from pathlib import Path
from types import ModuleType

import pytest
from dense_sphere import DenseSphere, unit
from released.manual import script

import beamsmith
from beamsmith.problems.array import constraints
from beamsmith.problems.array.spec import requirement_keys, requirements

PAGE = Path(__file__).parents[3] / "docs" / "architecture.md"
CONTROLS = [{}, {"control": "amplitude"}, {"phase_bits": 5}, {"control": "on-off"}]


@pytest.mark.parametrize("hardware", CONTROLS, ids=str)
def test_the_manuals_constraint_is_held(hardware, monkeypatch):
    page = ModuleType("page")
    monkeypatch.setitem(sys.modules, "page", page)
    exec(script(PAGE), vars(page))
    keys = {"n_elements": 12, "sidelobes_from": 16, "dead": [1], **hardware}
    plain = beamsmith.get_problem("array", **keys)
    plain.effort = 0.03
    assert DenseSphere(beamsmith.solve(plain).design).db(unit(8)) < -5

    # The two lines that the page asks for: the entry in KINDS, and the key.
    for module in (requirement_keys, requirements):
        monkeypatch.setattr(module, "KINDS", (*constraints.KINDS, page.NullFill))
    checked = requirement_keys.checked_requirements
    monkeypatch.setattr(
        "beamsmith.problems.array.problem.checked_requirements",
        lambda antenna, keys, names: checked(antenna, keys | {"null_fill": [8, 4.5]}, names),
    )
    problem = beamsmith.get_problem("array", **keys)
    problem.effort = 0.03
    solution = beamsmith.solve(problem)
    assert problem.n_ieq_constr == plain.n_ieq_constr + 1 and solution.feasible
    assert DenseSphere(solution.design).db(unit(8)) >= -4.5
    assert solution.limits[-1].name == "depth of the filled null"
