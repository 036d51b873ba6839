"""A proven bound on all of a problem's designs, as a yardstick for an algorithm's runs."""

from beamsmith.problems.cone_form import proven_db
from beamsmith.solvers.cones.exchange import Exchange
from beamsmith.solvers.exchange import Answer, solve_form
from beamsmith.solvers.inquiry import Inquiry

# Variables. Past these, a yardstick would take minutes to work out.
_MOST_FOR_ROWS, _MOST_FOR_CONES = 500, 600


def general_bound(inquiry: Inquiry) -> tuple[float | None, str | None]:
    """The bound in dB and the designs that it covers, if one can be proven."""
    if (answer := _by_rows(inquiry)) is not None:
        return answer.bound_db, answer.covers
    form = inquiry.cone_form if inquiry.problem.n_var <= _MOST_FOR_CONES else None
    if form is None or form.covers is None:
        return None, None
    bound_db = proven_db(form, Exchange(form).lowest())
    return bound_db, None if bound_db is None else form.covers


def _by_rows(inquiry: Inquiry) -> Answer | None:
    form = inquiry.convex_form
    if form is None or form.n_variants or inquiry.problem.n_var > _MOST_FOR_ROWS:
        return None
    return solve_form(form) if form.covers_the_box else None
