"""What a plot's title calls an array: "16 x 16 panel at 28 GHz, steered to 30°"."""

from typing import Any

import numpy as np

from beamsmith.formats.tables.units import engineering
from beamsmith.physics.design import Design
from beamsmith.problems.design_protocols import FixesLayout, JudgesDesigns
from beamsmith.problems.protocols import answers
from beamsmith.registry import catalogue


def plot_title(
    name: str, problem: object, design: object, n_beams: int = 0, checked: bool = False
) -> str:
    """The array in words. A catalogue case is named too; a file's name means nothing in print."""
    if not isinstance(design, Design):
        return name
    spec = problem.spec if answers(problem, JudgesDesigns) else {}
    aim = f"with {n_beams:,} beam{'s' * (n_beams > 1)}" if n_beams else _aim(spec)
    array = _hardware(problem, spec, design)
    if answers(problem, JudgesDesigns) and problem.frequency_hz:
        array += f" at {engineering(problem.frequency_hz, 'Hz')}"
    words = ", ".join(filter(None, (array, aim)))
    if name in catalogue():
        if not checked:
            return f"{name}: {words}"
        words += f", against {name}"
    return words[:1].upper() + words[1:]


def _hardware(problem: object, spec: dict[str, Any], design: Design) -> str:
    count = len(design.weights)
    if spec.get("kind") == "placement":
        return f"sparse array of {count:,} in a {'disc' if spec.get('radius') else 'rectangle'}"
    layout = "listed"
    # A design that is checked need not stand on the specification's layout.
    if answers(problem, FixesLayout) and np.array_equal(problem.layout.positions, design.positions):
        layout = problem.layout.name
    words = {
        "ring": f"ring of {count:,}",
        "rings": f"{count:,} elements in rings",
        "cylinder": f"cylinder of {count:,}",
        "triangular": f"triangular lattice of {count:,}",
    }.get(layout) or _as_it_stands(design)
    if answers(problem, FixesLayout) and problem.chooses_layout:
        return f"{words}, thinned to {np.count_nonzero(design.weights):,}"
    return f"dual-beam {words}" if spec.get("kind") == "dual-beam" else words


def _as_it_stands(design: Design) -> str:
    count = len(design.weights)
    places = [np.unique(axis.round(6)) for axis in design.positions.reshape(count, -1).T]
    spanned = [each for each in places if len(each) > 1]
    if len(spanned) == 1:
        even = np.ptp(gaps := np.diff(spanned[0])) < 0.01 * gaps.mean()
        return f"{'' if even else 'unevenly spaced '}line of {count:,}"
    if len(spanned) != 2:
        return f"array of {count:,}"
    across, up = map(len, spanned)
    return f"{across} x {up} panel" if across * up == count else f"planar array of {count:,}"


def _aim(spec: dict[str, Any]) -> str:
    if spec.get("max_scan"):
        return f"scanning to {spec['max_scan']:g}°"
    theta, phi, *_ = [*np.ravel(spec.get("steer") or 0), 0]
    if not theta:
        return ""
    return f"steered to theta {theta:g}°, phi {phi:g}°" if phi else f"steered to {theta:g}°"
