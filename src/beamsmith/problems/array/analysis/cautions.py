"""The ways in which an array's figures can mislead, in words."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.directions import angles_deg, direction, separation
from beamsmith.physics.spatial.layouts import site_spacing
from beamsmith.problems.array.analysis.figures import DesignFigures
from beamsmith.problems.array.constraints.sidelobes import LOWEST_SLL_DB
from beamsmith.problems.array.controls.on_off import OnOff
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import MAX_POINTING_LOSS_DB
from beamsmith.problems.shared_cautions import (
    LOSSY_DB,
    USELESS_DB,
    grating_flank_text,
    grating_lobe_text,
    superdirective_cautions,
)

_SETS_THE_LEVEL_DB = 1.0  # a level this near a grating lobe's own is that lobe's
_LEANING_DEG = 0.5


def sets_the_level(meter: ArrayMeter, level_db: float) -> bool:
    """Whether a copy of the beam, which no weights can lower, is about as high as a level."""
    lobes = meter.beam.grating_lobes
    return bool(len(lobes) and lobes.levels_db[0] > min(level_db, 0.0) - _SETS_THE_LEVEL_DB)


def obstacles(meter: ArrayMeter, figures: Mapping[str, Any]) -> list[str]:
    """What keeps the sidelobes so high that the array is of no use."""
    level, asked = figures["sll_db"], meter.asked
    if sets_the_level(meter, level if asked.sll_db is None else asked.sll_db + _SETS_THE_LEVEL_DB):
        return [_copy_of_the_beam(meter)]
    if level < USELESS_DB or asked.free_edge:
        return []
    uniform = DesignFigures(meter, meter.beam.matched).as_dict()
    sidelobe = direction(uniform["sidelobe_theta_deg"], uniform["sidelobe_phi_deg"])
    if meter.region.reach(sidelobe) > 1.001 or uniform["sll_db"] < USELESS_DB:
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
    lobes = meter.beam.grating_lobes
    if len(lobes) and lobes.levels_db[0] > figures["sll_db"] - 20:
        found += [] if obstacles(meter, figures) else [_copy_of_the_beam(meter)]
    else:
        found += _rising_at_the_horizon(meter, figures)
    found += _higher_outside_the_cut(meter, weights) + _leaning(meter, figures)
    if (
        capped
        and not sets_the_level(meter, figures["sll_db"])
        and abs(loss - cap) < min(0.15, 0.3 * cap)
    ):
        found.append(
            f"The cap of {cap:g} dB on taper loss binds: a higher max_taper_loss_db would give "
            "lower sidelobes or a narrower beam, at a cost in gain."
        )
    if loss > LOSSY_DB and not isinstance(meter.asked.control, OnOff):
        own, plain = meter.beam.directivities_dbi(np.array([weights, meter.beam.matched]))
        parts = weights * meter.beam.matched.conj()
        cancellation = 20 * np.log10(np.abs(parts).sum() / max(abs(parts.sum()), 1e-300))
        found += superdirective_cautions(loss, cancellation, own - plain + loss, len(weights))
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
    antenna, lobes, coverage = meter.antenna, meter.beam.grating_lobes, meter.asked.coverage
    where = f"{named(lobes.directions[0], coverage)}, {round(lobes.levels_db[0], 1) + 0:g} dB"
    if lobes.mirrored:
        return (
            f"With 1-bit phases the weights are real, and real weights mirror the beam: it is "
            f"repeated at {where}, and no setting lowers that. Use 2 bits, or give each element a "
            "fixed phase of its own"
        )
    if lobes.is_image(lobes.directions[0]):
        if np.linalg.matrix_rank(antenna.centred, 1e-2 * antenna.diameter) == 1:
            return (
                f"A line's beam is a cone about it, so it is repeated at {where}, and no weights "
                'can lower that. Lay the line along x, and set coverage = "xz"'
            )
        return (
            f"A flat array cannot tell front from back, so its beam is repeated at {where}. Set "
            'coverage = "front" for an array in xy, or use an element that faces one way'
        )
    true = lobes.directions[[not lobes.is_image(each) for each in lobes.directions]]
    gap = site_spacing(antenna.positions)
    # The lobe's flank must clear the horizon too, and a tapered beam is some 1.5 lobes to its edge.
    clear = lobes.clearing_factor(true)
    flank = clear * (
        1 - 1.5 * antenna.lobe_width() / float(separation(true, meter.region.beam).min())
    )
    return grating_lobe_text(where, len(lobes), gap, gap * clear, gap * max(flank, 0.6 * clear))


def _rising_at_the_horizon(meter: ArrayMeter, figures: Mapping[str, Any]) -> list[str]:
    """A grating lobe whose top is just out of sight."""
    region = meter.region
    if region.coverage in ("sphere", "xy") or not meter.antenna.flat:
        return []
    azimuths = np.arange(0, 360, 180 if region.cut else 1) + 90 * (region.cut == "yz")
    horizon = direction(90, azimuths)
    edge = np.max(figures["sidelobes_from"])
    horizon = horizon[separation(horizon, region.beam) > np.radians(max(1.5 * edge, 90))]
    levels = meter.beam.grating_lobes.coherence_db(horizon)
    if not len(horizon) or levels.max() < -9 or len(meter.antenna) < 4:
        return []
    return [grating_flank_text(named(horizon[levels.argmax()], region.coverage))]


def _leaning(meter: ArrayMeter, figures: Mapping[str, Any]) -> list[str]:
    """A beam that spends an allowance of pointing loss, or that its codes cannot point."""
    peak, asked = direction(figures["beam_theta_deg"], figures["beam_phi_deg"]), meter.asked
    loss_db, lean = figures["pointing_loss_db"], math.degrees(separation(peak, meter.region.beam))
    steers, codes = asked.control.steers, asked.control.codes
    rounded = codes is not None and codes.n_phases is not None
    if not (
        (steers or rounded) and MAX_POINTING_LOSS_DB + 1e-6 < loss_db <= asked.pointing.limit_db
    ):
        return []
    if asked.max_pointing_loss_db and lean < _LEANING_DEG:
        return []
    why = (
        "Leaning can lower the sidelobe level, even below that of weights which point exactly."
        if steers
        else 'This control rounds each steering phase to a code; control = "complex" chooses them.'
    )
    return [
        f"The beam peaks {lean:.{1 if lean >= 0.95 else 2}f} degrees from where it is steered, "
        f"which costs {loss_db:.2f} dB there. {why}"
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
    levels = meter.beam.levels_db(weights, points)
    if levels.max() < 0.5:
        return []
    return [
        f"Only the {cut} plane is held down. Outside it the pattern tops the beam by about "
        f"{levels.max():.1f} dB, near {named(points[levels.argmax()], 'sphere')}; "
        'coverage = "sphere" counts that too.'
    ]
