"""The fast meters against the careful path, on tapers whose lobes are low and crowded."""

import warnings

import numpy as np
import pytest
from scipy.signal.windows import chebwin

from beamsmith.physics.linear import sidelobe_meter
from beamsmith.physics.linear.halves import half_positions, multiplicity
from beamsmith.physics.linear.sector_meter import SectorMeter
from beamsmith.physics.linear.sidelobe_meter import SidelobeMeter
from beamsmith.physics.linear.symmetric_levels import band_levels, careful_sidelobe

SIZES = [*range(3, 13), 15, 20, 27, 40]


def deep_tapers(rng, n, count, depths):
    """Chebyshev's, whose lobes are the narrowest for their level, shaken by up to that level."""
    levels = rng.uniform(*depths, count)
    with warnings.catch_warnings(action="ignore"):
        a = np.array([chebwin(n, level)[n // 2 :] for level in levels])
    shake = 10 ** (-levels / 20 + rng.uniform(-3, 0.5, count))
    return a * np.abs(1 + shake[:, None] * rng.normal(size=a.shape)) * multiplicity(n)


def careful_db(x, a, reach, spans):
    return 20 * np.log10([careful_sidelobe(x, row, reach, spans) / row.sum() for row in a])


def deep_errors(n, seed, geometries):
    rng = np.random.default_rng([seed, n])
    a = deep_tapers(rng, n, 150, (48.5, 72))
    for trial in range(geometries):
        spacing = rng.uniform(0.3, 0.9)
        x = half_positions(n, spacing)
        # Endfire falls among the lobes, which gather around half a turn between neighbours.
        reach = (0.5 + rng.normal() * 10 ** rng.uniform(-2.5, -0.7)) / spacing
        reach = float(np.clip(reach, 0.3, 2))
        spans = np.array([[reach * (1 if trial % 3 else rng.uniform(0.4, 1)), reach]])
        meter = SidelobeMeter(2 * x[-1], reach, spans, fixed=x if trial % 2 else None)
        truth = careful_db(x, a, reach, spans)
        yield truth, meter.levels_db(x[None], a) - truth


@pytest.mark.slow
@pytest.mark.parametrize("n", SIZES)
def test_deep_sidelobes_match_the_careful_path(n):
    truth, error = np.concatenate(list(deep_errors(n, 1, 60)), axis=1)
    assert ((truth < -48) & (truth > -66)).sum() > 1000
    assert np.abs(error).max() < 1e-3


def test_deep_designs_need_no_careful_path(monkeypatch):
    monkeypatch.delattr(sidelobe_meter, "_settle_doubts")
    x, levels = half_positions(20, 0.5), np.array([46.0, 50, 57, 63])
    a = np.array([chebwin(20, level)[10:] for level in levels])
    found = SidelobeMeter(9.5, 1.0, [[1.0, 1.0]], fixed=x).levels_db(x[None], a)
    assert found == pytest.approx(-levels, abs=1e-4)


@pytest.mark.parametrize("n", SIZES)
def test_bands_match_the_careful_path(n):
    rng = np.random.default_rng(n)
    a = np.vstack([deep_tapers(rng, n, 60, (20, 110)), rng.random((40, (n + 1) // 2))])
    for _ in range(20):
        x = half_positions(n, rng.uniform(0.4, 0.9))
        starts = rng.uniform(0, 1.2, 4)
        bands = np.column_stack([starts, starts + 10 ** rng.uniform(-3, 0, 4) * [1, 0, 1, 1]])
        truth = np.empty((len(a), 4))
        band_levels(x[None], a, bands, truth)
        found = SectorMeter(bands, fixed=x).levels_db(x[None], a)
        assert np.abs(found - truth)[truth > -160].max() < 1e-4


def test_a_notch_crowded_with_nulls_matches_dense_samples():
    rng, x, v = np.random.default_rng(0), half_positions(21, 0.5), np.linspace(0.5, 0.6, 20_001)
    for count in (2, 3, 4, 5) * 10:
        nulls = np.cos(2 * np.pi * np.outer(rng.uniform(0.5, 0.6, count), x))
        a = 1 - np.linalg.pinv(nulls) @ nulls.sum(axis=1)
        truth = 20 * np.log10(np.abs(np.cos(2 * np.pi * np.outer(v, x)) @ a).max() / a.sum())
        found = SectorMeter(v[None, [0, -1]], fixed=x).levels_db(x[None], a[None])
        assert found[0, 0] == pytest.approx(truth, abs=1e-4)


def test_a_design_that_is_not_a_number_has_no_band_level():
    x, a = half_positions(4, 0.5), np.array([[1.0, np.nan]])
    assert np.isnan(SectorMeter(np.array([[0.5, 0.6]]), fixed=x).levels_db(x[None], a)).all()


def errors_before_endfire(n, seed, geometries):
    """The only sidelobe is a narrow one between two nulls, and endfire lies just past them."""
    rng, x = np.random.default_rng([seed, n]), half_positions(n, 0.5)
    for _ in range(geometries):
        middle, half = rng.uniform(0.6, 1), 10 ** rng.uniform(-2.2, -1)
        nulls = [middle - half, middle + half] if n > 4 else [1 - half]
        nulls += list(rng.uniform(0.9, 1, (n - 1) // 2 - len(nulls)))
        zeros = np.exp(1j * np.pi * np.array(nulls))
        taper = np.poly([*zeros, *zeros.conj(), *[-1] * (1 - n % 2)]).real
        a = (np.abs(taper[n // 2 :]) * multiplicity(n))[None]
        reach = (middle if n > 4 else 1) + half * rng.uniform(0.5, 1.5)
        spans = np.array([[reach, reach]])
        truth = careful_db(x, a, reach, spans)
        yield truth, SidelobeMeter(2 * x[-1], reach, spans).levels_db(x[None], a) - truth


@pytest.mark.parametrize("n", [4, 5, 6, 7, 9])
def test_a_narrow_lobe_before_endfire_is_found(n):
    _, error = np.concatenate(list(errors_before_endfire(n, 1, 500)), axis=1)
    assert np.abs(error).max() < 1e-3


@pytest.mark.parametrize("level", [45.5, 46.5, 47.5, 62, 64, 66])
def test_three_elements_keep_their_chebyshev_level_wherever_endfire_cuts_the_next_lobe(level):
    x, a = half_positions(3, 0.5), chebwin(3, level)[None, 1:] * multiplicity(3)
    level_again = np.arccos(1 - 2 * (a[0, 1] - a[0, 0]) / a[0, 1]) / np.pi  # past the lobe at v = 1
    for reach in 1 + np.linspace(0, level_again, 200):
        found = SidelobeMeter(1.0, reach, [[reach, reach]]).levels_db(x[None], a)
        assert found[0] == pytest.approx(-level, abs=1e-4)
