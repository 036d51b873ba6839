"""`beamsmith check`."""

from pathlib import Path
from typing import Annotated

import typer

from beamsmith.cli import common, tables
from beamsmith.errors import InputError


def command(
    file: Annotated[Path, typer.Argument(metavar="DESIGN.csv", help="The design to measure.")],
    against: Annotated[
        str | None, typer.Option(metavar="PROBLEM", help="A specification to hold it to.")
    ] = None,
    settings: common.Settings = None,
    half: Annotated[
        str | None,
        typer.Option(
            metavar="centre-first|edge-first", help="The file lists half of a symmetric array."
        ),
    ] = None,
    odd: Annotated[
        bool, typer.Option("--odd", help="With --half: the innermost value is the centre element.")
    ] = False,
    spacing: Annotated[
        float | None, typer.Option(metavar="D", help="Between elements, if there are no positions.")
    ] = None,
    db: Annotated[bool, typer.Option("--db", help="Amplitudes are in dB.")] = False,
    units: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Of lengths, such as mm. Needs --frequency.")
    ] = None,
    frequency: Annotated[
        float | None, typer.Option(metavar="HZ", help="Turns lengths into wavelengths.")
    ] = None,
    out: common.Out = None,
    as_json: common.Json = False,
) -> None:
    """Measure a design, and hold it to a specification."""
    from beamsmith.formats.designs.design_table import read_design
    from beamsmith.formats.output import OutFolder
    from beamsmith.formats.spec import parse_settings
    from beamsmith.physics.linear.pattern import Pattern
    from beamsmith.problems.base import lobe_cautions
    from beamsmith.registry import get_problem
    from beamsmith.report.solution_files import DESIGN_FILES, limit_dicts, write_design

    if settings and against is None:
        raise InputError("--set changes a specification; name one with --against")
    problem = None if against is None else get_problem(against, **parse_settings(settings))
    if problem is not None and not hasattr(problem, "judge"):
        raise InputError(f"--against needs an array problem, and {against} is not one")
    design = read_design(
        file,
        half=half,
        odd=odd,
        spacing=spacing,
        amplitude_db=db,
        units=units,
        frequency_hz=frequency,
    )
    folder = None if out is None else OutFolder(out, ["result.json", *DESIGN_FILES])
    if folder is not None and (folder.path / "design.csv").resolve() == file.resolve():
        raise InputError(f"--out {out} holds the design being checked; name another folder")

    metrics, limits = Pattern(design).figures(), []
    warnings = lobe_cautions(design) if problem is None else problem.cautions(design)
    if problem is not None:
        metrics |= problem.measure(design)
        limits = problem.judge(design) + problem.judge_geometry(design)

    title = file.name if against is None else f"{file.name} against {Path(against).name}"
    if folder is not None:
        write_design(folder, design, problem, title)
    span = design.positions.max() - design.positions.min()
    title += f": {len(design.positions)} elements over {span:g} wavelengths"
    feasible = all(limit.met for limit in limits)
    result = {"metrics": metrics, "feasible": feasible, "limits": limit_dicts(limits)}
    result |= {"warnings": warnings, "design": design.as_dict()}
    common.emit(result, folder, as_json, lambda: tables.print_figures(metrics, limits, title))
    common.print_warnings(warnings)
    tables.exit_if_missed(limits)
