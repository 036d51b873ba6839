"""What nec2c gives for arrays with lines, doubled loads and unequal sources.

    python tests/nec/arrays/networks.py

It needs nec2c, and rewrites the files beside it, which let the tests do without.
"""

import json
import lzma
import re
import tempfile
from pathlib import Path

import numpy as np
import skrf
from close_loop import HERE, measured, nec2c

import beamsmith

KEYS = {"steer": 20, "sidelobes_from": 25, "nulls": [-30], "null_depth_db": -55}
OHMS = np.array([50.0, 200, 50, 200])
WIRES = "".join(f"GW {n + 1} 7 {n / 2} -.235 0 {n / 2} .235 0 .001\n" for n in range(4))
VOLTS = np.exp(-1j * np.pi * np.sin(np.radians(20)) * np.arange(4))


def cards_of(volts):
    return "".join(f"EX 0 {n + 1} 4 0 {v.real:.9e} {v.imag:.9e}\n" for n, v in enumerate(volts))


def currents(structure, volts, folder):
    out = nec2c(f"{structure}{cards_of(volts)}XQ\nEN\n", folder)
    rows = out[out.index("ANTENNA INPUT PARAMETERS") :].split("\n")[3:7]
    return np.array([complex(*map(float, re.findall(r"\S+E[-+]\d\d", row)[2:4])) for row in rows])


def unequal(folder):
    """The deck, its ports referred to their own sources, and their active reflections."""
    bare = f"CM Dipoles fed through 50 and 200 ohms\nCE\n{WIRES}GE 0\nFR 0 1 0 0 299.8 0\n"
    loaded = bare + "".join(f"LD 4 {n + 1} 4 4 {ohms:g} 0\n" for n, ohms in enumerate(OHMS))
    runs = "".join(f"EX 0 {n + 1} 4 0 1 0\nRP 0 37 1 1000 -90 0 5 0\n" for n in range(4))
    (HERE / "unequal.nec").write_text(f"{loaded}{runs}EN\n")
    admittances = np.array([currents(bare, each + 1e-15 + 0j, folder) for each in np.eye(4)]).T
    scattering = skrf.network.y2s(admittances[None], OHMS)[0]
    rows = [" ".join(f"{each:.8f}" for each in row.copy().view(float)) for row in scattering]
    (HERE / "unequal.ts").write_text(
        "[Version] 2.0\n# MHz S RI R 50\n[Number of Ports] 4\n[Number of Frequencies] 1\n"
        "[Reference] 50 200 50 200\n[Network Data]\n299.8 " + "\n".join(rows) + "\n[End]\n"
    )
    active = VOLTS / currents(loaded, VOLTS, folder) - OHMS
    levels = 20 * np.log10(np.abs((active - OHMS) / (active + OHMS)))
    return {"cards": cards_of(VOLTS).splitlines(), "nec2c": levels.round(4).tolist()}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        results = {"unequal": unequal(folder)}
        for name in ("unequal", "loaded-twice", "lines-held", "lines-open"):
            text = (HERE / f"{name}.nec").read_text()
            listing = nec2c(text, folder)
            (HERE / f"{name}.out.xz").write_bytes(lzma.compress(listing.encode()))
            if name.startswith("lines"):
                (patterns := folder / f"{name}.out").write_text(listing)
                spec = {"kind": "array", "element": str(patterns), **KEYS}
                solution = beamsmith.solve(spec, out=folder / name, export="nec")
                cards = (folder / name / "excitation.nec").read_text()
                found = measured(text, cards, solution.spec, folder)
                levels = {figure: found[figure] for figure in ("sll_db", "null_db")}
                results[name] = {"keys": KEYS, "cards": cards.splitlines(), "nec2c": levels}
                print(name, {figure: solution.metrics[figure] for figure in levels}, levels)
    (HERE / "networks.json").write_text(json.dumps(results, indent=1) + "\n")


if __name__ == "__main__":
    main()
