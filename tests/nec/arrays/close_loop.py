"""Design on nec2c's element patterns, export, and measure the result in nec2c on a fine grid.

    python tests/nec/arrays/close_loop.py

It needs nec2c, and rewrites the files beside it, which let the tests do without.
"""

import json
import lzma
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import beamsmith

HERE = Path(__file__).parent
DEEP = {"null_depth_db": -55}
CASES = {
    "line-12": {"steer": 20, "sidelobes_from": 16, "nulls": [-41], **DEEP},
    "panel-4x3": {"steer": [20, 30], "sidelobes_from": 45, "nulls": [[62, 203]], **DEEP},
    "slants-9": {
        "steer": [25, 40],
        "sidelobes_from": 50,
        "nulls": [[53, 187]],
        **DEEP,
        "polarization": "y",
    },
    "ring-10": {
        "steer": [90, 12],
        "coverage": "xy",
        "sidelobes_from": 50,
        "nulls": [[90, 131]],
        **DEEP,
    },
}


def own_decks():
    """Dipoles at many slants, far from the origin and fed off centre; and a ring in free space."""
    slants, ring = [], []
    for n in range(9):
        middle = np.array([7 + 0.26 * (n % 3), -4 + 0.27 * (n // 3), 0.12])
        turn = np.radians(25 + 17 * (n * 4 % 5))
        half = 0.115 * np.array([np.cos(turn), np.sin(turn), 0.1])
        slants.append((10 + n, *(middle - half), *(middle + half)))
    for n in range(10):
        x, y = 0.3 * np.cos(n * np.pi / 5), 0.3 * np.sin(n * np.pi / 5)
        ring.append((n + 1, x, y, -0.115, x, y, 0.115))
    return {
        "slants-9": deck(slants, "GE 1\nGN 1", 3, "RP 0 16 48 1000 0 0 6 7.5 100"),
        "ring-10": deck(ring, "GE 0", 4, "RP 0 1 72 1000 90 0 0 5"),
    }


def deck(wires, ground, segment, request):
    cards = ["CM Dipoles fed through 75 ohms", "CE"]
    cards += [
        f"GW {tag} 7 " + " ".join(f"{v:.5f}" for v in ends) + " 0.001" for tag, *ends in wires
    ]
    cards += [ground, *(f"LD 4 {wire[0]} {segment} {segment} 75 0" for wire in wires)]
    cards += ["FR 0 1 0 0 600 0"]
    for n, wire in enumerate(wires):  # each with a voltage of its own, which must not matter
        cards += [f"EX 0 {wire[0]} {segment} 0 {1 + n % 3} {n % 2}", request]
    return "\n".join([*cards, "EN", ""])


def nec2c(text, folder):
    (folder / "run.nec").write_text(text)
    subprocess.run(["nec2c", "-i", "run.nec", "-o", "run.out"], cwd=folder, check=True)
    return (folder / "run.out").read_text()


def driven(structure, cards, requests, folder):
    """Rows of theta, phi, E-theta and E-phi, and the watts that the sources could give."""
    out = nec2c(structure + cards + "".join(each + "\n" for each in requests) + "EN\n", folder)
    rows = [
        line.split()
        for line in out[out.index("RADIATION PATTERNS") :].split("\n")
        if re.match(r" *-?\d+\.\d\d +-?\d+\.\d\d ", line)
    ]
    table = np.array([row[:2] + row[-4:] for row in rows], float)
    ohms = float(re.search(r"LD 4 \d+ \d+ \d+ (\d+)", structure)[1])
    volts = np.array([line.split()[-2:] for line in cards.splitlines()], float)
    fields = table[:, 2::2] * np.exp(1j * np.radians(table[:, 3::2]))
    return table[:, 0], table[:, 1], fields, np.sum(volts**2) / (8 * ohms)


def unit(theta, phi):
    t, p = np.radians(theta), np.radians(phi)
    return np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], -1)


def measured(text, cards, spec, folder):
    """The sidelobe level, the null, and the gain, by NEC's own fields."""
    beam, null, edge = spec["steer"], spec["nulls"][0], spec["sidelobes_from"]
    grid = {
        "xz": "RP 0 9001 1 1000 -90 0 0.02 0",
        "xy": "RP 0 1 18000 1000 90 0 0 0.02",
        "front": "RP 0 451 900 1000 0 0 0.2 0.4",
    }[spec["coverage"]]
    requests = [f"RP 0 1 1 1000 {theta} {phi} 0 0" for theta, phi in (beam, null)] + [grid]
    theta, phi, fields, watts = driven(text[: text.index("EX 0")], cards, requests, folder)
    c, s = np.cos(np.radians(beam[1])), np.sin(np.radians(beam[1]))
    along = {"theta": (1, 0), "phi": (0, 1), "x": (c, -s), "y": (s, c)}[spec["polarization"]]
    wanted, total = abs(fields[0] @ along) ** 2, np.sum(np.abs(fields) ** 2, axis=1)
    off = np.degrees(np.arccos((unit(theta, phi) @ unit(*beam)).clip(-1, 1)))
    figures = {
        "sll_db": total[off >= edge - 1e-6].max() / wanted,
        "null_db": total[1] / wanted,
        "pointing_loss_db": total.max() / total[0],
        "cross_polar_db": max(total[0] / wanted - 1, 1e-20),
        "realised_gain_dbi": 4 * np.pi * wanted / (2 * 376.73 * watts),
    }
    return {name: round(float(10 * np.log10(value)), 4) for name, value in figures.items()}


def main():
    for name, text in own_decks().items():
        (HERE / f"{name}.nec").write_text(text)
    results = {}
    for name, keys in CASES.items():
        with tempfile.TemporaryDirectory() as scratch:
            folder, text = Path(scratch), (HERE / f"{name}.nec").read_text()
            listing = nec2c(text, folder)
            (HERE / f"{name}.out.xz").write_bytes(lzma.compress(listing.encode()))
            (patterns := folder / f"{name}.out").write_text(listing)
            spec = {"kind": "array", "element": str(patterns), **keys}
            solution = beamsmith.solve(spec, out=folder / "out", export="nec")
            cards = (folder / "out" / "excitation.nec").read_text()
            found = measured(text, cards, solution.spec, folder)
            results[name] = {"keys": keys, "cards": cards.splitlines(), "nec2c": found}
            for figure, value in found.items():
                print(f"{name:10} {figure:18} {solution.metrics[figure]:9.3f} nec2c {value:9.3f}")
            print(f"{name:10} bound {solution.bound_db:.3f}", *solution.warnings, sep="\n  ")
    (HERE / "loops.json").write_text(json.dumps(results, indent=1) + "\n")


if __name__ == "__main__":
    main()
