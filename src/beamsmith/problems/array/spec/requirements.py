"""What is asked of an array's beam."""

import math
from dataclasses import astuple, dataclass
from typing import Any

from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.codes import Codes
from beamsmith.physics.spatial.regions import Disc, SidelobeRegion

LOWEST_SLL_DB = -100.0
DEEPEST_DB = -160.0
MAX_POINTING_LOSS_DB = 0.01
SET_POINTING_LOSS_DB = 0.1  # with codes, or with phases alone

Angles = tuple[float, float]


@dataclass(frozen=True)
class Requirements:
    """Angles are in degrees. `edge_deg` is `sidelobes_from`, along the beam's two axes."""

    steer: Angles
    coverage: str
    edge_deg: Angles | None = None
    sll_db: float | None = None
    nulls: tuple[Angles, ...] = ()
    null_depth_db: float = -80.0
    notches: tuple[tuple[Disc, float], ...] = ()
    polarization: str | None = None
    max_taper_loss_db: float = 6.0
    control: str = "complex"
    objectives: tuple[str, ...] = ()
    codes: Codes | None = None
    dead: tuple[int, ...] = ()  # counted from 0
    min_yield: float | None = None
    n_on: int | None = None
    edge_at_sidelobes: bool = False  # a free edge is then at their level, even below `sll_db`

    @property
    def goal(self) -> tuple[str, ...]:
        """The figures to minimise."""
        if self.objectives or self.sll_db is None:
            return self.objectives or ("sll_db",)
        if self.control == "on-off":
            return ("n_on",) if self.n_on is None else ("sll_db",)
        return ("sidelobes_from",) if self.edge_deg is None else ("taper_loss_db",)

    @property
    def score(self) -> str | None:
        """The figure in dB that a bound refers to."""
        if self.objectives or self.goal == ("n_on",):
            return None
        return "taper_loss_db" if self.goal == ("taper_loss_db",) else "sll_db"

    @property
    def capped(self) -> bool:
        """Whether the taper loss has a limit."""
        return math.isfinite(self.max_taper_loss_db)

    @property
    def is_set(self) -> bool:
        """Whether the weights are a setting of codes or of phases, which no convex method finds."""
        return self.codes is not None or self.control == "phase"

    @property
    def free_edge(self) -> bool:
        """Whether each design has an edge of its own, where its beam falls to its sidelobes."""
        return self.edge_deg is None or not {"sidelobes_from", "hpbw_deg"}.isdisjoint(
            self.objectives
        )

    @property
    def region(self) -> SidelobeRegion:
        """Where sidelobes count."""
        return SidelobeRegion(self.coverage, self.steer, None if self.free_edge else self.edge_deg)

    def as_spec(self) -> dict[str, Any]:
        """The keys that would ask the same."""
        keys = {
            "steer": list(self.steer),
            "coverage": self.coverage,
            "sidelobes_from": None if self.edge_deg is None else one_or_pair(self.edge_deg),
            "sll_db": self.sll_db,
            "nulls": [list(each) for each in self.nulls],
            "null_depth_db": self.null_depth_db,
            "notches": [[*disc.centre_deg, disc.radius_deg, db] for disc, db in self.notches],
            "polarization": self.polarization,
            "max_taper_loss_db": self.max_taper_loss_db if self.capped else None,
            "control": self.control,
            "n_on": self.n_on,
            "objectives": list(self.objectives),
            "dead": [each + 1 for each in self.dead] or None,
            "min_yield": self.min_yield,
        }
        names = ("phase_bits", "attenuator_step_db", "attenuator_range_db")
        keys |= dict(zip(names, astuple(self.codes or Codes()), strict=True))
        return {key: value for key, value in keys.items() if value is not None}


def one_or_pair(edge_deg: Angles) -> float | list[float]:
    """An edge as a user would type it."""
    return edge_deg[0] if edge_deg[0] == edge_deg[1] else list(edge_deg)


def default_coverage(antenna: Antenna) -> str:
    """The cut that the patterns are known in, or that a line lies in; the front of a flat array."""
    if antenna.element.known not in ("sphere", "front"):
        return antenna.element.known
    if antenna.is_line_along(0) or antenna.is_line_along(1):
        return "xz" if antenna.is_line_along(0) else "yz"
    return "front" if antenna.flat else antenna.element.known
