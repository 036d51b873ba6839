"""The point from which each sampled pattern seems to radiate.

Referred to that point a pattern varies least from sample to sample, and so interpolates best.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamsmith._types import Complexes, Floats, Ints
from beamsmith.physics.spatial.sample_grid import SampleGrid, Samples

_MOST_PAIRS = 3000
_SEARCH_PAIRS = 300
_COHERENT = 0.8


class PhaseCentres(NamedTuple):
    """In wavelengths from the point to which each pattern's phase is referred."""

    points: Floats
    seen: Floats  # projects on the axes along which the samples can tell a centre
    size: float  # the length of a line that would vary as fast as the centred patterns do


def phase_centres(grid: SampleGrid, patterns: Sequence[Samples], guesses: Floats) -> PhaseCentres:
    """The centres that make neighbouring samples most alike. Each pattern has a guess to try."""
    places = np.arange(grid.shape[0] * grid.shape[1]).reshape(grid.shape)
    pairs = np.hstack(
        [[places[:-1].ravel(), places[1:].ravel()], [places[:, :-1].ravel(), places[:, 1:].ravel()]]
    )
    pairs = pairs[:, _spread(pairs.shape[1], _MOST_PAIRS)]
    rows, columns = np.divmod(pairs, grid.shape[1])
    ends, axes = grid.directions()[rows, columns], grid.axes(rows, columns)
    steps = 2 * np.pi * (ends[1] - ends[0])
    products, powers = [], []
    for samples in patterns:
        fields = samples[rows, columns].astype(complex)
        fields = np.einsum("epc,epck->epk", fields, axes) if samples.shape[2] == 2 else fields
        power = np.sum(np.abs(fields) ** 2, axis=(0, 2)) / 2
        total = max(power.sum(), 1e-300)
        products.append(np.sum(fields[0].conj() * fields[1], axis=1) / total)
        powers.append(power / total)
    alike, power = np.array(products), np.array(powers)

    points = _better(alike, steps, _refined(alike, steps, 0 * guesses), guesses)
    if (lost := _coherence(alike, steps, points) < _COHERENT).any():
        points[lost] = _better(alike[lost], steps, points[lost], _searched(alike[lost], steps))
    left = 2 * (1 - _coherence(alike, steps, points)).clip(0)
    radius = np.sqrt(left.sum() / max(np.sum(power @ np.sum(steps**2, axis=1)), 1e-300))
    sizes, directions = np.linalg.eigh(steps.T @ steps)
    seen = directions[:, sizes > 1e-3 * sizes.max()]
    return PhaseCentres(points, seen @ seen.T, float(4 * radius))


def _spread(count: int, most: int) -> Ints:
    """Some of a count of places, in step with no grid."""
    if count <= most:
        return np.arange(count)
    return np.unique((np.arange(most) * 0.6180339887498949 % 1 * count).astype(np.int64))


def _coherence(alike: Complexes, steps: Floats, points: Floats) -> Floats:
    return np.asarray(np.sum(alike * np.exp(-1j * points @ steps.T), axis=1).real)


def _better(alike: Complexes, steps: Floats, points: Floats, starts: Floats) -> Floats:
    others = _refined(alike, steps, starts)
    gain = _coherence(alike, steps, others) - _coherence(alike, steps, points)
    return np.where(gain[:, None] > 1e-3, others, points)


def _refined(alike: Complexes, steps: Floats, points: Floats) -> Floats:
    """Weighted least squares on the steps in phase that are left."""
    normal = (np.abs(alike) @ (steps[:, :, None] * steps[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
    inverse = np.linalg.pinv(normal, 1e-6, hermitian=True)
    for _ in range(6):
        left = alike * np.exp(-1j * points @ steps.T)
        # A jump of half a cycle, through a null, must not pull.
        pull = np.where(left.real > 0, np.abs(left) * np.angle(left), left.imag)
        moves = (inverse @ (pull @ steps)[:, :, None])[:, :, 0]
        points = points + moves
        if np.abs(moves).max() < 1e-4:
            break
    return points


def _searched(alike: Complexes, steps: Floats) -> Floats:
    """The best of a lattice of points, for phases that turn by over half a cycle per sample."""
    some = _spread(len(steps), _SEARCH_PAIRS)
    side = np.arange(-12, 13) * 1.5 / np.linalg.norm(steps, axis=1).max()
    points = np.stack(np.meshgrid(side, side, side), axis=-1).reshape(-1, 3)
    points = points[np.argsort(np.linalg.norm(points, axis=1), kind="stable")]
    turns = np.exp(-1j * (steps[some] @ points.T).astype(np.float32))
    scores = (alike[:, some].astype(np.complex64) @ turns).real
    nearest_of_the_best = np.argmax(scores >= 0.97 * scores.max(axis=1, keepdims=True), axis=1)
    return np.asarray(points[nearest_of_the_best])
