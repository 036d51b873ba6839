"""The `amplitude` problem: taper an evenly spaced array."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.design import Design
from beamsmith.physics.linear.halves import half_positions
from beamsmith.physics.linear.sector_meter import SectorMeter
from beamsmith.physics.linear.sidelobe_meter import SidelobeMeter
from beamsmith.problems.amplitude.convex_form import AmplitudeConvexForm
from beamsmith.problems.amplitude.smooth_form import AmplitudeForm
from beamsmith.problems.as_built import checked_errors
from beamsmith.problems.base import Limit, amplitudes_or_uniform
from beamsmith.problems.forms import ConvexForm, SmoothForm
from beamsmith.problems.linear.beam import Beam
from beamsmith.problems.linear.beam_obstacles import BeamObstacles
from beamsmith.problems.linear.geometry import checked_grid, grid_limits
from beamsmith.problems.linear.symmetric_problem import SymmetricArrayProblem


class AmplitudeProblem(SymmetricArrayProblem):
    """Taper an evenly spaced array for the lowest sidelobes, with nulls and notches.

    The variables are one half's amplitudes, from the centre outwards, each from `min_amplitude`
    to 1. docs/specifications.md describes the keys.
    """

    capabilities = ("convex", "gradients")

    @_checks.taking_quoted_numbers
    def __init__(
        self,
        n_elements: int,
        *,
        sidelobes_from: float,
        spacing: float | str = 0.5,
        steer: float | None = None,
        min_amplitude: float = 0.0,
        nulls: Sequence[float] = (),
        null_depth_db: float = -80.0,
        notches: Sequence[Sequence[float]] = (),
        objective: str = "peak",
        angles_from: str = "broadside",
        errors: Mapping[str, float] | None = None,
    ) -> None:
        self.errors = checked_errors(errors)
        n_elements, self.spacing = checked_grid(n_elements, spacing)
        self.min_amplitude = _checks.number("min_amplitude", min_amplitude, 0, 1)
        if sidelobes_from is None:
            raise InputError("amplitude needs sidelobes_from, or the beam would widen without end")
        self._positions = half_positions(n_elements, self.spacing)[None]
        super().__init__(
            {
                "kind": "amplitude",
                "n_elements": n_elements,
                "spacing": self.spacing,
                "min_amplitude": self.min_amplitude,
            },
            Beam.checked(angles_from, steer, sidelobes_from, nulls, null_depth_db, notches),
            objective,
            n_var=self._positions.size,
            xl=self.min_amplitude,
        )

    @cached_property
    def _meter(self) -> SidelobeMeter:  # type: ignore[override]
        x = self._positions[0]
        return SidelobeMeter(2 * x[-1], self.beam.reach, self.beam.sidelobe_spans, fixed=x)

    @cached_property
    def _sector_meter(self) -> SectorMeter:
        return SectorMeter(self._bands, fixed=self._positions[0])

    @property
    def _obstacles(self) -> BeamObstacles:
        aperture = (self.n_elements - 1) * self.spacing
        return BeamObstacles(self.beam, self.n_elements, aperture, self.spacing)

    def _halves(self, X: Floats) -> tuple[Floats, Floats]:
        return self._positions, amplitudes_or_uniform(X)

    def judge_geometry(self, design: Design) -> list[Limit]:
        """The grid, the amplitude floor and the beam's direction."""
        floor = Limit("smallest amplitude", 1 / design.drr, self.min_amplitude, at_least=True)
        grid = grid_limits(design, self.n_elements, self.spacing)
        return [*grid, floor, *super().judge_geometry(design)]

    def convex_form(self) -> ConvexForm | None:
        """The linear programme of the sidelobe level. Eq. 25 is left to the gradients."""
        if self.objective != "peak":
            return None
        beam = self._obstacles.workable_beam
        return AmplitudeConvexForm(
            beam,
            self._positions[0],
            self._counts,
            self.min_amplitude,
            spans=self._obstacles.sensible_spans,
            partial=beam is not self.beam,
        )

    def smooth_forms(self) -> list[SmoothForm]:
        """The problem with its gradients."""
        goal = self._goal(self._obstacles.workable_beam)
        return [AmplitudeForm(goal, self._positions[0], self.min_amplitude)]
