"""The three goals and fronts, for an array that is set by codes or by its phases alone."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beamsmith._types import Complexes
from beamsmith.problems.array.controls.control import Variables
from beamsmith.problems.array.goals.continuous import Goals, Optimum
from beamsmith.problems.array.goals.continuous_optimum import continuous_optimum
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import Angles, one_or_pair
from beamsmith.problems.cone_form import ConeSolvers
from beamsmith.solvers.annealing.search import Ranked, SettingSearch

_ATTEMPTS = 7


def set_optimum(
    meter: ArrayMeter,
    variables: Variables,
    solvers: ConeSolvers,
    rng: np.random.Generator,
    effort: float,
    on_progress: Callable[[float], None],
) -> Optimum:
    """The best setting found, with the bound of continuous weights."""
    asked, free = meter.asked, continuous_optimum(meter, variables, solvers)
    assert free.edge_deg is not None
    goals, notes, bound = Goals(meter, variables, solvers), free.notes, free.bound_db
    if asked.sll_db is None or free.notes:
        fixed = _for_the_lowest(meter, free.edge_deg, asked.max_taper_loss_db)
        best = SettingSearch(fixed, free.weights, rng).best(effort, on_progress)
        edge, bound = free.edge_deg, bound if asked.sll_db is None else None
        notes = tuple(f"With continuous weights: {each}" for each in notes)
    else:

        def attempt(edge: Angles, cap_db: float) -> Ranked:
            fixed = _for_the_lowest(meter, edge, cap_db)
            guide = continuous_optimum(fixed, variables, solvers).weights
            return SettingSearch(fixed, guide, rng).best(effort / 3, lambda share: None)

        if asked.edge_deg is None:
            edge, best = _narrowest(goals, asked.sll_db, free.edge_deg[0], attempt, on_progress)
            own = meter.own_edge(best.weights)
            bound = goals.lowest(own).bound_db if best.sll_db <= asked.sll_db else None
        else:
            least = float(meter.population(free.weights[None])["taper_loss_db"][0])
            edge, best = asked.edge_deg, _highest_gain(meter, least, attempt, on_progress)
        if best.sll_db > asked.sll_db:
            notes = (
                f"No setting was found that meets {asked.sll_db:g} dB, though continuous weights "
                f"do. The lowest found is {math.ceil(10 * best.sll_db + 3) / 10:g} dB, with "
                f"sidelobes_from = {one_or_pair((round(edge[0], 2), round(edge[1], 2)))}. "
                + ("A higher max_taper_loss_db" if asked.codes is None else "Finer codes")
                + ", or more elements, would lower it.",
            )
    if asked.codes is None or asked.control == "phase":
        # So far from equal amplitudes, the continuous optimum says nothing of what is possible.
        return Optimum(best.weights, notes=notes, edge_deg=edge)
    rounded = asked.codes.rounded(free.weights) * meter.alive
    return Optimum(best.weights, bound, free.covers, notes, edge, goals.level_db(rounded, edge))


def set_front(
    meter: ArrayMeter,
    free: list[Complexes],
    rng: np.random.Generator,
    on_progress: Callable[[float], None],
) -> list[Complexes]:
    """A setting near each design of the continuous front."""
    asked, found = meter.asked, []
    losses = meter.population(np.array(free))["taper_loss_db"]
    caps = np.full(len(free), asked.max_taper_loss_db)
    if "taper_loss_db" in asked.objectives:
        shares = (losses + 0.05) / (losses.max() + 0.05)
        caps = caps * shares if asked.control == "phase" else np.minimum(losses + 0.05, caps)
    for i, (weights, cap) in enumerate(zip(free, caps.tolist(), strict=True)):
        edge = meter.own_edge(weights) if asked.free_edge or not asked.edge_deg else asked.edge_deg
        search = SettingSearch(_for_the_lowest(meter, edge, cap), weights, rng)
        found.append(search.best(3 / len(free), lambda share: None).weights)
        on_progress((i + 1) / len(free))
    return found


def _for_the_lowest(meter: ArrayMeter, edge_deg: Angles, cap_db: float) -> ArrayMeter:
    plain = replace(meter.asked, sll_db=None, objectives=(), min_yield=None)
    return meter.asked_anew(replace(plain, edge_deg=edge_deg, max_taper_loss_db=cap_db))


def _narrowest(
    goals: Goals,
    sll_db: float,
    least: float,
    attempt: Callable[[Angles, float], Ranked],
    on_progress: Callable[[float], None],
) -> tuple[Angles, Ranked]:
    """Widen from the continuous edge until the level is met, and then close in."""
    tried: dict[float, Ranked] = {}
    low, high, scale = least, math.inf, 1.02 * least
    for turn in range(_ATTEMPTS):
        found = tried[scale] = attempt(
            goals.edges.edge_at(scale), goals.meter.asked.max_taper_loss_db
        )
        if found.missed_db or found.sll_db > sll_db:
            low = scale
        else:
            high = scale
        on_progress((turn + 1) / _ATTEMPTS)
        if high < 1.004 * low or low >= goals.edges.widest_scale:
            break
        wider = scale * (1 + 1.5**turn * min(0.02 + max(1 - found.sll_db / sll_db, 0), 0.2))
        scale = min(wider, goals.edges.widest_scale) if high == math.inf else (low + high) / 2
    scale = high if high < math.inf else min(tried, key=lambda each: tried[each][:2])
    return goals.edges.edge_at(scale), tried[scale]


def _highest_gain(
    meter: ArrayMeter,
    least_db: float,
    attempt: Callable[[Angles, float], Ranked],
    on_progress: Callable[[float], None],
) -> Ranked:
    """Lower the cap on the taper loss for as long as the level is still met."""
    edge, sll_db = meter.asked.edge_deg, meter.asked.sll_db
    assert edge is not None and sll_db is not None
    best = attempt(edge, meter.asked.max_taper_loss_db)
    for turn in range(1, _ATTEMPTS):
        loss = float(meter.population(best.weights[None])["taper_loss_db"][0])
        if best.missed_db or best.sll_db > sll_db or loss - least_db < 0.015:
            break
        cap = max(least_db + 0.35 * (loss - least_db), 0.002)
        found = attempt(edge, cap)
        if found.missed_db or found.sll_db > sll_db:
            least_db = cap
        else:
            best = found
        on_progress((turn + 1) / _ATTEMPTS)
    return best
