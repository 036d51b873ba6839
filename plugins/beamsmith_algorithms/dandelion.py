"""Li, Liu, Zhao and Zhu (2024), Application of Dandelion Optimization Algorithm in Pattern
Synthesis of Linear Antenna Arrays."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamsmith.swarm import Batch, SwarmAlgorithm, choice_option, flag_option, real_option

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]


class Dandelion(SwarmAlgorithm):
    """Dandelion optimizer (Li 2024).

    Seeds rise, descend and land; they are clipped after each stage and evaluated once. Only the
    elite is remembered. With s = progress, and the weather and alpha drawn once per generation:

        alpha = rand (1 - s)^2                                                Eq. 8
        sunny    x += alpha vx vy lognormal(|N(0, 1)|) (random point - x)     Eq. 5-9
        rainy    x *= 1 - rand q,  q = 1 - s^2                                Eq. 10-11
        descent  x -= alpha B (mean - alpha B x),  B from N(0, 1)             Eq. 13
        landing  x = elite + levy alpha (elite - 2 s x)                       Eq. 15-18

    The Levy step is Mantegna's, from normal draws, with the exponent 1/beta on sigma. With
    learned axes s stays at 0.

    Parameters
    ----------
    pop_size
        By default 40, or 80 with learned axes.
    levy_scale
        The factor s of Eq. 16. The printed 0.01 makes the search crawl; the default leaves it out.
    levy_exponent, rain_threshold
        The paper's beta = 1.5, and the 1.5 that a normal draw must reach for rain.
    printed_rain
        Use Eq. 11 as printed, where q rises from 1 to 2, instead of as the text describes it.
    printed_levy
        Use Eq. 16-17 as printed: w and t uniform on (0, 1), and no exponent on sigma. The step is
        then never negative.
    anchor
        All three stages pull toward x = 0. By default that is the "lower" corner of the bounds,
        so that neither units nor offsets matter. "zero", the problem's own origin, is the printed
        form, and flatters the algorithm on test functions whose minimum lies there.
    """

    printed_levy = False  # for the checkpoints that lack it
    pop_sizes = (40, 80)
    window = (0.5, 0.11)

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        levy_scale: float = 1.0,
        levy_exponent: float = 1.5,
        rain_threshold: float = 1.5,
        printed_rain: bool = False,
        printed_levy: bool = False,
        anchor: str = "lower",
        **options: Any,
    ) -> None:
        super().__init__(pop_size, **options)
        self.levy_scale = real_option("levy_scale", levy_scale, low=0, tune=(0.01, 2))
        self.levy_exponent = real_option(
            "levy_exponent", levy_exponent, low=0.5, high=1.99, tune=(1.1, 1.9)
        )
        self.rain_threshold = real_option("rain_threshold", rain_threshold, tune=(0, 3))
        self.printed_rain = flag_option("printed_rain", printed_rain)
        self.printed_levy = flag_option("printed_levy", printed_levy)
        self.anchor = choice_option("anchor", anchor, ("lower", "zero"))

    def propose(self) -> Floats:
        """Where the seeds land."""
        origin = self.origin.astype(np.float32) if self.anchor.value == "zero" else 0.0
        low, high = -origin, 1 - origin
        # All that follows only sets the size of a random step from the elite. Single precision is
        # plenty for that, and NumPy vectorises its functions.
        x = self.swarm.points.astype(np.float32) - origin
        s = 0.0 if self.learned_axes else float(self.progress)  # the window shrinks the steps
        alpha = self.rng.random() * (1 - s) ** 2
        draws = self.rng.random((5, *x.shape), np.float32)
        wind, brownian, w, t = _normals(draws[:4])
        per_seed = self.rng.random((len(x), 1), np.float32)

        if self.rng.standard_normal() < self.rain_threshold.value:
            turn = (4 * math.pi) * (per_seed - 0.5)  # 2 theta
            vortex = (alpha / 2) * np.exp(-turn) * np.sin(turn)  # alpha vx vy
            x += vortex * _lognormal_density(np.abs(wind)) * (draws[4] - x + low)
        else:
            x *= 1 - per_seed * (1 + s**2 if self.printed_rain else 1 - s**2)
        x = x.clip(low, high)

        drift = alpha * brownian
        x = (x - drift * (np.einsum("ij->j", x) / len(x) - drift * x)).clip(low, high)

        elite, beta = self.leaders(self.swarm), float(self.levy_exponent.value)
        sigma = _mantegna_sigma(beta)
        if self.printed_levy:
            sigma, (w, t) = sigma**beta, self.rng.random((2, *x.shape), np.float32)
        size = alpha * float(self.levy_scale.value) * sigma
        levy = size * w * np.exp(np.log(np.abs(t) + 1e-12) * (-1 / beta))
        elite += levy * (elite.astype(np.float32) - origin - 2 * s * x)
        return elite

    def absorb(self, batch: Batch) -> None:
        """The seeds stay where they land, better or not."""
        self.swarm = batch


def _normals(uniforms: Singles) -> Singles:
    """Box and Muller's transform."""
    radius, angle = np.sqrt(-2 * np.log(1 - uniforms[:2])), (2 * math.pi) * uniforms[2:]
    normals = np.empty_like(uniforms)
    np.multiply(radius, np.cos(angle), out=normals[:2])
    np.multiply(radius, np.sin(angle), out=normals[2:])
    return normals


def _lognormal_density(y: Singles) -> Singles:
    log = np.log(np.maximum(y, 1e-5))  # any lower would only underflow
    return np.asarray(np.exp(log * (-0.5 * log - 1) - math.log(2 * math.pi) / 2))


def _mantegna_sigma(beta: float) -> float:
    top = math.gamma(1 + beta) * math.sin(math.pi * beta / 2)
    return float((top / (math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2))) ** (1 / beta))
