"""What counts as the best of the first so many evaluations."""

from types import SimpleNamespace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from beamsmith.solvers.tally import Tally

POINT = st.tuples(
    st.sampled_from([0.0, 0.5, 1.0, 1.5]),
    st.sampled_from([-2.0, -1.0, 0.0, 3.0, np.nan, np.inf, -np.inf]),
    st.sampled_from([-1.0, 0.0, 2.0, np.nan]),
)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.lists(POINT, min_size=1, max_size=5), min_size=1, max_size=5), st.integers(1, 20)
)
def test_the_trace_is_that_of_taking_one_point_at_a_time(batches, budget):
    tally = Tally(SimpleNamespace(n_var=1, n_obj=1, xl=0.0, xu=1.0), budget)
    for batch in map(np.array, batches):
        tally.record(batch[:, :1], {"F": batch[:, 1:2], "G": batch[:, 2:]})
    points = [point for batch in batches for point in batch][:budget]
    expected, best = [], (np.inf, np.inf)
    for count, (x, f, g) in enumerate(points, 1):
        violation = max(g, 0) + max(x - 1, 0)
        if np.isfinite(f + g) and (violation, f) < best:
            best = violation, f
            expected.append((count, f, violation))
    assert tally.n_evals == len(points)
    np.testing.assert_allclose(tally.trace, expected, atol=1e-8)
