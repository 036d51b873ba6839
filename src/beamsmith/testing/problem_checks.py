"""What every problem must do. pymoo hides several of these faults by reshaping and filling in."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.problem import Problem

from beamsmith.swarm.box import Box
from beamsmith.testing.common import copies, require, require_global_state_kept


def usable_bounds(problem: Problem) -> None:
    """There are `n_var` finite lower and upper bounds, in order."""
    Box(problem, "a search")


def output_shapes(problem: Problem) -> None:
    """F, G and H are filled with real numbers, one row per point and as wide as declared."""
    X, widths = _points(problem), _widths(problem)
    out: dict[str, Any] = dict.fromkeys(widths)
    fill = problem._evaluate_elementwise if problem.elementwise else problem._evaluate_vectorized
    fill(X, out)
    for key, width in widths.items():
        if not width:
            continue
        value = out[key]
        require(value is not None, f"it declares {width} value(s) of {key} and fills none")
        array = np.column_stack(value) if isinstance(value, list) else np.asarray(value)
        fits = array.shape == (len(X), width) or (width == 1 and array.size == len(X))
        require(fits, f"{key} has shape {array.shape} for {len(X)} points, not {(len(X), width)}")
        require(not np.iscomplexobj(array), f"{key} is complex")


def finite_inside(problem: Problem) -> None:
    """Random points within the bounds have finite scores."""
    _require_finite(problem, _points(problem, 32))


def finite_at_corners(problem: Problem) -> None:
    """So do the lowest and the highest corner, where algorithms that clip often land."""
    box = Box(problem, "a search")
    _require_finite(problem, box.admit(np.stack([box.low, box.high])))


def repeatable(problem: Problem) -> None:
    """The same points score the same again."""
    X = _points(problem)
    require(_alike(_scores(problem, X), _scores(problem, X)), "two evaluations differ")


def rows_independent(problem: Problem) -> None:
    """A point scores the same alone as in a batch."""
    X = _points(problem)
    alone = np.concatenate([_scores(problem, x[None]) for x in X])
    require(_alike(alone, _scores(problem, X)), "a point's score depends on its batch")


def input_untouched(problem: Problem) -> None:
    """Evaluating leaves the caller's array as it was."""
    X = _points(problem)
    problem.evaluate(X)
    require(np.array_equal(X, _points(problem)), "evaluating changed X")


def global_random_state_untouched(problem: Problem) -> None:
    """Evaluating neither seeds nor draws from the global generators."""
    require_global_state_kept(lambda: _scores(problem, _points(problem)))


def survives_copying(problem: Problem) -> None:
    """A copy or a pickle, as parallel runs make, scores the same."""
    X = _points(problem)
    expected = _scores(problem, X)
    for other in copies(problem):
        require(_alike(_scores(other, X), expected), "a copy scores differently")


def decodes(problem: Problem) -> None:
    """`decode(x)`, if there is one, gives a design, whose positions and weights pair up."""
    for x in _points(problem, 2) if hasattr(problem, "decode") else ():
        design = problem.decode(x)
        require(design is not None, "decode returned None")
        if hasattr(design, "positions") and hasattr(design, "weights"):
            require(len(design.positions) == len(design.weights), "an element has no weight")


def reports_metrics(problem: Problem) -> None:
    """`metrics(x)`, if there is one, gives a dictionary of named figures."""
    for x in _points(problem, 2) if hasattr(problem, "metrics") else ():
        figures = problem.metrics(x)
        named = isinstance(figures, dict) and all(isinstance(name, str) for name in figures)
        require(named, f"metrics returned {figures!r}, not a dictionary with names for keys")


CHECKS: dict[str, Callable[[Any], None]] = {
    check.__name__: check
    for check in (
        *(usable_bounds, output_shapes, finite_inside, finite_at_corners, repeatable),
        *(rows_independent, input_untouched, global_random_state_untouched, survives_copying),
        *(decodes, reports_metrics),
    )
}


def _widths(problem: Problem) -> dict[str, int]:
    return {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}


def _points(problem: Problem, count: int = 5) -> NDArray[Any]:
    while count in _widths(problem).values():  # or a transposed output would have the right shape
        count += 1
    cube = np.random.default_rng(0).random((count, problem.n_var))
    return Box(problem, "a search").to_problem(cube)


def _scores(problem: Problem, X: NDArray[Any]) -> NDArray[Any]:
    out = problem.evaluate(X.copy(), return_as_dictionary=True)
    return np.hstack([out[key] for key, width in _widths(problem).items() if width])


def _alike(first: NDArray[Any], second: NDArray[Any]) -> bool:
    # Vectorised sums round differently for batches of different sizes.
    scale = np.abs(second[np.isfinite(second)]).max(initial=0.0)
    return np.allclose(first, second, rtol=1e-9, atol=1e-12 * scale, equal_nan=True)


def _require_finite(problem: Problem, X: NDArray[Any]) -> None:
    scores = _scores(problem, X)
    row = int(np.isfinite(scores).all(axis=1).argmin())
    require(np.isfinite(scores).all(), f"it gives {scores[row]} at {X[row]}")
