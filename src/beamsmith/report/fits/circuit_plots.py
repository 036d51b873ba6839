"""A fitted circuit against its data: impedance over frequency, and the Smith chart."""

from typing import Any

import numpy as np

from beamsmith._types import Complexes
from beamsmith.formats.tables.units import HERTZ, engineering
from beamsmith.physics.circuit.equivalent_circuit import Circuit
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection
from beamsmith.report.figures import BLUE, ORANGE, VERMILION, Figure, new_figure

_MARKERS = 70


def impedance_figure(title: str, whole: Sweep, band: Sweep, circuit: Circuit) -> Figure:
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


def smith_figure(
    title: str, whole: Sweep, band: Sweep, circuit: Circuit, f0_hz: float | None = None
) -> Figure:
    """The data and the circuit on a Smith chart, with the band's ends and the resonance marked."""
    figure = new_figure(6.5, 7.2)
    axes = figure.subplots()
    curves: tuple[tuple[Sweep, dict[str, Any]], ...] = (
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
    traces = [reflection(sweep.impedance, circuit.z0_ohm) for sweep, _ in curves]
    _draw_smith_grid(axes, np.concatenate(traces))
    for s11, (_, style) in zip(traces, curves, strict=True):
        axes.plot(s11.real, s11.imag, **style)
    # The frequencies are in the legend, since a trace may end anywhere among the chart's labels.
    spots = [
        ("from", band.frequency_hz[0], "s", "white"),
        ("to", band.frequency_hz[-1], "s", "black"),
    ]
    if f0_hz is not None:
        spots.append(("f0 =", f0_hz, "D", ORANGE))
    for word, hertz, marker, fill in spots:
        at = reflection(circuit.impedance(np.array([hertz])), circuit.z0_ohm)
        label = f"{word} {engineering(hertz, 'Hz')}"
        axes.plot(at.real, at.imag, marker, ms=7, mec="black", mfc=fill, label=label)
    axes.set(xlim=(-1.12, 1.12), ylim=(-1.12, 1.12), aspect=1, title=title)
    axes.set_axis_off()
    figure.legend(loc="outside lower center", ncols=2, title=f"Referred to {circuit.z0_ohm:g} ohm")
    return figure


def _draw_smith_grid(axes: Any, traces: Complexes) -> None:
    along = np.tan(np.linspace(-1.57, 1.57, 601))
    style = {"color": "0.35", "size": 8, "ha": "center", "va": "center", "zorder": 1.5}
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    for value in (0.2, 0.5, 1, 2, 5, 0):
        for line in (value + 1j * along, np.abs(along) + 1j * value, np.abs(along) - 1j * value):
            grid = reflection(line, 1.0)
            axes.plot(grid.real, grid.imag, color="0.85" if value else "0.5", lw=0.7, zorder=1)
        if not value:
            continue
        for sign, text in ((1j, f"{value:g}j"), (-1j, f"\N{MINUS SIGN}{value:g}j")):
            at = 1.07 * (sign * value - 1) / (sign * value + 1)
            axes.text(at.real, at.imag, text, **style)
        # A resistance goes in the first corner of its crossing that the traces leave clear.
        text = f"{value:g}"
        aside = 0.018 + 0.011 * len(text)
        offsets = np.add.outer([-aside, aside, 2 * aside], [0.035j, -0.04j]).ravel()
        corners = (value - 1) / (value + 1) + offsets
        at = corners[np.abs(corners[:, None] - traces).min(axis=1).clip(max=0.05).argmax()]
        axes.text(at.real, at.imag, text, bbox=backing, **style)


def _model(band: Sweep, circuit: Circuit) -> Sweep:
    frequency = np.union1d(
        np.linspace(band.frequency_hz[0], band.frequency_hz[-1], 400),
        band.thinned(400).frequency_hz,
    )
    return Sweep(frequency, circuit.impedance(frequency))
