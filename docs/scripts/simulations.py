"""Remakes the simulated data of docs/examples, with nec2c: python docs/scripts/simulations.py"""

import itertools
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

EXAMPLES = Path(__file__).parents[1] / "examples"
FRONT = "RP 0 13 24 1000 0 0 7.5 15"


def run(*cards):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck").write_text("\n".join(["CE", *cards, "EN", ""]))
        subprocess.run(["nec2c", "-i", "deck", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_text()


def wire(tag, segments, start, end, radius):
    return f"GW {tag} {segments} {' '.join(f'{each:.5f}' for each in (*start, *end))} {radius}"


def numbers(output, title, width):
    """The rows of this many numbers under each such title."""
    for block in output.split(title)[1:]:
        lines = (re.findall(r"-?\d+\.?\d*(?:E[-+]\d+)?", line) for line in block.splitlines())
        rows = itertools.dropwhile(lambda row: len(row) != width, lines)
        yield np.array(list(itertools.takewhile(lambda row: len(row) == width, rows)), float)


def save(name, header, rows, formats):
    np.savetxt(EXAMPLES / name, rows, formats, header=header, comments="")


def panel():
    """Sixteen dipoles over a ground plane. Each is driven in turn, with 50 ohms at every port."""
    steps = 0.028 * (np.arange(4) - 1.5)
    places = [(x, y) for y in steps for x in steps]
    wires = [
        wire(tag, 9, (x, y - 0.0115, 0.0129), (x, y + 0.0115, 0.0129), 0.0002)
        for tag, (x, y) in enumerate(places, 1)
    ]
    loads = [f"LD 4 {tag} 5 5 50 0" for tag in range(1, 17)]
    drives = [card for tag in range(1, 17) for card in (f"EX 0 {tag} 5 0 1 0", FRONT)]
    output = run(*wires, "GE 1", "GN 1", *loads, "FR 0 1 0 0 5800 0", *drives)
    rows = [
        [element, *row[[0, 1, 7, 8, 9, 10]]]
        for element, block in enumerate(numbers(output, "RADIATION PATTERNS", 11), 1)
        for row in block
    ]
    header = "element,theta_deg,phi_deg,Etheta_mag,Etheta_phase_deg,Ephi_mag,Ephi_phase_deg"
    save("wifi-patterns.csv", header, rows, "%d,%g,%g,%.4f,%.1f,%.4f,%.1f")


def inverted_f():
    """An inverted F on a ground plane, over a band."""
    height, feed, length = 0.011, 0.003, 0.0243
    corners = [(0, 0, 0), (0, 0, height), (feed, 0, height), (length, 0, height), (feed, 0, 0)]
    wires = [
        wire(tag, segments, corners[start], corners[end], 0.0002)
        for tag, (segments, start, end) in enumerate(
            [(5, 4, 2), (5, 0, 1), (2, 1, 2), (20, 2, 3)], 1
        )
    ]
    output = run(*wires, "GE 1", "GN 1", "EX 0 1 1 0 1 0", "FR 0 121 0 0 2150 5", "XQ")
    ohms = np.array([block[0, 6:8] for block in numbers(output, "ANTENNA INPUT", 11)]) @ [1, 1j]
    s11 = (ohms - 50) / (ohms + 50)
    rows = np.column_stack([2150 + 5 * np.arange(121), s11.real, s11.imag])
    save("antenna.s1p", "! An inverted F, by nec2c\n# MHz S RI R 50", rows, "%g %.5f %.5f")


def yagi():
    """The near field of a three-element Yagi at 435 MHz, on a sphere around it."""
    rods = [(-0.14, 0.168), (0.0, 0.16), (0.13, 0.149)]
    wires = [wire(tag, 21, (x, 0, -z), (x, 0, z), 0.002) for tag, (x, z) in enumerate(rods, 1)]
    z, turns = (np.arange(240) - 119.5) / 120, np.pi * (3 - 5**0.5) * np.arange(240)
    points = 0.6 * np.column_stack([np.sqrt(1 - z * z) * f(turns) for f in (np.cos, np.sin)] + [z])
    probes = [f"NE 0 1 1 1 {x:.4f} {y:.4f} {z:.4f} 0 0 0" for x, y, z in points]
    output = run(*wires, "GE 0", "FR 0 1 0 0 435 0", "EX 0 2 11 0 1 0", *probes)
    rows = np.vstack(list(numbers(output, "NEAR ELECTRIC FIELDS", 9)))
    header = "x_m,y_m,z_m," + ",".join(f"E{axis}_mag,E{axis}_phase_deg" for axis in "xyz")
    save("scan.csv", header, rows, ",".join(["%.4f"] * 3 + ["%.4e,%.2f"] * 3))


if __name__ == "__main__":
    panel()
    inverted_f()
    yagi()
