"""What a user should know before trusting a fitted circuit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.circuit.equivalent_circuit import Circuit
from beamsmith.physics.circuit.figures import Figures
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection, s11_noise
from beamsmith.physics.circuit.resonances import Resonances
from beamsmith.problems.circuit.model import Model

_POOR_COST = 0.05
_CLOSE_S11 = 0.02  # RMS


@dataclass(frozen=True)
class FitReview:
    """A circuit beside the band that it was fitted to, and the whole sweep."""

    circuit: Circuit
    figures: Figures
    cost: float
    model: Model
    sweep: Sweep
    whole: Sweep
    resonances: Resonances
    band_given: bool
    added: tuple[str, ...]  # the elements that the data called for
    rival_q: float | None  # the unloaded Q if the loss were of the other sort

    def warnings(self) -> list[str]:
        """Each doubt, with its mend."""
        return [*self._of_added(), *self._of_misfit(), *self._of_figures(), *self._of_resonances()]

    def _s11(self, sweep: Sweep) -> Complexes:
        return reflection(sweep.impedance, self.circuit.z0_ohm)

    def _in_band(self, frequency_hz: float) -> bool:
        return bool(self.sweep.frequency_hz[0] <= frequency_hz <= self.sweep.frequency_hz[-1])

    def _of_added(self) -> Iterator[str]:
        circuit = self.circuit
        names = {
            "delay": f"a feed line (a delay of {engineering(circuit.delay_s, 's', 4)} one way)",
            "line_loss": f"a loss in the line ({circuit.loss_db:.3g} dB one way)",
            "series_resistance": f"a loss (a series resistance of {circuit.rs_ohm:.3g} ohm)",
        }
        values = {
            "delay": circuit.delay_s,
            "line_loss": circuit.loss_db,
            "series_resistance": circuit.rs_ohm,
        }
        if added := " and ".join(
            names[name] for name in names if name in self.added and values[name]
        ):
            doubt = (
                " A line looks much like Lc or Cc near one resonance, so f0, R and those two are "
                "less certain than Q."
            )
            yield (
                f"Added {added}, which the data plainly call for. With --band and no other flag, "
                f"the model is R, L, C, Lc and Cc alone.{doubt * bool(circuit.delay_s)}"
            )
        if self.rival_q is not None and abs(self.rival_q / self.figures.q_unloaded - 1) > 0.05:
            other, mend = "a cable's", "--line-loss"
            if self.model.line_loss:
                low, high = self.sweep.frequency_hz[[0, -1]]
                other = "the antenna's own"
                mend = f"--band {low:.9g} {high:.9g} --delay --series-resistance"
            yield (
                f"The data hardly show where the loss lies. If it is {other}, the unloaded Q is "
                f"about {self.rival_q:.3g}; {mend} fits that."
            )

    def _of_misfit(self) -> Iterator[str]:
        frequency, z0 = self.sweep.frequency_hz, self.circuit.z0_ohm
        if np.quantile(np.abs(self._s11(self.whole)), 0.8) > 1.01 + 2 * s11_noise(self.whole, z0):
            yield "|S11| exceeds 1, which no passive circuit can. Check the calibration."
        if self.cost <= _POOR_COST:
            return
        error = reflection(self.circuit.impedance(frequency), z0) - self._s11(self.sweep)
        misfit = float(np.sqrt(np.mean(np.abs(error) ** 2)))
        if misfit < 1.5 * s11_noise(self.sweep, z0):
            yield (
                f"The cost of {self.cost:.1%} is mostly the data's noise: the circuit follows S11 "
                f"to {misfit:.2g} RMS, about the scatter from row to row."
            )
            return
        if self.circuit.delay_s > 0 and misfit < _CLOSE_S11:
            yield (
                f"The cost of {self.cost:.1%} comes from the line's own peaks of impedance, which "
                f"magnify any error: the circuit follows S11 to {misfit:.2g} RMS."
            )
            return
        mends = {
            "a narrower --band": True,
            "--delay": not self.model.delay,
            "--series-resistance": not self.model.series_resistance,
            "--line-loss": self.model.delay and not self.model.line_loss,
        }
        text = f"Try {' or '.join(mend for mend, untried in mends.items() if untried)}"
        if self.model.delay and not self.band_given:
            text += "; with --band, repeat the flags of the elements that were added"
        yield f"The fit is poor: it misses the impedance by {self.cost:.1%}. {text}."
        if len(inside := sorted(filter(self._in_band, self.resonances.peaks_hz))) > 1:
            yield (
                f"There are several resonances in the band, near {listed(inside)}. The circuit "
                "models one; choose it with --band."
            )

    def _of_figures(self) -> Iterator[str]:
        f0_hz, circuit = self.figures.f0_hz, self.circuit
        inside = [peak for peak in self.resonances.peaks_hz if self._in_band(peak)]
        loaded_width = f0_hz / self.figures.q_loaded
        if not self._in_band(f0_hz):
            yield (
                f"f0 = {listed([f0_hz])} lies outside the band, so f0, Q and the coupling are "
                "extrapolated." + " The delay can drag it there." * (circuit.delay_s > 0)
            )
        elif circuit.delay_s > 0 and inside:
            nearest = min(inside, key=lambda peak: abs(peak - f0_hz))
            if abs(nearest - f0_hz) > 1.5 * loaded_width:
                yield (
                    f"The delay has dragged f0 away from the resonance near {listed([nearest])}, "
                    "so f0 and the coupling are doubtful."
                )
        if self.figures.series:
            yield (
                "This is a series resonance, so f0, Q and the coupling are those of the whole "
                "antenna where its reactance is zero, not those of R, L and C."
            )
        elif circuit.series_energy > 0.5:
            yield (
                "Lc and Cc store much of the energy, so the antenna's Q is higher than the one "
                "given, which counts L and C alone."
            )
        if circuit.loss_db > 0.01 and circuit.rs_ohm > 0.002 * circuit.z0_ohm:
            yield (
                "Rs and the line's loss look much the same near one resonance, so the split "
                "between them, and with it the unloaded Q, is uncertain."
            )

    def _of_resonances(self) -> Iterator[str]:
        peaks = self.resonances.peaks_hz
        if not peaks:
            yield "The data shows no resonance, so f0 and Q may mean little."
        if self.band_given or not peaks:
            return
        if len(peaks) > 1:
            yield (
                f"There are several resonances. The circuit models the best matched, near "
                f"{listed(peaks[:1])}; choose another with --band: {listed(sorted(peaks[1:]))}."
            )
        best = np.abs(self._s11(self.sweep)).min()
        for edge in (self.whole[:3], self.whole[-3:]):
            if np.abs(self._s11(edge)).max() < 0.7 * best - 0.02:
                yield (
                    f"The match is better at the end of the sweep, near "
                    f"{listed([edge.frequency_hz[1]])}, than in the band. Sweep further to fit it."
                )


def listed(frequencies_hz: list[float]) -> str:
    """The first few frequencies, with their units."""
    text = ", ".join(engineering(frequency, "Hz") for frequency in frequencies_hz[:6])
    return text + " and more" * (len(frequencies_hz) > 6)
