"""The base of the kinds whose elements may stand anywhere."""

from collections.abc import Hashable
from functools import cached_property
from typing import Generic, TypeVar

from beamsmith.physics.design import Design
from beamsmith.problems.array.analysis.measured_design import MeasuredDesign
from beamsmith.problems.base import SynthesisProblem

Length = float | str  # in wavelengths, or with its unit

MeasuredT = TypeVar("MeasuredT", bound=MeasuredDesign)


class SpatialProblem(SynthesisProblem[Design], Generic[MeasuredT]):
    """Its figures, limits and warnings all come from one measurement of a design."""

    def measured(self, design: Design) -> MeasuredT:
        """A design on this specification's elements. The latest is remembered."""
        key = design.positions.tobytes(), design.weights.tobytes(), self.errors
        if key not in self._latest:
            self._latest.clear()
            self._latest[key] = self._measured_anew(design)
        return self._latest[key]

    def obstacles_to(self, design: Design) -> list[str]:
        """What keeps the sidelobes so high that the array is of no use, such as a grating lobe."""
        return self.measured(design).obstacles()

    @cached_property
    def _latest(self) -> dict[Hashable, MeasuredT]:
        return {}  # a cached property, so that copies and pickles leave it behind

    def _measured_anew(self, design: Design) -> MeasuredT:
        raise NotImplementedError
