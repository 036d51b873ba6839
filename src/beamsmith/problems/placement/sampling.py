"""The shifts from the beam at which a descent watches the pattern."""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.sparse.layout_descent import Samples, sampled_fields
from beamsmith.problems.placement.site import Site


def sector_samples(site: Site, order: int, per_lobe: float, edge_share: float) -> Samples:
    """A grid and the region's borders, over the sector that a symmetry of this order repeats.

    With an `edge_share` under 1, the region starts that much nearer to the beam.
    """
    scan, aperture = site.scan, site.aperture
    sector = 2 * np.pi / (order if order % 2 == 0 else 2 * order)  # opposite shifts are alike
    lobes = [1 / max(2 * half + 0.5, 2) for half in (aperture.half_x, aperture.half_y)]
    du, dv = lobes[0] / per_lobe, lobes[1] / per_lobe
    last = int(scan.reach / du)
    u = du * np.arange(int(last * min(np.cos(sector), 0)), last + 1)
    v = dv * np.arange(int(scan.reach * np.sin(min(sector, np.pi / 2)) / dv) + 1)
    grid = (u + 1j * v[:, None]).ravel()
    turns, sizes = np.angle(grid), np.abs(grid)
    inside = (sizes > edge_share * scan.edge_towards(turns)) & (sizes < scan.reach)
    rows, columns = np.divmod(np.flatnonzero(inside & (turns <= sector + 1e-9)), len(u))

    def arc(radius: float) -> Floats:
        count = int(sector * radius / min(du, dv) * 1.5) + 3
        return np.arange(count) * sector / count

    turns = arc(float(scan.edge_towards(np.array([0, np.pi / 2])).max()))
    radii = [share * scan.edge_towards(turns) for share in {edge_share, 1.0}]
    radii += [scan.back_edge + 0 * turns] * bool(scan.max_scan)
    borders = [each * np.exp(1j * turns) for each in radii]
    border = np.concatenate([*borders, scan.reach * np.exp(1j * arc(scan.reach / 1.5))])

    bases = np.concatenate([[du, 1j * dv], 1j * v, u, border])
    first_u = 2 + len(v)
    strides = np.full(len(bases), -1)
    strides[3:first_u], strides[first_u + 1 : first_u + len(u)] = 1, 0
    on_border = first_u + len(u) + np.arange(len(border))
    pairs = np.column_stack(
        [np.append(first_u + columns, on_border), np.append(2 + rows, np.full(len(border), 2))]
    )
    gains = scan.gains(_rows(bases[pairs].sum(axis=1)))
    return Samples(_rows(bases), strides, pairs, gains)


def sampled_powers(samples: Samples, places: Complexes) -> Floats:
    """A layout's power at each sample, to no particular scale."""
    waves = np.empty((len(samples.bases), 2, len(places)))
    return sampled_fields(places.real.copy(), places.imag.copy(), samples, waves)[:, 2]


def _rows(shifts: Complexes) -> Floats:
    return np.column_stack([shifts.real, shifts.imag])
