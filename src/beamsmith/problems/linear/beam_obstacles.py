"""What no symmetric array can do for a beam: in words, and as the beam to solve for instead."""

import math
from dataclasses import dataclass, replace

import numpy as np

from beamsmith._types import Bools, Floats
from beamsmith.physics.design import Design
from beamsmith.physics.linear.pattern import HALF_POWER_DB, Pattern
from beamsmith.problems.linear.beam import Beam
from beamsmith.problems.linear.grating_lobes import DEEPEST_WORTH_DB, POOR_DB, USUAL_DB, Grid
from beamsmith.problems.shared_cautions import LIKE_MILLIMETRES, USELESS_DB, millimetres_text

_LIKE_METRES = 0.07  # half a wavelength at 2.1 GHz


@dataclass(frozen=True, eq=False)
class BeamObstacles:
    """A beam, asked of an aperture. `spacing` is None if the elements move."""

    beam: Beam
    n_elements: int
    aperture: float
    spacing: float | None

    @property
    def workable_beam(self) -> Beam:
        """The beam itself, or one without the nulls and notches that no weights can make."""
        hopeless = self._hopeless()
        return self.beam.with_bands(~hopeless) if hopeless.any() else self.beam

    @property
    def placeable_beam(self) -> Beam:
        """As `workable_beam`, and without an edge that no placing of elements can reach."""
        beam = self.workable_beam
        return replace(beam, sidelobes_from=None) if self._narrow(HALF_POWER_DB) else beam

    @property
    def sensible_spans(self) -> Floats | None:
        """The |v| to hold down where the level cannot be moved; None if it can."""
        grid = self._grid
        if self._narrow(HALF_POWER_DB):
            edge = grid.edge(USUAL_DB)
        elif self._grating(HALF_POWER_DB):
            edge = min(self._half_width, grid.edge(DEEPEST_WORTH_DB))
        else:
            return None
        return np.array([[edge, 0.5 / grid.spacing]])

    def texts(self, design: Design, pattern: Pattern) -> list[str]:
        """The causes of a useless sidelobe level, then the limits that are out of reach."""
        beam = self.beam
        level, found = pattern.sll_db(beam.sidelobes_from, beam.steer), []
        useless_db = POOR_DB if 3 * _n_fed(design) <= 2 * len(design.positions) else USELESS_DB
        if level > useless_db:
            if self._grating(useless_db):
                found.append(self._grating_text(design))
            if self._narrow(useless_db):
                found.append(self._narrow_text())
            # A sparse array may have high sidelobes and still serve.
            if not found and (self.spacing is not None or level > HALF_POWER_DB):
                found.append(self._level_text(level))
        return found + self._hopeless_texts()

    def cautions(self, design: Design, pattern: Pattern) -> list[str]:
        """What holds up a level that is not useless, and why a null or a notch is missed."""
        beam = self.workable_beam
        found = [] if self.texts(design, pattern) else self._level_cautions(design, pattern)
        left, right = pattern.main_lobe_deg
        ends = [(angle, angle) for angle in beam.nulls] + beam.notches[:, :2].tolist()
        for name, (start, stop), db in zip(beam.band_names, ends, beam.band_limits_db, strict=True):
            if start < right and left < stop and pattern.band_db(start, stop)[1] > max(db + 3, -20):
                found.append(
                    f"the {name} lies within the main lobe, which runs from {left:.1f} to "
                    f"{right:.1f} degrees: move it off the beam, or lengthen the array"
                )
                break
        if 2 * _n_fed(design) <= len(design.positions) and pattern.sll_db() > -60:
            found.append(f"only {_n_fed(design)} of the {len(design.positions)} elements are fed")
        return found

    def _level_cautions(self, design: Design, pattern: Pattern) -> list[str]:
        beam = self.beam
        level = pattern.sll_db(beam.sidelobes_from, beam.steer)
        if level > POOR_DB and self._narrow(POOR_DB):
            return [self._narrow_text()]
        if self.spacing is None:
            sparse = level > POOR_DB and self._grid.spacing >= LIKE_MILLIMETRES
            return [self._level_text(level)] if sparse else []
        far_end = -90 if beam.steer > 0 else 90
        in_view = self._grid.clearance < min(self._half_width, 0.5 / self.spacing)
        if in_view and pattern.levels_db(far_end)[0] > max(level - 0.01, DEEPEST_WORTH_DB):
            return [self._grating_text(design)]
        return []

    @property
    def _grid(self) -> Grid:
        spacing = self.aperture / (self.n_elements - 1)
        return Grid(self.n_elements, spacing, math.sin(math.radians(self.beam.steer)))

    @property
    def _half_width(self) -> float:
        return float(self.beam.sidelobe_spans[0, 0])

    def _least_width(self, level_db: float) -> float:
        """The |v| at which the narrowest beam with sidelobes at a level reaches that level."""
        return math.acosh(10 ** (-level_db / 20)) / (math.pi * self.aperture)

    def _narrow(self, level_db: float) -> bool:
        return self._half_width < self._least_width(level_db)

    def _grating(self, level_db: float) -> bool:
        if self.spacing is None:
            return False
        grid = self._grid
        return grid.clearance < min(self._least_width(level_db), grid.reach)

    def _grating_text(self, design: Design) -> str:
        return self._grid.text(design, self._half_width if self.beam.edges else None)

    def _narrow_text(self) -> str:
        grid, steer = self._grid, abs(self.beam.steer)
        u, edge = abs(grid.u), grid.edge(USUAL_DB)
        if u - edge < math.sin(math.radians(steer - 90)):
            text = (
                f"an array {self.aperture:g} wavelengths long is too short for low sidelobes, "
                "whatever its weights: add elements, or space them more widely"
            )
            unit = ". If the lengths are in metres, divide them by the wavelength"
            return text + unit * (grid.spacing < _LIKE_METRES)
        near = math.degrees(math.asin(min(u + edge, 1.0))) - steer
        far = steer - math.degrees(math.asin(u - edge))
        enough = min(math.floor(10 * max(near, far) + 1) / 10, 90)
        return (
            f"sidelobes_from = {self.beam.sidelobes_from:g} lies inside the main lobe of an array "
            f"{self.aperture:g} wavelengths long, so the beam's own flank sets the sidelobe level: "
            f"sidelobes_from = {enough:g} leaves room for {USUAL_DB:g} dB, as would a longer array"
        )

    def _level_text(self, level_db: float) -> str:
        text = f"the sidelobes reach {round(level_db, 1) + 0:.1f} dB, so the beam hardly stands out"
        if self.spacing is None and self._grid.spacing > 1:
            text += (
                f". Elements {self._grid.spacing:.3g} wavelengths apart on average make grating "
                f"lobes: add elements, or keep that below {1 / self.beam.reach:.2f}."
                + millimetres_text("aperture", self.aperture, self.n_elements - 1)
            )
        elif len(self.workable_beam.bands):
            text += (
                ". Nulls and notches that are near the beam, or many, force that: move or drop "
                "some, or add elements"
            )
        return text

    def _distances(self) -> tuple[Floats, Bools]:
        """From each band to the nearest peak in |v|, and whether that is a grating lobe's."""
        start, stop = self.beam.bands.T
        if self.spacing is None:
            return start, np.zeros(len(start), bool)
        below = np.floor(start * self.spacing) / self.spacing
        ahead = (below + 1 / self.spacing - stop).clip(0)
        return np.minimum(start - below, ahead), (below > 0) | (ahead < start)

    def _hopeless(self) -> Bools:
        # Non-negative weights fall no faster from a peak than the two end elements alone.
        turn = np.minimum(np.pi * self.aperture * self._distances()[0], np.pi / 2)
        hopeless: Bools = np.cos(turn) > 10 ** (self.beam.band_limits_db / 20) + 1e-15
        return hopeless

    def _hopeless_texts(self) -> list[str]:
        names, hopeless, grating = (
            np.array(self.beam.band_names),
            self._hopeless(),
            self._distances()[1],
        )
        found = []
        for rows, lobe, mend in (
            (hopeless & ~grating, "the main lobe", "move it off the beam, or lengthen the array"),
            (hopeless & grating, "a grating lobe", "reduce the spacing"),
        ):
            if rows.any():
                more = f" (and {rows.sum() - 1} more)" if rows.sum() > 1 else ""
                found.append(
                    f"the {names[rows][0]}{more} lies within {lobe}, where no symmetric array with "
                    f"positive amplitudes can make it: {mend}"
                )
        return found


def _n_fed(design: Design) -> int:
    return int((design.amplitudes > 1e-6 * design.amplitudes.max()).sum())
