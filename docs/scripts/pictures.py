"""Remakes the manual's pictures: python docs/scripts/pictures.py [NAME ...]"""

import io
import os
import sys
from pathlib import Path

from PIL import Image

import beamsmith

DOCS = Path(__file__).resolve().parents[1]


def solved(name, which=None):
    return lambda: beamsmith.solve(f"{name}.toml").plot(which=which)


def ideal_weights_on_the_simulation():
    ideal = beamsmith.solve("wifi-panel.toml").design
    return beamsmith.check(ideal, "wifi-simulated.toml").plot()


PLAIN = ("panel", "narrowest", "cosecant", "one-null", "endfire", "ring", "beams", "wifi-built")
PICTURES = {name: solved(name) for name in PLAIN} | {
    "thinned": solved("thinned", "excitation"),
    "wifi-panel": solved("wifi-panel", "excitation"),
    "wifi-checked": ideal_weights_on_the_simulation,
    "front": lambda: beamsmith.solve("dual-beam-pareto", within={"drr": 6}).plot(which="front"),
    "circuit": lambda: beamsmith.fit_circuit("antenna.s1p").plot(),
    "dipoles": lambda: beamsmith.fit_dipoles("scan.csv", frequency="435 MHz", dipoles=6).plot(),
}

if __name__ == "__main__":
    os.chdir(DOCS / "examples")
    for name in sys.argv[1:] or PICTURES:
        drawn = io.BytesIO()
        PICTURES[name]().savefig(drawn, format="png", dpi=100)
        # A palette makes the file a third of the size.
        few_colours = Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        few_colours.save(DOCS / "pictures" / f"{name}.png", optimize=True)
