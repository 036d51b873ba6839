"""What all plots share: size, colours, and rendering without a display."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beamsmith.errors import InputError
from beamsmith.report.labels import label

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Figure
else:
    Figure = Any  # for annotations: matplotlib is slow to import, so it waits for the first plot

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)

_DPI = {"pdf": 300, "svg": 150}  # of the maps and surfaces inside a vector file
_for_showing = ContextVar("for_showing", default=False)


def new_figure(width: float = 8.0, height: float = 4.5) -> Figure:
    """A figure that pyplot knows nothing of, unless it is made `for_showing`."""
    if not _for_showing.get():
        from matplotlib import figure

        return figure.Figure(figsize=(width, height), dpi=120, layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), dpi=120, layout="constrained")


@contextmanager
def for_showing() -> Iterator[None]:
    """Make figures that `pyplot.show` and notebooks show, if the user works with either."""
    token = _for_showing.set("matplotlib.pyplot" in sys.modules or "ipykernel" in sys.modules)
    try:
        yield
    finally:
        _for_showing.reset(token)


def literal(text: str) -> str:
    """A user's words, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def axis_label(key: str) -> str:
    """The words and the unit for a result's key."""
    words = literal(label(key))
    return words[:1].upper() + words[1:]


def picture_format(path: Path) -> str:
    """The format that a file's name asks for."""
    if (kind := path.suffix.lower().removeprefix(".")) not in ("pdf", "svg", "png"):
        raise InputError(f"{path}: a plot is saved as .pdf, .svg or .png; end the name in one")
    return kind


def vector(figure: Figure, kind: str, live_text: bool = False) -> bytes:
    """The figure as a "pdf" or "svg" file's bytes, which are the same every time.

    With `live_text`, an SVG leaves its text for the viewer to draw, so it may be in any script.
    """
    import matplotlib

    # Publishers refuse matplotlib's default, Type 3 fonts.
    settings: Any = {"pdf.fonttype": 42, "svg.hashsalt": "beamsmith"}
    settings["svg.fonttype"] = "none" if live_text else "path"
    stamps = ("CreationDate", "Creator") if kind == "pdf" else ("Date", "Creator", "Type")
    buffer = io.BytesIO()
    with matplotlib.rc_context(settings):
        figure.savefig(buffer, format=kind, dpi=_DPI[kind], metadata=dict.fromkeys(stamps))
    return buffer.getvalue()


def png(figure: Figure) -> bytes:
    """The figure as a PNG file's bytes."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    buffer = io.BytesIO()
    canvas: Any = FigureCanvasAgg(figure)  # `savefig` would go through the drawing twice
    canvas.print_png(buffer, metadata={"Software": None}, pil_kwargs={"compress_level": 4})
    return buffer.getvalue()
