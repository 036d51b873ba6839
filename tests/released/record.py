"""Records what a release offers and stores, in a folder named after its version.

With that release installed: python tests/released/record.py PATH_TO_ITS_CHECKOUT
"""

import io
import json
import pickle
import re
import shutil
import sys
import tarfile
import tempfile
from importlib import import_module
from pathlib import Path

import surface

import beamsmith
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
KEPT = {"fit": ["model.json"], "study": ["study.json", "runs"]}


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
        "model_dbi_at_90_0": load_dipoles(work / "fit" / "model.json")
        .directivity_dbi(90, 0)
        .item(),
    }


def pickles():
    for label, (case, keys) in CHECKPOINTS.items():
        for name in ("qeo", "mqwpa", "qpso", "dandelion"):
            algorithm = beamsmith.get_algorithm(name, pop_size=12)
            algorithm.setup(beamsmith.get_problem(case, **keys), termination=("n_gen", 12), seed=1)
            for _ in range(4):
                algorithm.next()
            yield f"{name}-{label}.checkpoint", pickle.dumps(algorithm)
    for case in ("notch-20", "circuit-dra", "dual-beam"):
        solution = beamsmith.solve(case, algorithm="qpso", n_evals=200)
        measured = solution.design, solution.metrics, solution.limits
        yield f"{case}.solution", pickle.dumps((solution, measured))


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
    manual = folder / "manual"
    manual.mkdir()
    shutil.copy(checkout / "docs" / "examples" / "my-array.toml", manual)
    for page in [checkout / "README.md", *(checkout / "docs").glob("*.md")]:
        blocks = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        if blocks:
            (manual / f"{page.stem.lower()}.py.txt").write_text("\n".join(blocks), "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        record(Path(sys.argv[1]), Path(__file__).with_name(beamsmith.__version__), Path(work))
