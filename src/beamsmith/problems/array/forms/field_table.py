"""The `array` problem as the tabu search takes it, for channels that are on or off.

The sidelobes have a fast path here: a grid of directions in factored form, and rays that find the
second lobes. Every other constraint gives its rows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from beamsmith._limits import MAX_THINNING_ENTRIES
from beamsmith._types import Bools, Complexes, Floats, Ints, Singles
from beamsmith.errors import InputError
from beamsmith.physics.spatial.directions import at_offsets
from beamsmith.physics.spatial.meshes import ArcMesh, sphere_mesh
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.ratios import Ratios
from beamsmith.problems.search_forms import ALWAYS, NEVER, FieldTable

_IN_FRONT = ("front", "xz", "yz")
_BLOCK = 2**18  # directions times elements in hand at once


class _Samples(NamedTuple):
    """Part of a `FieldTable`. `gains` are still against the reference's own power."""

    first: NDArray[np.complex64]
    second: NDArray[np.complex64]
    rows: Ints
    gains: Floats
    limits: Floats
    parents: Ints


def field_table(
    meter: ArrayMeter, drives: Complexes, per_lobe: float, limited: list[Ratios]
) -> FieldTable:
    """The table of the live channels, each of which is at its drive when it is on.

    `limited` has the rows, on the weights, of all but the sidelobes. Over a band, the gain at each
    frequency is taken to be as with all on, because a thinned array squints much the same.
    """
    beam, limited = meter.beam, [meter.beam.beamformer.ratios(each) for each in limited]
    reference = beam.beamformer.rows(beam.copolar) * drives
    components = 1 + (beam.antenna.common is None and beam.antenna.element.polarised)
    parts = [_listed(rows, drives) for rows in limited if rows.steady and len(rows.numerators)]
    for at in beam.across_band:
        parts += _sidelobes(meter, at, drives, per_lobe, components)
    firsts, seconds, samples = np.cumsum(
        [(0, 0, 0), *((len(each.first), len(each.second), len(each.rows)) for each in parts)],
        axis=0,
    ).T
    scale = np.abs(reference).max()
    gains = np.concatenate([each.gains for each in parts]) * abs(reference.sum() / scale) ** 2
    own = [np.empty((2, 0, len(drives)), complex)] + [
        np.array([rows.numerators / rows.limit, rows.denominators])[:, :, 0] * drives
        for rows in limited
        if not rows.steady
    ]
    ratios = np.ascontiguousarray(np.concatenate(own, axis=1).transpose(0, 2, 1))
    # Where a denominator is mostly one channel's, as a port's own wave is, its row goes with it.
    shares = np.abs(ratios[1]) ** 2 / np.sum(np.abs(ratios[1]) ** 2, axis=0)
    return FieldTable(
        _split(np.vstack([each.first for each in parts])),
        _split(np.vstack([each.second for each in parts])),
        np.vstack([each.rows + np.array([firsts[i], seconds[i]]) for i, each in enumerate(parts)]),
        components,
        gains.astype(np.float32),
        np.concatenate([each.limits for each in parts]).astype(np.float32),
        np.hstack([p.parents + samples[i] * (p.parents >= 0) for i, p in enumerate(parts)]),
        reference / scale,
        ratios,
        np.where(shares.max(axis=0) > 0.5, shares.argmax(axis=0), -1),
    )


def paired_table(table: FieldTable, pairs: Ints) -> FieldTable:
    """For symmetric designs: one of each two opposite channels stands for both."""
    first, second = (np.ascontiguousarray(each[:, :, pairs]) for each in table[:2])
    return table._replace(first=first, second=second, reference=table.reference[pairs], paired=True)


def _listed(rows: Ratios, drives: Complexes, parents: Ints | int = ALWAYS) -> _Samples:
    """Rows on the channels, each scaled so that its largest entry is 1."""
    fields, (count, components, _) = rows.numerators * drives, rows.numerators.shape
    largest = np.linalg.norm(fields, axis=1).max(axis=1).clip(1e-18)
    first = (fields / largest[:, None, None]).reshape(-1, len(drives)).astype(np.complex64)
    return _Samples(
        first,
        np.ones((1, len(drives)), np.complex64),
        np.column_stack([np.arange(count) * components, np.zeros(count, np.int64)]),
        (largest / np.abs(rows.denominators[:, 0] @ drives)) ** 2,
        np.full(count, rows.limit**2),
        np.full(count, parents),
    )


def _sidelobes(
    meter: ArrayMeter, at: Beam, drives: Complexes, per_lobe: float, components: int
) -> list[_Samples]:
    """At one frequency: rays inside the edge, the region's borders, and its area."""
    antenna, region, beamformer = at.antenna, meter.region, at.beamformer
    steered = np.allclose(drives, meter.beam.steering) and len(drives) == beamformer.driven.sum()
    gridded = steered and antenna.flat and antenna.common and region.coverage in _IN_FRONT
    borders = [arc for arc in region.arcs if arc.counted]
    if region.cut and gridded:
        outer = np.vstack([arc.at(np.array([arc.start, arc.stop])) for arc in borders])
    else:
        outer = ArcMesh(antenna, borders, per_lobe, False).directions
    if not (gridded or region.cut):
        mesh = sphere_mesh(antenna, per_lobe, region.coverage == "front")
        outer = np.vstack([outer, mesh.directions[mesh.usable & region.counts(mesh.directions)]])
    outer, (inner, parents) = outer[_watched(meter, outer)], _rays(meter, per_lobe)
    n_rows = (len(inner) + len(outer)) * components * len(meter.beam.across_band)
    _check_size(n_rows, len(antenna))
    parts = [_listed(beamformer.ratios(at.level_rows(inner)), drives, parents)]
    for block in np.array_split(outer, len(outer) * len(antenna) // _BLOCK + 1):
        parts.append(_listed(beamformer.ratios(at.level_rows(block)), drives))
    return [*parts, _half_grid(meter, at, drives, per_lobe)] if gridded else parts


def _rays(meter: ArrayMeter, per_lobe: float) -> tuple[Floats, Ints]:
    """Directions from the beam out to its edge, and the one before each."""
    region, lobe = meter.region, meter.antenna.lobe_width()
    assert region.edge_deg is not None
    edge = np.radians(region.edge_deg)
    step, reach = lobe / per_lobe / edge.max(), min(0.8 * lobe / edge.max(), 1.0)
    turns = np.linspace(0, 2 * np.pi, 2 if region.cut else int(4 / step) + 4, endpoint=False)
    ends = edge * np.column_stack([np.cos(turns), np.sin(turns)])
    shares = np.arange(reach, 1, step / 2 if region.cut else step)
    points = at_offsets(region.beam, region.axes, ends[:, None] * shares[:, None])
    kept = np.logical_and.accumulate(region.covers(points), axis=1)
    first = np.broadcast_to(np.arange(len(shares)) == 0, kept.shape)[kept]
    return points[kept], np.where(first, NEVER, np.arange(len(first)) - 1)


def _half_grid(meter: ArrayMeter, at: Beam, drives: Complexes, per_lobe: float) -> _Samples:
    """A grid of shifts, along u and along v, from the direction in which the drives are in phase.

    The array factor is as strong at opposite shifts, so one sample serves both.
    """
    antenna, region = at.antenna, meter.region
    in_phase = region.beam * meter.antenna.diameter / antenna.diameter
    steps = [antenna.lobe_width(length) / per_lobe for length in antenna.extents[:2]]
    u, v = (np.arange(0, 1 + abs(in_phase[i]), steps[i]) for i in range(2))
    if region.cut:
        u, v = (u, v[:1]) if region.cut == "xz" else (u[:1], v)
    else:
        u = np.append(-u[:0:-1], u)
    places = np.stack(np.meshgrid(np.arange(len(u)), np.arange(len(v))), -1).reshape(-1, 2)
    gains = np.zeros(len(places))
    assert antenna.common is not None
    for sign in (1, -1):
        across = in_phase[:2] + sign * np.column_stack([u[places[:, 0]], v[places[:, 1]]])
        height = 1 - np.sum(across**2, axis=1)
        points = np.column_stack([across, np.sqrt(height.clip(0))])
        counts = (height > 0) & region.counts(points) & _watched(meter, points)
        gains[counts] = np.maximum(gains[counts], antenna.common.power(points[counts]))
    along_u, along_v = (
        antenna.phase_factors(np.outer(shifts, axis))[:, at.beamformer.driven].astype(np.complex64)
        for shifts, axis in zip((u, v), np.eye(3), strict=False)
    )
    places, gains = (
        places[gains > 0],
        gains[gains > 0] / at.reference(at.beamformer.weights(drives)),
    )
    return _Samples(along_u, along_v, places, gains, 0 * gains, np.full(len(gains), ALWAYS))


def _watched(meter: ArrayMeter, points: Floats) -> Bools:
    return meter.asked.sidelobes.watches(meter.beam, points)


def _split(values: NDArray[np.complex64]) -> Singles:
    return np.ascontiguousarray(np.stack([values.real, values.imag], axis=1), np.float32)


def _check_size(n_rows: int, n_elements: int) -> None:
    if n_rows * n_elements > MAX_THINNING_ENTRIES:
        raise InputError(
            f"thinning would watch {n_elements:,} elements in {n_rows:,} directions, and the limit "
            f"on their product is {MAX_THINNING_ENTRIES:,}. Use a smaller array or coverage, or "
            "name an algorithm"
        )
