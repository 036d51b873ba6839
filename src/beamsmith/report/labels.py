"""The words and the unit that stand for each key of a result, in tables and on axes."""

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
    "sll": "sidelobe level",
    "hpbw": "half-power beamwidth",
    "fnbw": "width between first nulls",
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
    "pop_size": "population size",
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
