"""To which point each pattern's phase is referred, and whether the layout agrees."""

from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.nec import NEC
from beamsmith.formats.patterns.pattern import Pattern
from beamsmith.formats.patterns.pattern_files import PatternFiles
from beamsmith.physics.constants import SPEED_OF_LIGHT
from beamsmith.physics.spatial.phase_centres import PhaseCentres
from beamsmith.problems.array.key_values import listed
from beamsmith.problems.array.spec.layout_keys import Layout, check_size

OWN, ORIGIN = "element", "origin"

_SYNONYMS = {"own": OWN, "local": OWN, "global": ORIGIN}
_WORDS = {OWN: "its own element", ORIGIN: "one common origin"}
_STATED_WITHIN = 0.02  # wavelengths, between a layout and the positions that the files state
_CENTRED_WITHIN = 0.3  # wavelengths: coupling moves a phase centre by less


def stated_positions(files: PatternFiles, frequency_hz: float | None) -> Floats | None:
    """Those of an HFSS index, NEC's sources, or CST's and FEKO's origins, in wavelengths."""
    patterns = files.at(frequency_hz)
    feeds = [each.feed_m for each in patterns]
    if files.index is None and (len(feeds) < 2 or None in feeds):
        return None
    if not _places_the_elements(files) and (len(set(feeds)) == 1 or frequency_hz is None):
        return None  # one origin for all says nothing of the elements
    if frequency_hz is None:
        raise InputError(
            f"{files.name}: its positions are in metres, and its patterns state no frequency; "
            'add one, as in frequency = "28 GHz"'
        )
    metres = np.array(feeds, float) if files.index is None else files.index.positions_m
    return metres * frequency_hz / SPEED_OF_LIGHT


def _places_the_elements(files: PatternFiles) -> bool:
    """Whether the format's positions are the elements' for sure. An origin may be anywhere."""
    return files.index is not None or files.patterns[0].program == NEC


def layout_of_the_files(
    files: PatternFiles | None, frequency_hz: float | None, n_elements: Any, *other_keys: Any
) -> Layout | None:
    """The layout that the files bring, unless keys describe one."""
    if files is None or any(each is not None for each in other_keys):
        return None
    if n_elements is not None and not _places_the_elements(files):
        return None
    positions = stated_positions(files, frequency_hz)
    if positions is None:
        if n_elements is None:
            raise InputError(
                f"{files.name}: says nothing of where the elements are; give layout, as a file of "
                "positions, or as a name with n_elements and spacing"
            )
        return None
    counts = [_checks.integer("n_elements", each, 1) for each in listed(n_elements)]
    if counts and np.prod(counts, dtype=float) != len(positions):
        return None  # and the count is refused later
    if not np.ptp(positions, axis=0).any():
        raise InputError(f"{files.name}: puts every element at one point; give layout")
    return check_size(Layout("listed", positions))


def settled_reference(
    given: Any,
    files: PatternFiles,
    patterns: list[Pattern],
    centres: PhaseCentres,
    positions: Floats,
    frequency_hz: float | None,
) -> tuple[str, list[str]]:
    """The reference: as given, as the format has it, or as the patterns suggest. And notes."""
    if given is not None:
        word = _SYNONYMS.get(str(given).strip().lower(), given)
        given = _checks.choice("phase_reference", word, (OWN, ORIGIN))
    if len(patterns) == 1:
        unused = "One pattern serves every element, so phase_reference changes nothing."
        return OWN, [unused] * (given is not None)

    def scatter(points: Floats) -> Floats:
        return np.asarray(np.linalg.norm((points - points.mean(axis=0)) @ centres.seen, axis=1))

    astray = {OWN: scatter(centres.points), ORIGIN: scatter(centres.points - positions)}
    sizes = {name: float(np.linalg.norm(each)) for name, each in astray.items()}
    # Centres that are spread out belong to one origin, even if the layout is not where they are.
    apparent = OWN if sizes[OWN] <= 0.5 * np.linalg.norm(scatter(positions)) else ORIGIN
    of_format = OWN if files.index else ORIGIN if patterns[0].program == NEC else None
    reference, name = given or of_format or apparent, files.short_name
    other = ORIGIN if reference == OWN else OWN
    notes = []
    if not (given or of_format):
        notes.append(
            f"{name} does not say where its phases are referred to. The phase centres "
            f"{'lie together' if reference == OWN else 'are spread out as the elements are'}, so "
            f"each pattern's was taken to be {_WORDS[reference]}; "
            f'phase_reference = "{other}" overrules that.'
        )
    if reference != apparent and sizes[other] < 0.5 * sizes[reference]:
        return reference, [
            f"The phases of {name} were taken to be referred to {_WORDS[reference]}, but the "
            f"patterns and the layout disagree with that, and every figure may be wrong. They "
            f'fit phase_reference = "{other}".'
        ]
    stated = stated_positions(files, frequency_hz)
    if stated is not None:
        moved = stated - positions
        apart = np.linalg.norm(moved - moved.mean(axis=0), axis=1)
        if apart.max() > _STATED_WITHIN:
            mend = " Without the layout's keys, the files' own positions are used."
            return reference, [*notes, _disagreement(name, "position", apart, reference) + mend]
    if astray[reference].max() > _CENTRED_WITHIN:
        notes.append(_disagreement(name, "phase centre", astray[reference], reference))
    return reference, notes


def _disagreement(name: str, what: str, apart: Floats, reference: str) -> str:
    effect = (
        "The pattern is the files' own, but positions and steering phases follow the layout"
        if reference == ORIGIN
        else "Every figure rests on the layout"
    )
    return (
        f"The layout disagrees with the patterns: the {what} of element {apart.argmax() + 1} in "
        f"{name} is {apart.max():.2f} wavelengths from its place. {effect}; check its order, "
        "its axes and its units."
    )
