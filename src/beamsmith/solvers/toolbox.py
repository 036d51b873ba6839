"""The `Methods` that a problem's own search is given."""

from beamsmith._types import Progress
from beamsmith.problems.cone_form import ConeForm, ConeSolver
from beamsmith.problems.ratios import RatioForm
from beamsmith.solvers.annealing.search import anneal, descend
from beamsmith.solvers.bracketing import least_met
from beamsmith.solvers.cones.exchange import Exchanges
from beamsmith.solvers.sequential_convex import SequentialConvex
from beamsmith.solvers.tabu import best_swaps


class Toolbox:
    """The steps of its cone solvers are reported as progress."""

    anneal = staticmethod(anneal)
    descend = staticmethod(descend)
    swap = staticmethod(best_swaps)
    least_met = staticmethod(least_met)

    def __init__(self, on_progress: Progress) -> None:
        self._exchanges = Exchanges(on_progress)

    def __call__(self, form: ConeForm) -> ConeSolver:
        """A solver of the form."""
        if isinstance(form, RatioForm) and form.first_ratios:
            return SequentialConvex(form, self._exchanges)
        return self._exchanges(form)
