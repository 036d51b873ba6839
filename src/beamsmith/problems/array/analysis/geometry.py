"""That a design stands on its specification's layout."""

import numpy as np

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.problems.base import Limit, count_limit

PLACED_WITHIN = 1e-3  # wavelengths


def placement_limits(design: Design, antenna: Antenna) -> list[Limit]:
    """That a design stands on the layout."""
    limits = [count_limit(design, len(antenna))]
    if len(design.positions) != len(antenna):
        return limits
    error = np.linalg.norm(
        design.positions - design.positions.mean(axis=0) - antenna.centred, axis=1
    )
    limits.append(Limit("position error", float(error.max()), PLACED_WITHIN, "wavelengths"))
    return limits


def antenna_at(positions: Floats, specified: Antenna) -> Antenna:
    """The specified elements at other positions."""
    if (specified.common is None or specified.ports) and len(positions) != len(specified):
        raise InputError(
            f"the design has {len(positions):,} elements, and the specification has a "
            f"{'port' if specified.common else 'pattern'} for each of {len(specified):,}"
        )
    return Antenna(positions, specified.element, specified.ports)
