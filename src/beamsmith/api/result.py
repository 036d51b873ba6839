"""What every call's result can do: show itself, plot and save."""

import base64
import contextlib
import html
import os
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.formats.out_folder import OutFolder, write_atomically
from beamsmith.problems.base import Limit
from beamsmith.report.figures import Figure, for_showing, picture_format, png, vector
from beamsmith.report.second_core import pngs
from beamsmith.report.view import Files, Plots, View

Folder: TypeAlias = str | os.PathLike[str]


class Result:
    """Printed, it is the command's tables; in a notebook, with its plot."""

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting it."""
        raise NotImplementedError

    def as_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        raise NotImplementedError

    def plot(self, ax: Any = None, *, which: str | None = None) -> Figure:
        """The main plot, or the one that `save` writes as `which`.png.

        With `ax`, the main plot is drawn on those matplotlib axes, and their figure is returned.
        """
        plots = self._some_plots()
        main = next(iter(plots))
        which = main if which is None else _checks.choice("plot", which, plots)
        if ax is None:
            with for_showing():
                return plots[which]()
        if which != main:
            raise InputError(f"{which!r} makes a figure of its own; leave out `ax`")
        self._draw(ax)
        figure: Figure = ax.figure
        return figure

    def save_plot(self, file: str | os.PathLike[str], *, which: str | None = None) -> str:
        """Save one plot as PDF, SVG or PNG, as the file's name says. Returns the plot's name.

        A name that ends in a plot's, such as "panel-excitation.pdf", chooses that plot, as `which`
        does. Any other takes the main one.
        """
        path, plots = Path(file), self._some_plots()
        kind, stem = picture_format(path), path.stem.lower().replace("-", "_")
        if which is None:
            which = next((name for name in plots if stem.endswith(name)), next(iter(plots)))
        which = _checks.choice("plot", which, plots)
        figure = plots[which]()
        with contextlib.suppress(OSError):  # the writing then says what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, png(figure) if kind == "png" else vector(figure, kind))
        return which

    def pattern(
        self, theta_deg: ArrayLike, phi_deg: ArrayLike = 0, *, beam: str | None = None
    ) -> Any:
        """Levels in dB, in the shape of the angles.

        Theta is from +z and phi from +x. A linear kind lies along x, so its theta is the angle from
        broadside. A dual beam gives its flat top, or with `beam="pencil"` the other.
        """
        try:
            theta, phi = np.broadcast_arrays(
                np.asarray(theta_deg, float), np.asarray(phi_deg, float)
            )
        except (TypeError, ValueError) as error:
            raise InputError(
                f"the angles must be numbers, or arrays of one shape: {error}"
            ) from None
        if not (np.isfinite(theta).all() and np.isfinite(phi).all()):
            raise InputError("the angles must be finite")
        return self._view().levels_db(theta.ravel(), phi.ravel(), beam).reshape(theta.shape)[()]

    def save(self, out: Folder, export: str | None = None) -> Path:
        """Write the files of `--out` into a folder, and return its path.

        `export` adds the excitation for a simulator: "nec", "hfss" or "cst".
        """
        exported = {} if export is None else self._exported(export)
        folder = OutFolder(out, [*self._file_names(), *exported], self._inputs())
        for name, content in exported.items():
            folder.write(name, content)
        for name, text in self._files().items():
            folder.write(name, text())
        plots = self._plots()
        for name, picture in zip(plots, pngs(list(plots.values())), strict=True):
            folder.write(f"{name}.png", picture)
        folder.finish(self.as_dict())
        return folder.path

    def _view(self) -> View:
        return View()

    def _exported(self, program: str) -> dict[str, str]:
        """The excitation's file, by name."""
        raise InputError("export writes an array's excitation, and this result has none")

    def _text(self) -> str:
        raise NotImplementedError

    def _warnings_below(self) -> list[str]:
        """Those that do not head the tables."""
        return [each for each in self.warnings if each not in getattr(self, "obstacles", ())]

    def _missed(self) -> str:
        """Why the command exits 1; empty if it does not."""
        return ""

    def _inputs(self) -> list[Path]:
        """The files that it was made from."""
        return []

    def _plots(self) -> Plots:
        return self._view().plots()

    def _some_plots(self) -> Plots:
        if not (plots := self._plots()):
            raise InputError("there is nothing to plot: the problem has no design that we know")
        return plots

    def _files(self) -> Files:
        return self._view().files()

    def _draw(self, axes: Any) -> None:
        self._view().draw(axes)

    def _file_names(self) -> list[str]:
        return [*self._files(), *(f"{name}.png" for name in self._plots()), "result.json"]

    def __repr__(self) -> str:
        warnings = (f"warning: {warning}" for warning in self._warnings_below())
        return "\n".join([self._text().rstrip("\n"), *warnings, self._missed()]).rstrip("\n")

    def _repr_html_(self) -> str:
        page = f"<pre>{html.escape(repr(self))}</pre>"
        for figure in list(self._plots().values())[:1]:
            picture = base64.b64encode(png(figure())).decode()
            page += (
                f'<img alt="The plot" style="max-width:100%" src="data:image/png;base64,{picture}">'
            )
        return page


def limit_dicts(limits: list[Limit]) -> list[dict[str, Any]]:
    """Limits as JSON holds them."""
    return [{**limit._asdict(), "excess": limit.excess, "met": limit.met} for limit in limits]


def paths_among(*values: object) -> list[Path]:
    """Those of the values, or of their items, that name a file."""
    items = [
        item for each in values for item in (each if isinstance(each, list | tuple) else [each])
    ]
    named = (item for item in items if isinstance(item, str | os.PathLike))
    return [Path(name) for name in named if os.path.isfile(name)]  # noqa: PTH113  it never raises
