"""What is asked of an array's beam."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.band import Band
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.beamformers.beamformer import Beamformer
from beamsmith.problems.array.beamformers.dead_elements import dead_elements
from beamsmith.problems.array.constraints import KINDS
from beamsmith.problems.array.constraints.beam_edge import BeamEdge
from beamsmith.problems.array.constraints.constraint import Constraint
from beamsmith.problems.array.constraints.pointing import Pointing
from beamsmith.problems.array.constraints.sidelobes import Sidelobes
from beamsmith.problems.array.constraints.taper_loss import TaperLoss
from beamsmith.problems.array.controls import control_named
from beamsmith.problems.array.controls.continuous import ComplexWeights
from beamsmith.problems.array.controls.control import Control
from beamsmith.problems.array.controls.on_off import OnOff
from beamsmith.problems.array.key_values import Angles, one_or_pair

MAX_POINTING_LOSS_DB = 0.01
SET_POINTING_LOSS_DB = 0.1  # for codes and phases alone, where no setting holds that

_COMPLEX = control_named("complex")


@dataclass(frozen=True)
class Requirements:
    """Angles are in degrees. `edge_deg` is `sidelobes_from`, along the beam's two axes.

    The goals vary the edge, the level and the cap, so those are fields. Every other limit is one
    of the `stated` constraints.
    """

    steer: Angles
    coverage: str
    edge_deg: Angles | None = None
    sll_db: float | None = None
    polarization: str | None = None
    max_taper_loss_db: float = 6.0
    stated: tuple[Constraint, ...] = ()
    control: Control = _COMPLEX
    objectives: tuple[str, ...] = ()
    dead: tuple[int, ...] = ()  # counted from 0
    min_yield: float | None = None
    max_pointing_loss_db: float | None = None
    edge_at_sidelobes: bool = False  # a free edge is then at their level, even below `sll_db`
    spare_grating_lobes: bool = False  # as in `Sidelobes`

    @property
    def goal(self) -> tuple[str, ...]:
        """The figures to minimise."""
        if self.objectives or self.sll_db is None:
            return self.objectives or ("sll_db",)
        if self.edge_deg is None:
            return ("sidelobes_from",)
        if isinstance(self.control, OnOff):
            return ("n_on",) if self.control.n_on is None else ("sll_db",)
        return ("taper_loss_db",)

    @property
    def score(self) -> str | None:
        """The figure in dB that a bound refers to."""
        if self.objectives or self.goal == ("n_on",):
            return None
        return "taper_loss_db" if self.goal == ("taper_loss_db",) else "sll_db"

    @property
    def free_edge(self) -> bool:
        """Whether each design has an edge of its own, where its beam falls to its sidelobes."""
        return self.edge_deg is None or bool({"sidelobes_from", "hpbw_deg"} & {*self.objectives})

    @cached_property
    def region(self) -> SidelobeRegion:
        """Where sidelobes count."""
        return SidelobeRegion(self.coverage, self.steer, None if self.free_edge else self.edge_deg)

    @property
    def sidelobes(self) -> Sidelobes:
        """The constraint on them."""
        return Sidelobes(self.region, self.sll_db, self.spare_grating_lobes)

    @property
    def edge(self) -> BeamEdge:
        """How a design's own edge is measured."""
        # With a yield to meet, the beam's flank needs the same margin as its sidelobes.
        at_sidelobes = self.min_yield or self.edge_at_sidelobes or "sll_db" in self.objectives
        return BeamEdge(self.edge_deg, None if at_sidelobes else self.sll_db)

    @property
    def pointing(self) -> Pointing:
        """Without the key, a control that cannot move the beam only reports where it points."""
        control, limit_db = self.control, self.max_pointing_loss_db
        if not control.steers:
            return Pointing(self.region, limit_db or math.inf)
        if isinstance(control, ComplexWeights):
            return Pointing(self.region, limit_db or MAX_POINTING_LOSS_DB, control.stationary)
        return Pointing(self.region, limit_db or SET_POINTING_LOSS_DB)

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """All that measure something, in the order of `KINDS`."""
        own = [self.sidelobes, TaperLoss(self.max_taper_loss_db), self.pointing]
        every = [*own, *self.stated, *([self.edge] if self.free_edge else [])]
        return tuple(sorted((c for c in every if c.limits), key=lambda c: KINDS.index(type(c))))

    def beam_of(self, antenna: Antenna, band: Band | None = None) -> Beam:
        """The beam that these are asked of."""
        count = len(antenna)
        beamformer = Beamformer.direct(count).then(dead_elements(count, self.dead))
        real = self.control.codes is not None and self.control.codes.phase_bits == 1
        return Beam(antenna, self.region, self.polarization, beamformer, band, real)

    def lowest_beyond(self, edge_deg: Angles, **changes: Any) -> "Requirements":
        """The same limits, where the goal is the lowest sidelobes beyond an edge."""
        plain: dict[str, Any] = {"sll_db": None, "objectives": (), "min_yield": None}
        return replace(self, edge_deg=edge_deg, **plain | changes)

    def tightened(self, beam: Beam, spread: float) -> "Requirements":
        """With room in every limit for an error of this relative size in each weight."""
        stated = tuple(
            each.tightened(beam, spread) if each.limits else each for each in self.stated
        )
        return replace(self, sll_db=self.sidelobes.tightened(beam, spread).limit_db, stated=stated)

    def as_spec(self) -> dict[str, Any]:
        """The keys that would ask the same."""
        cap_db = self.max_taper_loss_db
        keys = {
            "steer": list(self.steer),
            "coverage": self.coverage,
            "sidelobes_from": None if self.edge_deg is None else one_or_pair(self.edge_deg),
            "sll_db": self.sll_db,
            **{key: value for each in self.stated for key, value in each.as_spec().items()},
            "polarization": self.polarization,
            "max_taper_loss_db": cap_db if cap_db < math.inf else None,
            "control": self.control.name,
            "n_on": self.control.n_on if isinstance(self.control, OnOff) else None,
            "objectives": list(self.objectives),
            "dead": [each + 1 for each in self.dead] or None,
            "min_yield": self.min_yield,
            "max_pointing_loss_db": self.max_pointing_loss_db,
            **self.control.code_keys(),
        }
        return {key: value for key, value in keys.items() if value is not None}


def default_coverage(antenna: Antenna) -> str:
    """The cut that the patterns are known in, or that a line lies in; the front of a flat array."""
    if antenna.element.known not in ("sphere", "front"):
        return antenna.element.known
    if antenna.is_line_along(0) or antenna.is_line_along(1):
        return "xz" if antenna.is_line_along(0) else "yz"
    return "front" if antenna.flat else antenna.element.known
