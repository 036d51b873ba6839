"""The keys that say what is asked of an array's beam, checked."""

from collections.abc import Mapping, Sequence
from typing import Any

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.regions import COVERAGES, SidelobeRegion, cut_arc
from beamsmith.problems.array.beamformers.dead_elements import checked_dead
from beamsmith.problems.array.constraints import KINDS
from beamsmith.problems.array.constraints.sidelobes import LOWEST_SLL_DB
from beamsmith.problems.array.controls import CONTROLS, control_named
from beamsmith.problems.array.key_values import Angles, checked_direction, listed
from beamsmith.problems.array.spec.hardware_keys import checked_codes, checked_yield
from beamsmith.problems.array.spec.pairs import check_pairs
from beamsmith.problems.array.spec.polarization_key import checked_polarization
from beamsmith.problems.array.spec.requirements import (
    MAX_POINTING_LOSS_DB,
    Requirements,
    default_coverage,
)

OBJECTIVES = ("sll_db", "sidelobes_from", "hpbw_deg", "taper_loss_db", "n_on")
_SYNONYMS = {"beamwidth": "sidelobes_from", "beamwidth_deg": "sidelobes_from"}


def checked_requirements(
    antenna: Antenna, keys: Mapping[str, Any], port_names: Sequence[str]
) -> Requirements:
    """The requirements, from the keys that `ArrayProblem` describes. None stands for no value."""
    coverage = keys.get("coverage") or default_coverage(antenna)
    coverage = _checks.choice("coverage", coverage, COVERAGES)
    steer = checked_direction("steer", 0.0 if keys.get("steer") is None else keys["steer"])
    _check_covered(steer, coverage, keys.get("coverage") is None)
    dead, n_on = checked_dead(keys.get("dead"), len(antenna), port_names), keys.get("n_on")
    n_on = None if n_on is None else _checks.integer("n_on", n_on, 2, len(antenna) - len(dead))
    name = _checks.choice("control", keys["control"], CONTROLS)
    if (lean_db := keys.get("max_pointing_loss_db")) is not None:
        lean_db = _checks.number("max_pointing_loss_db", lean_db, 0.001, 3)
    control = control_named(name, checked_codes(keys), n_on, (lean_db or 0) > MAX_POINTING_LOSS_DB)
    cap_db = control.default_cap_db
    if keys.get("max_taper_loss_db") is not None:
        cap_db = _checks.number("max_taper_loss_db", keys["max_taper_loss_db"], 0.001, 60)
    asked = Requirements(
        steer,
        coverage,
        _checked_edge(keys.get("sidelobes_from"), SidelobeRegion(coverage, steer)),
        _checked_level(keys.get("sll_db")),
        checked_polarization(keys.get("polarization"), antenna, steer),
        cap_db,
        tuple(filter(None, (kind.from_keys(keys, antenna, coverage) for kind in KINDS))),
        control,
        _checked_objectives(keys.get("objectives")),
        dead,
        checked_yield(keys.get("min_yield")),
        lean_db,
    )
    check_pairs(asked, n_on, len(listed(keys.get("beams"))))
    return asked


def _checked_level(value: Any) -> float | None:
    if isinstance(value, int | float) and value > 0:
        raise InputError(f"sll_db is in dB below the beam, so it is negative; write {-value:g}")
    return None if value is None else _checks.number("sll_db", value, LOWEST_SLL_DB, -3)


def _check_covered(steer: Angles, coverage: str, by_default: bool) -> None:
    region, whose = SidelobeRegion(coverage, steer), "this layout's default " if by_default else ""
    if region.cut and abs(cut_arc(coverage).centre @ region.beam) > 1e-6:
        example = {"xz": "30", "yz": "[30, 90]", "xy": "[90, 30]"}[coverage]
        raise InputError(
            f"steer = {list(steer)} is not in the {coverage} plane, which is {whose}coverage; "
            f"steer within it, as in steer = {example}, or set another coverage"
        )
    if not region.covers(region.beam):
        raise InputError(
            f"steer = {list(steer)} points below the horizon, outside {whose}coverage "
            f'({coverage}); keep theta within 90 degrees, or set coverage = "sphere"'
        )


def _checked_edge(value: Any, region: SidelobeRegion) -> Angles | None:
    if value is None:
        return None
    if len(listed(value)) not in (1, 2):
        raise InputError(f"sidelobes_from must be one angle or a pair; got {_checks.shown(value)}")
    sizes = [_checks.number("sidelobes_from", each, 0, 180, above=True) for each in listed(value)]
    edge = (sizes[0], sizes[-1])
    if region.cut:  # only one of the ellipse's axes lies in it
        edge = (edge[region.cut == "yz"],) * 2
    if not any(arc.counted for arc in region.with_edge(edge).arcs):
        raise InputError(
            f"sidelobes_from = {_checks.shown(value)} leaves no direction of the coverage to hold "
            "down. It counts degrees off the beam; give fewer"
        )
    return edge


def _checked_objectives(value: Any) -> tuple[str, ...]:
    given = value.split(",") if isinstance(value, str) else listed(value)
    meant = [
        _SYNONYMS.get(each.strip().lower(), each) if isinstance(each, str) else each
        for each in given
    ]
    names = tuple(_checks.choice("objective", each, OBJECTIVES) for each in meant)
    if len(set(names)) < len(names) or {"sidelobes_from", "hpbw_deg"} <= set(names):
        raise InputError(f"objectives names one figure, or a beamwidth, twice: {', '.join(names)}")
    if len(names) == 1:
        raise InputError(
            "objectives takes two or three figures. For one goal, leave it out and give "
            "sidelobes_from (lowest sidelobes), sll_db (narrowest beam) or both (highest gain)"
        )
    return names
