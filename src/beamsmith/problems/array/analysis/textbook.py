"""What the textbook would give on the same array, to show what solving gains."""

from collections.abc import Callable
from typing import Any

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.tapers import chebyshev, circular_taylor
from beamsmith.problems.array.analysis.figures import DesignFigures
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.patterns import Patterns

FIGURES = ("sll_db", "sidelobes_from", "hpbw_deg", "taper_loss_db", "directivity_dbi")


def textbook_weights(meter: ArrayMeter) -> dict[str, Complexes]:
    """By name, equal amplitudes and the best taper that applies."""
    steering = meter.beam.beamformer.weights(meter.beam.steering)
    designs = {"uniform": steering}
    if family := _family(meter.antenna):
        name, taper = family
        level = _best_level(meter, lambda db: taper(db) * steering)
        designs[f"{name}, {-level:.1f} dB"] = taper(level) * steering
    return designs


def textbook_designs(meter: ArrayMeter) -> list[dict[str, Any]]:
    """The `name` and the figures of each."""
    rows, shown = [], [*FIGURES, *(c.figure for c in meter.asked.constraints if c.zones())]
    for name, weights in textbook_weights(meter).items():
        figures = DesignFigures(meter, weights).as_dict()
        rows.append({"name": name} | {key: figures[key] for key in shown})
    return rows


def is_filled_lattice(antenna: Antenna) -> bool:
    """Whether it is an even line, or a full rectangle."""
    if (lattice := antenna.lattice) is None:
        return False
    row, column = np.divmod(lattice.places, lattice.shape[1])
    return bool((row.max() + 1) * (column.max() + 1) == len(antenna))


def _family(antenna: Antenna) -> tuple[str, Callable[[float], Floats]] | None:
    """Chebyshev for an even line or a full rectangle, and Taylor for a filled disc."""
    if antenna.lattice and is_filled_lattice(antenna):
        row, column = np.divmod(antenna.lattice.places, antenna.lattice.shape[1])
        rows, columns = int(row.max()) + 1, int(column.max()) + 1
        return "Chebyshev", lambda db: chebyshev(rows, db)[row] * chebyshev(columns, db)[column]
    radii = np.hypot(*antenna.centred[:, :2].T)
    x, y, z = antenna.extents
    if z > 0.1 * x or not 0.7 * x < y < 1.43 * x or radii.min() > 0.5 * radii.max():
        return None
    edge = radii.max() * (1 + 0.8 / np.sqrt(len(radii)))  # half a cell beyond the last element
    return "circular Taylor", lambda db: circular_taylor(radii / edge, db)


def _best_level(meter: ArrayMeter, tapered: Callable[[float], Complexes]) -> float:
    """The family's nominal level that best serves the goal: the mildest that meets `sll_db`."""
    wanted = meter.asked.sll_db
    if wanted is None and meter.asked.free_edge:
        return -30.0
    best, reach = (-50.0, 38.0) if wanted is None else (wanted - 7, 7.0)
    for _ in range(3):
        levels = best + np.linspace(reach, -reach, 9)
        levels = levels[levels <= (wanted or -12.0) + 1e-9]
        patterns = Patterns(meter.beam, np.array([tapered(db) for db in levels]))
        found = meter.asked.sidelobes.values(patterns)[:, 0]
        best, reach = (
            float(levels[np.maximum(found, (wanted or -np.inf) + 1e-3).argmin()]),
            reach / 4,
        )
    return best
