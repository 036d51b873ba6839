"""What can be shown and written of a design. Each subject has a subclass."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeAlias

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.report.figures import Figure

Plots: TypeAlias = dict[str, Callable[[], Figure]]
Files: TypeAlias = dict[str, Callable[[], str]]


class View:
    """A design of which nothing is known. Plots and files are made only when called."""

    names: ClassVar[tuple[str, ...]] = ()  # of every file that it may write

    def plots(self) -> Plots:
        """By the stem of its PNG file, the main one first."""
        return {}

    def files(self) -> Files:
        """The text of each data file, by name."""
        return {}

    def extras(self) -> dict[str, Any]:
        """Further keys of the result's JSON."""
        return {}

    def cautions(self) -> list[str]:
        """Warnings that come from those."""
        return []

    def comparisons(self) -> list[str]:
        """Tables that follow the figures."""
        return []

    def tables(self) -> list[str]:
        """The design itself, where it is short enough to read."""
        return []

    def draw(self, axes: Any) -> None:
        """The main plot, on one pair of axes."""
        raise NotImplementedError

    def levels_db(self, theta_deg: Floats, phi_deg: Floats, beam: str | None) -> Floats:
        """The pattern at flat arrays of angles."""
        raise InputError("only an array or a dipole model has a pattern")
