"""Linear designs: written as CSV, and made of any elements that lie on a line."""

import numpy as np

from beamsmith.formats.designs.elements import Elements
from beamsmith.formats.output import to_csv
from beamsmith.physics.design import Design

_OFF_LINE = 1e-3  # wavelengths: the rounding of printed coordinates


def design_csv(design: Design) -> str:
    """The design as CSV text, every number in full."""
    rows = zip(design.positions, design.amplitudes, design.phases_deg, strict=True)
    return to_csv(("position", "amplitude", "phase_deg"), rows)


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
