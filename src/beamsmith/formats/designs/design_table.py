"""Linear designs: written as CSV, and read from any file whose elements lie on a line."""

import warnings
from pathlib import Path

import numpy as np

from beamsmith.errors import InputError
from beamsmith.formats.designs.elements import Elements, read_elements
from beamsmith.formats.designs.options import Spacing
from beamsmith.formats.output import to_csv
from beamsmith.physics.design import Design

_OFF_LINE = 1e-3  # wavelengths: the rounding of printed coordinates


def design_csv(design: Design) -> str:
    """The design as CSV text, every number in full."""
    rows = zip(design.positions, design.amplitudes, design.phases_deg, strict=True)
    return to_csv(("position", "amplitude", "phase_deg"), rows)


def read_design(
    path: Path,
    *,
    half: str | None = None,
    odd: bool = False,
    spacing: Spacing | None = None,
    amplitude_db: bool = False,
    units: str | None = None,
    frequency_hz: float | None = None,
    notes: list[str] | None = None,
) -> Design:
    """The linear design in a file, in wavelengths and sorted by position.

    The keywords are those of `read_elements`. What the user should know is added to `notes`, or
    else raised as Python warnings.
    """
    elements = read_elements(
        path,
        half=half,
        odd=odd,
        spacing=spacing,
        amplitude_db=amplitude_db,
        units=units,
        frequency_hz=frequency_hz,
    )
    line = as_line(elements)
    if line is None:
        raise InputError(f"{path}: the layout is not a line, and a linear array is needed here")
    design, remarks = line
    if notes is not None:
        notes += remarks
    for remark in remarks if notes is None else ():
        warnings.warn(remark, stacklevel=2)
    return design


def as_line(elements: Elements) -> tuple[Design, list[str]] | None:
    """The design along the elements' own line, with all notes; None if they are on no line."""
    places = elements.positions
    offsets = places - places.mean(axis=0)
    varying = np.ptp(places, axis=0) > 0
    direction = varying.astype(float)
    if varying.sum() > 1:
        direction = np.linalg.svd(offsets, full_matrices=False)[2][0]
        direction *= np.sign(direction[np.argmax(np.abs(direction) > 1e-3)])
    along = places @ direction
    astray = np.linalg.norm(offsets - np.outer(offsets @ direction, direction), axis=1).max()
    if astray > min(_OFF_LINE, 0.01 * np.ptp(along)) or len(np.unique(along)) < len(along):
        return None
    notes = list(elements.notes)
    if varying[1:].any():
        x, y, z = np.round(direction, 3) + 0.0
        notes.append(
            f"The elements lie on a line along ({x:g}, {y:g}, {z:g}). Positions are measured along "
            "it, and angles from its broadside."
        )
    order = np.argsort(along)
    return Design(along[order], elements.weights[order]), notes
