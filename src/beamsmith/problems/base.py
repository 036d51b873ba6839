"""What the array problems share: their limits, their figures and their box."""

from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.build_errors import Errors
from beamsmith.physics.design import Design

_ROUNDING = 1e-6

DesignT = TypeVar("DesignT")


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


class SynthesisProblem(Problem, Generic[DesignT]):
    """An array to synthesise. `spec` holds its checked keys."""

    spec: dict[str, Any]
    score: str | None = None  # the metric, in dB, that bounds and best known designs refer to
    errors = Errors()  # with which it is built
    frequency_hz: float | None = None
    port_names: tuple[str, ...] | None = None
    has_one_excitation = True
    capabilities: ClassVar[tuple[str, ...]] = ()

    @property
    def objective_name(self) -> str:
        """The figure that a single objective is; "objective" if it is a cost."""
        return self.score or "objective"

    def decode(self, x: ArrayLike) -> DesignT:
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

    def obstacles(self, x: ArrayLike) -> list[str]:
        """What makes the design at a point useless and no weights can mend, each with its mend."""
        return self.obstacles_to(self.decode(x))

    def obstacles_to(self, design: DesignT) -> list[str]:
        """As `obstacles`, for any design. `cautions` does not repeat them."""
        return []

    def cautions(self, design: DesignT) -> list[str]:
        """What a reader of any design's figures should know."""
        return []

    def measure(self, design: DesignT) -> dict[str, float]:
        """The figures of any design, as this specification defines them."""
        raise NotImplementedError

    def judge(self, design: DesignT) -> list[Limit]:
        """The limits on any design's pattern."""
        return []

    def judge_geometry(self, design: DesignT) -> list[Limit]:
        """The limits on the hardware, which every decoded design meets but a user's may not."""
        return []

    def _design(self, x: Floats) -> DesignT:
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


def count_limit(design: Design, n_elements: int) -> Limit:
    """That a design has the specified number of elements."""
    return Limit(
        f"error in the count of {n_elements} elements", abs(len(design.positions) - n_elements), 0
    )


def amplitudes_or_uniform(X: Floats) -> Floats:
    """Rows of amplitudes, with all zeros, which radiate nothing, made uniform."""
    silent = np.einsum("ij->i", X) < 1e-100
    return np.where(silent[:, None], 1.0, X) if silent.any() else X
