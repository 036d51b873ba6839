"""Element patterns: the time and memory of reading them, and of designing on them.

    python tests/benchmarks/patterns.py reading
    HFSS_INDEX=hfss-4x16/turned.txt python tests/benchmarks/patterns.py patches

Each row is a process of its own, so its time includes starting Python, and its memory is its own.
"""

from timing import run_parts, table  # isort: skip

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from pattern_cases import Dipoles, pairs, parts

BUILD = "import beamsmith, sys; beamsmith.get_problem('array', element=sys.argv[1], sll_db=-20)"


def measured(*words):
    """A process's output, its seconds of CPU, and its most megabytes."""
    with subprocess.Popen([sys.executable, *words], stdout=subprocess.PIPE) as process:
        out = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert not status
    return out, f"{usage.ru_utime + usage.ru_stime:.1f}", usage.ru_maxrss // 1024


def patches():
    rows = []
    for steer in (0, 30):
        keys = f"element='{os.environ['HFSS_INDEX']}'", "sidelobes_from=[14, 50]", f"steer={steer}"
        words = [word for key in keys for word in ("--set", key)]
        out, *cost = measured("-m", "beamsmith", "solve", "array", "--json", *words)
        result = json.loads(out)
        levels = result["metrics"]["sll_db"], result["bound_db"]
        rows.append((steer, *(f"{each:.2f}" for each in levels), *cost))
    table(("Steer", "sll_db", "Bound", "CPU seconds", "MB"), rows)


def reading():
    """The sphere every degree, with all the digits that HFSS prints."""
    theta, phi = pairs(np.arange(181), np.arange(361), phi_fastest=True)
    header = "0 180 181\n0 360 361\nFrequencies 1\nFrequency 299792458"
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        one = Path(scratch) / "one.ffd"
        values = parts(Dipoles([[0, 0, 0]]).components(0, theta, phi))
        np.savetxt(one, values, "%.15e", header=header, comments="")
        for n in range(256):
            one.with_name(f"e{n}.ffd").hardlink_to(one)
        for side in (4, 8, 16):
            places = Dipoles.grid(side, side).positions
            lines = [f"P{n}:1 e{n} {x} {y} {z}" for n, (x, y, z) in enumerate(places)]
            index = one.with_name("index.txt")
            index.write_text("\n".join(["Source Name File Name X Y Z", *lines]))
            size = len(places) * one.stat().st_size >> 20
            rows.append((len(places), size, *measured("-c", BUILD, index)[1:]))
    table(("Elements", "MB of files", "CPU seconds", "MB"), rows)


if __name__ == "__main__":
    run_parts([reading, patches])
