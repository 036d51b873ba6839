"""The cone solver against Clarabel, and its proofs against any multipliers."""

import clarabel
import numpy as np
import pytest
from pymoo.core.problem import Problem
from scipy import sparse

import beamsmith
from beamsmith.problems import ConeForm, Cones
from beamsmith.solvers.cones.exchange import Exchange
from beamsmith.solvers.cones.proofs import Planes, SummedCones


class Random(ConeForm):
    """Feasible by construction, with limits and a ball that bind."""

    covers = "all"

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        n, components = rng.integers(3, 14), rng.integers(1, 5)
        self.non_negative = seed % 3 == 0
        inside = rng.uniform(0.1, 1, n) if self.non_negative else rng.standard_normal(n)
        matrix = rng.standard_normal((4 * n, components, n)) * 10 ** rng.uniform(
            -1, 1, (4 * n, 1, 1)
        )
        sloped = np.arange(4 * n) >= rng.integers(0, n)
        sizes = np.linalg.norm(matrix @ inside, axis=1)
        limits = np.where(sloped, 0.1 * rng.random(4 * n) * (seed % 2), 1.05) * sizes
        self.cones = Cones.of(matrix, sloped * rng.uniform(0.5, 2, 4 * n), limits)
        self.equalities = rng.standard_normal((rng.integers(1, 3), n))
        self.values = self.equalities @ inside
        self.max_norm = np.linalg.norm(inside) * (1.01 if seed % 4 else 5)

    def first_cones(self):
        return self.cones.only(np.arange(len(self.cones.slope)) % 3 == 2)

    def cones_at(self, z, level):
        return self.cones

    def to_x(self, z):
        return z


def by_clarabel(form, level=None):
    """The least level or, at a level, the least norm. None if there is no design."""
    (count, components, n), equalities = form.cones.matrix.shape, form.equalities
    rows, right = [np.pad(equalities, ((0, 0), (0, 1)))], [form.values]
    if level is not None:
        rows, right = [*rows, np.eye(1, n + 1, n)], [*right, [level]]
    cones = [clarabel.ZeroConeT(sum(map(len, rows)))]
    if form.non_negative:
        rows, right = [*rows, -np.eye(n, n + 1)], [*right, np.zeros(n)]
        cones.append(clarabel.NonnegativeConeT(n))
    blocks = np.zeros((count, components + 1, n + 1))
    blocks[:, 0, n], blocks[:, 1:, :n] = -form.cones.slope, -form.cones.matrix
    rows += [-np.eye(n + 1, k=-1), blocks.reshape(-1, n + 1)]
    right += [
        np.eye(n + 1)[0] * form.max_norm,
        np.outer(form.cones.limit, np.eye(components + 1)[0]).ravel(),
    ]
    cones += [clarabel.SecondOrderConeT(n + 1)] + [
        clarabel.SecondOrderConeT(components + 1)
    ] * count
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    square = sparse.diags(np.append(np.full(n, float(level is not None)), 0)).tocsc()
    linear = np.eye(n + 1)[n] * (level is None)
    matrix = sparse.csc_matrix(np.vstack(rows))
    found = clarabel.DefaultSolver(
        square, linear, matrix, np.concatenate(right), cones, settings
    ).solve()
    if "Solved" not in str(found.status):
        return None
    return found.x[-1] if level is None else np.linalg.norm(found.x[:-1])


def holds(form, z, level):
    sizes = np.linalg.norm(form.cones.matrix @ z, axis=1)
    return (
        (sizes <= (form.cones.slope * level + form.cones.limit) * (1 + 1e-9)).all()
        and np.allclose(form.equalities @ z, form.values)
        and np.linalg.norm(z) <= form.max_norm
        and (not form.non_negative or z.min() > -1e-6)
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_programmes_against_clarabel(seed):
    form = Random(seed)
    best, found = by_clarabel(form), Exchange(form).lowest()
    assert holds(form, found.z, found.level)
    assert found.least_level <= best * (1 + 1e-6) <= found.level * (1 + 2e-6)
    assert found.level <= found.least_level * 1.003
    least, lean = by_clarabel(form, 1.3 * best), Exchange(form).least_norm(1.3 * best)
    assert holds(form, lean.z, 1.3 * best)
    assert least * 0.998 <= lean.least_norm <= least * (1 + 1e-6)
    assert np.linalg.norm(lean.z) == pytest.approx(least, rel=2e-3)
    assert Exchange(form).least_norm(0.99 * best) is None


@pytest.mark.parametrize("seed", range(6))
def test_a_bound_holds_however_loose_the_solve_or_wild_the_multipliers(seed):
    form, rng = Random(seed), np.random.default_rng(seed)
    best, planes = by_clarabel(form), Planes(form.equalities, form.values)
    rough = Exchange(form).lowest(0.1)
    assert 0 < rough.least_level <= best * (1 + 1e-6)
    for _ in range(200):
        y = (form.cones.matrix @ rough.z) * rng.random((len(form.cones.slope), 1)) ** 20
        floors = rng.random(len(rough.z)) * form.non_negative
        assert SummedCones.of(form.cones, y, floors, planes).least_level(form.max_norm) <= best * (
            1 + 1e-6
        )


def test_an_impossible_group_is_raised_and_the_others_hold():
    form = Random(1)
    along = form.equalities[:1] / abs(form.values[0])  # the equalities fix this at 1
    possible = Cones.of(
        np.eye(len(along[0]))[:1], limit=abs(Exchange(form).lowest().z[0]) * 0.9, group=2
    )
    form.cones = Cones.stacked([form.cones, Cones.of(along, limit=0.1, group=1), possible])
    form.first_cones = lambda: form.cones
    found = Exchange(form).lowest()
    assert found.raised == {1: pytest.approx(10, rel=0.01)}
    assert abs(found.z[0]) <= possible.limit[0]


class NearestCentre(Problem):
    """The centre of the smallest circle about some points."""

    points = np.array([[0.0, 0], [4, 0], [2, 3], [2, 1]])

    def __init__(self):
        super().__init__(n_var=2, xl=-5.0, xu=5.0)

    def _evaluate(self, X, out):
        out["F"] = 20 * np.log10(np.linalg.norm(X[:, None] - self.points, axis=2).max(axis=1))

    def cone_form(self):
        return Distances(self.points)


class Distances(ConeForm):
    equalities, values = np.array([[0.0, 0, 1]]), np.ones(1)
    max_norm, covers = 8.0, "all centres in the box"

    def __init__(self, points):
        self.points = points

    def first_cones(self):
        return Cones.of([[1, 1j, -complex(*point)] for point in self.points], slope=1)

    def to_x(self, z):
        return z[:2]


def test_a_strangers_problem_is_solved_and_its_runs_are_bounded():
    solution = beamsmith.solve(NearestCentre())
    assert solution.optimal and solution.x == pytest.approx([2, 5 / 6], abs=1e-3)
    run = beamsmith.solve(NearestCentre(), algorithm="qpso", n_evals=100)
    assert run.bound_db == pytest.approx(20 * np.log10(13 / 6), abs=0.002)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"max_norm": np.inf}, "must be finite"),
        ({"equalities": np.ones((1, 2))}, "a column for each"),
    ],
)
def test_a_faulty_form_is_named(change, reason):
    form = Distances(NearestCentre.points)
    vars(form).update(change)
    with pytest.raises(beamsmith.InputError, match=reason):
        Exchange(form)
