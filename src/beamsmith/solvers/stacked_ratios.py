"""Blocks of ratios as one matrix, which is how the searches evaluate them."""

import numpy as np

from beamsmith._types import Complexes, Floats, Ints
from beamsmith.problems.ratios import Ratios


class StackedRatios:
    """The `n_sloped` rows with a slope come first. Both kinds keep the order of their blocks."""

    def __init__(self, blocks: list[Ratios], reference: Complexes) -> None:
        blocks = sorted((b for b in blocks if len(b.numerators)), key=lambda b: not b.slope)
        counts = [len(block.numerators) for block in blocks]
        components = max(part.shape[1] for block in blocks for part in block[:2])
        self.n_sloped = sum(n for n, block in zip(counts, blocks, strict=True) if block.slope)
        self.numerators = _joined([block.numerators for block in blocks], components)
        denominators, owners = [reference[None, None]], []
        for count, block in zip(counts, blocks, strict=True):
            if np.array_equal(block.denominators, denominators[0]):
                owners.append(np.zeros(count, np.int64))
            else:
                first = sum(map(len, denominators))
                owners.append(first + np.arange(count) % len(block.denominators))
                denominators.append(block.denominators)
        self.denominators = _joined(denominators, components)  # the first is the reference
        self.owners: Ints = np.concatenate(owners)  # each row's denominator
        self.limits, self.shares, self.steady, self.stiff = (
            np.repeat([getattr(block, name) for block in blocks], counts)
            for name in ("limit", "share", "steady", "stiff")
        )

    def level(self, c: Complexes) -> float:
        """The highest ratio among the rows with a slope."""
        above: Floats = np.linalg.norm(self.numerators[: self.n_sloped] @ c, axis=1)
        below = np.linalg.norm(self.denominators @ c, axis=1)[self.owners[: self.n_sloped]]
        return float((above / below).max())


def _joined(parts: list[Complexes], components: int) -> Complexes:
    joined = np.zeros((sum(map(len, parts)), components, parts[0].shape[2]), complex)
    for part, stop in zip(parts, np.cumsum([len(part) for part in parts]), strict=True):
        joined[stop - len(part) : stop, : part.shape[1]] = part
    return joined
