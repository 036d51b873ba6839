import os
import sys
import time

import pytest

from beamsmith.report import second_core
from beamsmith.report.figures import new_figure, png
from beamsmith.report.second_core import forking_allowed, pngs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(second_core, "thread_count", lambda: 2)


def titled(title):
    figure = new_figure(1, 1)
    figure.suptitle(title)
    return figure


def plots(drawn_here, in_the_child=lambda: None):
    parent = os.getpid()

    def plot(title):
        drawn_here.append(title) if os.getpid() == parent else in_the_child()
        return titled(title)

    return [lambda title=title: plot(title) for title in "abc"]


def test_only_the_command_line_forks_and_the_files_are_the_same():
    alone, shared = [], []
    expected = pngs(plots(alone))
    with forking_allowed():
        assert pngs(plots(shared)) == expected == [png(titled(title)) for title in "abc"]
    assert (alone, shared) == (["a", "b", "c"], ["b", "c"])


@pytest.mark.parametrize(
    "mishap",
    [lambda: 1 / 0, lambda: os._exit(1), lambda: print("a warning"), lambda: time.sleep(60)],
    ids=["error", "death", "warning", "hang"],
)
def test_the_parent_draws_what_the_child_does_not(mishap, monkeypatch, capfd):
    monkeypatch.setattr(second_core, "_PATIENCE_S", 0.5)
    drawn_here = []
    with forking_allowed():
        assert pngs(plots(drawn_here, mishap)) == [png(titled(title)) for title in "abc"]
    assert drawn_here == ["b", "c", "a"]
    assert capfd.readouterr() == ("", "")


def test_a_refused_fork_loses_no_plot(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    with forking_allowed():
        assert pngs(plots([])) == [png(titled(title)) for title in "abc"]
