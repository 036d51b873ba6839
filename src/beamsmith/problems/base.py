"""What the array problems share: their limits, their figures, and what a plot draws of them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from beamsmith import _checks
from beamsmith._limits import MAX_APERTURE, MAX_ELEMENTS, MIN_LENGTH
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.linear.design import Design
from beamsmith.physics.linear.pattern import Pattern

_ROUNDING = 1e-6


class Limit(NamedTuple):
    """One line of a specification, and what a design achieves against it."""

    name: str
    value: float
    limit: float
    unit: str = ""
    at_least: bool = False

    @property
    def excess(self) -> float:
        """By how much the limit is missed; negative where there is room to spare."""
        return self.limit - self.value if self.at_least else self.value - self.limit

    @property
    def met(self) -> bool:
        """Whether the limit holds, to within rounding."""
        return bool(self.excess <= _ROUNDING)


@dataclass(frozen=True)
class Outline:
    """One beam's specification as a plot draws it. Rows are from, to, dB at from, dB at to."""

    label: str
    design: Design
    steer: float = 0.0
    ceilings: ArrayLike = ()
    floors: ArrayLike = ()
    targets: ArrayLike = ()
    nulls: ArrayLike = ()  # rows of angle, dB
    sidelobe_edges: list[float] = field(default_factory=list)


class ArrayProblem(Problem):
    """A linear array to synthesise. `spec` holds its checked keys, with angles from broadside."""

    spec: dict[str, Any]
    score: str | None = None  # the metric, in dB, that bounds and best known designs refer to
    capabilities: ClassVar[tuple[str, ...]] = ()
    min_amplitude = 0.0

    def decode(self, x: ArrayLike) -> Design:
        """The whole array at a point of the box."""
        point = np.asarray(x if x is not None else [], float)
        if point.shape not in ((self.n_var,), (1, self.n_var)) or not np.isfinite(point).all():
            given = "None: the run found no feasible point" if x is None else f"shape {point.shape}"
            raise InputError(f"decode takes one point of {self.n_var} finite numbers; got {given}")
        return self._design(self._inside(point.reshape(1, -1))[0])

    def metrics(self, x: ArrayLike) -> dict[str, float]:
        """The figures of the design at a point."""
        return self.measure(self.decode(x))

    def limits(self, x: ArrayLike) -> list[Limit]:
        """Every limit of the specification, against the design at a point."""
        return self.judge(self.decode(x))

    def warnings(self, x: ArrayLike) -> list[str]:
        """What a reader of the figures at a point should know."""
        return self.cautions(self.decode(x))

    def cautions(self, design: Design) -> list[str]:
        """What a reader of any design's figures should know."""
        return []

    def measure(self, design: Design) -> dict[str, float]:
        """The figures of any design, as this specification defines them."""
        raise NotImplementedError

    def judge(self, design: Design) -> list[Limit]:
        """The limits on any design's pattern."""
        raise NotImplementedError

    def judge_geometry(self, design: Design) -> list[Limit]:
        """The limits on the hardware, which every decoded design meets but a user's may not."""
        raise NotImplementedError

    def outlines(self, design: Design) -> list[Outline]:
        """The beams of a design, each with its specification."""
        raise NotImplementedError

    def _design(self, x: Floats) -> Design:
        raise NotImplementedError

    def _inside(self, X: ArrayLike) -> Floats:
        return np.asarray(np.minimum(np.maximum(np.asarray(X, float), self.xl), self.xu, order="C"))

    def __getstate__(self) -> dict[str, Any]:
        # Precomputed tables are rebuilt on first use, which keeps copies and pickles small.
        return {
            name: value
            for name, value in super().__getstate__().items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }


def lobe_cautions(design: Design, steer: float = 0.0) -> list[str]:
    """Say so if the sidelobe level is set by the beam's own flank, or by a grating lobe."""
    pattern = Pattern(design, steer)
    level = pattern.sll_db()
    for end in pattern.main_lobe_deg:
        if abs(end) > 89.99 and pattern.levels_db(end)[0] > level - 0.01:
            return [
                f"the main lobe runs into endfire at {end:.0f} degrees. Endfire always counts as a "
                "sidelobe, so the level there is the sidelobe level. For a beam this near endfire, "
                "state a `mask` with complex = true"
            ]
    if level > -0.01:
        spacing = 1 / (1 + abs(np.sin(np.radians(pattern.beam_deg))))
        return [
            "a second lobe is as high as the beam. If it is a grating lobe, no taper can lower it: "
            f"keep the spacing well below {spacing:.2f} wavelengths"
        ]
    return []


def checked_grid(
    n_elements: object, spacing: object, size: int = MAX_ELEMENTS
) -> tuple[int, float]:
    """The element count and spacing of an evenly spaced array of at most `size` elements."""
    longest = min(size, MAX_APERTURE)
    count = _checks.integer("n_elements", n_elements, 2, size)
    gap = _checks.number("spacing", spacing, MIN_LENGTH)
    if (count - 1) * gap > longest:
        raise InputError(
            f"{count} elements at a spacing of {gap:g} span {(count - 1) * gap:,g} wavelengths; "
            f"the limit is {longest:,g}. Lengths are in wavelengths"
        )
    return count, gap


def count_limit(design: Design, n_elements: int) -> Limit:
    """That a design has the specified number of elements."""
    return Limit(
        f"error in the count of {n_elements} elements", abs(len(design.positions) - n_elements), 0
    )


def grid_limits(design: Design, n_elements: int, spacing: float) -> list[Limit]:
    """That a design lies on the specified grid, to the three decimals that tables print."""
    error = float(np.abs(np.diff(np.sort(design.positions)) - spacing).max(initial=0.0))
    return [count_limit(design, n_elements), Limit("spacing error", error, 1e-3, "wavelengths")]


def amplitudes_or_uniform(X: Floats) -> Floats:
    """Rows of amplitudes, with all zeros, which radiate nothing, made uniform."""
    silent = np.einsum("ij->i", X) < 1e-100
    return np.where(silent[:, None], 1.0, X) if silent.any() else X
