"""The `mask` problem, after Mikki and Kishk (2006), Quantum Particle Swarm Optimization for
Electromagnetics, section VIII."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_MASK_SIZE
from beamsmith._types import Complexes, Floats, Ints
from beamsmith.errors import InputError
from beamsmith.physics.design import Design
from beamsmith.physics.linear.difference import difference_pattern
from beamsmith.physics.linear.halves import half_positions, multiplicity
from beamsmith.physics.linear.mask_cost import add_excess, highest
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems.as_built import checked_errors
from beamsmith.problems.base import Limit
from beamsmith.problems.forms import ConvexForm, SmoothForm
from beamsmith.problems.linear.angles import Angles
from beamsmith.problems.linear.cautions import difference_text, endfire_cautions
from beamsmith.problems.linear.geometry import (
    POINTING_DB,
    checked_grid,
    grid_limits,
    pointing_limit,
)
from beamsmith.problems.linear.linear_problem import LinearProblem, Outline
from beamsmith.problems.mask.convex_form import MaskConvexForm
from beamsmith.problems.mask.masked_array import MaskedArray, envelope_db
from beamsmith.problems.mask.obstacles import OFF_SHAPE_DB, mask_obstacles
from beamsmith.problems.mask.smooth_form import MaskSmoothForm

_SAMPLES_PER_LOBE = 12
_BLOCK = 2**16  # samples in hand at once, which keeps them in the cache


class MaskProblem(LinearProblem):
    """Keep a pattern under a mask, or make it follow a shape.

    F is the paper's cost on M evenly spaced u = sin(angle), with the field relative to its peak:
    the mean of max(|AF| - mask, 0)^2 (Eq. 26), plus the mean of (|AF| - shape)^2 (Eq. 27).
    Angles that no row covers add nothing. The mask's samples include its corners and every lobe's
    crest, so that a pattern cannot slip between them. With `steer`, F gains the square of what the
    field there falls short of the peak.

    The variables are one half's amplitudes from the centre outwards or, if `complex`, all
    amplitudes and then all phases, from 0 to 1 for -180 to 180 degrees. docs/specifications.md
    describes the keys.
    """

    capabilities = ("convex", "gradients")
    objective_name = "objective"
    steer: float | None = None

    @_checks.taking_quoted_numbers
    def __init__(
        self,
        n_elements: int,
        *,
        spacing: float | str = 0.5,
        mask: Sequence[Sequence[float]] = (),
        shape: Sequence[Sequence[float]] = (),
        complex: bool = False,
        steer: float | None = None,
        angles_from: str = "broadside",
        errors: Mapping[str, float] | None = None,
    ) -> None:
        self.errors = checked_errors(errors)
        self.complex = _checks.flag("complex", complex)
        size = MAX_MASK_SIZE // 2 if self.complex else MAX_MASK_SIZE
        self.n_elements, self.spacing = checked_grid(n_elements, spacing, size)
        angles, levels = Angles(angles_from), ["dB at from", "dB at to"]
        self.mask = angles.rows("mask", mask, levels, highest_db=20)
        self.shape = angles.rows("shape", shape, levels, highest_db=0)
        self.steer = None if steer is None else angles.one("steer", steer)
        if not self.complex:
            if self.steer:
                raise InputError(
                    "steer needs complex = true, and the mask on both sides of the beam: "
                    "real amplitudes always peak at broadside"
                )
            self.steer = None
        # A row at 0 dB or above limits nothing, and would leave no margin to win.
        self._limiting = self.mask[self.mask[:, 2:].min(axis=1) < 0]
        if not len(self._limiting) and not len(self.shape):
            raise InputError(
                "give `mask` a row below 0 dB, or give a `shape`: "
                "rows of [from, to, dB] or [from, to, dB at from, dB at to], such as "
                "mask = [[6, 90, -30]]"
            )
        if not len(self.shape):
            plain = len(self._limiting) == len(self.mask)
            self.score = "mask_excess_db" if plain else "sidelobe_excess_db"
        self.spec = {"kind": "mask", "n_elements": self.n_elements, "spacing": self.spacing}
        self.spec |= {"mask": self.mask.tolist(), "shape": self.shape.tolist()}
        self.spec["complex"] = self.complex
        self.spec |= {} if self.steer is None else {"steer": self.steer}
        self._half = half_positions(self.n_elements, self.spacing)
        half_count = max(int(_SAMPLES_PER_LOBE * 2 * self._half[-1]), 90)
        self._n_samples = 2 * half_count + 1
        if len(self.shape) and not np.isfinite(self._array.targets[1]).any():
            raise InputError("`shape` is narrower than a sample of the pattern; widen its rows")
        super().__init__(n_var=self._array.n_var, n_obj=1, xl=0.0, xu=1.0, vtype=float)

    @cached_property
    def _array(self) -> MaskedArray:
        return MaskedArray(
            self._half,
            self.complex,
            self.mask,
            self._limiting,
            self.shape,
            self._n_samples,
            self.steer,
        )

    @cached_property
    def _mask_samples(self) -> tuple[Floats, Floats, Ints]:
        """The u and the limit of the mask's samples, and where each run of them starts and stops.

        A run spans a stretch that the same rows cover, and includes both its ends.
        """
        corners = np.unique(self._limiting[:, :2])
        u, limits = [np.empty(0)], [np.empty(0)]
        for start, stop in [*pairwise(corners), *((a, b) for a, b, *_ in self._limiting if a == b)]:
            rows = self._limiting[(self._limiting[:, 0] <= start) & (stop <= self._limiting[:, 1])]
            if len(rows):
                first, last = np.sin(np.radians([start, stop]))
                count = max(round((last - first) * self._n_samples / 2), 8 if stop > start else 1)
                u.append(np.linspace(first, last, count))
                angles = np.degrees(np.arcsin(u[-1])).clip(start, stop)
                limits.append(10 ** (envelope_db(rows, angles) / 20))
        return np.concatenate(u), np.concatenate(limits), np.cumsum([len(run) for run in u])

    @property
    def _pattern_u(self) -> Floats:
        """The samples that give the peak and the shape. Real amplitudes peak at broadside."""
        return self._array.u if self.complex or len(self.shape) else np.zeros(1)

    @cached_property
    def _basis(self) -> Floats | Complexes:
        steered = np.sin(np.radians([] if self.steer is None else [self.steer]))
        u = np.concatenate([self._pattern_u, steered, self._mask_samples[0]])
        if self.complex:
            return np.exp(2j * np.pi * np.outer(self._array.positions, u))
        basis: Floats = np.cos(2 * np.pi * np.outer(self._half, u))
        return basis * multiplicity(self.n_elements)[:, None]

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        weights, cost = self._array.weights(self._inside(X)), np.empty(len(X))
        rows = max(_BLOCK // self._n_samples, 16)
        for first in range(0, len(X), rows):
            block = slice(first, first + rows)
            cost[block] = self._cost(np.abs(weights[block] @ self._basis))
        out["F"] = cost

    def _cost(self, field: Floats) -> Floats:
        (_, limit, ends), peaks, cost = (
            self._mask_samples,
            np.empty(len(field)),
            np.zeros(len(field)),
        )
        count = field.shape[1] - len(limit)
        highest(field, count - (self.steer is not None), peaks)
        field /= peaks[:, None]
        if self.steer is not None:
            short = np.maximum(10 ** (-POINTING_DB / 20) - field[:, count - 1], 0)
            cost += self._n_samples * short**2
        add_excess(field[:, count:].copy(), limit, ends, cost)
        if len(self.shape):
            followed = np.flatnonzero(np.isfinite(self._array.targets[1]))
            cost += ((field[:, followed] - self._array.targets[1][followed]) ** 2).sum(axis=1)
        return np.where(np.isnan(field[:, 0]), np.nan, cost / self._n_samples)

    def _design(self, x: Floats) -> Design:
        return self._array.design(x)

    def measure(self, design: Design) -> dict[str, float]:
        """The figures of any design, with its excess over the mask and its error from the shape."""
        pattern = Pattern(design, self._array.aim_deg)
        figures = pattern.figures()
        if len(self.mask):
            figures["mask_excess_db"] = pattern.mask_excess_db(self.mask)
        if self.score == "sidelobe_excess_db":
            figures[self.score] = pattern.mask_excess_db(self._limiting)
        if len(self.shape):
            angles = np.concatenate([np.linspace(row[0], row[1], 2001) for row in self.shape])
            errors = pattern.levels_db(angles) - envelope_db(self.shape, angles)
            figures["shape_error_db"] = float(np.abs(errors).max())
        return figures

    def cautions(self, design: Design) -> list[str]:
        """A shape that is poorly followed or needs free phases, and an unusual design."""
        found = []
        at_broadside = envelope_db(self.shape, np.zeros(1))[0]
        if not self.complex and at_broadside < -3:
            found.append(
                f"broadside is held to {at_broadside:.3g} dB, but real amplitudes always peak "
                "there; set complex = true for a beam elsewhere"
            )
        error = self.measure(design)["shape_error_db"] if len(self.shape) else 0.0
        if error > OFF_SHAPE_DB:
            mend = "more elements" if self.complex else "complex = true, or more elements"
            found.append(f"the pattern is up to {error:.1f} dB off its shape; try {mend}")
        pattern = Pattern(design, self._array.aim_deg)
        difference = difference_pattern(design, pattern)
        if difference is not None:
            return [*found, difference_text(difference)]
        return found + endfire_cautions(pattern)

    def obstacles_to(self, design: Design) -> list[str]:
        """A grating lobe, a mask over the beam, and weights that cancel."""
        return mask_obstacles(self._array, design)

    def judge(self, design: Design) -> list[Limit]:
        """Each row of the mask, on the continuous pattern; and that the beam points as steered."""
        pattern = Pattern(design)
        rows = [
            Limit(
                f"excess from {row[0]:g} to {row[1]:g} deg",
                pattern.mask_excess_db(row[None]),
                0,
                "dB",
            )
            for row in self._limiting
        ]
        return rows if self.steer is None else [*rows, pointing_limit(design, self.steer)]

    def judge_geometry(self, design: Design) -> list[Limit]:
        """The grid."""
        return grid_limits(design, self.n_elements, self.spacing)

    def outlines(self, design: Design) -> list[Outline]:
        """The one beam, with its mask and shape."""
        return [
            Outline("pattern", design, self._array.aim_deg, ceilings=self.mask, targets=self.shape)
        ]

    def convex_form(self) -> ConvexForm | None:
        """The linear programme of the widest margin. Following a shape is not convex."""
        return None if len(self.shape) else MaskConvexForm(self._array)

    def smooth_forms(self) -> list[SmoothForm]:
        """The problem with its gradients."""
        return [MaskSmoothForm(self._array)]
