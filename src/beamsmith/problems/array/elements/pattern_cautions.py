"""The ways in which sampled patterns can fail to bear out a design's figures, in words."""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.formats.patterns.pattern import Pattern
from beamsmith.formats.patterns.pattern_files import PatternFiles
from beamsmith.physics.spatial.elements import Element, Turned
from beamsmith.physics.spatial.pattern_spline import PatternSpline
from beamsmith.physics.spatial.peak_meter import FINE, PeakMeter
from beamsmith.physics.spatial.radiated_power import power_matrix
from beamsmith.problems.array.meter import ArrayMeter

_SIDELOBE_DOUBT_DB = 0.1
_NULL_DOUBT_DB = 1.0
_SAFETY = 2.0  # on the estimate of an error, which falls short as samples near their limit
_PROBES = 60
_WIDE_STEP_DEG = 44.0
_PASSIVE = 1.08  # watts out for one in: simulators themselves err by a few per cent
_MOST_FOR_POWER = 512  # elements


def of_the_files(files: PatternFiles, patterns: list[Pattern], spline: PatternSpline) -> list[str]:
    """What the readers noted, and what was assumed of the patterns."""
    name, first, several = files.short_name, patterns[0], len(patterns) > 1
    # Each kind of note is given for one file.
    kinds = {note.replace(p.path.name, ""): note for p in patterns[::-1] for note in p.notes}
    notes = list(kinds.values())
    if several and any(each.normalised for each in patterns):
        notes.append(
            f"{name} holds gains or directivities, each scaled by its own power or peak. The "
            "elements' relative sizes are lost, and deep levels will be wrong; export the E-field "
            "or the realised gain."
        )
    if spline.broken_pole:
        notes.append(
            f"At a pole of {name} the field changes with phi, though the direction does not. "
            "Near there it is no real field; check that its components are those of theta and phi."
        )
    step = max(first.grid.theta.step, first.grid.phi.step)
    if step > _WIDE_STEP_DEG:
        notes.append(
            f"{name} is sampled only every {step:g} degrees, which is too coarse to show what "
            "lies between; there the pattern is a guess."
        )
    return notes


def of_facing(files: PatternFiles, boresight: str | None, centre: Floats) -> list[str]:
    """How one pattern was set on a ring or a cylinder."""
    if boresight is None:
        return [f"{files.short_name} looks no one way, so it was not turned to face outwards."]
    note = f"{files.short_name} looks along {boresight}, and was turned to face outwards."
    if (offset := np.linalg.norm(centre)) > 0.3:
        note += (
            f" The file's origin stands at each position, and its phase centre is {offset:.2f} "
            "wavelengths from there."
        )
    return [note]


def of_the_power(name: str, meter: ArrayMeter, weights: Complexes, placed: bool) -> list[str]:
    """More power out than in. `placed` says that the layout sets the patterns' relative phases."""
    antenna = meter.antenna
    if not antenna.element.gives_gain or antenna.element.known not in ("sphere", "front"):
        return []
    if isinstance(antenna.element, Element | Turned):
        gain = abs(weights @ meter.beam.copolar) ** 2 / np.sum(np.abs(weights) ** 2)
        over = 10 * np.log10(max(gain, 1e-30)) - meter.beam.directivities_dbi(weights[None])[0]
        text = (
            f"One pattern for all elements leaves out their coupling, and the realised gain comes "
            f"out {over:.1f} dB above the directivity, which no real array can reach."
        )
        return [text] * bool(over > 0.2)
    if len(antenna) > _MOST_FOR_POWER:
        return []
    radiated = power_matrix(antenna)
    most, alone = np.linalg.eigvalsh(radiated)[-1], radiated.diagonal().real.max()
    if most > _PASSIVE:
        cause = (
            "The layout disagrees with the patterns: check its order, its axes (it may be turned "
            "by 90 degrees) and its units"
            if placed and alone <= _PASSIVE
            else "Check the power that each port was fed with, and that the others were terminated"
        )
        return [
            f"On {name}, some excitation radiates {most:.2f} W for each watt that it is fed, which "
            f"no passive array can. {cause}."
        ]
    if (ports := antenna.ports) is not None:
        # For sources that are not matched, the weights' power is not the incident power.
        sent = np.eye(len(antenna)) + 0j
        back = ports.reflected.conj().T @ ports.reflected - ports.incident.conj().T @ ports.incident
        if (most := np.linalg.eigvalsh(radiated + back + sent)[-1]) > _PASSIVE + 0.04:
            return [
                f"s_parameters disagrees with {name}: some excitation radiates and reflects "
                f"{most:.2f} W for each watt that it is fed. Check the order of its ports, and its "
                "reference impedance."
            ]
    return []


def of_the_sampling(name: str, meter: ArrayMeter, weights: Complexes, rounding: float) -> list[str]:
    """Levels that the error of interpolating, or of the file's digits, could move."""
    weights, peak_meter = weights / np.linalg.norm(weights), meter.beam.peak_meter
    region = meter.region.with_edge(meter.edge_of(weights))
    places: list[tuple[str, Floats, float | None]]
    places = [("sidelobe level", _telling(peak_meter(region, FINE), weights), None)]
    for zone in (zone for each in meter.asked.constraints for zone in each.zones()):
        points = _telling(peak_meter(zone.disc, FINE), weights) if zone.disc else zone.centre[None]
        places.append((zone.name, points, zone.limit_db))
    beam, found = float(np.sqrt(meter.beam.reference(weights))), []
    for what, points, limit_db in places:
        if not len(points):
            continue
        driven = meter.antenna.phase_factors(points) * weights
        errors = np.sum(meter.antenna.element.errors(points) * driven[:, None], axis=2)
        between = _SAFETY * np.linalg.norm(errors, axis=1) / beam
        digits = rounding * np.linalg.norm(meter.antenna.responses(points) * weights, axis=(1, 2))
        digits *= (meter.antenna.common is None) / beam
        levels = 10 ** (meter.beam.levels_db(weights, points) / 20)
        level_db = max(20 * np.log10(levels.max()), limit_db or -np.inf)
        worst_db = 20 * np.log10((levels + between + digits).max())
        if worst_db > level_db + (_SIDELOBE_DOUBT_DB if limit_db is None else _NULL_DOUBT_DB):
            found.append((worst_db - level_db, what, level_db, between.max() > digits.max()))
    return [
        f"The sampling of {name} is too coarse for the {what} of {level_db:.1f} dB: "
        + ("interpolation" if coarse else "the rounding of its digits")
        + f" could leave it at about {level_db + doubt_db:.1f} dB. "
        + ("Export the patterns with a finer step." if coarse else "Ask for less depth.")
        for doubt_db, what, level_db, coarse in sorted(found, reverse=True)[:3]
    ]


def _telling(meter: PeakMeter, weights: Complexes) -> Floats:
    """The highest peaks where levels count, and directions from all over that region."""
    peaks = meter.peaks(weights[None])
    counted = np.flatnonzero(peaks.counted | peaks.lobe)
    highest = counted[np.argsort(-peaks.powers[counted])[:_PROBES]]
    samples = np.vstack([points for _, points in meter.counted_samples()])
    spread = (np.arange(_PROBES * bool(len(samples))) * 0.618034 % 1 * len(samples)).astype(int)
    return np.vstack([peaks.directions[highest], samples[np.unique(spread)]])
