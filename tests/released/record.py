"""Records what a release offers and stores, in a folder named after its version.

With that release installed: python tests/released/record.py PATH_TO_ITS_CHECKOUT
"""

import contextlib
import io
import json
import lzma
import pickle
import shutil
import sys
import tarfile
import tempfile
from importlib import import_module
from pathlib import Path

import manual
import numpy as np
import surface

import beamsmith
from beamsmith.physics.threads import limit_threads
from beamsmith.problems.dipoles import load_dipoles

MODULES = [
    *(f"beamsmith{part}" for part in ("", ".problems", ".problems.dipoles", ".swarm", ".pygmo")),
    *(f"beamsmith.{part}" for part in ("testing", "study", "report.study")),
    "beamsmith_algorithms",
    "beamsmith_baselines",
]
CHECKPOINTS = {
    "amplitude": ("notch-20", {}),
    "amplitude-power": ("nulls-20", {"objective": "power"}),
    "positions": ("positions-32-null", {}),
    "mask": ("mask-40", {}),
    "mask-complex": ("shaped-50", {}),
    "dual-beam": ("dual-beam-drr", {}),
    "dual-beam-front": ("dual-beam-pareto", {}),
    "circuit": ("circuit-dra", {}),
    "circuit-delay": ("circuit-dra", {"delay": True, "series_resistance": True, "bounds": None}),
    "dipoles": ("dipoles-yagi", {"dipoles": 2}),
    "dipoles-paper": ("dipoles-yagi", {"dipoles": 2, "form": "paper"}),
}
LINE = {"n_elements": 8, "steer": 15, "sidelobes_from": 24}
HELD = {"nulls": [-40], "null_depth_db": -40, "notches": [[60, 0, 4, -30]]}
CODES = {"phase_bits": 5, "attenuator_step_db": 0.5, "attenuator_range_db": 15.5}
ARRAYS = {
    "array": ("array", {"n_elements": [4, 3], "element": "cos", "sll_db": -15, "dead": [2]}),
    "array-limits": ("array", LINE | HELD | {"sll_db": -15, "min_yield": 0.5}),
    "array-amplitude": ("ring-24", {"control": "amplitude"}),
    "array-front": ("array", LINE | {"objectives": ["sll_db", "hpbw_deg"]}),
    "array-codes": ("array", LINE | HELD | CODES | {"dead": [3]}),
    "array-phase": ("array", LINE | {"control": "phase"}),
    "array-on-off": ("array", LINE | {"control": "on-off", "n_on": 6}),
    "array-fewest": ("array", LINE | {"control": "on-off", "sll_db": -8}),
    "array-band": ("array", LINE | HELD | {"band": ["9.5 GHz", "10.5 GHz"]}),
    "array-patterns": (
        "array",
        {"element": "line-12.out", "steer": 20, "sidelobes_from": 16}
        | {"s_parameters": "line-12.s12p", "max_active_reflection_db": -8},
    ),
    "placement": ("placement", {"n_elements": 8, "radius": 1.2, "sidelobes_from": 30}),
    "placement-scan": (
        "placement",
        {"n_elements": 8, "size": [2, 2], "sidelobes_from": 35, "max_scan": 20, "element": "cos"},
    ),
}
NEC = Path(__file__).resolve().parents[1] / "nec" / "arrays"
KEPT = {
    "fit": ["model.json"],
    "study": ["study.json", "runs"],
    "array-study": ["study.json", "runs"],
    "array": ["design.csv", "result.json"],
    "codes": ["design.csv", "codes.csv", "result.json"],
    "thinned": ["design.csv", "layout.csv", "result.json"],
    "placed": ["design.csv", "layout.csv", "result.json"],
}


def offered(work):
    entries = surface.entry_points()
    names = [f"{module}:{name}" for module in MODULES for name in import_module(module).__all__]
    names += [target for group in entries.values() for target in group.values()]
    targets = {name: surface.resolve(name) for name in sorted(set(names))}
    printed = {name: surface.command_json(line, work) for name, line in surface.COMMANDS.items()}
    return {
        "names": {
            name: {"parameters": surface.parameters(target), "members": surface.members(target)}
            for name, target in targets.items()
        },
        "entry_points": entries,
        "cases": beamsmith.list_problems(),
        "flags": surface.flags(),
        "json_keys": {name: sorted(surface.key_paths(each)) for name, each in printed.items()},
        "study_runs": printed["compare"]["runs"],
        "array_study_runs": printed["compare on arrays"]["runs"],
        "model_dbi_at_90_0": load_dipoles(work / "fit" / "model.json")
        .directivity_dbi(90, 0)
        .item(),
    }


def pickles():
    for label, (case, keys) in (CHECKPOINTS | ARRAYS).items():
        for name in ("qeo", "mqwpa", "qpso", "dandelion")[: 1 if "patterns" in label else 4]:
            algorithm = beamsmith.get_algorithm(name, pop_size=12)
            algorithm.setup(beamsmith.get_problem(case, **keys), termination=("n_gen", 12), seed=1)
            for _ in range(4):
                algorithm.next()
            yield f"{name}-{label}.checkpoint", pickle.dumps(algorithm)
    cases = {case: (case, {}) for case in ("notch-20", "circuit-dra", "dual-beam")} | ARRAYS
    for label, (case, keys) in cases.items():
        solution = beamsmith.solve(case, settings=keys, algorithm="qpso", n_evals=200)
        measured = solution.design, solution.metrics, solution.limits
        yield f"{label}.solution", pickle.dumps((solution, measured))
    for label, (case, keys) in ARRAYS.items():
        problem = beamsmith.get_problem(case, **keys)
        X = np.random.default_rng(0).random((6, problem.n_var))
        weights = [problem.decode(x).weights for x in X]
        scores = problem.evaluate(X, return_values_of=["F", "G"])
        yield f"{label}.scores", pickle.dumps((problem, X, weights, *scores))
    yield "beams.table", pickle.dumps(beamsmith.get_problem(surface.BEAMS))


def stop_halfway(out):
    def stop(share):
        if share >= 0.5:
            raise KeyboardInterrupt

    with limit_threads(1), contextlib.suppress(KeyboardInterrupt):
        beamsmith.solve(surface.BEAMS, out=out, on_progress=stop)


def record(checkout, folder, work):
    folder.mkdir()
    (folder / "offered.json").write_text(json.dumps(offered(work), separators=(",", ":")) + "\n")
    shutil.copytree(work / "out", folder / "out")
    for parent, names in KEPT.items():
        (folder / parent).mkdir()
        for name in names:
            shutil.move(work / parent / name, folder / parent / name)
    with tarfile.open(folder / "pickles.tar.xz", "w:xz") as archive:
        for name, data in pickles():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    stop_halfway(folder / "beams")
    (folder / "manual").mkdir()
    beamsmith.copy_examples(work / "examples")
    shutil.make_archive(folder / "manual" / "examples", "xztar", work / "examples")
    for page in [checkout / "README.md", *(checkout / "docs").glob("*.md")]:
        if text := manual.script(page):
            (folder / "manual" / f"{page.stem.lower()}.py.txt").write_text(text, "utf-8")


if __name__ == "__main__":
    checkout, folder = Path(sys.argv[1]).resolve(), Path(__file__).resolve().parent
    with tempfile.TemporaryDirectory() as work, contextlib.chdir(work):
        shutil.copy(NEC / "line-12.s12p", work)
        Path("line-12.out").write_bytes(lzma.decompress((NEC / "line-12.out.xz").read_bytes()))
        record(checkout, folder / beamsmith.__version__, Path(work))
