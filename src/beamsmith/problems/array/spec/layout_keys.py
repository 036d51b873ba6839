"""The positions that `layout`, `n_elements`, `spacing` and `radius` describe."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_APERTURE, MAX_ELEMENTS, MIN_LENGTH
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.designs.elements import read_layout
from beamsmith.formats.spec import names_a_file
from beamsmith.formats.tables.quantities import split_length, wavelengths
from beamsmith.physics.spatial import layouts
from beamsmith.problems.array.key_values import listed

NAMES = ("line", "grid", "triangular", "ring", "rings", "cylinder")


class Layout(NamedTuple):
    """Rows of x, y, z in wavelengths."""

    name: str  # one of NAMES, or `listed`
    positions: Floats
    notes: tuple[str, ...] = ()
    port_names: tuple[str, ...] | None = None


def checked_layout(
    layout: Any,
    n_elements: Any,
    spacing: Any,
    radius: Any,
    units: str | None,
    frequency_hz: float | None,
    shared_positions: bool = False,
) -> Layout:
    """The layout, from a user's keys. A key that it has no use for is refused.

    `shared_positions` lets ports stand at one place, as those with patterns of their own may.
    """
    if layout is None:
        layout = "grid" if len(listed(n_elements)) > 1 else "line"
    keys = _Keys(n_elements, spacing, radius, units, frequency_hz)
    if isinstance(layout, str | os.PathLike) and not names_a_file(layout):
        name = _checks.choice("layout", layout, (*NAMES, "or the name of a file"))
        found = Layout(name, _BUILDERS[name](keys))
    else:
        keys.refuse("a listed layout", "spacing", "radius")
        found = _listed_layout(layout, keys, shared_positions)
        if n_elements is not None and listed(n_elements) != [len(found.positions)]:
            raise InputError(
                f"the layout lists {len(found.positions):,} elements, and n_elements is "
                f"{_checks.shown(n_elements)}; leave out n_elements"
            )
    return check_size(found)


def check_size(found: Layout) -> Layout:
    """The layout, if its count and its span are within the limits."""
    _check_count(len(found.positions))
    if (aperture := np.ptp(found.positions, axis=0).max()) > MAX_APERTURE:
        raise InputError(
            f"the layout spans {aperture:,.0f} wavelengths, and the limit is {MAX_APERTURE:,.0f}"
        )
    return found


class _Keys(NamedTuple):
    n_elements: Any
    spacing: Any
    radius: Any
    units: str | None
    frequency_hz: float | None

    def length(self, name: str, value: Any, low: float) -> float:
        size, unit = split_length(name, value)
        typed = f"{size!r} {self.units}" if self.units and not unit else value
        return wavelengths(name, typed, self.frequency_hz, low)

    def several(self, name: str, sizes: tuple[int, ...] | None, shape: str) -> list[Any]:
        values = listed(getattr(self, name))
        if sizes is not None and len(values) not in sizes:
            missing = f"; it is missing, so add it to the file or as --set {name}=..."
            got = f"; got {_checks.shown(getattr(self, name))}" if values else missing
            raise InputError(f"this layout needs {name} as {shape}{got}")
        return values

    def counts(self, sizes: tuple[int, ...] | None, shape: str) -> list[int]:
        values = self.several("n_elements", sizes, shape)
        return [_checks.integer("n_elements", each, 1, MAX_ELEMENTS) for each in values]

    def spacings(self, most: int) -> list[float]:
        values = self.several("spacing", (0, 1, most), "one number" + " or a pair" * (most > 1))
        return [self.length("spacing", each, MIN_LENGTH) for each in values] or [0.5]

    def one_radius(self) -> float | None:
        values = self.several("radius", (0, 1), "one number")
        return self.length("radius", values[0], MIN_LENGTH) if values else None

    def refuse(self, layout: str, *names: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                raise InputError(f"{layout} has no use for {name}; leave it out")


def _line(keys: _Keys) -> Floats:
    keys.refuse("a line", "radius")
    count = keys.counts((1,), 'one number (for a pair, set layout = "grid")')[0]
    return layouts.grid((count, 1), (keys.spacings(1)[0], 0.0))


def _grid(keys: _Keys, stagger: float = 0.0) -> Floats:
    spacings, radius = keys.spacings(2), keys.one_radius()
    if len(spacings) == 1:
        spacings.append(spacings[0] * (3**0.5 / 2 if stagger else 1))  # equilateral triangles
    counts = keys.counts(
        (1, 2) if radius is None else (0, 1, 2), "one number, or a pair for x and y"
    )
    counts = counts or [int(2 * (radius or 0) / each + 1e-9) + 1 for each in spacings]
    _check_count(counts[0] * counts[-1], 1 if radius is None else 4)
    positions = layouts.grid((counts[0], counts[-1]), (spacings[0], spacings[1]), stagger)
    if radius is None:
        return positions
    return np.asarray(positions[np.linalg.norm(positions, axis=1) <= radius * (1 + 1e-9)])


def _ring_radius(keys: _Keys, count: int, chord: float) -> float:
    return keys.one_radius() or chord / (2 * float(np.sin(np.pi / max(count, 2))))


def _ring(keys: _Keys) -> Floats:
    if keys.radius is not None:
        keys.refuse("a ring with a radius", "spacing")
    count = keys.counts((1,), "one number")[0]
    return layouts.ring(count, _ring_radius(keys, count, keys.spacings(1)[0]))


def _rings(keys: _Keys) -> Floats:
    counts, spacing = keys.counts(None, ""), keys.spacings(1)[0]
    radii = [keys.length("radius", each, 0) for each in listed(keys.radius)]
    if counts and radii:
        keys.refuse("a layout of rings with their radii and counts", "spacing")
        counts = [counts[0] if r else 1 for r in radii] if len(counts) == 1 else counts
    elif len(counts) > 1:
        radii = [spacing * (i + (counts[0] > 1)) for i in range(len(counts))]
    else:
        counts = [max(int(2 * np.pi * r / spacing), 1) for r in radii]
    centred = all(r > 0 or n == 1 for n, r in zip(counts, radii, strict=False))
    if not radii or len(counts) != len(radii) or not centred or len(set(radii)) < len(radii):
        raise InputError(
            "rings needs a count for each ring, a different radius for each, or both, as in "
            "n_elements = [1, 6, 12] and radius = [0, 0.5, 1]"
        )
    _check_count(sum(counts))
    return np.vstack([layouts.ring(n, r) for n, r in zip(counts, radii, strict=True)])


def _cylinder(keys: _Keys) -> Floats:
    around, rows = keys.counts((2,), "a pair: the elements around it, and the rings along it")
    spacings = keys.spacings(2 if keys.radius is None else 1)
    _check_count(around * rows)
    return layouts.cylinder((around, rows), _ring_radius(keys, around, spacings[0]), spacings[-1])


_BUILDERS: dict[str, Callable[[_Keys], Floats]] = {
    "line": _line,
    "grid": _grid,
    "triangular": lambda keys: _grid(keys, stagger=0.5),
    "ring": _ring,
    "rings": _rings,
    "cylinder": _cylinder,
}


def _listed_layout(layout: Any, keys: _Keys, shared: bool) -> Layout:
    if isinstance(layout, str | os.PathLike):
        read = read_layout(
            Path(layout), units=keys.units, frequency_hz=keys.frequency_hz, shared_positions=shared
        )
        return Layout("listed", read.positions, read.notes, read.names)
    rows = [listed(row) for row in listed(layout)]
    _check_count(len(rows))
    if len({len(row) for row in rows}) > 1 or not 1 <= len(rows[0]) <= 3:
        raise InputError("each row of layout must be x, y and z; or all x and y; or all x alone")
    places = np.zeros((len(rows), 3))
    for i, row in enumerate(rows):
        places[i, : len(row)] = [keys.length(f"layout row {i + 1}", each, -np.inf) for each in row]
    if (np.ptp(places, axis=0).max() if shared else layouts.smallest_gap(places)) < 1e-9:
        raise InputError("two rows of layout give one position; give each element once")
    return Layout("listed", places)


def _check_count(count: int, slack: int = 1) -> None:
    if not 2 <= count <= slack * MAX_ELEMENTS:
        raise InputError(
            f"an array has from 2 to {MAX_ELEMENTS:,} elements; this one has {count:,}"
        )
