"""The true trade-off between sidelobe level, beamwidth and taper loss, one optimum at a time."""

import math
from collections.abc import Iterator

import numpy as np

from beamsmith._types import Complexes
from beamsmith.problems.array.goals.continuous import ContinuousGoals
from beamsmith.problems.array.goals.programmes import Trial

LEVELS_DB = (-12.0, -60.0)  # the span of a front that no key limits


def continuous_front(goals: ContinuousGoals) -> list[Complexes]:
    """Optima that between them cover the front."""
    asked = goals.meter.asked
    gains = "taper_loss_db" in asked.objectives
    if not asked.free_edge:
        assert asked.edge_deg is not None
        found = list(_along_levels(goals, goals.programmes.trial(asked.edge_deg), 24))
    elif "sll_db" not in asked.objectives:
        found = list(_along_edges(goals, 16))
    else:
        first = goals.programmes.edges.likely(LEVELS_DB[0]) * 0.9
        if asked.sll_db is not None:
            first = (goals.narrowest(asked.sll_db).edge_deg or (first, 0))[0]
        last = goals.programmes.edges.likely(min(LEVELS_DB[1], (asked.sll_db or 0) - 20))
        last = last if asked.edge_deg is None else asked.edge_deg[0] * (1 - 1e-3)
        found = []
        for scale in np.linspace(min(first, last), last, 9 if gains else 24):
            trial = goals.programmes.trial(goals.programmes.edges.at(float(scale)))
            found += _along_levels(goals, trial, 7 if gains else 1)
    return found or [goals.meter.beam.matched]


def _along_levels(goals: ContinuousGoals, trial: Trial, count: int) -> Iterator[Complexes]:
    """From the lowest level up to where the weights of the highest gain meet it."""
    best = trial.solver.best()
    if best is None:
        return
    yield trial.form.weights(best.z)
    freest = trial.solver.least_norm(1.0) if count > 1 else None
    if freest is None:
        return
    lowest = 20 * math.log10(best.level)
    highest = trial.form.meter.value("sll_db", trial.form.weights(freest.z))
    highest = min(highest, goals.meter.asked.sll_db or 0.0)
    # Crowded towards the lowest, where the loss changes fastest.
    for share in np.linspace(0, 1, count)[1:] ** 1.7 if highest > lowest else ():
        if answer := trial.solver.least_norm(10 ** ((lowest + share * (highest - lowest)) / 20)):
            yield trial.form.weights(answer.z)


def _along_edges(goals: ContinuousGoals, count: int) -> Iterator[Complexes]:
    """From the narrowest beam that meets the level, out to where a wider one gains no more."""
    asked = goals.meter.asked
    assert asked.sll_db is not None
    narrowest = goals.narrowest(asked.sll_db)
    yield narrowest.weights
    first = (narrowest.edge_deg or (0.0, 0.0))[0]
    last = (
        min(1.3 * first, goals.programmes.edges.widest)
        if asked.edge_deg is None
        else asked.edge_deg[0]
    )
    for share in np.linspace(0, 1, count)[1:] ** 2.5 if last > first else ():
        trial = goals.programmes.trial(
            goals.programmes.edges.at(float(first + share * (last - first)))
        )
        if answer := trial.solver.least_norm(10 ** (asked.sll_db / 20)):
            yield trial.form.weights(answer.z)
