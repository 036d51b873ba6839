"""Looks at a problem's F, G and H before pymoo reshapes them and fills in those that are missing.

It watches the evaluations that a run makes anyway, and changes no value.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from beamsmith._blame import defined_at, package_of
from beamsmith.errors import MisshapenScores, PluginError

_DECLARED_BY = {"F": "n_obj", "G": "n_ieq_constr", "H": "n_eq_constr"}


class ShapeWatch:
    """Stands in for a problem's `_format_dict`.

    A square array hides which way it lies, so it stays in `doubted` until a batch of another size
    shows that.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._settled = False
        self._sound: set[str] = set()
        self._filled: set[str] = set()
        self._missing: set[str] = set()
        self.doubted: set[str] = set()

    def __call__(self, out: dict[str, Any], count: int, wanted: list[str]) -> Any:
        """Check a batch's scores, until each has proved sound, and hand them on to pymoo."""
        if not self._settled:
            self._inspect(out, count, wanted)
        return type(self._problem)._format_dict(self._problem, out, count, wanted)

    def _inspect(self, out: dict[str, Any], count: int, wanted: list[str]) -> None:
        for key, declaration in _DECLARED_BY.items():
            width = getattr(self._problem, declaration)
            if out.get(key) is not None:
                self._filled.add(key)
                self._check(key, out[key], count, width)
            elif width and key in wanted:
                self._missing.add(key)
        if count > 1:  # one point alone may be a simulation that failed
            self.require_filled()
            declared = {key for key, name in _DECLARED_BY.items() if getattr(self._problem, name)}
            self._settled = declared <= self._sound

    def would_doubt(self, count: int) -> bool:
        """Whether a batch of this size would leave it unknown which way some score lies."""
        widths = (getattr(self._problem, _DECLARED_BY[key]) for key in {*"FGH"} - self._sound)
        watched = getattr(self._problem, "_format_dict", None) is self
        return watched and count > 1 and count in widths and not self._problem.elementwise

    def require_filled(self) -> None:
        """Refuse a score that is declared, has been asked for, and was never given."""
        for key in sorted(self._missing - self._filled):
            raise self._fault(key, f'never fills out["{key}"], though {self._declaration(key)}')

    def _check(self, key: str, value: Any, count: int, width: int) -> None:
        if isinstance(value, list):
            try:
                value = np.column_stack(value)  # as pymoo will
            except ValueError:
                raise self._fault(key, f'fills out["{key}"] with unequal columns') from None
        if not hasattr(value, "reshape"):
            given = type(value).__name__
            raise self._fault(key, f'fills out["{key}"] with a {given}, not a NumPy array')
        shape = tuple(value.shape)
        if math.prod(shape) != count * width:
            if not width:
                raise self._fault(key, f'fills out["{key}"], though {self._declaration(key)}')
            raise self._misshapen(key, shape, count, f", as {self._declaration(key)}")
        if np.iscomplexobj(value) and np.imag(value).any():
            raise self._fault(key, f'fills out["{key}"] with complex numbers; give real ones')
        plain = width < 2 or self._problem.elementwise
        if count == width and shape[:1] == (count,) and not plain:
            self.doubted |= {key} - self._sound
        elif plain or shape[0] == count or shape[-2:] == (count, width):
            self._sound.add(key)
            self.doubted.discard(key)
        elif count > 1 or (key in self.doubted and len(shape) > 1):  # one point reads alike anyhow
            advice = ", with a row for each point, as np.column_stack([first, second]) gives"
            raise self._misshapen(key, shape, count, advice)

    def _misshapen(self, key: str, shape: tuple[int, ...], count: int, why: str) -> PluginError:
        expected = count, getattr(self._problem, _DECLARED_BY[key])
        given = f'fills out["{key}"] with shape {shape} for {count} point(s)'
        return self._fault(key, f"{given}; it must be {expected}{why}")

    def _declaration(self, key: str) -> str:
        return f"it declares {_DECLARED_BY[key]}={getattr(self._problem, _DECLARED_BY[key])}"

    def _fault(self, key: str, what: str) -> PluginError:
        # A score that has been right before fails only this run of a study.
        kind = PluginError if key in self._sound else MisshapenScores
        problem = self._problem
        return kind(f"{type(problem).__name__} {what}{defined_at(problem, '_evaluate')}")


@contextmanager
def watching_shapes(problem: Problem) -> Iterator[ShapeWatch]:
    """Check every evaluation of the problem within the block. Our own problems go unwatched."""
    # pymoo's wrappers, such as ConstraintsAsPenalty, have the problem within them evaluate.
    while (inner := getattr(problem, "__object__", None)) and type(inner).do != type(problem).do:
        problem = inner
    present = getattr(problem, "_format_dict", None)
    watch = present if isinstance(present, ShapeWatch) else ShapeWatch(problem)
    ours = package_of(type(problem)) == "beamsmith"
    if ours or watch is present or not hasattr(type(problem), "_format_dict"):
        yield watch
        return
    # On the problem itself: a copy would take with it the counts and caches that its author keeps.
    vars(problem)["_format_dict"] = watch
    try:
        yield watch
        watch.require_filled()
    finally:
        vars(problem).pop("_format_dict", None)
