"""Bounded least squares from several starts, for problems with a `least_squares_form()`."""

from collections.abc import Callable

import numpy as np

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.problems.least_squares_form import LeastSquaresForm
from beamsmith.solvers.blas import one_thread

_RANDOM_STARTS = 20


class Descents:
    """Runs SciPy's trust-region method, and counts what it asks for."""

    def __init__(self) -> None:
        self.n_evals = 0
        self.n_gradients = 0

    def run(
        self, form: LeastSquaresForm, start: Floats, tolerance: float, max_steps: int
    ) -> tuple[float, Floats]:
        """Descend until a step gains less than `tolerance`; give the sum of squares and point."""
        from scipy.optimize import least_squares

        lower, upper = np.asarray(form.lower, dtype=float), np.asarray(form.upper, dtype=float)
        point = np.clip(start, lower, upper)
        free = lower < upper  # SciPy refuses a fixed variable

        def filled(values: Floats) -> Floats:
            whole = point.copy()
            whole[free] = values
            return np.asarray(whole)

        def residuals(values: Floats) -> Floats:
            self.n_evals += 1
            return form.residuals(filled(values))

        def jacobian(values: Floats) -> Floats:
            assert form.jacobian is not None
            self.n_gradients += 1
            return form.jacobian(filled(values))[:, free]

        cost = float(np.sum(np.square(residuals(point[free]))))
        if not (np.isfinite(cost) and free.any()):
            return (cost if np.isfinite(cost) else np.inf), point
        with np.errstate(divide="ignore", invalid="ignore"):  # SciPy's, at an exact fit
            found = least_squares(
                residuals,
                point[free],
                jac="2-point" if form.jacobian is None else jacobian,
                bounds=(lower[free], upper[free]),
                x_scale=(upper - lower)[free],
                ftol=tolerance,
                xtol=1e-12,
                gtol=1e-15,
                max_nfev=max_steps,
            )
        return 2 * float(found.cost), filled(found.x)

    def from_starts(
        self, form: LeastSquaresForm, rng: np.random.Generator, on_progress: Callable[[float], None]
    ) -> list[Floats]:
        """Where a short descent from each of the form's starts ends, the best first."""
        if form.starts is None:
            starts = list(rng.uniform(form.lower, form.upper, (_RANDOM_STARTS, len(form.lower))))
        else:
            starts = list(form.starts(rng))
        ends = []
        for done, start in enumerate(starts, start=1):
            ends.append(self.run(form.draft or form, start, 1e-4, 60))
            on_progress(done / len(starts))
        if not any(np.isfinite(cost) for cost, _ in ends):
            raise InputError(
                "the least-squares form has no start at which its residuals are finite"
            )
        return [point for _, point in sorted(ends, key=lambda end: end[0])]


def solve_least_squares(
    form: LeastSquaresForm, rng: np.random.Generator, on_progress: Callable[[float], None]
) -> tuple[Floats, int, int]:
    """The best point found in the problem's box, and the residuals and Jacobians it took."""
    descents = Descents()
    with one_thread():
        if form.search is not None:
            point, n_evals = form.search()
            on_progress(1.0)
            return point, n_evals, 0
        ends = descents.from_starts(form, rng, lambda share: on_progress(0.8 * share))
        finalists = [descents.run(form, end, 1e-9, 200) for end in ends[:3]]
        _, best = min(finalists, key=lambda end: end[0])
        point = best if form.to_point is None else form.to_point(best)
    on_progress(1.0)
    return point, descents.n_evals, descents.n_gradients
