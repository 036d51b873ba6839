"""Entry points, `beamsmith list`, and the example package, really installed."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from toys import PYMOOS, SWARMS

import beamsmith
from beamsmith import registry
from beamsmith.cli.listing import command
from beamsmith.testing import check_algorithm, check_problem

EXAMPLE = Path(__file__).parents[1] / "plugins" / "example"

STRANGERS = '''
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.problems.single import Sphere
print("a banner")

class Fine(GA):
    """A stranger's own."""
    capabilities = ("constraints",)

class Grumpy(GA):
    def __init__(self):
        raise RuntimeError("no licence")

def needs_keys(n_var):
    """Needs a key."""
    return Sphere(n_var)

def wrong():
    return 42
'''


def python(*arguments, path=""):
    env = os.environ | {"PYTHONPATH": str(path)}
    return subprocess.run([sys.executable, *arguments], env=env, capture_output=True, text=True)


def distribution(folder, name, algorithms="", problems=""):
    info = folder / f"{name}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    groups = f"[beamsmith.algorithms]\n{algorithms}\n[beamsmith.problems]\n{problems}\n"
    (info / "entry_points.txt").write_text(groups)


@pytest.fixture
def on_path(monkeypatch):
    def add(folder):
        monkeypatch.syspath_prepend(folder)
        registry.plugins.cache_clear()

    yield add
    registry.plugins.cache_clear()
    sys.modules.pop("strangers", None)


@pytest.fixture
def strangers(tmp_path, on_path):
    (tmp_path / "strangers.py").write_text(STRANGERS)
    (tmp_path / "quitter.py").write_text("raise SystemExit('needs a GPU')")
    algorithms = (
        "fine = strangers:Fine\nqeo = strangers:Fine\ngrumpy = strangers:Grumpy\n"
        "wrong = strangers:wrong\nabsent = no_such_module:X\nquitter = quitter:X\n"
        "Mixed-Case = strangers:Fine"
    )
    problems = "ball = strangers:needs_keys\nsll-16 = strangers:needs_keys\nlost = strangers:Gone"
    distribution(tmp_path, "zeta", algorithms, problems)
    distribution(tmp_path, "alpha", "fine = strangers:Fine")
    on_path(tmp_path)
    return tmp_path


def test_names_are_sorted_and_complete():
    names = beamsmith.list_algorithms()
    assert names == sorted(names) and {*SWARMS, *PYMOOS} <= set(names)
    assert {"sll-16", "amplitude"} <= set(beamsmith.list_problems())


def test_finding_names_imports_no_plugin(strangers):
    assert "fine" in beamsmith.list_algorithms() and "ball" in beamsmith.list_problems()
    beamsmith.get_algorithm("qpso")
    assert "strangers" not in sys.modules


@pytest.mark.parametrize(
    ("name", "message", "cause"),
    [
        ("absent", "failed to import: ModuleNotFoundError", ModuleNotFoundError),
        ("quitter", "failed to import: SystemExit: needs a GPU", SystemExit),
        ("grumpy", "failed to construct: RuntimeError: no licence", RuntimeError),
        ("wrong", "failed to construct: .* not a pymoo Algorithm", TypeError),
    ],
)
def test_a_broken_plugin_is_reported_with_its_cause(strangers, name, message, cause):
    with pytest.raises(beamsmith.InputError, match=f"'{name}' of the package zeta {message}") as e:
        beamsmith.get_algorithm(name)
    assert isinstance(e.value.__cause__, cause)
    assert beamsmith.get_problem("ball", n_var=4).n_var == 4


def test_clashes_are_settled_the_same_way_every_time(strangers):
    with pytest.warns(UserWarning, match="name clash.*package beamsmith.*zeta:qeo"):
        assert type(beamsmith.get_algorithm("qeo")).__name__ == "QEO"
    with pytest.warns(UserWarning, match="name clash.*package alpha.*zeta:fine"):
        beamsmith.get_algorithm("fine")
    with pytest.warns(UserWarning, match="name clash.*package beamsmith.*zeta:sll-16"):
        assert beamsmith.get_problem("sll-16").n_var == 8
    assert type(beamsmith.get_algorithm("zeta:qeo")).__name__ == "Fine"
    assert beamsmith.get_problem("zeta:sll-16", n_var=3).n_var == 3


def test_unknown_names_and_keys_are_explained(strangers):
    with pytest.raises(beamsmith.InputError, match=r"Did you mean 'qpso'\? Valid: .*pygmo:NAME"):
        beamsmith.get_algorithm("qpsoo")
    with pytest.raises(beamsmith.InputError, match="ball needs a value for n_var"):
        beamsmith.get_problem("ball")
    with pytest.raises(beamsmith.InputError, match="unknown Mixed-Case option 'popsize'"):
        beamsmith.get_algorithm("Mixed-Case", popsize=3)


def test_a_package_with_unreadable_entry_points_breaks_nothing(tmp_path, on_path):
    distribution(tmp_path, "garbled", "no equals sign here")
    on_path(tmp_path)
    with pytest.warns(UserWarning, match="cannot be read.*garbled"):
        assert type(beamsmith.get_algorithm("qeo")).__name__ == "QEO"


def test_list_reports_everything(strangers, capsys):
    command(as_json=True)
    listing = json.loads(capsys.readouterr().out)
    rows = {row["name"]: row for row in listing["algorithms"] + listing["kinds"]}
    assert rows["fine"] == {
        "name": "fine",
        "package": "alpha",
        "summary": "A stranger's own.",
        "capabilities": ["constraints"],
        "error": None,
    }
    broken = {name for name, row in rows.items() if row["error"]}
    assert broken == {"absent", "quitter", "grumpy", "wrong", "lost"}
    assert sum("name clash" in warning for warning in listing["warnings"]) == 3
    assert all(rows[name]["summary"] and rows[name]["capabilities"] for name in SWARMS + PYMOOS)
    assert {"name": "sll-16", "kind": "amplitude"}.items() < {
        case["name"]: case for case in listing["cases"]
    }["sll-16"].items()
    command()
    shown = capsys.readouterr().out
    assert "no licence" in shown and "zeta:qeo" in shown and "multi-objective" in shown


def test_listing_needs_no_heavy_or_optional_package():
    script = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['numba', 'scipy', 'matplotlib', 'pygmo', 'pytest']))\n"
        "import beamsmith.pygmo, beamsmith.testing, beamsmith.cli\n"
        "beamsmith.cli.main()"
    )
    done = python("-c", script, "list", "--json")
    listing = json.loads(done.stdout)
    assert listing["warnings"] == [] and listing["pygmo"] is False


def test_a_strangers_plugin_is_described_without_its_help(strangers, capsys):
    command(name="ball")
    shown = capsys.readouterr().out
    assert tomllib.loads(shown) == {"kind": "ball"}  # so its banner is not in it
    assert "Needs a key." in shown and "Required keys" in shown and "# n_var = ..." in shown
    with pytest.warns(UserWarning, match="name clash"):
        assert "# pop_size = 100 " in beamsmith.describe("fine").text  # from pymoo's GA
    assert tomllib.loads(beamsmith.describe("zeta:sll-16").text) == {"kind": "zeta:sll-16"}
    with pytest.raises(beamsmith.InputError, match="failed to import: SystemExit"):
        beamsmith.describe("quitter")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    source = shutil.copytree(EXAMPLE, folder / "source")
    flags = ["--no-deps", "--no-build-isolation", "--no-index", "--disable-pip-version-check"]
    done = python("-m", "pip", "install", *flags, "--target", folder / "site", source)
    assert done.returncode == 0, done.stderr
    return folder / "site"


@pytest.mark.slow
def test_the_example_appears_in_the_command_line(example):
    listing = json.loads(python("-m", "beamsmith", "list", "--json", path=example).stdout)
    rows = listing["kinds"] + listing["algorithms"]
    theirs = [row["name"] for row in rows if row["package"] == "beamsmith-example"]
    assert theirs == ["quarter-wave", "drift"] and not listing["warnings"]

    arguments = "solve quarter-wave --set sections=3 --algorithm drift --evals 3000 --json"
    done = python("-m", "beamsmith", *arguments.split(), path=example)
    assert done.returncode == 0, done.stderr
    # The Chebyshev transformer is the known optimum.
    secant = 1 / np.cos(np.pi / 2 * (1 - 0.8 / 2))
    ripple = (200 - 50) / (2 * np.sqrt(200 * 50)) / (4 * secant**3 - 3 * secant)
    optimum = ripple / np.hypot(1, ripple)
    assert json.loads(done.stdout)["metrics"]["reflection"] == pytest.approx(optimum, rel=0.01)


def test_the_example_conforms(example, on_path):
    on_path(example)
    check_algorithm("drift")
    check_problem("quarter-wave")
