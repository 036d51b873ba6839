"""`beamsmith fit-dipoles`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from beamsmith.cli import common
from beamsmith.cli.fitting import algorithm_search
from beamsmith.errors import InputError
from beamsmith.formats.output import OutFolder

if TYPE_CHECKING:
    from beamsmith.api.dipoles.held_out_fit import DipoleFit

_FILES = ("near_field.png", "far_field.png", "far_field.csv", "model.json", "result.json")
_EVALS = {"reduced": 10_000, "paper": 100_000}


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="CSV, NEC-2 output, HFSS .fld, CST ASCII or FEKO .efe."
        ),
    ],
    frequency: Annotated[
        float | None, typer.Option(metavar="HZ", help="Needed unless the file states it.")
    ] = None,
    dipoles: Annotated[int, typer.Option(metavar="N", help="How many dipoles.")] = 10,
    box: Annotated[
        tuple[float, float, float, float, float, float] | None,
        typer.Option(
            metavar="X0 X1 Y0 Y1 Z0 Z1",
            help="Where the antenna is, in metres. By default, a box inside the samples.",
        ),
    ] = None,
    ground: Annotated[bool, typer.Option("--ground", help="A perfect ground at z = 0.")] = False,
    units: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="The file's unit of length: m, cm, mm, um, in or mil."),
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(metavar="NAMES", help="The file's columns in order: x,y,z,Ex_re,Ex_im,..."),
    ] = None,
    ridge: Annotated[
        float | None,
        typer.Option(
            metavar="WEIGHT", help="The regularisation. By default, chosen from the data."
        ),
    ] = None,
    form: Annotated[
        str,
        typer.Option(
            metavar="reduced|paper", help="What --algorithm varies: positions, or moments as well."
        ),
    ] = "reduced",
    algorithm: common.Algorithm = None,
    option: common.AlgorithmOptions = None,
    evals: common.Evals = None,
    seed: common.Seed = 1,
    out: common.Out = None,
    as_json: common.Json = False,
) -> None:
    """Fit infinitesimal dipoles to a near field, and predict the far field."""
    from beamsmith.api.dipoles.held_out_fit import fit_dipoles
    from beamsmith.problems.dipoles.problem import DipolesProblem

    folder = None if out is None else OutFolder(out, _FILES)
    keys: dict[str, Any] = {"units": units, "columns": columns}
    if ridge is not None:
        keys["ridge"] = ridge
    problem = DipolesProblem(file, frequency, dipoles, box, ground, form, **keys)
    if problem.form == "paper" and (algorithm is None or ridge is not None):
        raise InputError("--form paper needs an --algorithm, such as qpso, and takes no --ridge")
    search = algorithm_search(algorithm, option, evals, _EVALS[problem.form], seed)
    with common.progress_bar("Fitting") as on_progress:
        fit = fit_dipoles(problem, seed, on_progress, choose_ridge=ridge is None, search=search)
    result = {
        "method": algorithm or "least squares",
        "seed": seed,
        **fit.problem.metrics(fit.x),
        "held_out_error": fit.held_out_error,
        "ridge": fit.problem.ridge if problem.form == "reduced" else None,
        "box_m": problem.box.T.ravel(),
        "n_samples": len(problem.samples),
        "components": problem.samples.names,
        **fit.model.as_dict(),
        "warnings": fit.warnings(),
    }
    if folder is not None:
        _write(folder, file.name, fit)
    common.emit(result, folder, as_json, lambda: _print(result, fit))


def _print(result: dict[str, Any], fit: "DipoleFit") -> None:
    from beamsmith.formats.tables.units import engineering

    samples, model = fit.problem.samples, fit.model
    reach = ", ".join(
        f"{axis} {row.min():.4g} to {row.max():.4g}"
        for axis, row in zip("xyz", samples.points.round(9) + 0.0, strict=True)
    )
    frequency = engineering(samples.frequency_hz, "Hz")
    print(f"Read {', '.join(samples.names)} at {len(samples)} points, {frequency}; {reach} m.\n")
    beam = f"theta {result['peak_theta_deg']:.0f}, phi {round(result['peak_phi_deg']) % 360}"
    figures = [
        ("near-field error", f"{100 * result['near_error']:.3g}%"),
        (f"on {fit.n_held_out} held-out points", f"{100 * fit.held_out_error:.3g}%"),
        ("directivity", f"{result['directivity_dbi']:.2f} dBi at {beam}"),
        ("cancellation", f"{result['cancellation']:.3g}"),
        ("ridge", result["ridge"]),
    ]
    common.print_table(("figure", "value"), figures, f"Fitted by {result['method']}")
    rows = [
        (i + 1, *(f"{1e3 * at:z.3f}" for at in position), *(f"{abs(p):.2e}" for p in moment))
        for i, (position, moment) in enumerate(zip(model.positions, model.moments, strict=True))
    ]
    common.print_table(("dipole", "x, mm", "y, mm", "z, mm", "|px|, A m", "|py|", "|pz|"), rows)
    common.print_warnings(result["warnings"])


def _write(folder: OutFolder, name: str, fit: "DipoleFit") -> None:
    from beamsmith.formats.fields.dipole_model_file import far_field_csv, model_json
    from beamsmith.report.figures import png
    from beamsmith.report.fits.dipole_plots import far_field_figure, near_field_figure

    model, problem = fit.model, fit.problem
    folder.write(
        "near_field.png", png(near_field_figure(name, model, problem.samples, problem.box))
    )
    folder.write("far_field.png", png(far_field_figure(name, model, problem.coverage())))
    folder.write("far_field.csv", far_field_csv(model))
    folder.write("model.json", model_json(model))
