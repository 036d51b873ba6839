"""What built copies achieve, in one line."""

from beamsmith.problems.array.constraints import KINDS
from beamsmith.problems.as_built import AsBuilt

_NAMES = {kind.figure: kind.built_words[0] for kind in KINDS if kind.built_words}


def as_built_line(built: AsBuilt) -> str:
    """The errors, each level in the median and for nine copies in ten, and the yield."""
    errors = built.errors
    stated = [f"{errors.amplitude_db:g} dB", f"{errors.phase_deg:g} deg"]
    stated += [f"{errors.position:.3g} wavelengths"] * bool(errors.position)
    stated += [f"{100 * errors.failure_rate:g}% dead"] * bool(errors.failure_rate)
    levels = [
        f"{_NAMES[name]} {built.percentile(name, 0.5):.1f} dB "
        f"(90%: {built.percentile(name, 0.9):.1f})"
        for name in built.levels_db
    ]
    levels += [f"yield {built.share_met:.1%}"] * bool(built.excess_db.shape[1])
    return f"As built ({', '.join(stated)}), median: {', '.join(levels)}\n"
