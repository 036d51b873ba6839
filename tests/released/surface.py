"""Describes what the installed beamsmith offers, so that two releases can be compared."""

import dataclasses
import inspect
import json
import subprocess
import sys
from importlib import import_module, metadata

import typer.main

_PANEL = "--set n_elements=[5,4] --set element=cos --set steer=[20,30] --set sidelobes_from=38"
_LINE = "--set n_elements=8 --set steer=15 --set sidelobes_from=24"
_CODES = "--set phase_bits=5 --set attenuator_step_db=0.5 --set attenuator_range_db=15.5"

# Small runs of every command. They read only what they wrote, or the catalogue's data.
COMMANDS = {
    "list": "list",
    "solve": "solve notch-20 --out out",
    "solve with an algorithm": "solve sparse-17 --algorithm qpso --evals 300 --polish",
    "solve for a front": "solve dual-beam-pareto --algorithm qeo --evals 300",
    "solve a mask": "solve mask-40",
    "solve a circuit": "solve circuit-dra",
    "check": "check out/design.csv --against notch-20",
    "fit-circuit": "fit-circuit {catalogue}/circuit-dra.csv --band 9e9 11e9",
    "fit-dipoles": "fit-dipoles {catalogue}/dipoles-yagi.csv --frequency 435e6 --dipoles 2 "
    "--box -0.15 0.15 -0.01 0.01 -0.18 0.18 --out fit",
    "compare": "compare sll-16 dual-beam-pareto --algorithms qeo,qpso --runs 2 --evals 200 "
    "--jobs 1 --out study",
    "report": "report study --out merged",
    "solve an array": f"solve array {_PANEL} --set nulls=[[60,200]] --set notches=[[55,90,5,-35]] "
    "--out array",
    "solve for codes": f"solve array {_LINE} {_CODES} --out codes",
    "solve for a layout": "solve array --set n_elements=14 --set sidelobes_from=10 "
    "--set control=on-off --set n_on=10 --out thinned",
    "solve over a band": f"solve array {_LINE} --set band=[9.5e9,10.5e9] --set sll_db=-15 "
    "--set min_yield=0.8",
    "solve for an array's front": f"solve array {_LINE} --set objectives=sll_db,taper_loss_db",
    "solve for beams": "solve array --set n_elements=6 --set sidelobes_from=28 --set beams=[0,9]",
    "solve a placement": "solve placement --set n_elements=6 --set radius=1 "
    "--set sidelobes_from=38 --out placed",
    "check an array": f"check array/design.csv --against array {_PANEL}",
    "compare on arrays": "compare endfire-10 ring-24 --algorithms qeo,de --runs 2 --evals 200 "
    "--jobs 1 --out array-study",
    "describe": "list array",
}
# A table of beams that a recording holds half of.
BEAMS = {"kind": "array", "n_elements": 6, "sidelobes_from": 30, "beams": [0, 5, 10, 15]}
BEAMS |= {"phase_bits": 6, "attenuator_step_db": 1, "attenuator_range_db": 15}


def command_json(line, folder):
    """What a command prints with --json."""
    from beamsmith.registry import CATALOGUE

    words = [word.format(catalogue=CATALOGUE) for word in line.split()]
    done = subprocess.run(
        [sys.executable, "-m", "beamsmith", *words, "--json"],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


def key_paths(value, prefix=""):
    """Every key of a JSON object, as in `limits[].name`."""
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, f"{prefix}[]")}
    if not isinstance(value, dict):
        return set()
    paths = {f"{prefix}.{key}".lstrip("."): item for key, item in value.items()}
    return set(paths).union(*(key_paths(item, path) for path, item in paths.items()))


def resolve(name):
    """The object at `module:attribute`."""
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)


def parameters(target):
    """Rows of name, kind and default. The default is None where there is none."""
    try:
        listed = inspect.signature(target).parameters.values()
    except ValueError:  # an exception that adds nothing to a built-in one
        return []
    return [[p.name, p.kind.name, None if p.default is p.empty else _shown(p)] for p in listed]


def _shown(parameter):
    plain = isinstance(parameter.default, str | int | float | tuple | None)
    return repr(parameter.default) if plain else "..."


def members(target):
    """A class's own public names, each method with its parameters."""
    found = {}
    for base in reversed(getattr(target, "__mro__", ())):
        if base.__module__.startswith("beamsmith"):
            fields = dataclasses.fields(base) if dataclasses.is_dataclass(base) else ()
            found |= {field.name: None for field in fields}
            found |= {
                name: parameters(value) if inspect.isfunction(value) else None
                for name, value in vars(base).items()
            }
    return {name: value for name, value in found.items() if not name.startswith("_")}


def entry_points():
    """By group, each name's target."""
    groups = {}
    for entry in metadata.distribution("beamsmith").entry_points:
        groups.setdefault(entry.group, {})[entry.name] = entry.value
    return groups


def flags():
    """By command, how many values each flag takes."""
    from beamsmith.cli import app

    root = typer.main.get_command(app)
    return {
        name: {
            flag: 0 if option.is_flag else option.nargs
            for option in command.params
            for flag in option.opts
            if flag.startswith("--")
        }
        for name, command in {"": root, **root.commands}.items()
    }
