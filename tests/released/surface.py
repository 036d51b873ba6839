"""Describes what the installed beamsmith offers, so that two releases can be compared."""

import dataclasses
import inspect
import json
import subprocess
import sys
from importlib import import_module, metadata

import typer.main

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
}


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
