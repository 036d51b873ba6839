"""`beamsmith list NAME`: what it prints is read back to the same problem or algorithm."""

import json
import re
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem
from typer.testing import CliRunner

import beamsmith
from beamsmith import registry
from beamsmith._checks import keywords
from beamsmith.api.listing.commented_toml import toml_value
from beamsmith.api.listing.keys import Key, keys_of
from beamsmith.cli import app


def ours(group):
    return [name for name, each in registry.plugins(group).items() if each.package == "beamsmith"]


def printed(*words):
    result = CliRunner().invoke(app, ["list", *words], catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def with_defaults(text):
    head, mark, rest = text.partition("at their defaults.")
    defaults, gap, tail = rest.partition("\n\n")
    return head + mark + re.sub(r"(?m)^# (?=\w+ = )", "", defaults) + gap + tail


@pytest.mark.parametrize("name", registry.catalogue())
def test_a_case_reads_back_as_itself(name, tmp_path):
    (path := tmp_path / "mine.toml").write_text(text := printed(name))
    assert registry.resolve_spec(path) == registry.resolve_spec(name)
    path.write_text(with_defaults(text))
    mine, named = beamsmith.get_problem(path), beamsmith.get_problem(name)
    assert (type(mine), mine.n_var, mine.n_obj) == (type(named), named.n_var, named.n_obj)
    assert getattr(mine, "spec", None) == getattr(named, "spec", None)


@pytest.mark.parametrize("kind", ours(registry.PROBLEMS))
def test_a_kind_shows_and_explains_every_key(kind):
    target, facts = (
        registry.plugins(registry.PROBLEMS)[kind].load(),
        json.loads(printed(kind, "--json")),
    )
    assert [key["name"] for key in facts["keys"]] == keywords(target)
    everything = tomllib.loads(re.sub(r"(?m)^# (?=\w+ = )", "", facts["toml"]))
    assert everything.keys() == {"kind", *keywords(target)}
    for key in facts["keys"]:
        assert key["meaning"], f"say in kinds.toml what {key['name']} means"
        for suffix, unit in (("_db", "dB"), ("_deg", "degrees"), ("spacing", "wavelengths")):
            assert unit in key["meaning"] or not key["name"].endswith(suffix)
    (row,) = (row for row in beamsmith.describe().as_dict()["kinds"] if row["name"] == kind)
    assert row["capabilities"] == list(getattr(target, "capabilities", ()))
    if "data" not in facts["spec"]:
        assert isinstance(beamsmith.get_problem(tomllib.loads(facts["toml"])), target)


@pytest.mark.parametrize("name", [*ours(registry.ALGORITHMS), "pygmo:sade", "pygmo:pso"])
def test_an_algorithms_printed_defaults_are_its_defaults(name):
    if name.startswith("pygmo:"):
        pytest.importorskip("pygmo")
    (entry,) = tomllib.loads(with_defaults(printed(name)))["algorithms"]
    assert entry["name"] == name
    assert all(key["meaning"] for key in beamsmith.describe(name).as_dict()["keys"])
    several = name in ("nsga2", "nsga3", "smsemoa", "moead")
    problem = pymoo_problem("zdt1" if several else "rosenbrock", n_var=3)
    plain, spelled_out = (
        minimize(problem, beamsmith.get_algorithm(name, **options), ("n_eval", 150), seed=1).F
        for options in ({}, entry["options"])
    )
    assert np.array_equal(plain, spelled_out)


def test_each_case_is_told_in_its_own_plain_words():
    summaries = [case["summary"] for case in beamsmith.describe().as_dict()["cases"]]
    assert len(set(summaries)) == len(summaries)
    assert not [each for each in summaries if len(each) > 90 or re.search(r"\(\d{4}\)|DRR", each)]


@pytest.mark.parametrize(
    ("typed", "near"),
    [("panel", "panel-8"), ("aray", "array"), ("qspo", "qpso"), ("Chebyshev", "sll-16")],
)
def test_an_unknown_name_lists_the_near_ones(typed, near):
    with pytest.raises(beamsmith.InputError, match=f"Near it: .*{near}"):
        beamsmith.describe(typed)


def test_the_list_imports_no_kind():
    script = "import sys, beamsmith; beamsmith.describe(); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "beamsmith.registry" in done.stdout and "beamsmith.problems.array" not in done.stdout


@pytest.mark.parametrize(
    "section",
    [
        "Parameters\n----------\nsize : int\n    How\n    many.\nrate\n    Per s.\nNote\n----\nx",
        "Args:\n    size (int): How\n        many.\n    rate: Per s.\n\nReturns:\n    rate: x",
        ":param int size: How\n    many.\n:param rate: Per s.\n:return: x",
    ],
)
def test_three_styles_of_docstring_are_read(section):
    def plugin(size, rate=0.5, **more):
        pass

    plugin.__doc__ = f"A plugin.\n\n{section}"
    assert keys_of(plugin) == [Key("size", "How many.", None, True), Key("rate", "Per s.", 0.5)]


def test_values_read_back():
    value = ['C:\\a "b"\n\x7f天', 1e-11, 435e6, 0.1 + 0.2, 30.0, -3, True, {"a b": [float("inf")]}]
    assert tomllib.loads(f"v = {toml_value(value)}")["v"] == value
    assert toml_value([1, None]) is None and toml_value(object()) is None
