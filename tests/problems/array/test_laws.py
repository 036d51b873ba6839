"""Asking for less never gives a worse design, on seeded random arrays with continuous weights."""

import numpy as np
import pytest
from pattern_cases import C, Dipoles, tables
from plain_meter import PlainMeter
from scipy.signal.windows import chebwin

import beamsmith

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")

WITHIN_DB = 0.1


def seeds(*slow):
    """A plain line, and other arrays that take longer."""
    return [3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in slow)]


class RandomArray:
    """By its seed a line, a panel or a ring, with or without dead elements and pattern files."""

    def __init__(self, seed, folder):
        self.rng = rng = np.random.default_rng(seed)
        shape, theta = ("line", "panel", "ring")[seed % 3], float(rng.integers(0, 30))
        self.spec = {"kind": "array", "frequency": C, "spacing": round(rng.uniform(0.38, 0.52), 2)}
        if shape == "line":
            self.spec |= {"n_elements": int(rng.integers(6, 15)), "steer": [theta, 0]}
            self.edges, self.null = rng.uniform(12, 75, 4), [-float(rng.integers(35, 70)), 0]
        elif shape == "panel":
            self.spec |= {"n_elements": [int(rng.integers(3, 6))] * 2}
            self.spec["steer"] = [theta, float(rng.integers(0, 90))]
            self.edges, self.null = rng.uniform(30, 85, 4), [float(rng.integers(45, 70)), 220]
        else:
            self.spec |= {"layout": "ring", "n_elements": int(rng.integers(8, 15))}
            self.spec |= {"coverage": "xy", "steer": [90, theta]}
            self.edges, self.null = rng.uniform(25, 140, 4), [90, float(rng.integers(150, 220))]
        self.edges = np.sort(self.edges.round(1)).tolist()
        self.positions = beamsmith.get_problem(self.spec, sll_db=-10).layout.positions
        self.dipoles = None
        if seed // 3 % 2 == 0:
            self.spec["dead"] = (1 + rng.choice(len(self.positions), 1 + seed % 2, False)).tolist()
        if seed // 6 % 2 == 1:
            self.dipoles = Dipoles(self.positions, (0, 0, 1) if shape == "ring" else (1, 0.1j, 0))
            self.spec |= {"element": tables(folder, self.dipoles), "polarization": "x"}
        elif rng.random() < 0.4:
            self.spec["element"] = "cos"

    def solve(self, **keys):
        solution = beamsmith.solve(self.spec | keys)
        if solution.feasible and solution.metrics["sll_db"] > -45:  # as deep as the files hold
            meter = PlainMeter(solution.problem.spec, self.positions, self.dipoles)
            edge = solution.metrics["sidelobes_from"]
            level = meter.sll_db(solution.design.weights[None], edge)[0]
            assert level < solution.metrics["sll_db"] + WITHIN_DB
        return solution

    def figure(self, name, **keys):
        solution = self.solve(**keys)
        return solution.metrics[name] if solution.feasible else np.inf


def assert_it_never_rises(figures):
    assert (np.array(figures) <= np.minimum.accumulate(figures) + WITHIN_DB).all(), figures


@pytest.mark.parametrize("seed", seeds(0, 2, 7))
def test_a_wider_edge_is_no_worse_and_each_goal_reaches_what_another_does(seed, tmp_path):
    array = RandomArray(seed, tmp_path)
    levels = [array.figure("sll_db", sidelobes_from=edge) for edge in array.edges]
    assert_it_never_rises(levels)
    level = min(max(levels[1] + WITHIN_DB, -99), -3)
    if levels[1] < level:
        assert array.solve(sll_db=level).feasible
        losses = [
            array.figure("taper_loss_db", sll_db=level, sidelobes_from=edge)
            for edge in array.edges[1:]
        ]
        assert_it_never_rises([6, *losses])


@pytest.mark.parametrize("seed", seeds(1, 5, 6, 8))
def test_a_looser_limit_or_one_fewer_is_no_worse(seed, tmp_path):
    array = RandomArray(seed, tmp_path)
    edge, null = {"sidelobes_from": array.edges[2]}, {"nulls": [array.null]}
    ever_less = [
        null | {"null_depth_db": -70, "max_taper_loss_db": 4},
        null | {"null_depth_db": -45, "max_taper_loss_db": 4},
        {"max_taper_loss_db": 4},
        {},
    ]
    levels = [array.figure("sll_db", **edge, **keys) for keys in ever_less]
    assert_it_never_rises(levels)
    ever_higher = np.linspace(max(levels[-1], -60), -3, 5)[1:-1].tolist()
    assert_it_never_rises(
        [6, *(array.figure("taper_loss_db", **edge, sll_db=level) for level in ever_higher)]
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_result_is_worse_than_a_chebyshev_taper(seed):
    rng = np.random.default_rng(seed)
    count, edge, level = int(rng.integers(8, 25)), rng.uniform(35, 80), rng.uniform(-45, -15)
    spec = {"kind": "array", "n_elements": count, "sidelobes_from": edge}
    # Dolph's level for a beam that reaches this edge.
    top = 1 / np.cos(np.pi / 2 * np.sin(np.radians(edge)))
    lowest = max(-20 * np.log10(np.cosh((count - 1) * np.arccosh(top))), -100)
    assert beamsmith.solve(spec).metrics["sll_db"] < lowest + WITHIN_DB
    taper = chebwin(count, -level)
    loss = 10 * np.log10(count * (taper @ taper) / taper.sum() ** 2)
    assert beamsmith.solve(spec | {"sll_db": level}).metrics["taper_loss_db"] < loss + 0.01


@pytest.mark.slow
def test_codes_keep_the_laws_to_the_scatter_of_their_search():
    def solve(**keys):
        codes = {"phase_bits": 5, "attenuator_step_db": 0.5, "attenuator_range_db": 15.5}
        problem = beamsmith.get_problem("array", n_elements=12, steer=25, **codes, **keys)
        problem.effort = 0.3
        return beamsmith.solve(problem)

    levels = [solve(sidelobes_from=edge).metrics["sll_db"] for edge in (20, 30, 60)]
    assert (np.diff(levels) < 0.7).all()
    assert solve(sidelobes_from=45, sll_db=levels[1] + 1).feasible


def test_only_a_proof_says_that_a_limit_cannot_be_met():
    spec = {"kind": "array", "n_elements": 12, "sidelobes_from": 16, "nulls": [1]}
    assert "cannot be met" in beamsmith.solve(spec).warnings[0]
    # Phase shifters move the steering phases, so no bound covers these amplitudes.
    unproven = beamsmith.get_problem(spec, control="amplitude", phase_bits=3, steer=0.3)
    unproven.effort = 0.02
    said = " ".join(beamsmith.solve(unproven).warnings)
    assert "No weights were found that meet the null" in said and "cannot" not in said
