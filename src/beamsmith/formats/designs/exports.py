"""A design's excitation as a simulator imports it."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from beamsmith.formats.designs.nec_cards import are_nec_ports, ex_cards
from beamsmith.formats.nec_listing import port_name
from beamsmith.physics.constants import SPEED_OF_LIGHT
from beamsmith.physics.design import Design

FILE_NAMES = {"nec": "excitation.nec", "hfss": "excitation_hfss.csv", "cst": "excitation_cst.tsv"}


def nec_text(design: Design, names: Sequence[str] | None) -> str:
    """EX cards in peak volts. Without NEC's own names, port n is segment 1 of tag n."""
    if names is None or not are_nec_ports(names):
        names = [port_name(n + 1, 1) for n in range(len(design.weights))]
    return ex_cards(_scaled(design).weights, names)


def hfss_text(
    design: Design, names: Sequence[str] | None, terminal_watts: Sequence[float] | None = None
) -> str:
    """The file of Edit Sources: incident powers for modes, and incident volts for terminals.

    `terminal_watts` is the power that one volt brings to each terminal.
    """
    if names is None or are_nec_ports(names) or all(map(str.isdecimal, names)):
        names = [f"Port{n + 1}" for n in range(len(design.weights))]
    if terminal_watts is not None:
        design = Design(design.positions, design.weights / np.sqrt(terminal_watts))
    text, design = io.StringIO(), _scaled(design)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("Source", "Magnitude", "Phase"))
    for name, size, phase in zip(names, design.amplitudes, design.phases_deg, strict=True):
        source = f"'{name}" if name.startswith(("=", "+", "-", "@")) else name
        if terminal_watts is None and ":" not in name:
            source += ":1"  # its first mode
        magnitude = f"{size**2:.15g}W" if terminal_watts is None else f"{size:.15g}V"
        writer.writerow((source, magnitude, f"{phase:z.15g}deg"))
    return text.getvalue()


def cst_text(design: Design, frequency_hz: float) -> str:
    """An array's TSV: positions in metres, amplitudes, and phases in degrees."""
    design, count = _scaled(design), len(design.weights)
    places = np.zeros((count, 3))
    places[:, : design.positions.size // count] = design.positions.reshape(count, -1)
    rows = np.column_stack(
        [places * SPEED_OF_LIGHT / frequency_hz, design.amplitudes, design.phases_deg]
    )
    lines = [
        "# Created by beamsmith",
        "# unit: meters",
        f"# design frequency: {frequency_hz:.15g} Hz",
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma",
    ]
    for number, row in enumerate(rows.tolist(), start=1):
        lines.append("\t".join([str(number), *(f"{each:z.15g}" for each in row), "0", "0", "0"]))
    return "\n".join(lines) + "\n"


def _scaled(design: Design) -> Design:
    return Design(design.positions, design.weights / np.abs(design.weights).max())
