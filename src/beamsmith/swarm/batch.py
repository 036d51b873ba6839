"""Scored points, held as one array so that selecting and replacing rows is a single copy."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pymoo.core.problem import Problem

from beamsmith._types import Bools, Floats, Ints
from beamsmith.swarm.axes import Axes

EQUALITY_TOLERANCE = 1e-4  # pymoo's
_ALL = slice(None)
_ONE_ROW = (int, np.integer)


class Columns(NamedTuple):
    """Where each quantity lies in a batch's table. The last column is the violation."""

    points: slice
    X: slice
    F: slice
    G: slice
    H: slice
    axes: Axes | None = None  # through which a plugin sees the points


@dataclass(eq=False, slots=True)
class Batch:
    """Points of the unit cube with their scores.

    Read `points`; select rows with `batch[rows]` and replace them with `batch[rows] = other`.
    Compare batches only through the algorithm's `better`, `order` and `leaders`.
    """

    _table: Floats
    _columns: Columns
    _extras: NDArray[np.object_] | None = None  # per row, the problem's other outputs

    @property
    def points(self) -> Floats:
        """One row per point, each coordinate from 0 (lower bound) to 1 (upper bound).

        With learned axes, 0 and 1 are the edges of the window, which moves between generations.
        """
        return self._points_of(_ALL)

    def _points_of(self, rows: slice) -> Floats:
        cube, axes = self._table[rows, self._columns.points], self._columns.axes
        return cube if axes is None else axes.from_cube(cube)

    @property
    def _cube(self) -> Floats:
        return self._table[:, self._columns.points]

    @property
    def _objectives(self) -> Floats:
        return self._table[:, self._columns.F]

    @property
    def _first_objective(self) -> Floats:
        return self._table[:, self._columns.F.start]

    @property
    def _violation(self) -> Floats:
        return self._table[:, -1]

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, rows: int | slice | Ints | Bools) -> "Batch":
        """A copy of these rows."""
        index = [rows] if isinstance(rows, _ONE_ROW) else rows
        if isinstance(index, np.ndarray) and index.dtype.kind == "i":
            table = self._table.take(index, axis=0)  # the same, but faster
        else:
            table = self._table[index]
        extras = None if self._extras is None else self._extras[index].copy()
        return Batch(table.copy() if isinstance(rows, slice) else table, self._columns, extras)

    def __setitem__(self, rows: int | slice | Ints | Bools, other: "Batch") -> None:
        index = [rows] if isinstance(rows, _ONE_ROW) else rows
        self._table[index] = other._table
        if self._extras is not None or other._extras is not None:
            self._extras = self._extras_or_blank()
            self._extras[index] = other._extras_or_blank()

    def join(self, other: "Batch") -> "Batch":
        """These rows, then the other's."""
        return stacked([self, other])

    def _extras_or_blank(self) -> NDArray[np.object_]:
        return np.full(len(self), None) if self._extras is None else self._extras


def stacked(batches: list[Batch]) -> Batch:
    """The rows of all these batches, in order."""
    extras = None
    for batch in batches:
        if batch._extras is not None:
            extras = np.concatenate([each._extras_or_blank() for each in batches])
            break
    return Batch(np.concatenate([each._table for each in batches]), batches[0]._columns, extras)


def violation(F: Floats, G: Floats, H: Floats) -> Floats:
    """pymoo's summed constraint violation, but infinite wherever a score is not a number."""
    total = np.zeros(len(F))
    if G.shape[1]:
        total += np.maximum(G, 0.0).sum(axis=1)
    if H.shape[1]:
        total += np.maximum(np.abs(H) - EQUALITY_TOLERANCE, 0.0).sum(axis=1)
    if not np.isfinite(F).all() or (G.shape[1] + H.shape[1] and np.isnan(total).any()):
        total[np.isnan(total) | ~np.isfinite(F).all(axis=1)] = np.inf
    return total


def columns_for(problem: Problem) -> Columns:
    """The table layout for a problem."""
    sizes = [problem.n_var, problem.n_var, problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr]
    ends = np.cumsum(sizes).tolist()
    points, X, F, G, H = (slice(end - size, end) for size, end in zip(sizes, ends, strict=True))
    return Columns(points, X, F, G, H)
