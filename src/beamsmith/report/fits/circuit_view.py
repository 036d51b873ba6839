"""A fitted circuit's plots, files and table."""

from typing import Any

from beamsmith.formats.impedance.spice import spice_text
from beamsmith.formats.impedance.touchstone import touchstone_text
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.circuit.equivalent_circuit import Circuit
from beamsmith.physics.circuit.impedance_sweep import Sweep
from beamsmith.problems.circuit import CircuitProblem
from beamsmith.report.figures import literal
from beamsmith.report.fits.circuit_plots import draw_impedance, impedance_figure, smith_figure
from beamsmith.report.text_table import table_text
from beamsmith.report.view import Files, Plots, View


class CircuitView(View):
    """A circuit beside the data that it was fitted to."""

    names = ("model.cir", "model.s1p", "impedance.png", "smith.png")

    def __init__(self, circuit: Circuit, problem: CircuitProblem, title: str) -> None:
        self._circuit, self._problem, self._title = circuit, problem, title

    def plots(self) -> Plots:
        """The impedance and the Smith chart."""
        drawn = self._heading(), self._problem.whole_sweep, self._problem.sweep, self._circuit
        return {
            "impedance": lambda: impedance_figure(*drawn),
            "smith": lambda: smith_figure(*drawn, self._problem.figures(self._circuit).f0_hz),
        }

    def files(self) -> Files:
        """The circuit for SPICE, and its S11."""
        circuit, problem = self._circuit, self._problem
        frequency = problem.sweep.frequency_hz
        sweep = Sweep(frequency, circuit.impedance(frequency))
        return {
            "model.cir": lambda: spice_text(circuit, problem.band_hz),
            "model.s1p": lambda: touchstone_text(sweep, problem.z0),
        }

    def tables(self) -> list[str]:
        """The elements."""
        circuit, problem = self._circuit, self._problem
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
        if problem.line_loss:
            unused = " (not needed)" * (circuit.loss_db < 1e-4)
            rows.append(("line loss, one way", f"{circuit.loss_db:.4g} dB{unused}"))
        return [table_text(("element", "value"), rows)]

    def draw(self, axes: Any) -> None:
        """The impedance."""
        draw_impedance(axes, self._heading(), self._problem.sweep, self._circuit)

    def _heading(self) -> str:
        figures = self._problem.figures(self._circuit)
        source = "" if self._title in ("circuit", "solution") else f" of {literal(self._title)}"
        return (
            f"Equivalent circuit{source}\nf0 = {engineering(figures.f0_hz, 'Hz')}, "
            f"unloaded Q = {figures.q_unloaded:.4g}, coupling = {figures.coupling:.3g}"
        )
