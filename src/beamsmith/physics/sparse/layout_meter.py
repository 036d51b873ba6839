"""The true sidelobe level of whole populations of flat layouts, over a scan range."""

from collections.abc import Callable

import numpy as np

from beamsmith._types import Bools, Complexes, Floats, Ints, Singles
from beamsmith.physics.jit import kernel
from beamsmith.physics.sparse.aperture import Aperture
from beamsmith.physics.sparse.scan import ScanRange
from beamsmith.physics.spatial.antenna import Antenna, Powers
from beamsmith.physics.spatial.elements import Element, Isotropic
from beamsmith.physics.spatial.meshes import Mesh, PlaneMesh
from beamsmith.physics.spatial.peak_meter import PeakMeter
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.physics.threads import split_rows
from beamsmith.physics.trig import cos_sin


class LayoutMeter:
    """Measures rows of places x + jy within an aperture, all with the same `feed`.

    The shifts that a scan range sees fill a disc. Shrunk to the unit disc, they are the directions
    of one broadside beam of a larger array, whose element has the gains of `ScanRange`.
    """

    def __init__(self, aperture: Aperture, scan: ScanRange, feed: Complexes, per_lobe: int) -> None:
        self._scan, self._feed = scan, feed / feed.sum()
        views: list[tuple[Element, tuple[float, float]]] = [(scan.element, scan.edge_deg)]
        if scan.max_scan and isinstance(scan.element, Isotropic):
            views = [(scan.element, self._as_edge(scan.near_edge))]
        elif scan.max_scan:
            views = [
                (_Radial(scan.back_gains, scan), self._as_edge(scan.back_edge)),
                (_Radial(self._band_gains, scan), self._as_edge(scan.near_edge)),
            ]
        corners = scan.reach * aperture.outline(4)
        self._meters = [
            _LayoutPeaks(
                _MovingArray(corners, element, self._feed),
                SidelobeRegion("front", (0.0, 0.0), edge),
                per_lobe,
            )
            for element, edge in views
        ]
        one, zenith = Antenna(np.zeros((1, 3)), scan.element), (0.0, 0.0)
        self._unit = abs(one.wanted(zenith, one.strongest_polarization(zenith))[0]) ** 2

    def levels_db(self, places: Complexes) -> Floats:
        """Each layout's highest sidelobe, of any beam."""
        return self.highest(places)[0]

    def highest(self, places: Complexes) -> tuple[Floats, Floats]:
        """Each layout's level in dB, and theta and phi of a beam that has it, in degrees."""
        powers, beams = np.full(len(places), 1e-40), np.zeros((len(places), 2))
        scaled = np.ascontiguousarray(places * self._scan.reach)
        for meter in self._meters:
            peaks = meter.peaks(scaled)
            lobes = peaks.lobe & (meter is self._meters[0])
            if len(self._meters) > 1 and lobes.any():
                # The gains rise from the centre, so the beam's top is a ring. It is no lobe.
                factor = _MovingArray(scaled[0], Isotropic(), self._feed).powers(scaled)
                owners, points = peaks.owners[lobes], peaks.directions[lobes]
                falling = factor(owners, points / 2) >= factor(owners, points)
                lobes[lobes] = ~(falling & (peaks.powers[lobes] > 0.99))
            rows = np.flatnonzero(peaks.counted | lobes)
            rows = rows[peaks.powers[rows] > powers[peaks.owners[rows]]]
            rows = rows[np.argsort(peaks.powers[rows], kind="stable")]  # the last one set stays
            powers[peaks.owners[rows]] = peaks.powers[rows]
            beams[peaks.owners[rows]] = self._beams(
                peaks.directions[rows], peaks.counted[rows], meter
            )
        return 10 * np.log10(powers / self._unit), beams

    def _beams(self, peaks: Floats, counted: Bools, meter: PeakMeter) -> Floats:
        scan, sizes = self._scan, self._scan.reach * np.hypot(peaks[:, 0], peaks[:, 1])
        looks_on = counted & (meter is self._meters[-1]) & (sizes < scan.back_edge - 1e-9)
        theta = np.where(looks_on, scan.beam_with_edge_at(sizes), -scan.max_scan)
        phi = np.degrees(np.arctan2(peaks[:, 1], peaks[:, 0])) + 180 * (theta < 0)
        return np.column_stack([np.abs(theta), phi])

    def _as_edge(self, shift: float) -> tuple[float, float]:
        angle = float(np.degrees(np.arcsin(shift / self._scan.reach)))
        return angle, angle

    def _band_gains(self, shifts: Floats) -> Floats:
        """Those between the two edges, carried on smoothly but never above the true ones."""
        return np.minimum(self._scan.on_gains(shifts), self._scan.back_gains(shifts))


class _Radial(Element):
    """Gains that depend on the size of the shift alone."""

    def __init__(self, gains: Callable[[Floats], Floats], scan: ScanRange) -> None:
        self._gains, self._reach, self.extent = gains, scan.reach, scan.element.extent

    def field(self, directions: Floats) -> Complexes:
        return np.asarray(np.sqrt(self.power(directions))[:, None], complex)

    def power(self, directions: Floats) -> Floats:
        return self._gains(self._reach * np.hypot(directions[:, 0], directions[:, 1]))


class _MovingArray(Antenna):
    """An antenna as large as its `corners`, whose rows of "weights" are the elements' places."""

    def __init__(self, corners: Complexes, element: Element, feed: Complexes) -> None:
        super().__init__(np.column_stack([corners.real, corners.imag, 0 * corners.real]), element)
        self.pattern, self.feed = element, feed

    def powers(self, weights: Complexes) -> Powers:
        x, y = np.array(weights.real, order="C"), np.array(weights.imag, order="C")
        feed = np.array([self.feed.real, self.feed.imag])

        def powers(owners: Ints, directions: Floats) -> Floats:
            out, points = np.empty(len(owners)), np.ascontiguousarray(directions)
            split_rows(
                lambda rows: _factor_powers(x, y, feed, owners[rows], points[rows], out[rows]),
                len(out),
                8 * x.shape[1],
            )
            return out * self.pattern.power(directions)

        return powers


class _LayoutPeaks(PeakMeter):
    def __init__(self, array: _MovingArray, region: SidelobeRegion, per_lobe: int) -> None:
        super().__init__(array, region, per_lobe)
        self._feed, plane = array.feed.astype(np.complex64), self.meshes[0]
        self._u, self._v = (np.unique(each) for each in plane.directions.T[:2])
        self._envelope = np.zeros(len(plane), np.float32)
        self._envelope[plane.usable] = array.pattern.power(plane.directions[plane.usable])

    def sampled(self, mesh: Mesh, weights: Complexes) -> Singles:
        out = np.empty((len(weights), len(mesh)), np.float32)
        if not isinstance(mesh, PlaneMesh):
            owners = np.repeat(np.arange(len(weights)), len(mesh))
            points = np.tile(mesh.directions, (len(weights), 1))
            out[:] = self.antenna.powers(weights)(owners, points).reshape(out.shape)
            return out
        for row, places in zip(out, weights, strict=True):
            along_u, along_v = (
                _waves(self._u, places.real.copy()),
                _waves(self._v, places.imag.copy()),
            )
            fields = ((along_v * self._feed) @ along_u.T).ravel()
            row[:] = (fields.real**2 + fields.imag**2) * self._envelope
        return out


@kernel
def _waves(shifts: Floats, along: Floats) -> Complexes:
    out = np.empty((len(shifts), len(along)), np.complex64)
    for k in range(len(shifts)):
        for n in range(len(along)):
            cosine, sine = cos_sin(shifts[k] * along[n])
            out[k, n] = complex(cosine, sine)
    return out  # type: ignore[return-value]


@kernel
def _factor_powers(
    x: Floats, y: Floats, feed: Floats, owners: Ints, directions: Floats, out: Floats
) -> None:
    for k in range(len(out)):
        u, v, row = directions[k, 0], directions[k, 1], owners[k]
        a, b = 0.0, 0.0
        for n in range(x.shape[1]):
            cosine, sine = cos_sin(x[row, n] * u + y[row, n] * v)
            a += feed[0, n] * cosine - feed[1, n] * sine
            b += feed[0, n] * sine + feed[1, n] * cosine
        out[k] = a * a + b * b
