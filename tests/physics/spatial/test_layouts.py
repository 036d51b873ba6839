import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from beamsmith.physics.spatial.layouts import nearest, smallest_gap


@pytest.mark.parametrize("count", [2, 64, 128, 129, 400])
def test_nearest_elements_of_few_and_of_many(count):
    positions, points = np.random.default_rng(count).normal(size=(2, count, 3))
    distances, found = nearest(positions, points)
    assert found.tolist() == cdist(points, positions).argmin(axis=1).tolist()
    assert distances == pytest.approx(cdist(points, positions).min(axis=1), rel=1e-14)
    assert smallest_gap(positions) == pytest.approx(pdist(positions).min(), rel=1e-14)
    assert smallest_gap(np.vstack([positions, positions[0]])) == 0


def test_a_lone_element_has_no_neighbour():
    assert smallest_gap(np.zeros((1, 3))) == np.inf
