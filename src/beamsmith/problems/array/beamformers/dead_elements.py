"""`dead`: elements that radiate nothing, whatever they are fed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.physics.design import Design
from beamsmith.problems.array.beamformers.beamformer import Beamformer
from beamsmith.problems.array.key_values import listed
from beamsmith.problems.base import Limit


def checked_dead(dead: Any, count: int, names: Sequence[str]) -> tuple[int, ...]:
    """Their places, counted from 0."""
    found = set()
    for each in listed(dead if names else _checks.unquoted(dead)):
        if isinstance(each, str) and each not in names:
            raise InputError(
                f"dead: no element is called {_checks.shown(each)}; give its number, from 1"
                + (f", or a port's name, such as {names[0]!r}" if names else "")
            )
        number = names.index(each) + 1 if each in names else each
        found.add(_checks.integer("an element's number in dead, counted from 1,", number, 1, count))
    if count - len(found) < 2:
        raise InputError("dead leaves fewer than two elements")
    return tuple(sorted(number - 1 for number in found))


def dead_elements(count: int, dead: Sequence[int]) -> Beamformer:
    """The stage that silences them."""
    return Beamformer(np.arange(count), 1 - np.isin(np.arange(count), dead).astype(complex))


def dead_limits(design: Design, dead: Sequence[int]) -> list[Limit]:
    """That a design leaves them unfed."""
    if not dead:
        return []
    fed = design.amplitudes[list(dead)].max() / design.amplitudes.max()
    return [Limit("amplitude of a dead element", float(fed), 0)]
