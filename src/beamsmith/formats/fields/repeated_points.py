"""Finds fields that follow one another in a table with nothing to tell them apart."""

from pathlib import Path

import numpy as np

from beamsmith._types import Ints
from beamsmith.formats.fields.blocks import check_block_count
from beamsmith.physics.dipoles.near_field import NearField

_NOISE = 0.1  # two scans of one field may differ by this much


def passes(path: Path, samples: NearField, notes: list[str]) -> list[Ints]:
    """The samples of each field. There are several if most points recur with other values."""
    everything = [np.arange(len(samples))]
    size = np.abs(samples.points).max() or 1.0
    places = np.round(samples.points.T / size, 9) + 0.0
    _, firsts, place = np.unique(places, axis=0, return_index=True, return_inverse=True)
    first = firsts[place.ravel()]
    again = np.flatnonzero(first != everything[0])
    vectors = np.einsum("cks,cs->ks", samples.axes, samples.values)
    later, earlier = vectors[:, again], vectors[:, first[again]]
    scale = max(np.linalg.norm(later), np.linalg.norm(earlier))
    mismatch = np.linalg.norm(later - earlier) / scale if scale else 0.0
    if mismatch > _NOISE and len(np.unique(first[again])) > len(firsts) / 2:
        order = np.argsort(first, kind="stable")
        visit = np.empty(len(samples), dtype=int)
        visit[order] = everything[0] - np.searchsorted(first[order], first[order])
        count = np.bincount(np.bincount(first)[firsts]).argmax()  # visits to a usual point
        check_block_count(path, int(count))
        # The edges of a box are listed twice in each field, and its corners three times.
        field = visit * count // np.bincount(first)[first]
        if count > 1:
            return [np.flatnonzero(field == index) for index in range(count)]
    if mismatch > _NOISE / 10:
        notes.append(
            f"{len(again):,} samples repeat an earlier point, and differ from it by "
            f"{mismatch:.0%}. All were fitted as one field; if they are not, add a column "
            "headed source that tells them apart."
        )
    return everything
