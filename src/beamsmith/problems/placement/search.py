"""How `solve` places elements: many descents, then moves of a few elements, then a fine finish."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from beamsmith._limits import MAX_PLACEMENT_TERMS
from beamsmith._types import Complexes
from beamsmith.errors import InputError
from beamsmith.physics.sparse.layout_descent import Rules, descend
from beamsmith.physics.spatial.elements import Cosine, Isotropic
from beamsmith.physics.spatial.peak_meter import FINE
from beamsmith.physics.threads import each_of
from beamsmith.problems.placement.sampling import sampled_powers, sector_samples
from beamsmith.problems.placement.site import Site

METHOD = "multi-start gradient search"

_WORK = 2e10  # samples times elements times steps, for the starts and the moves together
_MOST_DESCENTS = 160
_ORDERS = (3, 5, 7, 9, 11, 15)  # odd, because an even one repeats what opposite shifts do anyway
_COARSE = 5  # samples per lobe


class _Stage(NamedTuple):
    p: float
    penalty: float
    steps: int
    per_lobe: int = _COARSE
    share: float = 0.0  # of the highest power: lower samples are left out of this stage


_SETTLE = (_Stage(64, 30, 200), *[_Stage(200, 1e3, 70, 10, 0.55)] * 2)
_MOVE = (_Stage(20, 3, 150), *_SETTLE)
_START = (_Stage(4, 1, 50), *_MOVE)
_FINISH = (
    *[_Stage(400, 3e3, 100, 14, 0.6)] * 2,
    *[_Stage(1200, 3e4, 100, 20, 0.8)] * 2,
    *[_Stage(4000, 3e5, 100, 28, 0.92)] * 2,
)


class _Layout(NamedTuple):
    places: Complexes
    edge_share: float = 1.0  # as in `sector_samples`
    level_db: float = np.inf


def best_places(
    site: Site, rng: np.random.Generator, on_progress: Callable[[float], None]
) -> Complexes:
    """The layout with the lowest sidelobes that was found. It depends on `rng` alone."""
    search = _Search(site, rng)
    found = search.starts()
    rounds = search.descents // 16
    for done in range(rounds):
        on_progress(0.4 + 0.4 * done / rounds)
        leaders = found[: 4 if 2 * done < rounds else 2]
        moved = search.run([partial(search.moved, leaders[i % len(leaders)]) for i in range(8)])
        families = (_ranked([each, *moved[i :: len(leaders)]]) for i, each in enumerate(leaders))
        found = _ranked([family[0] for family in families])
    on_progress(0.8)
    finished = search.run([partial(search.finished, each) for each in found[: 1 + bool(rounds)]])
    even = _Layout(site.even, level_db=float(search.meter.levels_db(site.even[None])[0]))
    return _ranked([*finished, found[0], even])[0].places


def _ranked(layouts: Sequence[_Layout]) -> list[_Layout]:
    return sorted(layouts, key=lambda each: each.level_db)


class _Search:
    def __init__(self, site: Site, rng: np.random.Generator) -> None:
        self._site, self._rng = site, rng
        self._samples = cache(partial(sector_samples, site))
        terms = len(self._samples(1, _COARSE, 1.0).gains) * site.count
        if terms > MAX_PLACEMENT_TERMS:
            raise InputError(
                f"placing {site.count:,} elements in this aperture takes {terms:,} terms a step, "
                f"and the limit is {MAX_PLACEMENT_TERMS:,}. Use fewer elements, a smaller aperture "
                "or a smaller max_scan"
            )
        self.meter = site.meter(FINE)
        affordable = _WORK / (terms * sum(stage.steps for stage in _START))
        self.descents = int(min(affordable, _MOST_DESCENTS))
        self._haste = float(np.clip(4 * affordable, 0.3, 1))  # on the steps without symmetry
        edges = site.scan.edge_deg
        turns_freely = site.aperture.round and edges[0] == edges[1]
        self._may_turn = turns_freely and isinstance(site.scan.element, Isotropic | Cosine)
        # Symmetry costs a little level, and serves where plain starts would cost too much.
        self._order = next((m for m in (1, *_ORDERS) if m * affordable >= 4), _ORDERS[-1])

    def run(self, jobs: Sequence[Callable[[np.random.Generator], _Layout]]) -> list[_Layout]:
        """Make layouts side by side, and give each with its spacing held and its true level."""
        seeded = list(zip(jobs, self._rng.spawn(len(jobs)), strict=True))
        made = each_of(lambda pair: pair[0](pair[1]), seeded)
        places = self._site.spaced(np.array([each.places for each in made]))
        shares = [each.edge_share for each in made]
        return list(map(_Layout, places, shares, self.meter.levels_db(places).tolist()))

    def starts(self) -> list[_Layout]:
        """Descents from random layouts, the best first."""
        count, shares = self._site.count, self._edge_shares()
        orders = [self._order if self._may_turn else 1]
        if self._may_turn and self.descents == _MOST_DESCENTS:  # few elements may do best in rings
            orders = [1] * 6 + [m for m in range(3, min(count, 9) + 1) if count % m <= 1]
        number = max(self.descents // (2 if self.descents >= 16 else 1), 2, len(shares))
        jobs = [
            partial(self._started, orders[i // len(shares) % len(orders)], shares[i % len(shares)])
            for i in range(number)
        ]
        return _ranked(self.run(jobs))

    def moved(self, layout: _Layout, rng: np.random.Generator) -> _Layout:
        """A descent after a few elements are put elsewhere, and all are shaken."""
        places, count = layout.places.copy(), self._site.count
        chosen = rng.choice(count, min(int(rng.integers(1, 4)), count), replace=False)
        places[chosen] = rng.choice(places, len(chosen)) * np.exp(
            2j * np.pi * rng.random(len(chosen))
        )
        places += 0.1 * rng.random() * rng.standard_normal(2 * count).view(complex)
        return self._descended(places, 1, layout.edge_share, _MOVE)

    def finished(self, layout: _Layout, rng: np.random.Generator) -> _Layout:
        """A descent that draws near the true minimax."""
        stages = _FINISH if self.descents >= 4 else _FINISH[:1] + _FINISH[2:3]
        return self._descended(layout.places, 1, layout.edge_share, stages)

    def _started(self, order: int, edge_share: float, rng: np.random.Generator) -> _Layout:
        site, aperture = self._site, self._site.aperture
        free = site.count // order
        # Denser towards the middle, and no larger than a beam that fills the edge needs.
        radii = ((np.arange(free) + rng.random(free)) / free) ** rng.uniform(0.55, 0.75)
        points = radii * np.exp(2j * np.pi * rng.random(free))
        if not aperture.round:
            points *= np.abs(points) / np.maximum(abs(points.real), abs(points.imag))
        needed = 1 / (edge_share * site.scan.edge_towards(np.array([0, np.pi / 2])))
        half_x, half_y = np.minimum(needed, [aperture.half_x, aperture.half_y])
        places = half_x * points.real + 1j * half_y * points.imag
        found = self._descended(places, order, edge_share, _START)
        if order == 1:
            return found
        missing = site.count - len(found.places)
        places = np.append(found.places, 1j * rng.choice(found.places, missing))
        places += 0.01 * rng.standard_normal(2 * site.count).view(complex)
        return self._descended(places, 1, edge_share, _SETTLE)

    def _descended(
        self, free: Complexes, order: int, edge_share: float, stages: Sequence[_Stage]
    ) -> _Layout:
        site, aperture, free = self._site, self._site.aperture, free.copy()
        centre = np.zeros(int(site.count % order > 0))

        def whole() -> Complexes:
            return np.append(np.outer(np.exp(2j * np.pi * np.arange(order) / order), free), centre)

        for stage in stages:
            samples = self._samples(order, stage.per_lobe, edge_share)
            if stage.share:
                powers = sampled_powers(samples, whole())
                high = powers >= stage.share * powers.max()
                samples = samples._replace(pairs=samples.pairs[high], gains=samples.gains[high])
            # A penalty gives way a little, so it is set on a spacing that much wider.
            spacing = site.spacing * (1 + min(2 / stage.penalty, 1e-3))
            rules = Rules(
                order, len(centre) > 0, spacing, aperture.half_x, aperture.half_y, aperture.round
            )
            steps = stage.steps if order > 1 else int(self._haste * stage.steps)
            descend(free.view(float), samples, rules, float(stage.p), float(stage.penalty), steps)
        return _Layout(whole(), edge_share)

    def _edge_shares(self) -> list[float]:
        """The spacing limits how wide a beam can be. A wider edge has lobes inside, which count.

        Starts then take turns at nearer edges, about where the most compact layout's beam ends.
        """
        site, aperture = self._site, self._site.aperture
        area = site.count * 0.866 * site.spacing**2
        width = 2 * min(aperture.half_x, aperture.half_y) + site.spacing
        radius = max((area / np.pi) ** 0.5, 0.6 * area / width)
        edge = float(site.scan.edge_towards(np.array([0, np.pi / 2])).min())
        return sorted({min(each / radius / edge, 1.0) for each in (0.6, 0.7, 0.8, 0.95)})
