"""`beamsmith fit-circuit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from beamsmith.cli import common
from beamsmith.cli.fitting import algorithm_search
from beamsmith.formats.output import OutFolder

if TYPE_CHECKING:
    from beamsmith.physics.circuit.equivalent_circuit import Circuit
    from beamsmith.problems.circuit.problem import CircuitProblem

_FILES = ("impedance.png", "smith.png", "model.cir", "model.s1p", "result.json")
_EVALS = 30_000


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Touchstone, or a table of impedance or S11.")
    ],
    band: Annotated[
        tuple[float, float] | None,
        typer.Option(
            metavar="LOW_HZ HIGH_HZ", help="The band to fit. By default, around the main resonance."
        ),
    ] = None,
    delay: Annotated[bool, typer.Option("--delay", help="Add a lossless feed line.")] = False,
    series_resistance: Annotated[
        bool, typer.Option("--series-resistance", help="Add a resistance in series with Lc.")
    ] = False,
    port: Annotated[
        int | None, typer.Option(metavar="N", help="Which port of a multi-port file.")
    ] = None,
    z0: Annotated[
        float,
        typer.Option(
            metavar="OHMS", help="The feed's impedance, and the reference of a table of S11."
        ),
    ] = 50.0,
    algorithm: common.Algorithm = None,
    option: common.AlgorithmOptions = None,
    evals: common.Evals = None,
    seed: common.Seed = 1,
    out: common.Out = None,
    as_json: common.Json = False,
) -> None:
    """Fit an equivalent circuit to a measured or simulated impedance."""
    import numpy as np

    from beamsmith.problems.circuit.problem import CircuitProblem
    from beamsmith.solvers.least_squares import solve_least_squares

    folder = None if out is None else OutFolder(out, _FILES)
    search = algorithm_search(algorithm, option, evals, _EVALS, seed)
    problem = CircuitProblem(file, band, delay, series_resistance, port, z0)
    with common.progress_bar("Fitting") as on_progress:
        if search is None:
            x = solve_least_squares(problem, np.random.default_rng(seed), on_progress)[0]
        else:
            x = search(problem, on_progress)
    circuit = problem.decode(x)
    result = {
        "method": algorithm or "least squares",
        "seed": seed,
        **problem.metrics(x),
        "elements": circuit.as_dict(),
        "band_hz": problem.band_hz,
        "n_frequencies": len(problem.sweep),
        "resonances_hz": problem.resonances.peaks_hz,
        "warnings": problem.warnings(x),
    }
    if folder is not None:
        _write(folder, file.name, problem, circuit)
    common.emit(result, folder, as_json, lambda: _print(result, problem, circuit, band is None))


def _print(
    result: dict[str, Any], problem: "CircuitProblem", circuit: "Circuit", chosen: bool
) -> None:
    from beamsmith.formats.tables.units import engineering

    low, high = (engineering(edge, "Hz") for edge in problem.band_hz)
    why = ""
    if chosen:
        peaks = problem.resonances.peaks_hz
        why = (
            f", around the resonance near {engineering(peaks[0], 'Hz')}"
            if peaks
            else ", all there is"
        )
        why += "; --band sets another"
    print(f"Band: {low} to {high} ({len(problem.sweep)} frequencies){why}.\n")
    figures = [
        ("cost", f"{100 * result['cost']:.3g}%"),
        ("f0", engineering(circuit.f0_hz, "Hz")),
        ("unloaded Q", circuit.q_unloaded),
        ("loaded Q", circuit.q_loaded),
        (f"coupling to {circuit.z0_ohm:g} ohm", circuit.coupling),
    ]
    common.print_table(("figure", "value"), figures, f"Fitted by {result['method']}")
    # An element that the fit has no use for ends as a short circuit.
    omega = 6.283 * problem.sweep.frequency_hz[0]
    negligible = 1e-5 * abs(problem.sweep.impedance).max()
    elements = [
        ("R", circuit.r_ohm, "ohm", circuit.r_ohm),
        ("L", circuit.l_h, "H", circuit.r_ohm),
        ("C", circuit.c_f, "F", circuit.r_ohm),
        ("Lc", circuit.lc_h, "H", omega * circuit.lc_h),
        ("Cc", circuit.cc_f, "F", 1 / (omega * circuit.cc_f)),
        *[("Rs", circuit.rs_ohm, "ohm", circuit.rs_ohm)] * problem.series_resistance,
        *[("delay, one way", circuit.delay_s, "s", omega * circuit.delay_s * circuit.z0_ohm)]
        * problem.delay,
    ]
    rows = [
        (name, engineering(value, unit) + " (not needed)" * bool(ohms < negligible))
        for name, value, unit, ohms in elements
    ]
    common.print_table(("element", "value"), rows)
    common.print_warnings(result["warnings"])


def _write(folder: OutFolder, name: str, problem: "CircuitProblem", circuit: "Circuit") -> None:
    from beamsmith.formats.impedance.spice import spice_text
    from beamsmith.formats.impedance.touchstone import touchstone_text
    from beamsmith.physics.circuit.impedance_sweep import Sweep
    from beamsmith.report.figures import png
    from beamsmith.report.fits.circuit_plots import impedance_figure, smith_figure

    for file, draw in (("impedance.png", impedance_figure), ("smith.png", smith_figure)):
        folder.write(file, png(draw(name, problem.whole_sweep, problem.sweep, circuit)))
    frequency = problem.sweep.frequency_hz
    folder.write("model.cir", spice_text(circuit, problem.band_hz))
    folder.write(
        "model.s1p", touchstone_text(Sweep(frequency, circuit.impedance(frequency)), problem.z0)
    )
