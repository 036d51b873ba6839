"""The figures that only real elements and ports have."""

from typing import Any

import numpy as np

from beamsmith._types import Complexes
from beamsmith.physics.spatial.cross_polar import cross_polar_antenna
from beamsmith.physics.spatial.peak_meter import COARSE, PeakMeter
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.reflection import ActiveReflection
from beamsmith.problems.array.meter import ArrayMeter

_NOTHING = 1e-20  # in power, beside the beam


def hardware_figures(beam: Beam, weights: Complexes) -> dict[str, Any]:
    """The cross-polar levels, the realised gain and the worst port, of those that are known."""
    antenna, polarization = beam.antenna, beam.polarization
    weights = weights / np.abs(weights).max()
    weights = weights / np.linalg.norm(weights)
    reference, figures = float(beam.reference(weights)), dict[str, Any]()
    if polarization is not None:
        cross = cross_polar_antenna(antenna, polarization, beam.region.steer)
        steered = highest = float(cross.power(weights, beam.region.beam))
        probes = beam.peak_meter(beam.region, COARSE).meshes[0].directions
        if cross.power(weights, probes[:: len(probes) // 200 + 1]).max() > _NOTHING * reference:
            peaks = PeakMeter(cross, beam.region, COARSE).peaks(weights[None])
            highest = max(highest, peaks.highest(1)[0])
        for name, power in (("cross_polar_db", steered), ("cross_polar_peak_db", highest)):
            figures[name] = float(10 * np.log10(max(power / reference, _NOTHING)))
    if antenna.element.gives_gain:
        figures["realised_gain_dbi"] = float(10 * np.log10(reference))
    if antenna.ports is not None:
        sizes = [np.abs(ports.reflections(weights[None])[0]) for ports in beam.ports]
        figures["worst_port"] = int(np.nan_to_num(sizes).max(axis=0).argmax()) + 1
    return figures


def each_port(meter: ArrayMeter, weights: Complexes) -> dict[str, Any]:
    """Every port's active reflection, as the JSON holds it."""
    if meter.antenna.ports is None:
        return {}
    reflections = meter.antenna.ports.reflections(weights[None] / np.abs(weights).max())[0]
    levels = 20 * np.log10(np.maximum(np.abs(reflections), 1e-15))
    return {"active_reflection": {"db": levels, "phases_deg": np.degrees(np.angle(reflections))}}


def port_cautions(meter: ArrayMeter, figures: dict[str, Any]) -> list[str]:
    """A port that takes in power, where no limit says so."""
    worst_db, port = figures.get("active_reflection_db", 0.0), figures.get("worst_port")
    if worst_db <= 0 or any(
        isinstance(each.constraint, ActiveReflection) for each in meter.limited
    ):
        return []
    return [
        f"Port {port} gets back {worst_db:.1f} dB more than it sends: it is weakly fed, and its "
        "neighbours drive it. max_active_reflection_db holds that down."
    ]
