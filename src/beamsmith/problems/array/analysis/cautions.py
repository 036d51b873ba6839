"""The ways in which an array's figures can mislead, in words."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.directions import angles_deg, direction, separation
from beamsmith.physics.spatial.layouts import site_spacing, smallest_gap
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import LOWEST_SLL_DB, SET_POINTING_LOSS_DB

_SETS_THE_LEVEL_DB = 1.0  # a level this near a grating lobe's own is that lobe's
_USELESS_DB = -6.0
_SUPERDIRECTIVE_DB = 3.0
_LEANING_DEG = 0.5
_TINY_GAP = 0.05  # wavelengths


def sets_the_level(meter: ArrayMeter, level_db: float) -> bool:
    """Whether a copy of the beam, which no weights can lower, is about as high as a level."""
    lobes = meter.grating_lobes
    return bool(len(lobes) and lobes.levels_db[0] > min(level_db, 0.0) - _SETS_THE_LEVEL_DB)


def obstacles(meter: ArrayMeter, figures: Mapping[str, Any]) -> list[str]:
    """What keeps the sidelobes so high that the array is of no use."""
    level, asked = figures["sll_db"], meter.asked
    if sets_the_level(meter, level if asked.sll_db is None else asked.sll_db + _SETS_THE_LEVEL_DB):
        return [_copy_of_the_beam(meter)]
    if level < _USELESS_DB or asked.free_edge:
        return []
    uniform = meter.figures(meter.matched)
    sidelobe = direction(uniform["sidelobe_theta_deg"], uniform["sidelobe_phi_deg"])
    if meter.region.reach(sidelobe) > 1.001 or uniform["sll_db"] < _USELESS_DB:
        return _rising_at_the_horizon(meter, figures)
    widths = [uniform[name] / 2 for name in ("fnbw_deg", "fnbw_y_deg") if name in uniform]
    if meter.antenna.flat and asked.coverage == "front" and abs(asked.steer[0]) > 80:
        return [
            "A flat array's beam along the horizon is a fan that reaches up past sidelobes_from. "
            'To count the horizon alone, as for a ring, set coverage = "xy"'
        ]
    return [
        "sidelobes_from lies inside the beam itself, so the level is only that of its flank. "
        f"This array's beam reaches {' and '.join(f'{each:.3g}' for each in widths)} degrees with "
        "uniform weights; give at least that, or more elements"
    ]


def cautions(
    meter: ArrayMeter, weights: Complexes, figures: Mapping[str, Any], capped: bool
) -> list[str]:
    """Grating lobes, cancelling weights, and limits that bind."""
    found, loss, cap = [], figures["taper_loss_db"], meter.asked.max_taper_loss_db
    lobes = meter.grating_lobes
    if len(lobes) and lobes.levels_db[0] > figures["sll_db"] - 20:
        found += [] if obstacles(meter, figures) else [_copy_of_the_beam(meter)]
    else:
        found += _rising_at_the_horizon(meter, figures)
    found += _higher_outside_the_cut(meter, weights) + _leaning(meter, figures)
    if capped and abs(loss - cap) < min(0.15, 0.3 * cap):
        found.append(
            f"The cap of {cap:g} dB on taper loss binds: a higher max_taper_loss_db would give "
            "lower sidelobes or a narrower beam, at a cost in gain."
        )
    if loss > 1 and meter.asked.control != "on-off":
        own, plain = meter.directivities_dbi(np.array([weights, meter.matched]))
        if (cancelled := own - plain + loss) > _SUPERDIRECTIVE_DB:
            found.append(
                f"The weights are superdirective: they cancel, and radiate {cancelled:.1f} dB less "
                "than uniform ones of their size. Small errors and coupling will spoil them."
            )
    if 0 < (gap := smallest_gap(meter.antenna.positions)) < _TINY_GAP:
        found.append(
            f"Elements stand only {gap:.2g} wavelengths apart. Bare lengths are wavelengths; for "
            'metres, give the unit and a frequency, as in "0.015 m".'
        )
    if figures["sll_db"] < LOWEST_SLL_DB + 0.1:
        found.append(
            f"No hardware holds {LOWEST_SLL_DB:g} dB, and solve goes no lower. A smaller "
            "sidelobes_from gives a narrower beam and more gain."
        )
    return found


def named(point: Floats, coverage: str) -> str:
    """A direction in words. In the xz cut it is one signed angle, as a user types it there."""
    theta, phi = (float(each) for each in angles_deg(point))
    phi *= 0.05 < theta < 179.95
    if coverage == "xz":
        return f"{math.copysign(theta, point[0]):.1f} degrees"
    return f"theta {theta:.1f}, phi {round(phi, 1) % 360:.1f} degrees"


def _copy_of_the_beam(meter: ArrayMeter) -> str:
    antenna, lobes, coverage = meter.antenna, meter.grating_lobes, meter.asked.coverage
    where = f"at {named(lobes.directions[0], coverage)}, {round(lobes.levels_db[0], 1) + 0:g} dB"
    if lobes.is_image(lobes.directions[0]):
        if np.linalg.matrix_rank(antenna.centred, 1e-2 * antenna.diameter) == 1:
            return (
                f"A line's beam is a cone about it, so it is repeated {where}, and no weights can "
                'lower that. Lay the line along x, and set coverage = "xz"'
            )
        return (
            f"A flat array cannot tell front from back, so its beam is repeated {where}. Set "
            'coverage = "front" for an array in xy, or use an element that faces one way'
        )
    true = lobes.directions[[not lobes.is_image(each) for each in lobes.directions]]
    gap = site_spacing(antenna.positions)
    # The lobe's flank must clear the horizon too, and a tapered beam is some 1.5 lobes to its edge.
    clear = lobes.clearing_factor(true)
    flank = clear * (
        1 - 1.5 * antenna.lobe_width() / float(separation(true, meter.region.beam).min())
    )
    text = f"There is a grating lobe {where}"
    text += f", and {len(lobes) - 1} more" * (len(lobes) > 1)
    text += (
        f". No weights can remove it. The spacing is {gap:.3g} wavelengths; the lobe "
        f"goes at spacings below {_floored(gap * clear)}, and its flank below about "
        f"{_floored(gap * max(flank, 0.6 * clear))}"
    )
    if gap > 2:
        text += '. If that was meant in millimetres, give the unit and a frequency, as in "5.35 mm"'
    return text


def _rising_at_the_horizon(meter: ArrayMeter, figures: Mapping[str, Any]) -> list[str]:
    """A grating lobe whose top is just out of sight."""
    region = meter.region
    if region.coverage in ("sphere", "xy") or not meter.antenna.flat:
        return []
    azimuths = np.arange(0, 360, 180 if region.cut else 1) + 90 * (region.cut == "yz")
    horizon = direction(90, azimuths)
    edge = np.max(figures["sidelobes_from"])
    horizon = horizon[separation(horizon, region.beam) > np.radians(max(1.5 * edge, 90))]
    levels = meter.grating_lobes.coherence_db(horizon)
    if not len(horizon) or levels.max() < -9 or len(meter.antenna) < 4:
        return []
    return [
        f"The flank of a grating lobe rises at {named(horizon[levels.argmax()], region.coverage)}. "
        "A closer spacing, or less steering, would lower the sidelobes."
    ]


def _leaning(meter: ArrayMeter, figures: Mapping[str, Any]) -> list[str]:
    """A setting that spends its allowance of pointing loss."""
    peak = direction(figures["beam_theta_deg"], figures["beam_phi_deg"])
    lean = math.degrees(float(separation(peak, meter.region.beam)))
    allowed = figures["pointing_loss_db"] < 1.1 * SET_POINTING_LOSS_DB
    if not (meter.asked.is_set and allowed and lean > _LEANING_DEG):
        return []
    return [
        f"The beam peaks {lean:.1f} degrees from where it is steered, within the "
        f"{SET_POINTING_LOSS_DB:g} dB of pointing loss allowed. Leaning can lower the sidelobe "
        "level, even below that of continuous weights, which must point exactly."
    ]


def _higher_outside_the_cut(meter: ArrayMeter, weights: Complexes) -> list[str]:
    """A cut holds down its own plane alone, and the power may have gone elsewhere."""
    antenna, cut = meter.antenna, meter.region.cut
    bare_line = not antenna.element.extent and any(antenna.is_line_along(i) for i in range(3))
    if cut is None or bare_line or antenna.element.known not in ("sphere", "front"):
        return []
    count = int(min(4 / antenna.lobe_width(), 150))
    theta = np.linspace(0, 90, count) * (2 if antenna.element.known == "sphere" else 1)
    points = direction(theta[:, None], np.arange(2 * count) * 180 / count).reshape(-1, 3)
    levels = meter.levels_db(weights, points)
    if levels.max() < 0.5:
        return []
    return [
        f"Only the {cut} plane is held down. Outside it the pattern tops the beam by about "
        f"{levels.max():.1f} dB, near {named(points[levels.argmax()], 'sphere')}; "
        'coverage = "sphere" counts that too.'
    ]


def _floored(spacing: float) -> str:
    return f"{math.floor(spacing * 1000) / 1000:g}"
