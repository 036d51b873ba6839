"""The keys that say what is asked of an array's beam, checked."""

import math
from dataclasses import replace
from typing import Any

from beamsmith import _checks
from beamsmith._limits import MAX_SPEC_ROWS
from beamsmith.errors import InputError
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.regions import COVERAGES, Disc, SidelobeRegion, cut_arc
from beamsmith.problems.array.spec.layout_keys import listed
from beamsmith.problems.array.spec.pairs import checked_n_on
from beamsmith.problems.array.spec.polarization_key import checked_polarization
from beamsmith.problems.array.spec.requirements import (
    DEEPEST_DB,
    LOWEST_SLL_DB,
    Angles,
    Requirements,
    default_coverage,
)

CONTROLS = ("complex", "amplitude", "phase", "on-off")
OBJECTIVES = ("sll_db", "sidelobes_from", "hpbw_deg", "taper_loss_db", "n_on")
_SYNONYMS = {"beamwidth": "sidelobes_from", "beamwidth_deg": "sidelobes_from"}


def checked_requirements(antenna: Antenna, **keys: Any) -> Requirements:
    """The requirements, from the keys that `ArrayProblem` describes."""
    coverage = keys["coverage"] or default_coverage(antenna)
    coverage = _checks.choice("coverage", coverage, COVERAGES)
    steer = checked_direction("steer", keys["steer"])
    _check_covered(steer, coverage, keys["coverage"] is None)
    level = keys["sll_db"]
    if isinstance(level, int | float) and level > 0:
        raise InputError(f"sll_db is in dB below the beam, so it is negative; write {-level:g}")
    asked = Requirements(
        steer,
        coverage,
        _checked_edge(keys["sidelobes_from"], SidelobeRegion(coverage, steer)),
        None if level is None else _checks.number("sll_db", level, LOWEST_SLL_DB, -3),
        _checked_nulls(keys["nulls"], coverage),
        _checks.number("null_depth_db", keys["null_depth_db"], DEEPEST_DB, 0),
        tuple(_checked_notch(row, antenna) for row in _rows("notches", keys["notches"])),
        checked_polarization(keys["polarization"], antenna, steer),
        _checked_cap(keys["max_taper_loss_db"], keys["control"]),
        _checks.choice("control", keys["control"], CONTROLS),
        _checked_objectives(keys["objectives"]),
    )
    given = {key for key, value in keys.items() if value is not None}
    n_on = checked_n_on(keys["n_on"], asked.control, len(antenna), asked.objectives, given)
    _check_goal(asked)
    return replace(asked, n_on=n_on)


def _checked_cap(value: Any, control: Any) -> float:
    if value is not None:
        return _checks.number("max_taper_loss_db", value, 0.001, 60)
    # Elements that are on or off cannot cancel, and their count is what sets the loss.
    return math.inf if _checks.choice("control", control, CONTROLS) == "on-off" else 6.0


def checked_direction(name: str, value: Any) -> Angles:
    """[theta, phi], or one angle from +z toward +x."""
    angles = listed(value)
    if len(angles) not in (1, 2):
        raise InputError(f"{name} must be [theta, phi] or one angle; got {_checks.shown(value)}")
    theta = _checks.number(f"theta in {name}", angles[0], -180, 180)
    return theta, _checks.number(f"phi in {name}", angles[1], -360, 360) if angles[1:] else 0.0


def _check_covered(steer: Angles, coverage: str, by_default: bool) -> None:
    region, whose = SidelobeRegion(coverage, steer), "this layout's default " * by_default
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


def _rows(name: str, value: Any) -> list[Any]:
    rows = listed(value)
    if len(rows) > MAX_SPEC_ROWS:
        raise InputError(f"{name} has {len(rows):,} entries; the limit is {MAX_SPEC_ROWS:,}")
    flat = name == "notches" and rows and all(isinstance(each, int | float) for each in rows)
    return [rows] if flat else rows


def _checked_nulls(value: Any, coverage: str) -> tuple[Angles, ...]:
    rows = _rows("nulls", value)
    bare = [each for each in rows if isinstance(each, int | float)]
    if coverage != "xz" and len(rows) == len(bare) == 2:
        raise InputError(
            f"nulls = {bare} could be one direction or two; write [{bare}] for theta and phi, or "
            f"[[{bare[0]}, 0], [{bare[1]}, 0]]"
        )
    if coverage in ("yz", "xy") and bare:
        meant = [bare[0], 90] if coverage == "yz" else [90, bare[0]]
        raise InputError(
            f"one number in nulls is an angle in the xz plane, and the coverage is {coverage}; "
            f"write [theta, phi], as in nulls = [{meant}]"
        )
    return tuple(checked_direction("nulls", each) for each in rows)


def _checked_notch(row: Any, antenna: Antenna) -> tuple[Disc, float]:
    cells = listed(row)
    if len(cells) != 4:
        mend = ""
        if len(cells) == 3 and all(isinstance(each, int | float) for each in cells):
            middle, radius = (cells[0] + cells[1]) / 2, abs(cells[1] - cells[0]) / 2
            mend = f". For that span of angles, write [{middle:g}, 0, {radius:g}, {cells[2]:g}]"
        raise InputError(f"a notch is [theta, phi, radius, dB]; got {_checks.shown(row)}{mend}")
    centre = checked_direction("a notch", cells[:2])
    radius = _checks.number("a notch's radius", cells[2], 1e-3, 90)
    # Where the array is a bare line, the cut holds every level that the whole disc does.
    cut = None if antenna.element.known in ("sphere", "front") else antenna.element.known
    if antenna.is_line_along(0) and not antenna.element.extent and not direction(*centre)[1]:
        cut = "xz"
    return Disc(centre, radius, cut), _checks.number("a notch's level", cells[3], DEEPEST_DB, 0)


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


def _check_goal(asked: Requirements) -> None:
    if not asked.objectives and asked.edge_deg is None and asked.sll_db is None:
        raise InputError(
            "say what is wanted: sidelobes_from (in degrees off the beam) for the lowest "
            "sidelobes, sll_db for the narrowest beam, or both for the highest gain"
        )
    if set(asked.objectives) == {"sll_db", "taper_loss_db"} and asked.edge_deg is None:
        raise InputError("those objectives leave the beam's width open; give sidelobes_from")
    if asked.objectives and "sll_db" not in asked.objectives and asked.sll_db is None:
        raise InputError("those objectives leave the sidelobes open; give sll_db")
