"""The linear map from the channels' values to the elements' weights."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from beamsmith._types import Bools, Complexes, Ints
from beamsmith.problems.ratios import Ratios


@dataclass(frozen=True, eq=False)
class Beamformer:
    """Each element takes one channel's value, times a factor of its own.

    Values are those of the `live` channels alone: the ones that drive an element.
    """

    sources: Ints  # each element's channel
    factors: Complexes

    @classmethod
    def direct(cls, count: int) -> "Beamformer":
        """A channel for each element."""
        return cls(np.arange(count), np.ones(count, complex))

    def then(self, later: "Beamformer") -> "Beamformer":
        """This one, with another between it and the elements."""
        return Beamformer(self.sources[later.sources], self.factors[later.sources] * later.factors)

    @property
    def n_channels(self) -> int:
        """Live or not."""
        return int(self.sources.max()) + 1

    @cached_property
    def driven(self) -> Bools:
        """Which elements radiate."""
        return np.asarray(self.factors != 0)

    @cached_property
    def live(self) -> Ints:
        """The numbers of the channels that drive an element."""
        return np.unique(self.sources[self.driven])

    @cached_property
    def _columns(self) -> Ints:
        """Each element's place among the live channels."""
        return np.searchsorted(self.live, self.sources).clip(0, len(self.live) - 1)

    @cached_property
    def _is_direct(self) -> bool:
        return bool(np.all(self.factors == 1) and np.all(np.diff(self.sources) == 1))

    @cached_property
    def matrix(self) -> Any:
        """Sparse, in the shape (elements, live channels)."""
        from scipy.sparse import csc_array

        return csc_array((self.factors, (np.arange(len(self.sources)), self._columns)))

    def weights(self, values: Complexes) -> Complexes:
        """The weights for the live channels' values, which lie along the last axis."""
        return values if self._is_direct else values[..., self._columns] * self.factors

    def rows(self, rows: Complexes) -> Complexes:
        """Rows that act on the weights, as rows that act on the live channels' values."""
        if self._is_direct:
            return rows
        flat = rows.reshape(-1, len(self.sources)) @ self.matrix
        return np.asarray(flat.reshape(*rows.shape[:-1], len(self.live)))

    def ratios(self, rows: Ratios) -> Ratios:
        """The same for both sides of some ratios."""
        return rows._replace(numerators=self.rows(rows[0]), denominators=self.rows(rows[1]))

    def values(self, weights: Complexes) -> Complexes:
        """The live channels' values that come closest to giving these weights."""
        return np.asarray(self.rows(weights.conj()).conj() / self.rows(self.factors.conj()).real)

    def channel_images(self, element_images: Ints | None) -> Ints | None:
        """How a permutation of the elements permutes the live channels; None if it does not."""
        if element_images is None or (self.factors[element_images] != self.factors).any():
            return None
        before, after = self._columns[self.driven], self._columns[element_images][self.driven]
        images = np.empty(len(self.live), np.int64)
        images[before] = after
        return images if (images[before] == after).all() else None
