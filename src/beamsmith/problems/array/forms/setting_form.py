"""The `array` problem as annealing takes it, for codes and for phases alone."""

import numpy as np

from beamsmith._types import Complexes
from beamsmith.problems.array.constraints.sampler import Sampler
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.ratios import Ratios
from beamsmith.problems.search_forms import Lattice, Ranked

_SPARE_DB = 0.05
_TIGHT = 0.95  # of its limit: a true peak below this is not worth a row


class ArraySettingForm:
    """A `SettingForm` on the live channels, for the lowest sidelobes beyond the meter's edge.

    `guide` is a design near those that are sought. It shows where the main lobe ends.
    """

    def __init__(self, meter: ArrayMeter, lattice: Lattice, guide: Complexes) -> None:
        self._meter, self._beamformer, self.lattice = meter, meter.beam.beamformer, lattice
        per_lobe = 10 if meter.region.cut else 3.5
        self._sampler = Sampler(per_lobe, meter.antenna.lobe_width(), _SPARE_DB, guide)
        self.reference = self._beamformer.rows(meter.beam.copolar)
        cap = 10 ** (meter.asked.max_taper_loss_db / 20)
        self.max_norm = cap / float(np.linalg.norm(meter.beam.copolar))

    def first_rows(self) -> list[Ratios]:
        """A few for each lobe."""
        return list(map(self._beamformer.ratios, self._meter.rows(self._sampler)))

    def rows_at(self, c: Complexes) -> list[Ratios]:
        """The true peaks that come near the level, or near their limit."""
        weights = self._beamformer.weights(c)
        level = 10 ** (self._meter.value("sll_db", weights) / 20)
        tight = [
            rows.only(rows.values(weights) > _TIGHT * (rows.slope * level + rows.limit))
            for rows in self._meter.rows_at(weights, level, self._sampler)
        ]
        return list(map(self._beamformer.ratios, tight))

    def ranked(self, settings: list[Complexes]) -> list[Ranked]:
        """By the true meter."""
        found = self._meter.ranked(self._beamformer.weights(np.array(settings)))
        return [each._replace(values=c) for each, c in zip(found, settings, strict=True)]
