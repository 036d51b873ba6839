"""The keys that describe the hardware behind an array, checked: its band, codes and yield."""

from collections.abc import Mapping
from typing import Any

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.formats.patterns.file_names import names_patterns
from beamsmith.formats.patterns.pattern_files import read_patterns
from beamsmith.formats.tables.quantities import hertz
from beamsmith.physics.spatial.codes import Codes
from beamsmith.problems.array.controls.control import CODE_KEYS
from beamsmith.problems.array.key_values import listed

_MOST_ATTENUATOR_STEPS = 4096


def checked_yield(share: Any) -> float | None:
    """`min_yield`."""
    if isinstance(share, int | float) and 1 < share < 100:
        raise InputError(f"min_yield is a share; write {share / 100:g}")
    return None if share is None else _checks.number("min_yield", share, 0.01, 0.999)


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


def checked_codes(keys: Mapping[str, Any]) -> Codes | None:
    """The phase shifters and the attenuators, if a key describes either."""
    bits, step, span = map(keys.get, CODE_KEYS)
    if bits is None and step is None and span is None:
        return None
    if step is not None and span is None:
        raise InputError("attenuator_step_db needs attenuator_range_db, the most that can be set")
    range_db = None if span is None else _checks.number("attenuator_range_db", span, 0.01, 120)
    lowest = (range_db or 0) / _MOST_ATTENUATOR_STEPS
    return Codes(
        None if bits is None else _checks.integer("phase_bits", bits, 1, 16),
        None if step is None else _checks.number("attenuator_step_db", step, lowest, range_db or 0),
        range_db,
    )
