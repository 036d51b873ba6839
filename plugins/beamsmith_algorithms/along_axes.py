"""The four algorithms with `learned_axes=True`, under names of their own."""

from typing import Any

from beamsmith_algorithms.dandelion import Dandelion
from beamsmith_algorithms.mqwpa import MQWPA
from beamsmith_algorithms.qeo import QEO
from beamsmith_algorithms.qpso import QPSO


class QEOAxes(QEO):
    """QEO along axes learned from the swarm (our extension)."""

    def __init__(
        self, pop_size: int | None = None, *, learned_axes: bool = True, **options: Any
    ) -> None:
        super().__init__(pop_size, learned_axes=learned_axes, **options)


class MQWPAAxes(MQWPA):
    """MQWPA along axes learned from the swarm (our extension)."""

    def __init__(
        self, pop_size: int | None = None, *, learned_axes: bool = True, **options: Any
    ) -> None:
        super().__init__(pop_size, learned_axes=learned_axes, **options)


class QPSOAxes(QPSO):
    """QPSO along axes learned from the swarm (our extension)."""

    def __init__(
        self, pop_size: int | None = None, *, learned_axes: bool = True, **options: Any
    ) -> None:
        super().__init__(pop_size, learned_axes=learned_axes, **options)


class DandelionAxes(Dandelion):
    """Dandelion along axes learned from the swarm (our extension)."""

    def __init__(
        self, pop_size: int | None = None, *, learned_axes: bool = True, **options: Any
    ) -> None:
        super().__init__(pop_size, learned_axes=learned_axes, **options)
