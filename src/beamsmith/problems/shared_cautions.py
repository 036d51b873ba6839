"""Grating lobes and superdirectivity, as every kind of array judges and words them."""

import math

USELESS_DB = -6.0  # a sidelobe of half the beam's field
LIKE_MILLIMETRES = 1.9  # half a wavelength at 79 GHz
LOSSY_DB = 4.0  # of taper loss: more than that of Hansen and Woodyard's array, which builds well
_CANCELLING_DB = 3.0


def superdirective_cautions(
    loss_db: float, cancellation_db: float, unradiated_db: float, n_elements: int
) -> list[str]:
    """Say so if the weights cancel, both at the beam's peak and over the sphere.

    `unradiated_db` is how much less they radiate than uniform weights of the same power.
    """
    if not (loss_db > LOSSY_DB and min(cancellation_db, unradiated_db) > _CANCELLING_DB):
        return []
    floor_db = loss_db - 40 - 10 * math.log10(n_elements)
    return [
        f"The weights are superdirective: they cancel, at a taper loss of {loss_db:.1f} dB, and "
        f"errors of 1% in them raise a floor near {floor_db:.0f} dB. Use a larger array, with a "
        "spacing nearer half a wavelength, or allow a wider beam."
    ]


def grating_lobe_text(where: str, count: int, spacing: float, gone: float, clear: float) -> str:
    """The first of some grating lobes. It is `gone` below one spacing, and its flank `clear`."""
    more = f", and {count - 1} more" if count > 1 else ""
    return (
        f"There is a grating lobe at {where}{more}. No weights can remove it. The spacing is "
        f"{spacing:.3g} wavelengths; the lobe goes at spacings below {_floored(gone)}, and its "
        f"flank below about {_floored(clear)} wavelengths.{millimetres_text('spacing', spacing)}"
    )


def grating_flank_text(where: str, clear: float | None = None) -> str:
    """A grating lobe whose top is just out of view. `clear` is the spacing that removes it."""
    spacing = "A closer spacing" if clear is None else f"A spacing below about {_floored(clear)}"
    return (
        f"The flank of a grating lobe rises at {where}. {spacing}, or less steering, would lower "
        "the sidelobes."
    )


def millimetres_text(name: str, length: float, n_gaps: int = 1) -> str:
    """A sentence to append if a length that spans some gaps seems to be in the wrong unit."""
    if length < LIKE_MILLIMETRES * n_gaps:
        return ""
    return (
        f" The {name} of {length:g} looks like millimetres, but was taken as wavelengths: divide "
        'it by the wavelength or, for kind = "array", give a frequency and the unit: "5.35 mm".'
    )


def _floored(spacing: float) -> str:
    return f"{math.floor(spacing * 1000) / 1000:g}"
