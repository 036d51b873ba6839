"""Field components in any basis, turned into those of a pattern's own angles."""

from pathlib import Path

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.pattern import Rows
from beamsmith.physics.spatial.directions import angles_deg, direction, spherical_axes
from beamsmith.physics.spatial.sample_grid import FRAMES

_OWN_POLES = {"spherical": "z", "azimuth": "y", "alpha": "x"}
_NEAR_THE_POLE_DEG = 15.0
_RADIAL = 0.05  # of the peak
_WORDS = {
    "ludwig3": "Ludwig's third definition",
    "spherical": "theta and phi",
    "upward": "minus theta, and phi",
}


def chart_components(
    path: Path, rows: Rows, basis: str | None, pole: str, cst: bool, notes: list[str]
) -> Rows:
    """The rows with their components along the polar angle and the azimuth about `pole`."""
    if basis is None:
        return rows
    if basis == "cartesian" and rows.values.shape[1] == 3:
        return _across(path, rows, pole)
    if basis == "azimuth" and not cst:  # whichever axis the table's angles turn about
        first, second = rows.values.T
        parts = (-first, -second) if pole == "x" else (-second, first)
        return rows._replace(values=np.column_stack(parts))
    if _OWN_POLES.get(basis, pole) != pole:
        raise InputError(
            f"{path}: its components are not those of its angles; export theta and phi components "
            "over theta and phi"
        )
    first, second = rows.values.T
    if basis == "circular":
        first, second = linear_parts(first, second)
    elif basis == "copolar":
        first, second = (first, second) if cst else (second, -first)
        notes.append(
            f"{path.name} does not say which way its co-polar field points; it was taken as "
            f"{'y' if cst else 'x'}. That names the polarisation, and changes no level."
        )
    elif basis == "cartesian":
        notes.append(
            f"{path.name} has components x and y and no z, so they were taken as Ludwig's third. "
            "If they are Cartesian, add z; if not, heading them El3x and El3y says so."
        )
    if basis in ("ludwig3", "cartesian") or (basis == "upright" and cst and pole == "z"):
        return from_ludwig3(rows, first, second, pole)
    if pole != "z":
        if not cst:
            notes.append(
                f"The components in {path.name} were taken to be along its azimuth and elevation. "
                "If they are Ludwig's third, head them El3x and El3y."
            )
        parts = (-second, first) if pole == "y" else (-first, -second)
        return rows._replace(values=np.column_stack(parts))
    if basis == "spherical":
        return rows
    return _inferred(path, rows, first, second, basis, notes)


def linear_parts(left: Complexes, right: Complexes) -> tuple[Complexes, Complexes]:
    """The two linear components from which circular ones were made."""
    return (left + right) / np.sqrt(2), 1j * (left - right) / np.sqrt(2)


def from_ludwig3(rows: Rows, x: Complexes, y: Complexes, pole: str) -> Rows:
    """The rows with these components of Ludwig's third definition, in those about `pole`."""
    theta, phi = rows.theta, rows.phi
    if pole != "z":
        theta, phi = angles_deg(direction(theta, phi) @ FRAMES[pole])
    cosine, sine = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    values = np.column_stack([cosine * x + sine * y, cosine * y - sine * x])
    if pole != "z":
        values = _along_the_chart(rows, (values[:, None] @ spherical_axes(theta, phi))[:, 0], pole)
    return rows._replace(values=values)


def _along_the_chart(rows: Rows, fields: Complexes, pole: str) -> Complexes:
    axes = spherical_axes(rows.theta, rows.phi) @ FRAMES[pole]
    return np.asarray((axes @ fields[:, :, None])[:, :, 0])


def _across(path: Path, rows: Rows, pole: str) -> Rows:
    radial = np.sum(direction(rows.theta, rows.phi) @ FRAMES[pole] * rows.values, axis=1)
    share = np.abs(radial).max() / max(np.linalg.norm(rows.values, axis=1).max(), 1e-300)
    if share > _RADIAL:
        raise InputError(
            f"{path}: its x, y and z give a field along the direction of travel, up to {share:.0%} "
            "of the peak. It is a near field, or its axes are not those of its angles; export the "
            "far field's theta and phi components"
        )
    return rows._replace(values=_along_the_chart(rows, rows.values, pole))


def _inferred(
    path: Path, rows: Rows, first: Complexes, second: Complexes, basis: str, notes: list[str]
) -> Rows:
    """Tools build circular, co-polar and upright components on either of two bases."""
    readings = {"ludwig3": from_ludwig3(rows, first, second, "z").values}
    if basis == "upright":  # which come as horizontal, and then vertical
        readings["spherical"] = np.column_stack([second, first])
        readings["upward"] = np.column_stack([-second, first])
    else:
        readings["spherical"] = np.column_stack([first, second])
    shown = _smooth_at_the_zenith(rows, readings)
    far = np.abs((rows.theta + 180) % 360 - 180).min() > _NEAR_THE_POLE_DEG
    usual = "spherical" if basis == "circular" or (basis == "upright" and far) else "ludwig3"
    taken = shown or usual
    why = "as the samples about the zenith show" if shown else "which the samples cannot confirm"
    if basis == "upright":
        notes.append(
            f"Vertical and horizontal in {path.name} were taken as "
            f"{'y and x of ' if taken == 'ludwig3' else ''}{_WORDS[taken]}, {why}. To overrule "
            "that, head them Etheta and Ephi, or El3y and El3x."
        )
    elif not shown and np.any(rows.phi % 360):
        notes.append(
            f"The {basis.replace('copolar', 'co-polar')} components in {path.name} were taken to "
            f"be built on {_WORDS[taken]}, {why}. Export theta and phi components to be sure."
        )
    return rows._replace(values=readings[taken])


def _smooth_at_the_zenith(rows: Rows, readings: dict[str, Complexes]) -> str | None:
    """Of several readings as theta and phi, the one that is a smooth field about the zenith."""
    signed = (rows.theta + 180) % 360 - 180
    distance = np.abs(signed).round(3)
    rings = np.unique(distance)[:4]
    if rings[0] > _NEAR_THE_POLE_DEG:
        return None
    near = distance <= rings[-1]
    distance, phi = distance[near], rows.phi[near]
    cosine, sine = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    fields = {
        name: np.column_stack([cosine * a - sine * b, sine * a + cosine * b])
        for name, (a, b) in ((name, values[near].T) for name, values in readings.items())
    }
    sizes = [np.abs(readings["spherical"][near][distance == ring]).max() for ring in rings]
    if sizes[0] > 0.6 * max(sizes[:2]):
        # In Ludwig's third components, the right reading is the same all round the zenith.
        steady = {
            n: np.linalg.norm(f[distance == rings[0]].mean(axis=0)) for n, f in fields.items()
        }
        best = max(steady, key=lambda name: float(steady[name].round(12)))
        other = steady["spherical" if best == "ludwig3" else "ludwig3"]
        if steady[best] > 1.001 * other and steady[best] > 0.3 * sizes[0]:
            return "spherical" if steady["spherical"] > 0.999 * steady[best] else best
    azimuth = np.where(signed[near] < 0, phi + 180, phi)
    smooth, turning = (_roughness(distance, azimuth, fields[n]) for n in ("ludwig3", "spherical"))
    if min(smooth, turning) * 3 < max(smooth, turning):
        return "ludwig3" if smooth < turning else "spherical"
    return None


def _roughness(distance: Floats, azimuth: Floats, fields: Complexes) -> float:
    """How badly polynomials fit the field along lines through the zenith. A null needs this."""
    turns = np.rint(azimuth * 1000).astype(np.int64) % 360_000
    planes, signed = turns % 180_000, np.where(turns < 180_000, distance, -distance)
    total = 0.0
    for plane in np.unique(planes)[:: len(np.unique(planes)) // 36 + 1]:
        along, own = signed[planes == plane], fields[planes == plane]
        count = len(np.unique(along))
        if count >= 6 and along.min() < 0 < along.max():
            powers = np.vander(along / np.abs(along).max(), count - 2)
            total += float(np.linalg.norm(own - powers @ np.linalg.lstsq(powers, own)[0]))
    return total
