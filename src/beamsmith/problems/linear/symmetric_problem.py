"""The sidelobe, null and notch problem that `amplitude` and `positions` share."""

from functools import cached_property
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.physics.design import Design
from beamsmith.physics.linear.difference import difference_pattern
from beamsmith.physics.linear.halves import mirrored, multiplicity
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.physics.linear.sector_meter import SectorMeter
from beamsmith.physics.linear.sidelobe_meter import SidelobeMeter
from beamsmith.problems.base import Limit
from beamsmith.problems.linear.beam import Beam
from beamsmith.problems.linear.beam_obstacles import BeamObstacles
from beamsmith.problems.linear.cautions import (
    difference_text,
    endfire_cautions,
    superdirective_cautions,
)
from beamsmith.problems.linear.geometry import pointing_limit
from beamsmith.problems.linear.linear_problem import LinearProblem, Outline
from beamsmith.problems.linear.power_cost import power_cost
from beamsmith.problems.linear.symmetric_form import SymmetricGoal


class SymmetricArrayProblem(LinearProblem):
    """A symmetric array with real weights, phased only to steer."""

    _meter: SidelobeMeter

    def __init__(
        self, geometry: dict[str, Any], beam: Beam, objective: str, n_var: int, xl: float
    ) -> None:
        self.n_elements: int = geometry["n_elements"]
        self.beam = beam
        self.objective = _checks.choice("objective", objective, ("peak", "power"))
        self.score = "sll_db" if self.objective == "peak" else None
        asked = {key: np.asarray(value).tolist() for key, value in vars(beam).items()}
        self.spec = {**geometry, **asked, "objective": self.objective}
        self._counts = multiplicity(self.n_elements)
        self._bands, self._band_limits_db = beam.bands, beam.band_limits_db
        n_limits = len(self._bands) if self.objective == "peak" else 0
        super().__init__(n_var=n_var, n_obj=1, n_ieq_constr=n_limits, xl=xl, xu=1.0, vtype=float)

    @cached_property
    def _sector_meter(self) -> SectorMeter:
        return SectorMeter(self._bands)

    @property
    def _obstacles(self) -> BeamObstacles:
        raise NotImplementedError

    def _goal(self, beam: Beam) -> SymmetricGoal:
        partial = beam is not self.beam
        return SymmetricGoal(beam, self.objective, self._counts, self._meter, partial)

    def _halves(self, X: Floats) -> tuple[Floats, Floats]:
        """Positions and amplitudes from the centre outwards: a row per design, or one for all."""
        raise NotImplementedError

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        if not len(X):
            return
        x, amplitudes = self._halves(self._inside(X))
        a = amplitudes * self._counts
        if self.objective == "power":
            out["F"] = power_cost(self.beam, x, a)
            return
        out["F"] = self._meter.levels_db(x, a)
        if len(self._bands):
            out["G"] = self._sector_meter.levels_db(x, a) - self._band_limits_db

    def _design(self, x: Floats) -> Design:
        positions, amplitudes = self._halves(x[None])
        return mirrored(positions[0], amplitudes[0] / amplitudes.max(), self.beam.steer)

    def measure(self, design: Design) -> dict[str, float]:
        """The figures of any design, with its highest null and notch levels."""
        beam, pattern = self.beam, Pattern(design, self.beam.steer)
        figures = pattern.figures(beam.sidelobes_from, beam.steer)
        if len(beam.nulls):
            figures["null_db"] = float(pattern.levels_db(beam.nulls).max())
        if len(beam.notches):
            figures["notch_db"] = max(pattern.band_db(*row[:2])[1] for row in beam.notches)
        return figures

    def cautions(self, design: Design) -> list[str]:
        """What holds the level up, and what the figures of an unusual design mean."""
        pattern = Pattern(design, self.beam.steer)
        found = self._obstacles.cautions(design, pattern) + superdirective_cautions(design, pattern)
        return found + endfire_cautions(pattern)

    def obstacles_to(self, design: Design) -> list[str]:
        """A grating lobe, or a limit that lies inside the main lobe."""
        pattern = Pattern(design, self.beam.steer)
        difference = difference_pattern(design, pattern)
        if difference is not None and abs(difference.null_deg - self.beam.steer) < 1:
            return [f"one beam is asked for, but {difference_text(difference)}"]
        return self._obstacles.texts(design, pattern)

    def judge(self, design: Design) -> list[Limit]:
        """Each null and notch."""
        beam, pattern = self.beam, Pattern(design, self.beam.steer)
        levels = pattern.levels_db(beam.nulls).tolist()
        levels += [pattern.band_db(start, stop)[1] for start, stop, _ in beam.notches.tolist()]
        rows = zip(beam.band_names, levels, beam.band_limits_db.tolist(), strict=True)
        return [Limit(name, level, most, "dB") for name, level, most in rows]

    def judge_geometry(self, design: Design) -> list[Limit]:
        """That the beam points where it was steered."""
        return [pointing_limit(design, self.beam.steer)]

    def outlines(self, design: Design) -> list[Outline]:
        """The one beam, with its sidelobe region, nulls and notches."""
        beam = self.beam
        return [
            Outline(
                "pattern",
                design,
                beam.steer,
                ceilings=beam.notches[:, [0, 1, 2, 2]],
                nulls=np.column_stack(np.broadcast_arrays(beam.nulls, beam.null_depth_db)),
                notched=True,
                sidelobe_edges=beam.edges,
            )
        ]
