"""Whether sampled patterns hold the directions that a problem needs."""

import functools

import numpy as np

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.pattern import Pattern
from beamsmith.formats.patterns.pattern_files import PatternFiles
from beamsmith.physics.spatial.directions import angles_deg, direction
from beamsmith.physics.spatial.elements import Radiator, Turned
from beamsmith.physics.spatial.regions import CUTS, cut_arc
from beamsmith.physics.spatial.sample_grid import SampleGrid
from beamsmith.problems.array.spec.requirements import Requirements

_WORDS = {"sphere": "the whole sphere", "front": "the whole front (theta to 90, every phi)"}
_WORDS |= {cut: f"the {cut} plane from theta -90 to 90" for cut in CUTS} | {"xy": "the horizon"}


@functools.cache
def _probes(coverage: str) -> Floats:
    if coverage in CUTS:
        arc = cut_arc(coverage)
        return arc.at(np.linspace(arc.start, arc.stop, 721))
    # A spiral, which meets every theta and every phi.
    theta = np.linspace(0, 90 if coverage == "front" else 180, 2000)
    spiral = direction(theta, np.arange(len(theta)) * 137.50776405)
    return np.vstack([spiral, _probes("xy")])


def is_front_alone(grid: SampleGrid) -> bool:
    """Whether the samples fill the front, and not the sphere."""
    return bool(grid.holds(_probes("front")).all() and not grid.holds(_probes("sphere")).all())


def known_region(
    files: PatternFiles,
    pattern: Pattern,
    element: Radiator,
    coverage: str | None,
    positions: Floats,
) -> str:
    """The widest coverage that the patterns fill, or of several cuts the one that is meant."""
    for name in ("sphere", "front"):
        if element.holds(_probes(name)).all():
            return "front" if pattern.ground and not isinstance(element, Turned) else name
    cuts = [cut for cut in CUTS if element.holds(_probes(cut)).all()]
    if coverage in cuts:
        return str(coverage)
    spanned = set(np.flatnonzero(np.ptp(positions, axis=0) > 1e-6))
    fitting = [cut for cut in cuts if spanned <= set(CUTS[cut])]
    # A cut is no default for a panel whose patterns were meant to be more than a cut.
    if coverage is None and (fitting or (cuts and pattern.grid.is_cut)):
        return (fitting or cuts)[0]
    if coverage is not None and coverage not in _WORDS and cuts:
        return cuts[0]  # and the coverage is refused later
    wanted = coverage if coverage in _WORDS else "xz" if spanned == {0} else "front"
    raise _uncovered(files, pattern, element, str(wanted))


def _uncovered(files: PatternFiles, pattern: Pattern, element: Radiator, wanted: str) -> InputError:
    probes = _probes(wanted)
    theta, phi = angles_deg(probes[np.argmin(element.holds(probes))])
    held = [name for name in _WORDS if element.holds(_probes(name)).all()]
    turned = ", turned to face outwards," * isinstance(element, Turned)
    return InputError(
        f"{files.name}: directions are missing. It has {pattern.grid}, and{turned} lacks for "
        f"instance theta {theta:.0f}, phi {phi:.0f}, where sidelobes count and could hide. Export "
        f"{_WORDS[wanted]}" + "".join(f', or set coverage = "{name}"' for name in held[:1])
    )


def check_known(
    files: PatternFiles, pattern: Pattern, element: Radiator, asked: Requirements
) -> None:
    """Refuse a coverage, a null or a notch outside the samples."""
    if not element.holds(_probes(asked.coverage)).all():
        raise _uncovered(files, pattern, element, asked.coverage)
    for zone in (zone for each in asked.constraints for zone in each.zones()):
        where, points = f"the {zone.kind} at {list(zone.centre_deg)}", zone.centre[None]
        if (disc := zone.disc) is not None:
            if disc.cut and abs(cut_arc(disc.cut).centre @ disc.centre) > 1e-6:
                raise InputError(
                    f"{files.name}: fills only the {disc.cut} plane, and {where} lies outside it; "
                    f"move the {zone.kind}, or export the front"
                )
            rim = disc.arcs[0]
            points = np.vstack([points, rim.at(np.linspace(rim.start, rim.stop, 73))])
        if not element.holds(points).all():
            raise InputError(
                f"{files.name}: directions are missing. It has {pattern.grid}, and {where} "
                "reaches outside them; move it, or export more directions"
            )


def notes(files: PatternFiles, pattern: Pattern, element: Radiator) -> list[str]:
    """What the figures leave out, because the files do."""
    name = files.short_name
    if element.known in CUTS:
        return [
            f"{name} fills only the {element.known} plane. Levels outside it, and so the "
            "directivity, are unknown."
        ]
    if pattern.ground or not is_front_alone(pattern.grid):
        return []
    return [
        f"{name} fills only the front. Nothing is taken to be radiated behind it, which "
        + "flatters the sidelobes and " * isinstance(element, Turned)
        + "overstates the directivity if any is."
    ]
