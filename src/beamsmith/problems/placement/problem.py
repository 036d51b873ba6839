"""The `placement` problem: where to put equally fed elements in a plane."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MIN_LENGTH
from beamsmith._types import Floats
from beamsmith.formats.output import plain
from beamsmith.formats.tables.quantities import wavelengths
from beamsmith.physics.design import Design
from beamsmith.physics.sparse.layout_meter import LayoutMeter
from beamsmith.physics.spatial.peak_meter import COARSE, FINE
from beamsmith.problems.array.elements.element_keys import files_and_frequency
from beamsmith.problems.array.key_values import one_or_pair
from beamsmith.problems.array.spatial_problem import Length, SpatialProblem
from beamsmith.problems.as_built import checked_errors
from beamsmith.problems.base import Limit
from beamsmith.problems.methods import Methods
from beamsmith.problems.placement.keys import (
    broadside,
    checked_aperture,
    checked_elements,
    checked_scan,
    checked_site,
)
from beamsmith.problems.placement.placed_design import PlacedDesign, equally_fed
from beamsmith.problems.placement.search import METHOD, best_places
from beamsmith.problems.protocols import Findings

_NARROW_LOBES_DB = -28.0  # below this level, lobes may slip between coarse samples


class PlacementProblem(SpatialProblem[PlacedDesign]):
    """Equally fed elements anywhere in a disc or a rectangle, for the lowest sidelobes.

    F is the sidelobe level of the worst beam. The box is the unit cube: every element's x, and
    then every y, across the aperture. Crowded elements are pushed apart, so that every point is a
    layout that keeps `min_spacing`. docs/sparse-arrays.md describes the keys.
    """

    score = "sll_db"
    chooses_layout = True

    @_checks.taking_quoted_numbers
    def __init__(
        self,
        n_elements: int,
        *,
        radius: Length | None = None,
        size: Length | Sequence[Length] | None = None,
        min_spacing: Length = 0.5,
        sidelobes_from: float | Sequence[float] | None = None,
        max_scan: float = 0.0,
        element: str | os.PathLike[str] = "isotropic",
        element_exponent: float | None = None,
        ground: Length | None = None,
        frequency: float | str | None = None,
        errors: Mapping[str, float | str] | None = None,
    ) -> None:
        files, self.frequency_hz = files_and_frequency(element, frequency)
        self.elements = checked_elements(
            element, element_exponent, ground, files, self.frequency_hz
        )
        self.errors = checked_errors(errors, frequency_hz=self.frequency_hz)
        aperture = checked_aperture(radius, size, self.frequency_hz)
        spacing = wavelengths("min_spacing", min_spacing, self.frequency_hz, MIN_LENGTH, 1000)
        scan = checked_scan(self.elements.at(), sidelobes_from, max_scan)
        self.elements.check_known(broadside(scan))
        self.site = checked_site(n_elements, aperture, spacing, scan)
        keys = {
            "n_elements": self.site.count,
            "radius": radius,
            "size": size,
            "min_spacing": min_spacing,
            "sidelobes_from": one_or_pair(scan.edge_deg),
            "max_scan": scan.max_scan,
            "element": element,
            "element_exponent": element_exponent,
            "ground": ground,
            "frequency": self.frequency_hz,
        }
        given = {key: plain(value) for key, value in keys.items() if value is not None}
        self.spec = {"kind": "placement", **given}
        super().__init__(n_var=2 * self.site.count, n_obj=1, xl=0.0, xu=1.0, vtype=float)

    @cached_property
    def _coarse(self) -> LayoutMeter:
        return self.site.meter(COARSE)

    @cached_property
    def _fine(self) -> LayoutMeter:
        return self.site.meter(FINE)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        if not len(X):
            return
        inside = self._inside(X)
        unknown = np.isnan(inside).any(axis=1)
        inside[unknown] = self.site.point(self.site.even)
        places = self.site.places(inside)
        levels = self._coarse.levels_db(places)
        if (deep := levels < _NARROW_LOBES_DB).any():
            levels[deep] = self._fine.levels_db(places[deep])
        out["F"] = np.where(unknown, np.nan, levels)[:, None]

    def _design(self, x: Floats) -> Design:
        return equally_fed(self.site.places(x[None])[0])

    def _measured_anew(self, design: Design) -> PlacedDesign:
        return PlacedDesign(self.site, design, self.errors)

    def measure(self, design: Design) -> dict[str, Any]:
        """The figures of any design."""
        return self.measured(design).metrics()

    def judge_geometry(self, design: Design) -> list[Limit]:
        """The count, the spacing, the aperture and the equal feed."""
        return self.measured(design).geometry_limits()

    def cautions(self, design: Design) -> list[str]:
        """Which beam the figures describe, and what was inferred from a pattern file."""
        measured = self.measured(design)
        return measured.cautions(False) + self.elements.cautions(measured.meter, design.weights)

    def search(
        self, solvers: Methods, rng: np.random.Generator, on_progress: Callable[[float], None]
    ) -> Findings:
        """The best layout that was found. Nothing is proven."""
        return Findings(METHOD, self.site.point(best_places(self.site, rng, on_progress))[None])
