"""The excitation plot: each element's amplitude and phase, and the gaps if they differ."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.design import Design
from beamsmith.report.arrays.element_numbers import DEAD, number_along
from beamsmith.report.arrays.lengths import IN_WAVELENGTHS, Lengths
from beamsmith.report.figures import BLUE, VERMILION, Figure, literal, new_figure


def excitation_figure(
    design: Design,
    title: str,
    min_amplitude: float,
    min_spacing: float | None,
    lengths: Lengths = IN_WAVELENGTHS,
    dead: Sequence[int] = (),
) -> Figure:
    """The design, with the problem's amplitude floor and minimum spacing if it has them."""
    order = np.argsort(design.positions)
    x, amplitudes, phases = (
        design.positions[order] * lengths.wavelength,
        design.amplitudes[order],
        design.phases_deg[order],
    )
    gaps = np.diff(x)
    phased = bool(np.abs(phases).max() > 1e-4)  # less is a solver's rounding
    uneven = min_spacing is not None or bool(len(gaps) and np.ptp(gaps) > 1e-6 * lengths.wavelength)
    figure = new_figure(height=1.9 + 2 * (1 + phased + uneven))
    figure.suptitle(literal(title))
    panels = list(figure.subplots(1 + phased + uneven, sharex=True, squeeze=False)[:, 0])
    panels[-1].set_xlabel(lengths.label_with_wavelength("Position"))
    number_along(panels[0], design.positions * lengths.wavelength)
    codes = {name: np.array(values)[order] for name, values in design.as_dict().items()}

    floor = min_amplitude * amplitudes.max()
    _stems(panels[0], x, amplitudes, "Amplitude", codes.get("amplitude_codes"))
    broken = np.isin(order, dead)
    if broken.any():
        panels[0].plot(x[broken], amplitudes[broken], label="dead", clip_on=False, **DEAD)
        panels[0].legend(loc="upper right", fontsize="small", frameon=False)
    _limit(panels[0], floor, "amplitude floor", amplitudes.max())
    if phased:
        _stems(
            panels[1],
            x,
            np.where(broken, np.nan, phases),
            "Phase (degrees)",
            codes.get("phase_codes"),
        )
        panels[1].set(ylim=(-200, 235), yticks=np.arange(-180, 181, 90))
    if uneven:
        _stems(panels[-1], x[:-1] + gaps / 2, gaps, lengths.label("Gap"), None)
        _limit(panels[-1], (min_spacing or 0.0) * lengths.wavelength, "minimum spacing", gaps.max())
    return figure


def _stems(axes: Any, x: Floats, y: Floats, label: str, codes: Floats | None) -> None:
    few = len(x) <= 64
    axes.vlines(x, 0, y, color=BLUE, lw=0.8 if few else 0.3, alpha=0.6)
    axes.plot(x, y, "o", color=BLUE, ms=4 if few else 1.5)
    axes.set_ylabel(label)
    axes.grid(alpha=0.25)
    if codes is not None and few:
        axes.set_title("Numbers on the stems are the codes", loc="right", fontsize="small")
        for place, height, code in zip(x, y, codes, strict=True):
            offset = {"xytext": (0, 5), "textcoords": "offset points"}
            axes.annotate(f"{code}", (place, height), ha="center", fontsize=8, **offset)


def _limit(axes: Any, level: float, label: str, highest: float) -> None:
    axes.set_ylim(0, 1.3 * max(highest, level))
    if level:
        axes.axhline(level, color=VERMILION, ls="--", lw=1.2, label=f"{label} {level:g}")
        axes.legend(loc="upper center", fontsize="small", frameon=False)
