"""The patterns of a study's best designs, for an array of any shape."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from beamsmith.physics.linear.design import Design
from beamsmith.problems.array import ArrayProblem
from beamsmith.problems.placement import PlacementProblem
from beamsmith.report.arrays.spatial_view import SpatialView
from beamsmith.report.study.plots import name_of
from beamsmith.study.series_summary import Sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def spatial_figures(
    problem: ArrayProblem | PlacementProblem, designs: list[tuple[Sample, Design]], which: str
) -> Iterator[tuple["Figure", str]]:
    """Figures and their captions: the first design in 3-D, then each design's pattern."""
    for place, (sample, design) in enumerate(designs):
        assert sample.best is not None
        title = f"{name_of(sample)}, seed {sample.best.seed}"
        plots = SpatialView(problem.measured(design), title).plots()
        if not place and "pattern_3d" in plots:
            yield (
                plots["pattern_3d"](),
                f"The {which} design, by {sample.series.algorithm}, in 3-D.",
            )
        yield (
            plots["pattern"](),
            f"{which.capitalize()} patterns: that of {sample.series.algorithm}.",
        )
