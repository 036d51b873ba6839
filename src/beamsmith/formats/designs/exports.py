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


def hfss_text(design: Design, names: Sequence[str] | None) -> str:
    """The file of Edit Sources, whose magnitudes are incident powers."""
    if names is None or are_nec_ports(names) or all(map(str.isdecimal, names)):
        names = [f"Port{n + 1}" for n in range(len(design.weights))]
    text, design = io.StringIO(), _scaled(design)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("Source", "Magnitude", "Phase"))
    for name, size, phase in zip(names, design.amplitudes, design.phases_deg, strict=True):
        inert = "'" * name.startswith(("=", "+", "-", "@"))
        source = inert + name + ":1" * (":" not in name)  # its first mode
        writer.writerow((source, f"{size**2:.15g}W", f"{phase:z.15g}deg"))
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
