"""The descent's cost against its definition, and its gradient against differences."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.spatial.distance import pdist

from beamsmith.physics.sparse.layout_descent import Rules, cost
from beamsmith.problems import PlacementProblem
from beamsmith.problems.placement.sampling import sector_samples


@pytest.mark.parametrize(
    ("order", "centred", "is_round"), [(1, False, False), (3, True, True), (5, False, True)]
)
def test_the_cost_and_its_gradient(order, centred, is_round):
    site = PlacementProblem(9, radius=1.5, sidelobes_from=20, max_scan=30, element="cos").site
    samples, rules = sector_samples(site, order, 4, 1.0), Rules(order, centred, 0.8, 1, 1, is_round)
    z = np.random.default_rng(order).normal(0, 0.8, 12)
    waves, slope = np.empty((len(samples.bases), 2, 6 * order + centred)), np.empty(12)

    def defined(z):
        turned = np.outer(np.exp(2j * np.pi * np.arange(order) / order), z.view(complex))
        places = np.append(turned, [0] * centred).view(float).reshape(-1, 2)
        shifts = samples.bases[samples.pairs].sum(axis=1)
        fields = np.abs(np.exp(2j * np.pi * shifts @ places.T).mean(axis=1)) * samples.gains**0.5
        out = (np.hypot(*places.T) if is_round else np.abs(places)) - 1
        overlap = np.sum((0.8 - pdist(places)).clip(0) ** 2) + np.sum(out.clip(0) ** 2)
        return np.log(np.linalg.norm(fields, 6)) + 2 * overlap / 0.8**2 / (6 * order)

    assert cost(z, samples, rules, 6.0, 2.0, waves, slope) == pytest.approx(defined(z), abs=1e-4)
    assert slope == pytest.approx(approx_fprime(z, defined), abs=1e-3)
