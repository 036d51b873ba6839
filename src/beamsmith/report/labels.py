"""The words and the unit that stand for each key of a result, in tables and on axes."""

import textwrap

_UNITS = {
    "db": "dB",
    "dbi": "dBi",
    "deg": "degrees",
    "hz": "Hz",
    "ohm": "ohms",
    "h": "H",
    "f": "F",
    "s": "s",
    "m": "m",
    "wavelengths": "wavelengths",
}
_UNITS_OF_KEYS = {
    **dict.fromkeys(("sidelobes_from", "steer"), "degrees"),
    **dict.fromkeys(("aperture", "min_spacing", "spacing", "radius"), "wavelengths"),
}
# By the key without its unit.
_WORDS = {
    "match": "best match",
    "sll": "sidelobe level",
    "hpbw": "half-power beamwidth",
    "fnbw": "width between first nulls",
    "hpbw_y": "half-power beamwidth along y",
    "hpbw_scan": "half-power beamwidth in the plane of scan",
    "hpbw_cross": "half-power beamwidth across that plane",
    "fnbw_y": "width between first nulls along y",
    "beam": "beam direction",
    "null": "highest null",
    "notch": "highest level in a notch",
    "width_at_sll": "width at the sidelobe level",
    "mask_excess": "excess over the mask",
    "sidelobe_excess": "sidelobes' excess over the mask",
    "shape_error": "departure from the shape",
    "sidelobes_from": "edge of the main beam",
    "drr": "dynamic range ratio",
    "n_on": "elements that are on",
    "n_elements": "number of elements",
    "min_spacing": "smallest gap",
    "beam_theta": "beam's theta",
    "beam_phi": "beam's phi",
    "sidelobe_theta": "highest sidelobe's theta",
    "sidelobe_phi": "highest sidelobe's phi",
    "peak_theta": "peak's theta",
    "peak_phi": "peak's phi",
    "f0": "resonant frequency",
    "q_unloaded": "unloaded Q",
    "q_loaded": "loaded Q",
    "near_error": "near-field error",
    "cross_polar": "cross-polar level in the beam",
    "cross_polar_peak": "highest cross-polar level",
    "squint": "beam's movement over the band",
    "squint_loss": "gain lost to squint",
    "pop_size": "population size",
}
_EXPLAINED = {
    "taper_loss_db": "gain that the weights give up",
    "pointing_loss_db": "peak above the steered direction",
    "drr": "largest amplitude over the smallest",
    "ripple_db": "deepest dip in the flat top",
    "match_db": "S11 at the best match",
}
_BEAMS = {"pencil": "pencil's", "flat": "flat top's", "difference": "difference pattern's"}


def unit_of(key: str) -> str:
    """The unit of a key's values: "dB" for `sll_db`. Empty for a pure number."""
    stem, _, suffix = key.rpartition("_")
    return _UNITS_OF_KEYS.get(key) or (_UNITS.get(suffix, "") if stem else "")


def words_for(key: str) -> str:
    """What a key stands for, without its unit. A key that we do not know keeps its own words."""
    stem = key.rpartition("_")[0] if unit_of(key) and key not in _UNITS_OF_KEYS else key
    beam, _, rest = stem.partition("_")
    if beam in _BEAMS and rest in _WORDS:
        return f"{_BEAMS[beam]} {_WORDS[rest]}"
    return _WORDS.get(stem, stem.replace("_", " "))


def label(key: str) -> str:
    """The words with their unit: "sidelobe level (dB)"."""
    unit = unit_of(key)
    return f"{words_for(key)} ({unit})" if unit else words_for(key)


def meaning(key: str) -> str:
    """What to say beside the key itself. Empty where the key says it all."""
    words = words_for(key)
    return _EXPLAINED.get(key, "" if key.replace("_", " ").startswith(words) else words)


def heading(key: str) -> str:
    """The label in short lines, to head one of a terminal table's many columns."""
    return textwrap.fill(label(key), 10, break_long_words=False)
