"""Holding a design that was made elsewhere to an `array` specification."""

import copy
from dataclasses import replace

import numpy as np

from beamsmith.physics.design import Design
from beamsmith.physics.spatial.peak_meter import COARSE, FINE
from beamsmith.problems.array.analysis.cautions import named
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.array.problem import ArrayProblem

_AT_THE_LIMIT_DB = 0.1
_SPARE_DB = 1.0  # more than a search for the narrowest beam leaves
_NO_LOBE_DB = -200.0


def judge_of(design: Design, problem: ArrayProblem) -> tuple[ArrayProblem, list[str]]:
    """The problem by which to measure a design, and notes for the user.

    The narrowest beam has its edge where it falls to the limit, so its level is the limit itself.
    That would hide the margin of a design with lower sidelobes, whose edge is put at their level.
    """
    asked, meter = problem.asked, problem.meter_of(design)
    notes = _misplaced_beam(design, meter)
    if asked.goal != ("sidelobes_from",) or asked.sll_db is None or asked.min_yield:
        return problem, notes
    patterns = Patterns(meter.beam, design.weights[None], FINE)
    lobes_db = asked.sidelobes.values(patterns)[0, 0]
    has_lobes = patterns.peaks(meter.beam, meter.region).sidelobes(1)[0] > 0
    if not (has_lobes and _NO_LOBE_DB < lobes_db < asked.sll_db - _AT_THE_LIMIT_DB):
        return problem, notes
    if lobes_db > asked.sll_db - _SPARE_DB:
        return problem, [
            *notes,
            f"The highest sidelobe is at {lobes_db:.2f} dB. sll_db and the yield also count the "
            "beam's flank from where it falls to the limit; give sidelobes_from to move that edge.",
        ]
    judge = copy.copy(problem)
    judge.asked, judge.antenna = replace(asked, edge_at_sidelobes=True), problem.antenna
    return judge, notes


def _misplaced_beam(design: Design, meter: ArrayMeter) -> list[str]:
    """A beam that is far from where the specification steers it, and the likely cause."""
    beam, weights = meter.beam, design.weights / np.linalg.norm(design.weights)
    peaks = beam.peak_meter(beam.region, COARSE).peaks(weights[None])
    top = peaks.powers.max(initial=0.0)
    own, conjugated = (beam.antenna.power(w, beam.region.beam) for w in (weights, weights.conj()))
    looks_conjugated = conjugated > 0.97 * top > own
    if 2 * own > top and not looks_conjugated:
        return []
    if not weights.imag.any() and np.abs(beam.steering.imag).max() > 0.1:
        cause = "The design has no phases; add a column phase_deg, or change steer."
    elif looks_conjugated or 2 * conjugated > top:
        cause = (
            "The weights look conjugated, as they are for exp(-jwt), or listed from the other "
            "end; negate the phases, or change steer."
        )
    else:
        cause = "Check the order of the elements and the unit of the phases, or change steer."
    where = named(peaks.directions[peaks.powers.argmax()], meter.asked.coverage)
    return [
        f"The beam is at {where}, not where the specification steers it. Levels are against the "
        f"steered direction, so they mean little. {cause}"
    ]
