"""Chooses a band, and the elements that the data plainly call for."""

import dataclasses
from typing import NamedTuple

from beamsmith.physics.circuit.figures import Figures, resonance_figures
from beamsmith.physics.circuit.impedance_sweep import Sweep, s11_noise
from beamsmith.physics.circuit.resonances import Resonances, SweepFeatures
from beamsmith.problems.circuit.model import Model
from beamsmith.problems.circuit.search import SHORTEST_CABLE, CircuitSearch

_PAPER = Model()
_LOSSY_LINE = Model(delay=True, line_loss=True)
_LINE_AND_RS = Model(delay=True, series_resistance=True)
_RICHER = (Model(series_resistance=True), Model(delay=True), _LOSSY_LINE, _LINE_AND_RS)
_NARROW, _WIDE = 0.75, 1.5  # in widths; the line and the losses show on a resonance's skirts
_EXACT, _CLOSE, _PLAIN, _POOR = 0.001, 0.01, 0.025, 0.04  # RMS misfits of S11
_ALIKE = 1.1  # fits within this factor of each other
_SHORT_LINE = 0.25  # wavelengths; it makes no peaks of resistance of its own


class Choice(NamedTuple):
    """A band's resonances and search, and the model for it."""

    resonances: Resonances
    search: CircuitSearch
    model: Model = _PAPER

    @property
    def misfit(self) -> float:
        """The RMS misfit of S11."""
        return self.search.least_s11_misfit(self.model)

    @property
    def figures(self) -> Figures:
        """Those of the fit to S11."""
        return resonance_figures(self.search.s11_fit(self.model)[0], self.resonances.band_hz)

    @property
    def wavelengths(self) -> float:
        """The line's length."""
        delay_s = self.search.s11_fit(self.model)[0].delay_s
        return delay_s * float(self.search.sweep.frequency_hz.mean())

    def follows(self, within: float) -> bool:
        """Whether the misfit is within this, or about the noise."""
        return self.misfit < max(within, 1.5 * s11_noise(self.search.sweep, self.search.z0))

    def rival_q(self) -> float | None:
        """The unloaded Q with the loss on the line's other side, unless the data rule that out."""
        if not (self.model.series_resistance or self.model.line_loss):
            return None
        rival = self._replace(model=_LINE_AND_RS if self.model.line_loss else _LOSSY_LINE)
        if not self.model.delay and rival.wavelengths < _SHORT_LINE:
            return None
        return rival.figures.q_unloaded if rival.misfit < 4 * self.misfit + _EXACT else None


def choose_model(whole: Sweep, z0: float, allowed: Model) -> Choice:
    """The simplest of the allowed models that follows the best matched resonance."""
    chooser = _Chooser(whole, z0, allowed)
    # Two dips that overlap may be one double-tuned resonance.
    if chooser.features.has_pair() and (pair := chooser.choose(1.0, paired=True)).follows(_CLOSE):
        return _without_followed(pair)
    choice = chooser.choose(1.0)
    # On a broadband antenna, the dip's width takes in more than one circuit can follow.
    for scale in (1 / 2, 1 / 4, 1 / 8):
        if choice.follows(_POOR):
            break
        narrower = chooser.narrowed(choice, scale)
        low, high = narrower.resonances.band_hz
        if narrower.misfit < 0.6 * choice.misfit and low <= narrower.figures.f0_hz <= high:
            choice = narrower
    return _without_followed(choice) if choice.follows(_CLOSE) else choice


def _without_followed(choice: Choice) -> Choice:
    """What one circuit follows is one resonance, however many peaks it shows."""
    (low, high), peaks = choice.resonances.band_hz, choice.resonances.peaks_hz
    peaks = peaks[:1] + [peak for peak in peaks[1:] if not low <= peak <= high]
    return choice._replace(resonances=dataclasses.replace(choice.resonances, peaks_hz=peaks))


class _Chooser:
    def __init__(self, whole: Sweep, z0: float, allowed: Model) -> None:
        self._whole, self._z0 = whole, z0
        self.features = SweepFeatures(whole, z0)
        self._richer = [model for model in _RICHER if allowed.holds(model)]

    def choose(self, scale: float, paired: bool = False) -> Choice:
        """The paper's model in a narrow band or, where it plainly fails, another in a wide one."""
        plain = self._in(self.features.resonances(scale * _NARROW, False, paired))
        if not self._richer or not plain.resonances.peaks_hz or plain.misfit < _EXACT:
            return plain
        wide = self._in(self.features.resonances(scale * _WIDE, True, paired))
        rich = wide._replace(model=_simplest(wide, self._richer))
        gain = wide.misfit / max(rich.misfit, 1e-12)
        # Lc or Cc can stand in for a short line, but then f0 leaves the dip.
        drift = abs(plain.figures.f0_hz - wide.resonances.peaks_hz[0]) / wide.resonances.width_hz
        shift = abs(plain.figures.q_unloaded / rich.figures.q_unloaded - 1)
        matters = plain.misfit > _PLAIN or drift > 0.2 or shift > 0.1
        if gain < (1.5 if matters else 20):
            return plain
        peaks_hz = wide.resonances.peaks_hz
        if rich.wavelengths < _SHORT_LINE:
            peaks_hz = peaks_hz[:1] + plain.resonances.peaks_hz[1:]
        return rich._replace(resonances=dataclasses.replace(wide.resonances, peaks_hz=peaks_hz))

    def narrowed(self, choice: Choice, scale: float) -> Choice:
        """The same model in a narrower band, where a line that was plain could pass unseen."""
        if choice.model == _PAPER:
            return self.choose(scale)
        band_hz = self.features.resonances(scale * _WIDE, True).band_hz
        found = dataclasses.replace(choice.resonances, band_hz=band_hz)
        return self._in(found)._replace(model=choice.model)

    def _in(self, found: Resonances) -> Choice:
        sweep = self._whole.within(*found.band_hz)
        return Choice(found, CircuitSearch(sweep, self._z0, {}, near_match=True))


def _simplest(band: Choice, models: list[Model]) -> Model:
    """The first of the models that fit about as well as any does."""
    misfits = {model: band._replace(model=model).misfit + 1e-6 for model in models}
    least = min(misfits.values())
    model = next(model for model in models if misfits[model] <= _ALIKE * least)
    both = (_LOSSY_LINE, _LINE_AND_RS)
    if model in both and all(each in models for each in both):
        # Near one resonance, a line's loss and Rs look much the same. The line's length decides.
        is_cable = max(band._replace(model=each).wavelengths for each in both) > SHORTEST_CABLE
        likely = _LOSSY_LINE if is_cable else _LINE_AND_RS
        return likely if misfits[likely] < 4 * least else model
    return model
