"""`min_yield`: the least margin with which a share of the built arrays meet the limits."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamsmith.physics.build_errors import Errors
from beamsmith.problems.array.analysis.tolerances import BuiltCopies, copies_for
from beamsmith.problems.array.goals.continuous import Optimum
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import DEEPEST_DB, LOWEST_SLL_DB, Requirements
from beamsmith.problems.as_built import AsBuilt

# In units of the errors' own field: the usual margin, and those to try below and above it.
_USUAL, _LESS, _MORE = 2.5, (1.5, 0.0), (4.0, 7.0)
_MOST_TIGHTENING_DB = 20.0


class _Attempt(NamedTuple):
    margin: float
    optimum: Optimum
    copies: BuiltCopies
    built: AsBuilt
    excess_db: float  # what the share that is aimed at is over its worst limit by


def with_yield(
    meter: ArrayMeter,
    errors: Errors,
    optimum_of: Callable[[ArrayMeter], Optimum],
    rng: np.random.Generator,
) -> Optimum:
    """Every limit is tightened by the same field, since errors add about the same everywhere."""
    asked, wanted = meter.asked, meter.asked.min_yield or 0.0
    count = copies_for(wanted, errors)
    draws = errors.copies(count, len(meter.antenna), rng)
    # Aim above the share by what so many draws may be out, so that fresh ones confirm it.
    aim = min(wanted + 2.5 * math.sqrt(wanted * (1 - wanted) / count), 1.0)
    variance = (errors.amplitude_db / 8.686) ** 2 + math.radians(errors.phase_deg) ** 2
    variance += (2 * math.pi * errors.position) ** 2 + errors.failure_rate
    field = math.sqrt(variance / meter.alive.sum())

    def attempt(margin: float, cap_db: float = asked.max_taper_loss_db) -> _Attempt:
        tight = replace(_tightened(asked, margin * field), max_taper_loss_db=cap_db)
        found = optimum_of(meter.asked_anew(tight))
        edge = meter.own_edge(found.weights) if asked.edge_deg is None else asked.edge_deg
        copies = BuiltCopies(meter, found.weights, edge, errors)
        built = copies.as_built(draws)
        return _Attempt(
            margin, found, copies, built, float(np.quantile(built.excess_db.max(axis=1), aim))
        )

    # A search of settings is slow, and its results scatter by more than the finer tolerance.
    spare_db = 0.2 if asked.is_set else 0.03
    tried = [attempt(_USUAL)]
    enough = tried[0].excess_db <= 0
    for margin in _LESS if enough else _MORE:
        if (tried[-1].excess_db <= 0) == enough:
            tried.append(attempt(margin))
    if enough and tried[-1].excess_db > 0:
        tried.reverse()
        del tried[2:]
    best = tried[-1]
    if best.excess_db > 0:
        # A margin that the array cannot keep may spoil more than it gains.
        tried += [attempt(margin) for margin in _LESS]
        # Errors grow with the weights, so a milder taper may hold a null that a strong one cannot.
        loss = float(meter.population(best.optimum.weights[None])["taper_loss_db"][0])
        for share in (0.6, 0.3, 0.1) if asked.sll_db is None and best.excess_db < loss else ():
            if tried[-1].excess_db > 0:
                tried.append(attempt(_MORE[-1], max(share * loss, 0.01)))
        best = min(tried, key=lambda each: each.excess_db)
    elif tried[-2].excess_db > 0:
        best = _closed_in(tried[-2], best, attempt, spare_db)
    for more in (0.1, 0.3):
        if best.excess_db <= 0 and best.copies.as_built().share_met < wanted:
            best = attempt(best.margin + more)
    if best.copies.as_built().share_met >= wanted:
        return Optimum(best.optimum.weights, edge_deg=best.optimum.edge_deg)
    return Optimum(best.optimum.weights, notes=(_what_is_possible(asked, best, aim),))


def _closed_in(
    short: _Attempt, enough: _Attempt, attempt: Callable[[float], _Attempt], spare_db: float
) -> _Attempt:
    for _ in range(4):
        if enough.excess_db > -spare_db:
            break
        share = (short.excess_db + spare_db / 2) / (short.excess_db - enough.excess_db)
        found = attempt(
            short.margin + float(np.clip(share, 0.1, 0.9)) * (enough.margin - short.margin)
        )
        short, enough = (short, found) if found.excess_db <= 0 else (found, enough)
    return enough


def _tightened(asked: Requirements, field: float) -> Requirements:
    def lowered(db: float, lowest: float = DEEPEST_DB) -> float:
        left = 10 ** (db / 20) - field
        return max(20 * math.log10(max(left, 1e-30)), db - _MOST_TIGHTENING_DB, lowest)

    return replace(
        asked,
        sll_db=None if asked.sll_db is None else lowered(asked.sll_db, LOWEST_SLL_DB),
        null_depth_db=lowered(asked.null_depth_db),
        notches=tuple((disc, lowered(db)) for disc, db in asked.notches),
    )


def _what_is_possible(asked: Requirements, best: _Attempt, aim: float) -> str:
    """Limits that the share would meet. Each is given its part of the failures."""
    levels, wanted = best.built.levels_db, asked.min_yield or 0.0
    keys = {
        "sll_db": "sll_db = {:g}",
        "null_db": "null_depth_db = {:g}",
        "notch_db": "notches of {:g} dB",
    }
    limited = [
        name for name in keys if name in levels and (name != "sll_db" or asked.sll_db is not None)
    ]
    share = 1 - (1 - aim) / len(limited)
    possible = [
        keys[n].format(math.ceil(10 * best.built.percentile(n, share) + 3) / 10) for n in limited
    ]
    return (
        f"No design was found of which {100 * wanted:g}% meet the limits as built; of the best, "
        f"{best.copies.as_built().share_met:.0%} do. With these errors, {100 * wanted:g}% can meet "
        f"{' and '.join(possible)}. Smaller errors, or more elements, would lower that."
    )
