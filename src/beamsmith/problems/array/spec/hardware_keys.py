"""The keys that describe the hardware behind an array, checked: codes, dead elements and yield."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.formats.patterns.file_names import names_patterns
from beamsmith.formats.patterns.pattern_files import read_patterns
from beamsmith.formats.tables.quantities import hertz
from beamsmith.physics.spatial.codes import Codes
from beamsmith.problems.array.spec.layout_keys import listed
from beamsmith.problems.array.spec.requirements import Requirements

_MOST_ATTENUATOR_STEPS = 4096


def with_hardware(
    asked: Requirements,
    count: int,
    names: Sequence[str],
    dead: Any,
    min_yield: Any,
    codes: Sequence[Any],
) -> Requirements:
    """The requirements, with `dead`, `min_yield`, and the three keys of the codes."""
    asked = replace(
        asked, codes=_checked_codes(asked.control, *codes), dead=_checked_dead(dead, count, names)
    )
    if asked.control == "on-off" and (asked.codes or asked.dead or min_yield is not None):
        raise InputError(
            'control = "on-off" takes no codes, dead elements or min_yield; list the living '
            "elements as the layout, and taper the thinned layout afterwards"
        )
    if min_yield is None:
        return asked
    if isinstance(min_yield, int | float) and 1 < min_yield < 100:
        raise InputError(f"min_yield is a share; write {min_yield / 100:g}")
    if asked.objectives:
        raise InputError("min_yield is for one goal, not for a front; leave out one of them")
    if asked.sll_db is None and not (asked.nulls or asked.notches):
        raise InputError(
            "min_yield is the share of arrays that meet the limits; give sll_db, nulls or notches"
        )
    return replace(asked, min_yield=_checks.number("min_yield", min_yield, 0.01, 0.999))


def checked_band(band: Any) -> tuple[float, float] | None:
    """Its two ends, in hertz."""
    if band is None:
        return None
    if len(listed(band)) != 2:
        raise InputError(
            f'band is two frequencies, as in ["27 GHz", "29 GHz"]; got {_checks.shown(band)}'
        )
    low, high = (hertz("each end of band", each) for each in listed(band))
    if not low < high <= 3 * low:
        raise InputError("band runs from its lower frequency to one at most three times as high")
    return low, high


def frequency_in(band_hz: tuple[float, float] | None, frequency: Any, element: Any) -> Any:
    """The design's frequency: as given, or else the band's middle or the files' nearest to it."""
    if band_hz is None:
        return frequency
    low, high = band_hz
    if frequency is not None:
        if not low <= hertz("frequency", frequency) <= high:
            raise InputError("frequency lies outside the band; leave it out to use the middle")
        return frequency
    held = read_patterns(element).frequencies_hz if names_patterns(element) else ()
    inside = [each for each in held if low <= each <= high] or [(low + high) / 2]
    return min(inside, key=lambda each: abs(2 * each - low - high))


def _checked_codes(control: str, bits: Any, step: Any, span: Any) -> Codes | None:
    if bits is None and step is None and span is None:
        return None
    if control == "phase" and not (step is None and span is None):
        raise InputError('control = "phase" keeps the amplitudes equal; leave out the attenuators')
    if step is not None and span is None:
        raise InputError("attenuator_step_db needs attenuator_range_db, the most that can be set")
    range_db = None if span is None else _checks.number("attenuator_range_db", span, 0.01, 120)
    lowest = (range_db or 0) / _MOST_ATTENUATOR_STEPS
    return Codes(
        None if bits is None else _checks.integer("phase_bits", bits, 1, 16),
        None if step is None else _checks.number("attenuator_step_db", step, lowest, range_db or 0),
        range_db,
    )


def _checked_dead(dead: Any, count: int, names: Sequence[str]) -> tuple[int, ...]:
    found = set()
    for each in listed(dead if names else _checks.unquoted(dead)):
        if isinstance(each, str) and each not in names:
            raise InputError(
                f"dead: no element is called {_checks.shown(each)}; give its number, from 1"
                + (f", or a port's name, such as {names[0]!r}" if names else "")
            )
        number = names.index(each) + 1 if isinstance(each, str) else each
        found.add(
            _checks.integer("an element's number in dead, counted from 1,", number, 1, count) - 1
        )
    if count - len(found) < 2:
        raise InputError("dead leaves fewer than two elements")
    return tuple(sorted(found))
