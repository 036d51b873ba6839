"""The ways in which a linear array's figures can mislead, in words."""

from beamsmith.physics.design import Design
from beamsmith.physics.linear.difference import Difference
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems import shared_cautions


def endfire_cautions(pattern: Pattern) -> list[str]:
    """Say so if the main lobe runs into endfire, where that changes what the figures mean."""
    open_ends = pattern.open_ends_deg
    if len(open_ends) == 2:
        return [
            "the main lobe fills the whole view, so there is no sidelobe; the level at the endfire "
            "farther from the beam stands in for one"
        ]
    level = pattern.sll_db()
    return [
        f"the main lobe runs into endfire at {end:.0f} degrees, where it is at {there:.1f} dB. "
        "That side has no sidelobe, and beamwidths are measured no farther than endfire"
        for end in open_ends
        if (there := round(float(pattern.levels_db(end)[0]), 1) + 0.0) > level
    ]


def superdirective_cautions(design: Design, pattern: Pattern) -> list[str]:
    """Say so if the beam is made by weights that mostly cancel."""
    figures = pattern.taper_loss_db(), pattern.cancellation_db(), pattern.unradiated_db()
    return shared_cautions.superdirective_cautions(*figures, len(design.weights))


def second_lobe_text(angle_deg: float, level_db: float) -> str:
    """Where a lobe that rivals the beam is."""
    return f"a second lobe, at {angle_deg:.1f} degrees, reaches {level_db:z.1f} dB"


def difference_text(found: Difference) -> str:
    """What a difference pattern's figures are."""
    left, right = found.lobes_deg
    return (
        f"this is a difference pattern, with a null at {round(found.null_deg, 2) + 0:g} degrees "
        f"between lobes at {left:.1f} and {right:.1f}. Outside those two, its sidelobes are at "
        f"{found.sll_db:.2f} dB. The beam's direction and widths are those of one lobe"
    )


def difference_figures(found: Difference | None) -> dict[str, float]:
    """The figures that only a difference pattern has."""
    if found is None:
        return {}
    return {
        "difference_sll_db": found.sll_db,
        "difference_null_deg": found.null_deg,
        "difference_null_db": found.null_db,
    }
