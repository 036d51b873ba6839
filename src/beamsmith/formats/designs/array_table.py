"""The design.csv and layout.csv of an array of any shape."""

import numpy as np

from beamsmith.formats.output import to_csv
from beamsmith.physics.design import Design


def array_csv(design: Design) -> str:
    """A row for each element, in the layout's order, with every number in full."""
    rows = np.column_stack([design.positions, design.amplitudes, design.phases_deg])
    return to_csv(("x", "y", "z", "amplitude", "phase_deg"), rows.tolist())


def layout_csv(design: Design) -> str:
    """The positions of the elements that are on, in wavelengths, as `layout` reads them."""
    return to_csv(("x", "y", "z"), design.positions[design.amplitudes > 0].tolist())
