"""The dual beam: its lattice, its fitness and its constraints."""

import json
from pathlib import Path

import numpy as np
import pytest
from dense import Dense

from beamsmith import get_problem, solve
from beamsmith.physics.design import Design
from beamsmith.problems.dual_beam import smooth_form

PUBLISHED = json.loads((Path(__file__).parents[2] / "published.json").read_text())
ALL = ["pencil_sll_db", "flat_sll_db", "ripple_db", "drr"]


def point(case):
    amplitudes, phases = (np.array(PUBLISHED[case][f"{n}_steps"]) for n in ("amplitude", "phase"))
    return np.concatenate([amplitudes - 0.5, (phases + 32) % 64 + 0.5]) / 64


def dense_beams(design, count=60_001):
    return Dense(Design(design.positions, design.amplitudes), count), Dense(design, count)


def test_the_papers_fitness_of_its_own_designs():
    assert get_problem("dual-beam").evaluate(point("dual-beam"))[0] == 0
    missed = (25 - 23.811) ** 2 + 10 * (0.641 - 0.5) ** 2
    assert get_problem("dual-beam").evaluate(point("dual-beam-drr")) == pytest.approx(
        missed, abs=3e-3
    )
    with_drr = get_problem("dual-beam-drr").evaluate(point("dual-beam-drr"))
    assert with_drr == pytest.approx(missed + 10 * (55 / 9 - 6) ** 2, abs=3e-3)
    assert get_problem("dual-beam", max_drr=20).evaluate(point("dual-beam"))[0] == 0


@pytest.mark.parametrize("seed", range(6))
def test_objectives_and_constraints_against_brute_force(seed):
    problem = get_problem("dual-beam-pareto", objectives=ALL)
    x = point("dual-beam") + 0.02 * seed * np.random.default_rng(seed).standard_normal(20)
    (F, G), design = problem.evaluate(x), problem.decode(x)
    pencil, flat = dense_beams(design)
    dip = flat.db[np.abs(flat.angles) <= 15].min()
    assert pytest.approx([pencil.sll(), flat.sll(), -dip, design.drr], abs=5e-3) == F
    if flat.sll() < -1:
        widths = [w for beam in (pencil, flat) for w in (beam.width(), beam.width(beam.sll()))]
        assert (G[:4] + 1) * [10, 28, 45, 70] == pytest.approx(widths, abs=0.01)
    assert G[4] == pytest.approx(design.drr / 10 - 1)


@pytest.mark.parametrize(
    "keys", [{}, {"n_elements": 13, "amplitude_bits": 3, "phase_bits": 2, "spacing": 0.6}]
)
def test_every_point_is_on_the_lattice_and_scored_as_reported(keys):
    problem = get_problem("dual-beam", objectives=ALL, **keys)
    X = np.vstack([problem.xl, problem.xu, np.random.default_rng(0).random((80, problem.n_var))])
    for x, f in zip(X, problem.evaluate(X)[0], strict=True):
        design, metrics = problem.decode(x), problem.metrics(x)
        codes = np.array(
            [design.amplitudes * problem.steps[0], design.phases_deg * problem.steps[1] / 360]
        )
        assert (codes == np.rint(codes)).all()
        assert codes[0].min() >= 1
        assert np.minimum(f, 100) == pytest.approx([min(metrics[n], 100) for n in ALL], abs=1e-3)


def test_a_split_beam_is_never_good():
    x = point("dual-beam")
    x[10:] = np.where(np.cos(2 * np.pi * (np.arange(10) + 0.5) / 4) < 0, 0.0, 0.5)  # +/- 30 degrees
    assert get_problem("dual-beam").metrics(x)["flat_sll_db"] == pytest.approx(0, abs=1e-9)
    assert get_problem("dual-beam").evaluate(x)[0] > 625
    assert (
        get_problem("dual-beam", objectives=["pencil_sll_db", "ripple_db"]).evaluate(x)[1].max() > 0
    )


@pytest.mark.parametrize(
    ("objectives", "also"),
    [
        (["sll_db", "drr"], {"ripple_db"}),
        (["sll_db", "drr", "ripple_db"], set()),
        (["ripple_db", "drr"], {"pencil_sll_db", "flat_sll_db"}),
    ],
)
def test_which_limits_stay_constraints(objectives, also):
    problem = get_problem("dual-beam-pareto", objectives=objectives)
    widths = {f"{b}_{w}_deg" for b in ("pencil", "flat") for w in ("hpbw", "width_at_sll")}
    assert {limit.name for limit in problem.limits(problem.xu)} == widths | {"drr"} | also
    assert problem.n_ieq_constr == 5 + len(also)


@pytest.mark.slow
def test_solve_meets_the_whole_specification_with_room_to_spare():
    design = solve("dual-beam-drr", seed=3).design
    pencil, flat = dense_beams(design)
    assert max(pencil.sll(), flat.sll()) <= -27.7
    assert flat.db[np.abs(flat.angles) <= 15].min() >= -0.5
    assert design.amplitudes.max() <= 6 * design.amplitudes.min()
    widths = [w for beam in (pencil, flat) for w in (beam.width(), beam.width(beam.sll()))]
    assert (np.array(widths) <= [10, 28, 45, 70]).all()


@pytest.mark.slow
def test_solve_sweeps_a_front(monkeypatch):
    every = smooth_form.goals_for
    monkeypatch.setattr(smooth_form, "_WALKS", 40)
    monkeypatch.setattr(
        "beamsmith.problems.dual_beam.problem.goals_for",
        lambda *given: [goal for goal in every(*given) if goal["drr"] in (2, 4, 10)],
    )
    solution = solve("dual-beam-pareto")
    assert all(point.feasible for point in solution.front)
    for drr, known in ((2, -19.715), (4, -25.331), (10, -30.912)):
        chosen = solution.within(drr=drr)
        assert chosen.design.drr <= drr
        assert max(beam.sll() for beam in dense_beams(chosen.design, 20_001)) <= known + 0.5
    assert 2 < solution.metrics["drr"] <= 4  # the knee
