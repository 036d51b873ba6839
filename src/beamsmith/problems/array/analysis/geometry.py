"""The limits of an `array` specification, on a pattern and on the hardware."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.problems.array.spec.requirements import Requirements
from beamsmith.problems.base import Limit, count_limit

PLACED_WITHIN = 1e-3  # wavelengths


class Allowed(NamedTuple):
    """An upper limit on one of the meter's figures, or on one column of it."""

    name: str
    figure: str
    limit: float
    column: int | None = None
    unit: str = "dB"

    def value(self, figures: Mapping[str, Any]) -> Any:
        """The figure, of one design or of each in a population."""
        values = figures[self.figure]
        return values if self.column is None else values[..., self.column]

    def against(self, figures: Mapping[str, Any]) -> Limit:
        """The limit, and what one design achieves."""
        return Limit(self.name, float(np.ravel(self.value(figures))[0]), self.limit, self.unit)


def allowed(asked: Requirements, max_pointing_loss_db: float | None) -> list[Allowed]:
    """Every limit on the pattern."""
    limits = [] if asked.sll_db is None else [Allowed("sidelobe level", "sll_db", asked.sll_db)]
    if asked.free_edge and asked.edge_deg is not None:
        limits.append(Allowed("sidelobes_from", "sidelobes_from", asked.edge_deg[0], unit="deg"))
    for i, (theta, phi) in enumerate(asked.nulls):
        limits.append(Allowed(f"null at [{theta:g}, {phi:g}]", "nulls", asked.null_depth_db, i))
    for i, (disc, db) in enumerate(asked.notches):
        name = "notch of {:g} deg at [{:g}, {:g}]".format(disc.radius_deg, *disc.centre_deg)
        limits.append(Allowed(name, "notches", db, i))
    if asked.capped:
        limits.append(Allowed("taper loss", "taper_loss_db", asked.max_taper_loss_db))
    if max_pointing_loss_db is not None:
        limits.append(Allowed("pointing loss", "pointing_loss_db", max_pointing_loss_db))
    return limits


def allowed_at_the_ports(antenna: Antenna) -> list[Allowed]:
    """The limit on active reflection, if there is one."""
    if antenna.ports is None or antenna.ports.limit_db is None:
        return []
    return [Allowed("active reflection", "active_reflection_db", antenna.ports.limit_db)]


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
