"""Chooses each problem's figures, and renders them as vector files."""

import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from beamsmith.problems.design_protocols import MeasuresInSpace, OutlinesBeams
from beamsmith.problems.linear.any_line import AnyLine
from beamsmith.problems.protocols import answers
from beamsmith.report.arrays.solid_pattern import turned_figure
from beamsmith.report.arrays.spatial_view import SpatialView
from beamsmith.report.figures import Figure, vector
from beamsmith.report.labels import words_for
from beamsmith.report.study import best_patterns, plots
from beamsmith.report.study.safe_names import new_name
from beamsmith.study.results import Contest
from beamsmith.study.series_summary import Sample

FOLDER = "figures"

_Drawn: TypeAlias = Iterator[tuple[str, Figure, str]]  # a file's subject, a figure, its caption


class Picture(NamedTuple):
    """A rendered figure."""

    stem: str
    caption: str
    wide: bool
    svg: bytes
    pdf: bytes

    def files(self) -> dict[str, bytes]:
        """Its files, by name."""
        return {f"{self.stem}.pdf": self.pdf, f"{self.stem}.svg": self.svg}


def study_pictures(contests: Sequence[Contest]) -> dict[str, list[Picture]]:
    """Each problem's pictures, by its label. It has none if every run failed."""
    import matplotlib.style

    styles = plots.styles_for(contests)
    pictures: dict[str, list[Picture]] = {contest.label: [] for contest in contests}
    taken: set[str] = set()
    with matplotlib.style.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        for contest in contests:
            for subject, figure, caption in (*_comparisons(contest, styles), *_patterns(contest)):
                stem = new_name(contest.label, taken, f"-{subject}")
                svg = vector(figure, "svg", live_text=True)
                figure.set_layout_engine(None)  # it is laid out, and that is half of the work
                pdf, wide = vector(figure, "pdf"), bool(figure.get_figwidth() > 10)
                pictures[contest.label].append(Picture(stem, caption, wide, svg, pdf))
    return pictures


def _comparisons(contest: Contest, styles: plots.Styles) -> _Drawn:
    def among(most: int) -> str:
        total = len(contest.samples)
        return f" The first {most} of {total} algorithms." if total > most else ""

    rows, none_feasible = contest.summary["algorithms"], contest.summary["ranked_by"] == "violation"
    if any(row["median"] is not None for row in rows):
        yield (
            "convergence",
            plots.convergence_figure(contest, styles),
            "Convergence: the median of the best feasible value so far, and the band between the "
            "quartiles." + among(plots.MOST_CURVES),
        )
    if none_feasible or any(row["median_violation"] for row in rows):
        yield (
            "violations",
            plots.violation_figure(contest, styles),
            "No run found a feasible point. " * none_feasible
            + "Box plots of each run's least violation, which is 0 if it is feasible."
            + among(plots.MOST_BOXES),
        )
    if not any(row["feasible"] for row in rows):
        return
    yield (
        "boxes",
        plots.box_figure(contest, styles),
        "Box plots of the feasible runs' final values." + among(plots.MOST_BOXES),
    )
    if contest.case.metric is not None and contest.case.optimum is not None:
        yield (
            "levels",
            plots.box_figure(contest, styles, of_metric=True),
            f"The final designs' {words_for(contest.case.metric)}. The algorithms minimised a "
            "cost, not this figure, and a design here may miss other limits.",
        )
    if contest.meter is not None:
        yield (
            "fronts",
            plots.front_figure(contest, styles),
            "Fronts: each algorithm's feasible run with the largest hypervolume."
            + " No front is known, and the true one may lie well beyond these."
            * (contest.case.front is None)
            + among(plots.MOST_CURVES),
        )
    for samples in plots.sweeps(contest):
        yield (
            "sweep",
            plots.sweep_figure(contest, samples),
            f"Sweep of {samples[0].series.family}: the mean of the feasible runs. Yellow is "
            "better, and a blank has no feasible run.",
        )


def _patterns(contest: Contest) -> _Drawn:
    designs = best_patterns.best_designs(contest)
    if not designs:
        return
    problem, samples = best_patterns.rebuilt(contest.case), [each for each, _ in designs]
    if answers(problem, MeasuresInSpace):
        for place, (sample, design) in enumerate(designs):
            assert sample.best is not None
            notes = plots.name_of(sample), f"seed {sample.best.seed}", *best_patterns.flaws(sample)
            drawn = SpatialView(problem.measured(design), ", ".join(notes)).plots()
            if not place and "pattern_3d" in drawn:
                yield "pattern-3d", drawn["pattern_3d"](), _solid_caption(sample)
            which = best_patterns.standing([sample])
            caption = f"The pattern of the {which} design that {sample.series.algorithm} found."
            yield "pattern", drawn["pattern"](), caption
    elif designs[0][1].positions.ndim == 1:
        line = problem if answers(problem, OutlinesBeams) else AnyLine()
        beams = [(sample, line.outlines(each)) for sample, each in designs]
        yield (
            "pattern-3d",
            turned_figure(beams[0][1]),
            _solid_caption(samples[0]) + " The array lies along x, and the near half is cut away.",
        )
        which = best_patterns.standing(samples)
        yield (
            "patterns",
            best_patterns.pattern_figure(beams),
            f"{which.capitalize()} patterns, of the algorithms that found the {which} designs.",
        )


def _solid_caption(sample: Sample) -> str:
    which, best = best_patterns.standing([sample]), sample.best
    missed = best is not None and best.limits_met is False and not best.violation
    return (
        f"The {which} design, by {sample.series.algorithm}, in 3-D."
        + " It misses a limit of the specification." * missed
        + " The distance from the centre is the level."
    )
