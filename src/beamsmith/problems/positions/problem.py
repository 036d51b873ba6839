"""The `positions` problem: place equally fed elements across an aperture."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_APERTURE, MAX_ELEMENTS, MIN_LENGTH
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.design import Design
from beamsmith.physics.linear.halves import half_positions
from beamsmith.physics.linear.sidelobe_meter import SidelobeMeter
from beamsmith.problems.as_built import checked_errors
from beamsmith.problems.base import Limit, count_limit
from beamsmith.problems.forms import SmoothForm
from beamsmith.problems.linear.beam import Beam
from beamsmith.problems.linear.beam_obstacles import BeamObstacles
from beamsmith.problems.linear.geometry import checked_length
from beamsmith.problems.linear.symmetric_problem import SymmetricArrayProblem
from beamsmith.problems.positions.smooth_form import PositionsForm


class PositionsProblem(SymmetricArrayProblem):
    """Place equally fed elements across an aperture for the lowest sidelobes.

    The end elements are fixed. The encoding is Wang's (2020, Eq. 3-6): the variables, from 0 to
    1, are sorted, and each says what share of the spare length lies inside its element. So every
    point keeps `min_spacing`. docs/specifications.md describes the keys.
    """

    capabilities = ("gradients",)

    @_checks.taking_quoted_numbers
    def __init__(
        self,
        n_elements: int,
        *,
        aperture: float | str,
        min_spacing: float | str = 0.5,
        centre_gap: float | str | None = None,
        sidelobes_from: float | None = None,
        steer: float | None = None,
        nulls: Sequence[float] = (),
        null_depth_db: float = -80.0,
        notches: Sequence[Sequence[float]] = (),
        objective: str = "peak",
        angles_from: str = "broadside",
        errors: Mapping[str, float] | None = None,
    ) -> None:
        self.errors = checked_errors(errors)
        n_elements = _checks.integer("n_elements", n_elements, 2, MAX_ELEMENTS)
        self.aperture = checked_length("aperture", aperture, MIN_LENGTH, MAX_APERTURE)
        self.min_spacing: float = checked_length("min_spacing", min_spacing, 0, above=True)
        self.centre_gap = None if centre_gap is None else self._checked_gap(centre_gap, n_elements)
        self._packed = half_positions(n_elements, self.min_spacing)
        if self.centre_gap is not None:
            self._packed += (self.centre_gap - self.min_spacing) / 2
        self._spare = self._checked_spare(n_elements)
        self._free = slice(int(n_elements % 2 or self.centre_gap is not None), -1)
        n_var = len(self._packed[self._free])
        if n_var < 1:
            raise InputError(
                f"n_elements = {n_elements} leaves nothing to move, since the ends and the centre "
                "are fixed; give at least 4, or 5 if odd, or 6 with a centre_gap"
            )
        geometry = {
            "kind": "positions",
            "n_elements": n_elements,
            "aperture": self.aperture,
            "min_spacing": self.min_spacing,
            "centre_gap": self.centre_gap,
        }
        beam = Beam.checked(angles_from, steer, sidelobes_from, nulls, null_depth_db, notches)
        super().__init__(geometry, beam, objective, n_var, xl=0.0)

    def _checked_gap(self, centre_gap: float | str, n_elements: int) -> float:
        if n_elements % 2:
            raise InputError(
                f"centre_gap needs an even n_elements; {n_elements} puts an element at the centre"
            )
        gap = checked_length("centre_gap", centre_gap, 0, above=True)
        if gap < self.min_spacing:
            raise InputError(
                f"centre_gap must be at least min_spacing ({self.min_spacing:g}); got {gap:g}"
            )
        return gap

    def _checked_spare(self, n_elements: int) -> float:
        needed = 2 * float(self._packed[-1])
        if needed > self.aperture * (1 + 1e-12):
            gap = "" if self.centre_gap is None else f" and centre_gap = {self.centre_gap:g}"
            raise InputError(
                f"{n_elements} elements with min_spacing = {self.min_spacing:g}{gap} need an "
                f"aperture of at least {needed:g} wavelengths, end to end; got {self.aperture:g}"
            )
        return max(self.aperture - needed, 0.0) / 2

    @cached_property
    def _meter(self) -> SidelobeMeter:  # type: ignore[override]
        return SidelobeMeter(self.aperture, self.beam.reach, self.beam.sidelobe_spans)

    @property
    def _obstacles(self) -> BeamObstacles:
        # With no length to spare, the elements are on a grid.
        packed = self._spare < 1e-9 and self.centre_gap in (None, self.min_spacing)
        spacing = self.min_spacing if packed else None
        return BeamObstacles(self.beam, self.n_elements, self.aperture, spacing)

    def _halves(self, X: Floats) -> tuple[Floats, Floats]:
        x = np.zeros((len(X), len(self._packed)))
        x[:, self._free] = np.sort(X, axis=1)
        x *= self._spare
        x += self._packed
        x[:, -1] = self.aperture / 2
        return x, np.ones((1, len(self._packed)))

    def measure(self, design: Design) -> dict[str, float]:
        """The figures of any design, with its aperture and its smallest spacing."""
        gaps = np.diff(np.sort(design.positions))
        smallest = float(gaps.min(initial=np.inf))
        return super().measure(design) | {"aperture": float(gaps.sum()), "min_spacing": smallest}

    def judge_geometry(self, design: Design) -> list[Limit]:
        """The count, aperture, spacing, equal feeding and the beam's direction."""
        gaps = np.diff(np.sort(design.positions))
        smallest = float(gaps.min(initial=np.inf))
        limits = [
            count_limit(design, self.n_elements),
            Limit("aperture", float(gaps.sum()), self.aperture, "wavelengths"),
            Limit("smallest spacing", smallest, self.min_spacing, "wavelengths", at_least=True),
            Limit("dynamic range ratio", design.drr, 1.0),
        ]
        if self.centre_gap is not None and len(gaps):
            error = abs(float(gaps[len(gaps) // 2]) - self.centre_gap)
            limits.append(Limit("centre gap error", error, 1e-3, "wavelengths"))
        return limits + super().judge_geometry(design)

    def smooth_forms(self) -> list[SmoothForm]:
        """The problem with its gradients."""
        goal = self._goal(self._obstacles.placeable_beam)
        return [PositionsForm(goal, self.aperture, self._packed, self._free, self._spare)]
