"""Fitted dipoles against their samples, and the far field that they predict."""

from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.decibels import power_db
from beamsmith.physics.dipoles.dipole_model import DipoleModel, predicted, relative_error
from beamsmith.physics.dipoles.near_field import NearField, spherical_axes
from beamsmith.physics.dipoles.sampled_directions import Coverage
from beamsmith.report.figures import BLUE, GREEN, VERMILION, Figure, literal, new_figure
from beamsmith.report.polar_axes import set_polar_scales

_RANGE_DB = 30


def _heading(name: str, model: DipoleModel) -> str:
    count, frequency = len(model.positions), engineering(model.frequency_hz, "Hz")
    return f"{count} dipole{'s' * (count > 1)} at {frequency}, fitted to {literal(name)}"


def near_field_figure(name: str, model: DipoleModel, samples: NearField, box: Floats) -> Figure:
    """The model's values against the data's, and where the misfit lies."""
    figure = new_figure(12, 4.6)
    figure.suptitle(
        f"{_heading(name, model)}: near-field error {100 * relative_error(model, samples):.3g}%"
    )
    shown = samples.thinned(2000)
    fitted, peak = predicted(model, shown), np.abs(samples.values).max()
    size, phase = figure.add_subplot(131), figure.add_subplot(132)
    colours = (BLUE, VERMILION, GREEN)
    for label, data, values, colour in zip(
        shown.names, shown.values, fitted, colours, strict=False
    ):
        levels = _decibels(np.array([data, values]) / peak)
        size.plot(*levels, ".", color=colour, ms=4, label=label)
        strong = levels[0] > -40  # the phase of a null means nothing
        angle = np.angle(data[strong], deg=True)
        miss = np.angle(values[strong] / data[strong], deg=True)
        phase.plot(angle, angle + miss, ".", color=colour, ms=4)
    size.set(title="Magnitude (dB below the peak)", xlim=(-60, 2), ylim=(-60, 2))
    phase.set(title="Phase above -40 dB (degrees)", xlim=(-200, 200), ylim=(-200, 200))
    for axes in (size, phase):
        axes.axline((0, 0), slope=1, color="0.5", lw=0.7)
        axes.set(xlabel="Data", ylabel="Dipoles", aspect=1)
        axes.grid(alpha=0.3)
    size.legend()

    space: Any = figure.add_subplot(133, projection="3d")
    misfit = _decibels(np.linalg.norm(fitted - shown.values, axis=0) / peak)
    dots = space.scatter(*shown.points, c=misfit, s=6, depthshade=False)
    space.plot(
        *model.positions.T, "^", color=VERMILION, mec="white", ms=8, zorder=9, label="dipoles"
    )
    corners = np.vstack([box, shown.points.T])
    half = np.ptp(corners, axis=0).max() / 2
    for axis, middle in zip("xyz", (corners.min(axis=0) + corners.max(axis=0)) / 2, strict=True):
        space.set(**{f"{axis}lim": (middle - half, middle + half), f"{axis}label": f"{axis} (m)"})
    space.set_box_aspect((1, 1, 1), zoom=0.85)
    space.locator_params(nbins=4)
    space.tick_params(labelsize=8)
    space.legend(loc="upper left")
    figure.colorbar(dots, ax=space, shrink=0.7, pad=0.1, label="Misfit (dB below the peak)")
    return figure


def far_field_figure(name: str, model: DipoleModel, coverage: Coverage) -> Figure:
    """Directivity over all directions and in two cuts through the beam, with the gaps marked."""
    top, beam_theta, beam_phi = model.peak
    figure = new_figure(11, 7.6)
    title = f"{_heading(name, model)}\nPredicted directivity, at most {top:.2f} dBi"
    if coverage.share < 0.999:
        title += "\nHatched or dotted: no samples lie that way, so the prediction is unsupported"
    figure.suptitle(title)
    grid = figure.add_gridspec(2, 2, wspace=0.12, hspace=0.06)
    draw_directivity(figure.add_subplot(grid[0, :]), model, coverage)

    turn = np.linspace(0, 360, 721)
    cuts = (
        (f"Theta, in the plane phi = {round(beam_phi) % 360}°", turn, np.full_like(turn, beam_phi)),
        (f"Phi, on the cone theta = {beam_theta:.0f}°", np.full_like(turn, beam_theta), turn),
    )
    if abs(np.sin(np.radians(beam_theta))) < 0.3:  # a cone around the pole shows nothing
        across = beam_phi + 90
        cuts = (
            cuts[0],
            (f"Theta, in the plane phi = {round(across) % 360}°", turn, turn * 0 + across),
        )
    for column, (label, cut_theta, cut_phi) in enumerate(cuts):
        polar: Any = figure.add_subplot(grid[1, column], projection="polar")
        level = np.maximum(model.directivity_dbi(cut_theta, cut_phi), top - _RANGE_DB)
        polar.plot(np.radians(turn), level, ":", color=BLUE)
        polar.plot(
            np.radians(turn),
            np.where(_covered(coverage, cut_theta, cut_phi), level, np.nan),
            color=BLUE,
            lw=2,
        )
        polar.set(title=label, anchor="E")  # which leaves the scale its room
        set_polar_scales(polar, top - _RANGE_DB, top + 2, "Directivity (dBi)")
        if cut_theta is turn:
            polar.set(theta_zero_location="N", theta_direction=-1)
    return figure


def draw_directivity(axes: Any, model: DipoleModel, coverage: Coverage) -> None:
    """Directivity over all directions, hatched where no samples lie."""
    top = model.peak[0]
    phi, theta = np.meshgrid(np.arange(-180, 181, 2), np.arange(0, 91 if model.ground else 181, 2))
    levels = model.directivity_dbi(theta, phi)
    floor = np.clip(levels.min(), top - _RANGE_DB, top - 3)
    mesh = axes.pcolormesh(phi, theta, levels, vmin=floor, vmax=top, shading="gouraud")
    gaps = ~_covered(coverage, theta, phi)
    if gaps.any():
        axes.contourf(phi, theta, gaps, levels=[0.5, 1.5], colors="none", hatches=["//"])
    axes.set(xlabel="phi (degrees)", ylabel="theta (degrees)", ylim=(theta.max(), 0))
    axes.set(xticks=range(-180, 181, 45), yticks=range(0, theta.max() + 1, 30))
    axes.figure.colorbar(mesh, ax=axes, label="Directivity (dBi)")


def _covered(coverage: Coverage, theta_deg: Any, phi_deg: Any) -> Any:
    return coverage.covers(
        np.moveaxis(spherical_axes(np.radians(theta_deg), np.radians(phi_deg))[0], 0, -1)
    )


def _decibels(ratio: Any) -> Any:
    return power_db(np.abs(ratio) ** 2, lowest_db=-160)
