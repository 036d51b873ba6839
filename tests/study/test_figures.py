"""A study's figures leave room for what they show."""

import itertools

import numpy as np
import pytest
from scipy.signal.windows import chebwin

from beamsmith.physics.design import Design
from beamsmith.problems.linear.linear_problem import Outline
from beamsmith.report.study import best_patterns, plots
from beamsmith.study import compare


@pytest.fixture(scope="module")
def contest(tmp_path_factory):
    sweep = {"step_factor": [100, 800], "distance_factor": [100, 500]}
    algorithms = [{"name": "mqwpa", "sweep": sweep, "options": {"pop_size": 10}}]
    out = tmp_path_factory.mktemp("figures")
    return compare("sll-16", algorithms, runs=2, evals=30, jobs=1, out=out)._contests[0]


@pytest.mark.parametrize("draw", [plots.convergence_figure, plots.box_figure])
def test_a_sweeps_labels_leave_the_plot_most_of_the_width(contest, draw):
    figure = draw(contest, plots.styles_for([contest]))
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert axes.get_position().width > 0.7
    for legend in figure.legends:
        assert 0 <= legend.get_window_extent().x0 < legend.get_window_extent().x1 <= figure.bbox.x1
    ticks = [tick.get_window_extent() for tick in axes.get_xticklabels()]
    assert all(b.x0 - a.x1 > a.height for a, b in itertools.pairwise(ticks))


@pytest.mark.parametrize("levels", [(70, 46), (46, 70)])
def test_the_lowest_sidelobes_show_whichever_panel_has_them(contest, levels):
    designs = (Design((np.arange(16) - 7.5) / 2, chebwin(16, db) + 0j) for db in levels)
    beams = [(contest.samples[0], [Outline("pattern", design)]) for design in designs]
    assert all(axes.get_ylim()[0] < -85 for axes in best_patterns.pattern_figure(beams).axes)
