"""A proven bound on all of a problem's designs, as a yardstick for an algorithm's runs."""

import math

from beamsmith.solvers import convex
from beamsmith.solvers.cones.exchange import Exchange
from beamsmith.solvers.inquiry import Inquiry

_WORTH_A_BOUND = 600  # variables; past this, a yardstick would take minutes to work out


def general_bound(inquiry: Inquiry) -> tuple[float | None, str | None]:
    """The bound in dB and the designs that it covers, if one can be proven."""
    if (answer := convex.general_bound(inquiry)) is not None:
        return answer.bound_db, answer.covers
    form = inquiry.cone_form if inquiry.problem.n_var <= _WORTH_A_BOUND else None
    found = None if form is None or form.covers is None else Exchange(form).lowest()
    if form is None or found is None or found.raised or not found.least_level:
        return None, None
    return 20 * math.log10(found.least_level), form.covers
