"""The figures that only real elements and ports have."""

from typing import Any

import numpy as np

from beamsmith._types import Complexes
from beamsmith.physics.spatial.cross_polar import cross_polar_antenna
from beamsmith.physics.spatial.peak_meter import COARSE, PeakMeter
from beamsmith.problems.array.meter import ArrayMeter

_NOTHING = 1e-20  # in power, beside the beam


def hardware_figures(meter: ArrayMeter, weights: Complexes) -> dict[str, Any]:
    """The cross-polar levels, the realised gain and the worst port, of those that are known."""
    antenna, polarization = meter.antenna, meter.asked.polarization
    weights = weights / np.abs(weights).max()
    weights = weights / np.linalg.norm(weights)
    beam, figures = max(abs(weights @ meter.wanted) ** 2, 1e-30), dict[str, Any]()
    if polarization is not None:
        cross = cross_polar_antenna(antenna, polarization, meter.asked.steer)
        steered = highest = float(cross.power(weights, meter.region.beam))
        probes = meter.peak_meter(meter.region, COARSE).meshes[0].directions
        if cross.power(weights, probes[:: len(probes) // 200 + 1]).max() > _NOTHING * beam:
            peaks = PeakMeter(cross, meter.region.with_edge(None), COARSE).peaks(weights[None])
            highest = max(highest, peaks.highest(1)[0])
        for name, power in (("cross_polar_db", steered), ("cross_polar_peak_db", highest)):
            figures[name] = float(10 * np.log10(max(power / beam, _NOTHING)))
    if antenna.element.gives_gain:
        figures["realised_gain_dbi"] = float(10 * np.log10(beam))
    if antenna.ports is not None:
        sizes = np.nan_to_num(np.abs(antenna.ports.reflections(weights[None])[0]))
        figures["active_reflection_db"] = float(antenna.ports.worst_db(weights[None])[0])
        figures["worst_port"] = int(sizes.argmax()) + 1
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
    ports = meter.antenna.ports
    if ports is None:
        return []
    worst_db, port = figures["active_reflection_db"], figures["worst_port"]
    if ports.limit_db is not None or worst_db <= 0:
        return []
    return [
        f"Port {port} gets back {worst_db:.1f} dB more than it sends: it is weakly fed, and its "
        "neighbours drive it. max_active_reflection_db holds that down."
    ]
