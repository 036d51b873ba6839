"""A table of beams: sidelobe level and gain against direction."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.spatial.directions import direction
from beamsmith.report.figures import BLUE, SKY, VERMILION, Figure, literal, new_figure

Entries = Sequence[Mapping[str, Any]]  # beams as result.json holds them


def sweep_figure(entries: Entries, sll_db: float | None, title: str) -> Figure:
    """Curves along a sweep in one plane; for scattered beams, two u-v maps."""
    gains = _column(entries, "metrics", "directivity_dbi")
    label = "Directivity (dBi)"
    if np.isnan(gains).all():  # the patterns hold only a cut
        gains, label = -_column(entries, "metrics", "taper_loss_db"), "Gain against the most (dB)"
    along = _along(entries)
    figure = new_figure(8, 6) if along else new_figure(12, 5)
    figure.suptitle(literal(title))
    first, second = figure.subplots(2, sharex=True) if along else figure.subplots(1, 2)
    draw_levels(first, entries, sll_db)
    if along is None:
        _draw_map(second, entries, gains, label)
    else:
        order = np.argsort(along[0])
        second.plot(along[0][order], gains[order], "o-", color=BLUE, ms=4)
        second.set(xlabel=along[1], ylabel=label)
        if np.ptp(gains) < 0.5:  # or rounding noise would fill the plot
            second.set_ylim(gains.mean() - 0.5, gains.mean() + 0.5)
        second.grid(alpha=0.25)
        first.label_outer()
    return figure


def draw_levels(axes: Any, entries: Entries, sll_db: float | None) -> None:
    """Each beam's sidelobe level."""
    levels, along = _column(entries, "metrics", "sll_db"), _along(entries)
    if along is None:
        _draw_map(axes, entries, levels, "Sidelobe level (dB)")
        return
    order = np.argsort(along[0])
    axes.plot(along[0][order], levels[order], "o-", color=BLUE, ms=4, label="as designed")
    built = _column(entries, "as_built", "sll_db_median")[order]
    axes.plot(along[0][order], built, "s-", color=SKY, ms=3, label="as built, median")
    if sll_db is not None:
        axes.axhline(sll_db, color=VERMILION, ls="--", lw=1.2, label="limit")
    if (missed := ~np.array([entry["feasible"] for entry in entries])).any():
        axes.plot(
            along[0][missed], levels[missed], "x", color=VERMILION, ms=9, label="misses a limit"
        )
    axes.set(xlabel=along[1], ylabel="Sidelobe level (dB)")
    axes.grid(alpha=0.25)
    axes.legend(fontsize="small")


def _along(entries: Entries) -> tuple[Floats, str] | None:
    """The one angle that varies, and its label."""
    theta, phi = np.array([entry["steer"] for entry in entries], float).T
    tilted = phi[theta != 0] if theta.any() else np.zeros(1)
    if np.ptp(tilted % 180) < 1e-9:
        plane = tilted[0] % 180
        signed = theta * np.where(np.cos(np.radians(phi - plane)) < 0, -1, 1)
        return signed, f"Theta (degrees), in the plane phi = {plane:.4g}°"
    return (phi, f"Phi (degrees), at theta = {theta[0]:.4g}°") if np.ptp(theta) < 1e-9 else None


def _draw_map(axes: Any, entries: Entries, values: Floats, label: str) -> None:
    u, v, _ = direction(*np.array([entry["steer"] for entry in entries], float).T).T
    dots = axes.scatter(
        u, v, c=values, s=np.clip(12_000 / len(u), 12, 220), edgecolors="0.4", lw=0.3
    )
    axes.set(xlabel="u = sin(theta) cos(phi)", ylabel="v = sin(theta) sin(phi)", aspect="equal")
    axes.margins(0.1)
    axes.figure.colorbar(dots, ax=axes, label=label)


def _column(entries: Entries, group: str, name: str) -> Floats:
    return np.array([entry[group][name] for entry in entries], float)
