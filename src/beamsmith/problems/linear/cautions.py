"""The ways in which a linear array's figures can mislead, in words."""

import numpy as np

from beamsmith.physics.linear.design import Design
from beamsmith.physics.linear.pattern import Pattern


def lobe_cautions(design: Design, steer: float = 0.0) -> list[str]:
    """Say so if the sidelobe level is set by the beam's own flank, or by a grating lobe."""
    pattern = Pattern(design, steer)
    level = pattern.sll_db()
    for end in pattern.main_lobe_deg:
        if abs(end) > 89.99 and pattern.levels_db(end)[0] > level - 0.01:
            return [
                f"the main lobe runs into endfire at {end:.0f} degrees. Endfire always counts as a "
                "sidelobe, so the level there is the sidelobe level. For a beam this near endfire, "
                "state a `mask` with complex = true"
            ]
    if level > -0.01:
        spacing = 1 / (1 + abs(np.sin(np.radians(pattern.beam_deg))))
        return [
            "a second lobe is as high as the beam. If it is a grating lobe, no taper can lower it: "
            f"keep the spacing well below {spacing:.2f} wavelengths"
        ]
    return []
