"""A fitted circuit against its data: impedance over frequency, and the Smith chart."""

from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith.formats.tables.units import HERTZ, engineering
from beamsmith.physics.circuit.equivalent_circuit import Circuit
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection
from beamsmith.report.figures import BLUE, VERMILION, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS = 70


def impedance_figure(title: str, whole: Sweep, band: Sweep, circuit: Circuit) -> "Figure":
    """Resistance and reactance in the band, above |S11| over the whole sweep."""
    figure = new_figure(8, 6.5)
    top, bottom = figure.subplots(2, 1, height_ratios=(2, 1))
    draw_impedance(top, title, band, circuit)
    (hertz, unit), model = _frequency_unit(band), _model(band, circuit)
    for sweep, label, style in ((whole, "data", "-"), (model, "circuit", "--")):
        level = 20 * np.log10(np.maximum(np.abs(reflection(sweep.impedance, circuit.z0_ohm)), 1e-4))
        colour = "0.3" if sweep is whole else VERMILION
        bottom.plot(sweep.frequency_hz / hertz, level, style, color=colour, label=label)
    low, high = band.frequency_hz[[0, -1]] / hertz
    bottom.axvspan(low, high, color=BLUE, alpha=0.1, lw=0, label="fitted band")
    bottom.set(ylabel="|S11| (dB)")
    _finish(bottom, unit)
    return figure


def draw_impedance(axes: Any, title: str, band: Sweep, circuit: Circuit) -> None:
    """Resistance and reactance in the band."""
    hertz, unit = _frequency_unit(band)
    model, shown = _model(band, circuit), band.thinned(_MARKERS)
    for part, label, colour in ((np.real, "resistance", BLUE), (np.imag, "reactance", VERMILION)):
        axes.plot(
            shown.frequency_hz / hertz,
            part(shown.impedance),
            "o",
            color=colour,
            ms=4,
            mfc="none",
            label=f"{label}, data",
        )
        axes.plot(
            model.frequency_hz / hertz,
            part(model.impedance),
            color=colour,
            label=f"{label}, circuit",
        )
    axes.set(ylabel="Impedance (ohm)", title=title)
    _finish(axes, unit)


def _frequency_unit(band: Sweep) -> tuple[float, str]:
    hertz = max(size for size in HERTZ.values() if size <= max(band.frequency_hz[-1], 1))
    return hertz, engineering(hertz, "Hz").split()[1]


def _finish(axes: Any, unit: str) -> None:
    axes.set_xlabel(f"Frequency ({unit})")
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")


def smith_figure(title: str, whole: Sweep, band: Sweep, circuit: Circuit) -> "Figure":
    """The data and the circuit on a Smith chart."""
    figure = new_figure(6.5, 7)
    axes = figure.subplots()
    along = np.tan(np.linspace(-1.57, 1.57, 601))
    for value in (0, 0.2, 0.5, 1, 2, 5):
        for line in (value + 1j * along, np.abs(along) + 1j * value, np.abs(along) - 1j * value):
            grid = reflection(line, 1.0)
            axes.plot(grid.real, grid.imag, color="0.85" if value else "0.5", lw=0.7)
        for point, text in {
            value: f"{value:g}",
            1j * value: f"{value:g}j",
            -1j * value: f"-{value:g}j",
        }.items():
            at = (point - 1) / (point + 1) * (1.07 if point.imag else 1)
            if value:
                axes.text(at.real, at.imag, text, color="0.45", size=8, ha="center", va="center")
    curves = (
        (whole, {"color": "0.55", "lw": 0.9, "label": "whole sweep"}),
        (
            band.thinned(_MARKERS),
            {
                "color": BLUE,
                "ls": "",
                "marker": "o",
                "ms": 4,
                "mfc": "none",
                "label": "data in the band",
            },
        ),
        (_model(band, circuit), {"color": VERMILION, "label": "circuit"}),
    )
    for sweep, style in curves:
        s11 = reflection(sweep.impedance, circuit.z0_ohm)
        axes.plot(s11.real, s11.imag, **style)
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
    for end, lift in ((0, 8), (-1, -14)):
        at = reflection(band.impedance, circuit.z0_ohm)[end]
        label = engineering(band.frequency_hz[end], "Hz", 5)
        axes.annotate(
            label, (at.real, at.imag), (6, lift), textcoords="offset points", size=8, bbox=backing
        )
    axes.set(xlim=(-1.12, 1.12), ylim=(-1.12, 1.12), aspect=1, title=title)
    axes.set_axis_off()
    figure.legend(loc="outside lower center", ncols=3, title=f"Referred to {circuit.z0_ohm:g} ohm")
    return figure


def _model(band: Sweep, circuit: Circuit) -> Sweep:
    frequency = np.union1d(
        np.linspace(band.frequency_hz[0], band.frequency_hz[-1], 400),
        band.thinned(400).frequency_hz,
    )
    return Sweep(frequency, circuit.impedance(frequency))
