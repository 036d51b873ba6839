"""The site that a `placement` specification describes, checked."""

import math
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_PATTERN_LOBES, MAX_PLACED_ELEMENTS, MIN_LENGTH
from beamsmith.errors import InputError
from beamsmith.formats.patterns.pattern_files import PatternFiles
from beamsmith.formats.tables.quantities import wavelengths
from beamsmith.physics.sparse.aperture import Aperture
from beamsmith.physics.sparse.scan import ScanRange
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.elements import Cosine, Element, ElementSet, Isotropic
from beamsmith.problems.array.elements.element_keys import element_source
from beamsmith.problems.array.elements.element_source import ElementSource
from beamsmith.problems.array.key_values import listed
from beamsmith.problems.array.spec.layout_keys import Layout
from beamsmith.problems.array.spec.requirements import Requirements
from beamsmith.problems.placement.site import Site


def checked_aperture(radius: Any, size: Any, frequency_hz: float | None) -> Aperture:
    """A disc from `radius`, or a rectangle from `size`."""
    if (radius is None) == (size is None):
        raise InputError("give radius for a disc, or size = [x, y] for a rectangle, and not both")
    if radius is not None:
        half = wavelengths("radius", radius, frequency_hz, MIN_LENGTH)
        return Aperture(half, half, True)
    if len(listed(size)) not in (1, 2):
        raise InputError(f"size must be one length or a pair; got {_checks.shown(size)}")
    sides = [wavelengths("size", each, frequency_hz, MIN_LENGTH) for each in listed(size)]
    return Aperture(sides[0] / 2, sides[-1] / 2, False)


def checked_elements(
    element: Any, exponent: Any, ground: Any, files: PatternFiles | None, frequency_hz: float | None
) -> ElementSource:
    """One pattern for all elements, built in or from a file."""
    if files is not None and len(files.at(frequency_hz)) > 1:
        raise InputError(
            "each element's own pattern holds only where that element stands; for placement, "
            "name one file as the pattern of every element"
        )
    anywhere = Layout("listed", np.eye(3) * [1, 1, 0])
    return element_source(element, exponent, ground, None, files, frequency_hz, anywhere, "front")


def broadside(scan: ScanRange) -> Requirements:
    """What is asked of the beam that is not scanned."""
    wanted = Antenna(np.zeros((1, 3)), scan.element).strongest_polarization((0.0, 0.0))
    return Requirements(
        (0.0, 0.0), "front", scan.edge_deg, polarization=wanted, max_taper_loss_db=math.inf
    )


def checked_scan(element: Element | ElementSet, sidelobes_from: Any, max_scan: Any) -> ScanRange:
    """The beams, and where their sidelobes start."""
    if len(listed(sidelobes_from)) not in (1, 2):
        got = "" if sidelobes_from is None else f"; got {_checks.shown(sidelobes_from)}"
        raise InputError(f"placement needs sidelobes_from, in degrees off the beam, or a pair{got}")
    assert isinstance(element, Element)
    edges = [_checks.number("sidelobes_from", e, 0, 89, above=True) for e in listed(sidelobes_from)]
    bare = isinstance(element, Isotropic)
    scan = ScanRange(
        element, (edges[0], edges[-1]), _checks.number("max_scan", max_scan, 0, 90 if bare else 89)
    )
    if element.power(np.array([[0.0, 0.0, 1.0]]))[0] < 1e-8:
        raise InputError(
            "this element radiates nothing at broadside, where the beam is; use another"
        )
    if scan.max_scan and edges[0] != edges[-1]:
        raise InputError("with max_scan, sidelobes_from is one angle; give the smaller of the pair")
    if scan.max_scan and not isinstance(element, Isotropic | Cosine):
        raise InputError(
            'max_scan needs element = "isotropic" or "cos". Place the array with the nearer of '
            'those, and check each beam with your own element under kind = "array"'
        )
    return scan


def checked_site(n_elements: Any, aperture: Aperture, spacing: float, scan: ScanRange) -> Site:
    """The site, if the elements fit in it."""
    count = _checks.integer("n_elements", n_elements, 2, MAX_PLACED_ELEMENTS)
    check_lobes(aperture, scan)
    if (even := aperture.even_places(count, spacing)) is not None:
        return Site(aperture, spacing, scan, even)
    larger, factor = aperture, 1.0
    while larger.packed(spacing) < count:
        factor *= 1.01
        halves = (float(f"{factor * half:.3g}") for half in (aperture.half_x, aperture.half_y))
        larger = Aperture(next(halves), next(halves), aperture.round)
    mend = f"size = [{2 * larger.half_x:g}, {2 * larger.half_y:g}]"
    raise InputError(
        f"no way was found to fit {count:,} elements {spacing:g} wavelengths apart in this "
        f"aperture. {aperture.packed(spacing):,} fit; for all of them, lower min_spacing or give "
        f"{f'radius = {larger.half_x:g}' if aperture.round else mend} (in wavelengths)"
    )


def check_lobes(aperture: Aperture, scan: ScanRange) -> None:
    """Refuse an aperture with more lobes than the meter can sample."""
    sides = [max(2 * scan.reach * half + 0.5, 2) for half in (aperture.half_x, aperture.half_y)]
    if 4 * sides[0] * sides[1] > MAX_PATTERN_LOBES:
        raise InputError(
            f"the aperture is {2 * max(aperture.half_x, aperture.half_y):,.0f} wavelengths across, "
            f"so its beams have over {MAX_PATTERN_LOBES:,} lobes, which is the limit. Bare lengths "
            "are wavelengths: check the units and the frequency"
        )
