"""The one place that refuses features together. Each reason holds whatever the method."""

import math

from beamsmith.errors import InputError
from beamsmith.problems.array.spec.requirements import Requirements


def check_pairs(asked: Requirements, n_on: int | None, n_beams: int) -> None:
    """Refuse keys that contradict each other, or that leave the goal open."""
    if reason := _of_the_control(asked, n_on) or _of_the_goal(asked, n_beams):
        raise InputError(reason)


def _of_the_control(asked: Requirements, n_on: int | None) -> str | None:
    name, codes = asked.control.name, asked.control.codes
    if name != "on-off" and (n_on is not None or "n_on" in asked.objectives):
        return f'control = {name!r} has no use for n_on; leave it out, or set control = "on-off"'
    if name == "phase" and codes and codes.range_db is not None:
        return 'control = "phase" keeps the amplitudes equal; leave out the attenuators'
    if n_on is not None and "n_on" in asked.objectives:
        return "this front varies the number of elements that are on; leave out n_on"
    return None


def _of_the_goal(asked: Requirements, n_beams: int) -> str | None:
    objectives = set(asked.objectives)
    if not objectives and asked.edge_deg is None and asked.sll_db is None:
        return (
            "say what is wanted: sidelobes_from (in degrees off the beam) for the lowest "
            "sidelobes, sll_db for the narrowest beam, or both for the highest gain"
        )
    if objectives and asked.edge_deg is None and not objectives & {"sidelobes_from", "hpbw_deg"}:
        return "those objectives leave the beam's width open; give sidelobes_from"
    if objectives and "sll_db" not in objectives and asked.sll_db is None:
        return "those objectives leave the sidelobes open; give sll_db"
    if objectives and n_beams:
        return "beams gives one setting for each direction, not a front; leave out objectives"
    held = [limit for each in asked.constraints if each.built_words for _, limit in each.limits]
    if asked.min_yield is not None and min(held) == math.inf:
        return (
            "min_yield is the share of arrays that meet the limits; give sll_db, nulls or notches"
        )
    return None
