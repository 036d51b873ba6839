"""The dual beam's relaxation to continuous weights, and the way back to its lattice."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.linear import lobe_gradients
from beamsmith.physics.linear.dual_beam_annealing import anneal
from beamsmith.physics.linear.dual_beam_figures import FIGURES
from beamsmith.physics.threads import split_rows
from beamsmith.physics.trig import TWO_PI
from beamsmith.problems.dual_beam.code_lattice import CodeLattice
from beamsmith.problems.forms import Linearisation, SmoothForm
from beamsmith.problems.linear.symmetric_form import SKIRT_FALL, SKIRT_PIECES

_MOVES_PER_WALK = 20_000
_WALKS = 300
_HOT_DB = (0.12, 0.4)  # walks start between these on a 6-bit lattice, and cool to a third
_LEFT_FREE_DB = 15.0  # how far above the other a beam's level may be when it is no objective


def goals_for(
    names: Sequence[str], stated: dict[str, float], n_amplitudes: int
) -> list[dict[str, float]]:
    """Settings of all eight limits that between them cover the problem's trade-offs.

    The two sidelobe limits are relative: both levels are pushed as far below them as they go.
    """
    ceiling = min(stated.get("drr", math.inf), n_amplitudes)
    levels = [name for name in names if name.endswith("sll_db")]
    swept = ("drr" in names) + ("ripple_db" in names) + (len(levels) > 1)
    count = (1, 37, 7, 4)[swept]  # settings of each; 37 puts a DRR at every quarter from 1 to 10
    ratios = [ceiling]
    if "drr" in names:
        top = min(ceiling, 20.0)
        even = np.linspace(1, top, count) if swept == 1 else np.geomspace(min(2, top), top, count)
        ratios = sorted({*even.tolist(), ceiling})
    ripples = (
        np.geomspace(0.1, 2.0, count).tolist() if "ripple_db" in names else [stated["ripple_db"]]
    )
    if len(levels) > 1:
        gaps = np.linspace(-8, 8, count | 1).tolist()
    elif levels:
        gaps = [{"sll_db": 0.0, "pencil_sll_db": _LEFT_FREE_DB}.get(levels[0], -_LEFT_FREE_DB)]
    else:
        gaps = [stated["flat_sll_db"] - stated["pencil_sll_db"]]
    return [
        stated
        | {
            "drr": drr,
            "ripple_db": ripple,
            "pencil_sll_db": -max(gap, 0),
            "flat_sll_db": min(gap, 0),
        }
        for drr, ripple, gap in itertools.product(ratios, ripples, gaps)
    ]


class DualBeamForm(SmoothForm):
    """z is the amplitudes, the flat top's phases in radians, and the sidelobe level."""

    def __init__(
        self,
        lattice: CodeLattice,
        goal: dict[str, float],
        n_goals: int,
        level_db_at: Callable[[Floats], float],
    ) -> None:
        self._lattice, self._goal, self._level_db_at = lattice, goal, level_db_at
        self._x, self._counts = lattice.x, lattice.counts
        m, self._aperture = len(self._x), 2 * self._x[-1]
        self.lower = np.concatenate([np.full(m, 1 / goal["drr"]), np.full(m, -np.inf), [0.0]])
        self.upper = np.concatenate([np.ones(m), np.full(m, np.inf), [np.inf]])
        effort = min(1.0, (10 / m) ** 2) / math.sqrt(n_goals)
        self.n_starts = max(int(60 * effort), 12)
        self._n_walks = max(int(_WALKS * min(1.0, 10 / m) / math.sqrt(n_goals)), 16)

    def linearise(self, z: Floats) -> Linearisation:
        """The level, under both beams' sidelobes and widths, and the flat top's ripple."""
        m = len(self._x)
        a, phase = z[:m] * self._counts, z[m:-1]
        pencil, flat = (
            self._beam("pencil", a, 0 * phase, z[-1]),
            self._beam("flat", a, phase, z[-1]),
        )
        pencil[:, 1 + m : -1] = 0.0
        rows = np.concatenate([pencil, flat])
        rows[:, 1 : 1 + m] *= self._counts
        return Linearisation(z[-1], np.eye(len(z))[-1], rows[:, 0], rows[:, 1:])

    def _beam(self, name: str, a: Floats, phase: Floats, level: float) -> Floats:
        """A row per constraint: its value, then its gradient."""
        x, goal, m = self._x, self._goal, len(self._x)
        half_power, edge = (
            math.sin(math.radians(goal[f"{name}_{width}_deg"] / 2))
            for width in ("hpbw", "width_at_sll")
        )
        scale = 10 ** (goal[f"{name}_sll_db"] / 20)
        lobes, skirt = np.empty(int(2.5 * self._aperture) + 2), np.empty(SKIRT_PIECES)
        top = lobe_gradients.lobe_places(x, a, phase, 1.0, edge, scale * level, lobes, skirt)
        v = np.concatenate([[top, half_power], lobes, skirt])
        rows = lobe_gradients.over_first_row(
            lobe_gradients.linearised(x, a, phase, v, SKIRT_PIECES)
        )
        rows[-SKIRT_PIECES:] /= self._aperture
        by_level = np.full(len(rows), -scale)
        by_level[0] = 0.0
        by_level[-SKIRT_PIECES:] *= np.where(skirt == lobe_gradients.NOWHERE, 1.0, -SKIRT_FALL)
        rows[:, 0] += level * by_level
        rows[0, 0] -= math.sqrt(0.5)
        if name == "flat":
            ripple = self._ripple(a, phase, half_power)
            rows, by_level = np.vstack([rows, ripple]), np.append(by_level, np.zeros(len(ripple)))
        return np.column_stack([rows[:, 0], rows[:, 1 + m :], by_level])

    def _ripple(self, a: Floats, phase: Floats, half_power: float) -> Floats:
        """That no dip of the flat top is too far below any of the beam's crests."""
        x, flat_u = self._x, self._lattice.flat_u
        crests, dips = (
            np.empty(min(int(self._aperture * u) + 2, 12)) for u in (half_power, flat_u)
        )
        lobe_gradients.band_places(x, a, phase, 0.0, half_power, 1.0, crests)
        lobe_gradients.band_places(x, a, phase, 0.0, flat_u, -1.0, dips)
        rows = lobe_gradients.linearised(x, a, phase, np.concatenate([crests, dips]), 0)
        high, low = rows[: len(crests), None], rows[None, len(crests) :]
        pairs = (10 ** (-self._goal["ripple_db"] / 20) * high - low).reshape(-1, rows.shape[1])
        scaled: Floats = pairs * (2 / self._counts.sum())
        return scaled

    def start(self, rng: np.random.Generator) -> Floats:
        """A taper, and the roughly quadratic phase that spreads its beam over the flat top."""
        r = self._x / self._x[-1]
        taper = np.cos(r * rng.uniform(1.0, 1.5)) ** 2
        spread = self._lattice.flat_u * rng.uniform(1.0, 2.2)
        phase = np.pi * spread * self._x * r ** rng.uniform(0.6, 1.2)
        z = np.concatenate([taper, phase + 0.2 * rng.standard_normal(len(r)), [0.1]])
        return np.asarray(np.clip(z, self.lower, self.upper))

    def perturb(self, z: Floats, rng: np.random.Generator) -> Floats:
        """Shake the weights, and the weak outer elements' phases most."""
        m = len(self._x)
        size = np.concatenate([np.full(m, 0.1), np.minimum(0.2 / z[:m], 1.0), [0.0]])
        return np.asarray(np.clip(z + size * rng.standard_normal(len(z)), self.lower, self.upper))

    def from_x(self, x: Floats) -> Floats:
        """The decoded weights and their level."""
        amplitudes, phases = (codes[0] for codes in self._lattice.codes(x[None]))
        level = min(10 ** (self._level_db_at(x) / 20), 0.3)
        z = [amplitudes / amplitudes.max(), TWO_PI * phases / self._lattice.steps[1], [level]]
        return np.clip(np.concatenate(z), self.lower, self.upper)

    def to_x(self, z: Floats) -> Floats:
        """The nearest codes that keep the dynamic range."""
        return self._lattice.point(self._rounded(z, np.array([0.0, 1.0, 0.0])))

    def _rounded(self, z: Floats, draws: Floats) -> Ints:
        """Codes for z. The common phase and scale are free, and each choice rounds differently."""
        m, (n_amplitudes, n_phases), drr = len(self._x), self._lattice.steps, self._goal["drr"]
        exact = n_amplitudes / drr
        low = max(math.floor(exact) if draws[0] > 0.3 else math.ceil(exact - 1e-9), 1)
        high = min(n_amplitudes, math.floor(low * drr + 1e-9))
        high -= high / low > drr
        amplitudes = z[:m] / z[:m].max() * high * (0.97 + 0.03 * draws[1])
        phases = z[m:-1] / TWO_PI * n_phases + draws[2]
        return np.rint([amplitudes.clip(low, high), np.rint(phases) % n_phases]).astype(np.int64)

    def finish(self, optima: list[Floats], rng: np.random.Generator) -> tuple[Floats, int]:
        """Anneal from many roundings of the best optima, then from the best designs so far."""
        starts = [
            self._rounded(optima[int(min(len(optima), 6) * rng.random() ** 3)], rng.random(3))
            for _ in range(self._n_walks // 2)
        ]
        found = self._walk(starts, rng)
        for _ in range(4):
            picks = (len(found) / 4 * rng.random(self._n_walks // 8) ** 2).astype(int)
            found = sorted(
                found + self._walk([found[i][1] for i in picks], rng), key=lambda f: f[0]
            )
        return self._lattice.point(found[0][1])[None], len(found) * _MOVES_PER_WALK

    def _walk(self, starts: list[Ints], rng: np.random.Generator) -> list[tuple[float, Ints]]:
        lattice, generators = self._lattice, rng.spawn(len(starts))
        curves, flat_u = lattice.curves, lattice.flat_u
        basis = np.column_stack([curves[:, 0], self._counts * np.cos(TWO_PI * self._x * flat_u)])
        goal, steps = (
            np.array([self._goal[name] for name in FIGURES], float),
            np.array(lattice.steps),
        )
        coarseness = float(np.clip(64 / steps.min(), 0.1, 8))
        found = [(math.inf, start) for start in starts]

        def work(rows: slice) -> None:
            for i in range(rows.start, rows.stop):
                draws = generators[i].random((_MOVES_PER_WALK, 4))
                hot = coarseness * generators[i].uniform(*_HOT_DB)
                codes, cost = anneal(
                    curves, basis, flat_u, steps, goal, starts[i], draws, hot, hot / 3
                )
                found[i] = cost, codes

        split_rows(work, len(starts), _MOVES_PER_WALK * basis.size)
        return sorted(found, key=lambda each: each[0])
