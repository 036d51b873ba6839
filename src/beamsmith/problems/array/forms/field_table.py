"""The directions at which thinning watches the pattern, and each element's field in them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from beamsmith._limits import MAX_THINNING_ENTRIES
from beamsmith._types import Bools, Complexes, Floats, Ints, Singles
from beamsmith.errors import InputError
from beamsmith.physics.spatial.directions import at_offsets, direction
from beamsmith.physics.spatial.meshes import ArcMesh, sphere_mesh
from beamsmith.problems.array.band import BandMeter
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.solvers.tabu import ALWAYS, NEVER, FieldTable

_IN_FRONT = ("front", "xz", "yz")
_JOINED = ("first", "second", "rows", "gains", "steps", "limits", "parents")
_NOTCH_PER_LOBE = 12
_NOTCH_MARGIN = 0.97  # in power, for what lies between its samples
_NULL_MARGIN = 0.99  # for single precision


class _Directions(NamedTuple):
    points: Floats
    limits: Floats
    parents: Ints


def field_table(meter: ArrayMeter, per_lobe: float, pairs: Ints | None = None) -> FieldTable:
    """The table of all elements or, where the pattern is common, of `pairs` of opposite ones.

    Over a band, it holds the samples of each of the meter's frequencies.
    """
    others = meter.across_band if isinstance(meter, BandMeter) else []
    views = [meter, *(ArrayMeter(each.antenna, meter.asked) for each in others)]
    tables = [_at_one_frequency(each, meter, per_lobe, pairs, len(views)) for each in views]
    whole = tables[0]
    for each in tables[1:]:
        later = each._replace(
            rows=each.rows + np.array([len(whole.first), len(whole.second)]),
            parents=each.parents + len(whole.parents) * (each.parents >= 0),
        )
        joined: dict[str, Any] = {
            name: np.concatenate([getattr(whole, name), getattr(later, name)]) for name in _JOINED
        }
        whole = whole._replace(**joined)
    return whole


def _at_one_frequency(
    meter: ArrayMeter, steered: ArrayMeter, per_lobe: float, pairs: Ints | None, n_frequencies: int
) -> FieldTable:
    """The phases are those that steer at the frequency of `steered`."""
    antenna, region, steering = meter.antenna, meter.region, steered.steering
    in_phase = region.beam * steered.antenna.diameter / antenna.diameter
    beam = abs(meter.wanted @ steering) ** 2  # with all on; a thinned array squints much the same
    columns = np.arange(len(antenna)) if pairs is None else pairs
    on_a_grid = antenna.flat and antenna.common is not None and region.coverage in _IN_FRONT
    own = _listed_directions(meter, per_lobe, with_area=not on_a_grid)
    polarisations = 1 + (antenna.common is None and antenna.element.polarised)
    _check_size(len(own.points) * polarisations * n_frequencies, len(antenna))
    rows = np.column_stack([np.arange(len(own.points)) * polarisations, 0 * own.parents])
    limits, parents = own.limits, own.parents
    second = np.ones((1, len(columns)), np.complex64)
    if antenna.common is None:
        first = _in_blocks(meter, own.points, columns, steering)
        wanted = steered.wanted * steering
        gains = np.full(len(rows), abs(wanted.sum()) ** 2 / beam if meter is not steered else 1)
        steps = np.sqrt(np.sum(np.abs(first.reshape(len(rows), -1, len(columns))) ** 2, 1)).max(1)
        steps *= np.sqrt(gains)
    else:
        shifts, gains = own.points - in_phase, antenna.common.power(own.points)
        if on_a_grid:
            along_u, along_v, places, grid_gains = _half_grid(meter, in_phase, per_lobe)
            rows = np.vstack([rows, places + np.array([len(shifts), 1])])
            shifts, gains = np.vstack([shifts, along_u]), np.append(gains, grid_gains)
            second = np.vstack([second, _in_blocks(meter, along_v, columns)])
            limits = np.append(limits, np.zeros(len(places)))
            parents = np.append(parents, np.full(len(places), ALWAYS))
        first, wanted = _in_blocks(meter, shifts, columns), np.ones(len(columns), complex)
        gains = gains * len(antenna) ** 2 / beam
        steps = np.sqrt(gains)
    return FieldTable(
        _split(first),
        _split(second),
        np.ascontiguousarray(rows),
        polarisations,
        gains.astype(np.float32),
        steps.astype(np.float32),
        limits.astype(np.float32),
        parents,
        wanted,
        pairs is not None,
        0.0,
    )


def _listed_directions(meter: ArrayMeter, per_lobe: float, with_area: bool) -> _Directions:
    """Rays inside the edge, then the region's borders or all of it, the nulls and the notches."""
    antenna, region, asked = meter.antenna, meter.region, meter.asked
    inner, parents = _rays(meter, per_lobe)
    borders = [arc for arc in region.arcs if arc.counted]
    if region.cut and not with_area:
        outer = np.vstack([arc.at(np.array([arc.start, arc.stop])) for arc in borders])
    else:
        outer = ArcMesh(antenna, borders, per_lobe, False).directions
    if with_area and not region.cut:
        mesh = sphere_mesh(antenna, per_lobe, region.coverage == "front")
        outer = np.vstack([outer, mesh.directions[mesh.usable & region.counts(mesh.directions)]])
    parts = [(inner, 0.0), (outer[_watched(meter, outer)], 0.0)]
    if asked.nulls:
        depth = _NULL_MARGIN * 10 ** (asked.null_depth_db / 10)
        parts.append((direction(*np.transpose(asked.nulls)), depth))
    for disc, db in asked.notches:
        for _, points in meter.peak_meter(disc, _NOTCH_PER_LOBE).counted_samples():
            parts.append((points, _NOTCH_MARGIN * 10 ** (db / 10)))
    limits = np.concatenate([np.full(len(points), limit) for points, limit in parts])
    parents = np.append(parents, np.full(len(limits) - len(parents), ALWAYS))
    return _Directions(np.vstack([points for points, _ in parts]), limits, parents)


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


def _half_grid(
    meter: ArrayMeter, in_phase: Floats, per_lobe: float
) -> tuple[Floats, Floats, Ints, Floats]:
    """Shifts from the beam along u and along v, the pairs of them that count, and their gains.

    The array factor is as strong at opposite shifts, so one sample serves both.
    """
    antenna, region = meter.antenna, meter.region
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
    axes = np.eye(3)
    return np.outer(u, axes[0]), np.outer(v, axes[1]), places[gains > 0], gains[gains > 0]


def _watched(meter: ArrayMeter, points: Floats) -> Bools:
    """All but those in a strong copy of the beam. No choice of elements lowers that."""
    lobes, region = meter.grating_lobes, meter.region
    if not len(lobes) or lobes.levels_db[0] < -10 or region.edge_deg is None:
        return np.ones(len(points), bool)
    return ~lobes.hide(points, region)


def _in_blocks(
    meter: ArrayMeter, points: Floats, columns: Ints, steering: Complexes | float = 1.0
) -> NDArray[np.complex64]:
    """Phase factors at shifts from the beam or, with a pattern for each element, steered fields."""
    antenna, parts = meter.antenna, []
    for block in np.array_split(points, len(points) * len(antenna) // 2**18 + 1):
        if antenna.common is None:
            fields = (antenna.responses(block) * steering).reshape(-1, len(antenna))
        else:
            fields = antenna.phase_factors(block)
        parts.append(fields[:, columns].astype(np.complex64))
    return np.vstack(parts)


def _split(values: NDArray[np.complex64]) -> Singles:
    return np.ascontiguousarray(np.stack([values.real, values.imag], axis=1), np.float32)


def _check_size(n_rows: int, n_elements: int) -> None:
    if n_rows * n_elements > MAX_THINNING_ENTRIES:
        raise InputError(
            f"thinning would watch {n_elements:,} elements in {n_rows:,} directions, and the limit "
            f"on their product is {MAX_THINNING_ENTRIES:,}. Use a smaller array or coverage, or "
            "name an algorithm"
        )
