"""The plots, files and tables of an array of any shape."""

from functools import cached_property
from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.designs.array_table import array_csv, layout_csv
from beamsmith.formats.output import to_csv
from beamsmith.physics.spatial.directions import direction
from beamsmith.problems.array.analysis.hardware_figures import each_port
from beamsmith.problems.array.analysis.measured_design import MeasuredDesign
from beamsmith.report.arrays.built_text import as_built_line
from beamsmith.report.arrays.element_table import code_columns, column_cells
from beamsmith.report.arrays.layout_weights import weights_figure
from beamsmith.report.arrays.lengths import IN_WAVELENGTHS, Lengths
from beamsmith.report.arrays.solid_pattern import solid_figure
from beamsmith.report.arrays.spatial_patterns import PatternPlots
from beamsmith.report.labels import heading
from beamsmith.report.text_table import table_text
from beamsmith.report.view import Files, Plots, View

_MOST_ELEMENTS = 64
_CUT_ANGLES = {"xz": 0.0, "yz": 90.0}


class SpatialView(View):
    """A measured design, beside what the textbook would give."""

    names = (
        "design.csv",
        "pattern.csv",
        "pattern.png",
        "excitation.png",
        "pattern_3d.png",
        "codes.csv",
    )

    def __init__(
        self, measured: MeasuredDesign, title: str, lengths: Lengths = IN_WAVELENGTHS
    ) -> None:
        self._measured, self._title, self._lengths = measured, title, lengths

    @cached_property
    def _pattern(self) -> PatternPlots:
        return PatternPlots(self._measured)

    def plots(self) -> Plots:
        """The pattern, the weights on the layout, and the pattern in three dimensions."""
        plots: Plots = {
            "pattern": lambda: self._pattern.figure(self._title),
            "excitation": lambda: weights_figure(
                self._measured.design,
                self._title,
                self._measured.outline,
                self._lengths,
                self._measured.meter.asked.dead,
            ),
        }
        antenna, coverage = self._measured.meter.antenna, self._measured.meter.asked.coverage
        if antenna.element.known in ("sphere", "front"):
            plots["pattern_3d"] = lambda: solid_figure(
                self._pattern.levels_db,
                self._pattern.lowest_db + 5,
                coverage not in ("sphere", "xy") or antenna.element.known == "front",
                antenna.lobe_width(),
                self._title,
            )
        return plots

    def files(self) -> Files:
        """The design and its pattern. A sparse array's layout is a result too."""
        measured = self._measured
        sparse = measured.outline is not None or "n_on" in measured.metrics()
        layout: Files = {"layout.csv": lambda: layout_csv(measured.design)} if sparse else {}
        return (
            layout
            | {
                "design.csv": lambda: array_csv(self._measured.design),
                "pattern.csv": self._pattern_csv,
            }
            | ({"codes.csv": self._codes_csv} if self._codes else {})
        )

    @cached_property
    def _codes(self) -> dict[str, list[int]]:
        return code_columns(self._measured.design.as_dict())

    def _codes_csv(self) -> str:
        numbers = range(1, len(self._measured.design.weights) + 1)
        return to_csv(["element", *self._codes], zip(numbers, *self._codes.values(), strict=True))

    def extras(self) -> dict[str, Any]:
        """What built copies achieve, the textbook's designs, and each port's active reflection."""
        measured = self._measured
        ports = each_port(measured.meter, measured.design.weights)
        return {"as_built": measured.as_built.as_dict(), "textbook": measured.textbook} | ports

    def cautions(self) -> list[str]:
        """Whether the errors wipe out the level."""
        if self._measured.meter.asked.min_yield:
            return []  # the margin is there on purpose
        return self._measured.as_built.cautions(self._measured.figures["sll_db"])

    def comparisons(self) -> list[str]:
        """The design as built, and beside the textbook's."""
        rows = [{"name": "this design"} | self._measured.metrics(), *self._measured.textbook]
        names = list(rows[1])
        cells = [[_short(row[name]) for name in names] for row in rows]
        return [
            as_built_line(self._measured.as_built),
            table_text(
                ["weights", *map(heading, names[1:])],
                cells,
                "Beside the textbook, on the same array",
            ),
        ]

    def tables(self) -> list[str]:
        """The weights, with enough digits for the deepest level that is asked."""
        design, asked = self._measured.design, self._measured.meter.asked
        if len(design.weights) > (4 if self._codes else 1) * _MOST_ELEMENTS:
            codes = ", and their codes to codes.csv" * bool(self._codes)
            return [f"With --out, the {len(design.weights):,} weights go to design.csv{codes}.\n"]
        limits = [zone.limit_db for each in asked.constraints for zone in each.zones()]
        deepest = min([self._measured.figures["sll_db"], *limits])
        # A limit is met with 0.001 dB to spare, which is one part in 10,000 of its field.
        digits = int(np.ceil(-min(deepest, 0) / 20)) + 4
        spanned = np.flatnonzero(design.positions.any(axis=0))
        columns = [(f"{'xyz'[i]}_wavelengths", design.positions[:, i], digits + 1) for i in spanned]
        columns += [
            ("amplitude", design.amplitudes, digits),
            ("phase_deg", design.phases_deg, digits - 2),
        ]
        cells = [column_cells(values, count) for _, values, count in columns]
        rows = zip(range(1, len(design.weights) + 1), *cells, *self._codes.values(), strict=True)
        return [
            table_text(
                ["element", *(name for name, _, _ in columns), *self._codes],
                rows,
                "The array; amplitudes are ratios of voltage or current",
            )
        ]

    def draw(self, axes: Any) -> None:
        """The map, or the covered cut."""
        self._pattern.draw(axes)

    def levels_db(self, theta_deg: Floats, phi_deg: Floats, beam: str | None) -> Floats:
        """In dB below the steered direction; NaN where the elements' patterns are unknown."""
        if beam is not None:
            raise InputError("this array has one beam; leave out `beam`")
        points = direction(theta_deg, phi_deg)
        held = self._measured.meter.antenna.element.holds(points)
        return np.where(held, self._pattern.levels_db(points), np.nan)

    def _pattern_csv(self) -> str:
        coverage, lobe = (
            self._measured.meter.asked.coverage,
            self._measured.meter.antenna.lobe_width(),
        )
        if coverage in ("front", "sphere"):
            last, count = (90 if coverage == "front" else 180), 1 + (lobe < 0.04)
            grid = np.meshgrid(np.arange(last * count + 1) / count, np.arange(360 * count) / count)
        else:
            count = 20 * int(np.clip(0.01 / lobe + 1, 1, 11))
            angles = np.arange(360 * count) / count
            half = angles[: 180 * count + 1] - 90
            grid = (
                np.meshgrid([90.0], angles)
                if coverage == "xy"
                else np.meshgrid(half.round(9), [_CUT_ANGLES[coverage]])
            )
        theta, phi = (each.ravel() for each in grid)
        rows = np.column_stack([theta, phi, self.levels_db(theta, phi, None).round(4)])
        return to_csv(("theta_deg", "phi_deg", "level_db"), rows.tolist())


def _short(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_short, value))}]"
    return f"{value:z.2f}" if isinstance(value, float) else str(value)
