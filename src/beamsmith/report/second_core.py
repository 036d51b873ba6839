"""Draws half of a result's plots on a second core. matplotlib holds the GIL, so it takes a fork."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeAlias

from beamsmith.physics.threads import thread_count
from beamsmith.report.figures import Figure, png

if TYPE_CHECKING:
    from multiprocessing.connection import Connection


_Plots: TypeAlias = Sequence[Callable[[], Figure]]

_PATIENCE_S = 30
_may_fork = ContextVar("may_fork", default=False)


@contextmanager
def forking_allowed() -> Iterator[None]:
    """For the command line, whose process is ours. A user's program is never forked."""
    token = _may_fork.set(sys.platform == "linux")  # elsewhere, system libraries cannot bear it
    try:
        yield
    finally:
        _may_fork.reset(token)


def pngs(plots: _Plots) -> list[bytes]:
    """Each plot's file. Whatever the second core fails to deliver is drawn here."""
    half = len(plots) // 2
    if not (half and _may_fork.get() and thread_count() > 1):
        return _drawn(plots)
    import multiprocessing

    import matplotlib.figure  # noqa: F401  # once, for both processes
    from threadpoolctl import threadpool_limits

    reader, writer = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(
        target=_draw_and_send, args=(plots[:half], reader, writer), daemon=True
    )
    first = None
    with reader, threadpool_limits(1, "blas"):
        try:
            with writer, suppress(OSError):
                child.start()
            rest = _drawn(plots[half:])
            with suppress(EOFError, OSError):
                first = reader.recv() if reader.poll(_PATIENCE_S) else None
        finally:
            if child.pid is not None:
                child.kill()
                child.join()
    return (first or _drawn(plots[:half])) + rest


def _drawn(plots: _Plots) -> list[bytes]:
    return [png(figure()) for figure in plots]


def _draw_and_send(plots: _Plots, reader: "Connection", writer: "Connection") -> None:
    """In silence, as a progress bar may hold the terminal's lock. The parent repeats a warning."""
    reader.close()
    sys.stdout = sys.stderr = said = io.StringIO()
    pictures = _drawn(plots)
    writer.send(None if said.getvalue() else pictures)
