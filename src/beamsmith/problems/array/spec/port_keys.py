"""The ports that `s_parameters` describes."""

import functools
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_NETWORK_NUMBERS
from beamsmith.errors import InputError
from beamsmith.formats.hfss_sources import source_key
from beamsmith.formats.impedance.touchstone import Network, read_network
from beamsmith.formats.patterns.file_names import stamp
from beamsmith.formats.patterns.pattern_files import SAME_FREQUENCY
from beamsmith.formats.tables.text import read_text
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.spatial.ports import Ports

_WIDE_GAP = 0.02  # of the frequency, between two of the file's


@dataclass(frozen=True, eq=False)
class Scattering:
    """A Touchstone file of all ports. Copies of a problem share it."""

    path: Path
    network: Network
    source_ohms: tuple[float, ...] | None
    remarks: tuple[str, ...] = ()

    def at(self, frequency_hz: float | None) -> Ports:
        """The ports at a frequency. Between the file's frequencies they are interpolated."""
        low, high, share = self._between(frequency_hz)
        matrices, ohms = self.network.matrices, self.network.references[low].real
        mismatch = waves = None
        if self.source_ohms is not None:
            # The weights are volts, and a volt's wave goes by its own port's impedance.
            waves = np.sqrt((max(self.source_ohms) or ohms.max()) / ohms)
        if self.source_ohms is not None and not np.allclose(self.source_ohms, ohms, 1e-3):
            mismatch = (self.source_ohms - ohms) / (self.source_ohms + ohms) + 0j
        scattering = (1 - share) * matrices[low] + share * matrices[high]
        try:
            return Ports.of(scattering, mismatch, waves=waves)
        except np.linalg.LinAlgError:
            raise InputError(f"{self.path}: a port is a short across its source") from None

    def across(self, band_hz: tuple[float, float]) -> tuple[Ports, ...]:
        """The ports at the file's frequencies in a band, and at its ends if it has them."""
        held = self.network.frequencies_hz
        hertz = np.unique(np.clip(held, *np.clip(band_hz, held[0], held[-1])))
        return tuple(map(self.at, hertz.tolist())) if len(hertz) > 1 else ()

    def band_notes(self, band_hz: tuple[float, float]) -> list[str]:
        """That the file does not span a band."""
        held = self.network.frequencies_hz
        if held[0] <= 1.005 * band_hz[0] and held[-1] >= 0.995 * band_hz[1]:
            return []
        return [
            f"{self.path.name} holds only {self._span}, so the active reflection is unknown in the "
            "rest of the band."
        ]

    @property
    def _span(self) -> str:
        ends = self.network.frequencies_hz[[0, -1]]
        return " to ".join(dict.fromkeys(engineering(each, "Hz") for each in ends))

    def notes(self, frequency_hz: float | None) -> list[str]:
        """How its ports were matched to the elements, and that its frequencies lie far apart."""
        held = self.network.frequencies_hz
        low, high, _ = self._between(frequency_hz)
        between = " and ".join(engineering(held[each], "Hz") for each in (low, high))
        if held[high] - held[low] > _WIDE_GAP * held[high]:
            return [*self.remarks, f"{self.path.name} was interpolated between {between}."]
        return list(self.remarks)

    def _between(self, frequency_hz: float | None) -> tuple[int, int, float]:
        held, span = self.network.frequencies_hz, self._span
        if frequency_hz is None:
            if len(held) > 1:
                raise InputError(f"{self.path}: runs from {span}; choose with frequency")
            return 0, 0, 0.0
        nearest = int(np.abs(held - frequency_hz).argmin())
        apart, inside = abs(held[nearest] / frequency_hz - 1), held[0] < frequency_hz < held[-1]
        if apart <= (1e-9 if inside else 10 * SAME_FREQUENCY):
            return nearest, nearest, 0.0
        if not inside:
            raise InputError(
                f"{self.path}: holds {span}, and the array is at "
                f"{engineering(frequency_hz, 'Hz')}; export the ports at that frequency"
            )
        high = int(np.searchsorted(held, frequency_hz))
        return high - 1, high, (frequency_hz - held[high - 1]) / (held[high] - held[high - 1])

    def __deepcopy__(self, memo: dict[int, Any]) -> "Scattering":
        return self


def checked_scattering(
    name: Any,
    count: int,
    source_ohms: tuple[float, ...] | None,
    port_names: tuple[str, ...] | None,
) -> Scattering | None:
    """The ports of an array of `count` elements, if a file gives them."""
    if name is None:
        return None
    if not isinstance(name, str | os.PathLike) or "\0" in str(name):
        raise InputError(
            f"s_parameters is the name of a Touchstone file; got {_checks.shown(name)}"
        )
    path = Path(name)
    network = _network(path, stamp(path))
    if network.matrices.shape[1] != count:
        raise InputError(
            f"{path}: has {network.matrices.shape[1]:,} port(s), and the layout has {count:,} "
            "elements; give one port for each, in the layout's order"
        )
    network, remarks = _in_the_elements_order(path, network, port_names)
    return Scattering(path, network, source_ohms, remarks)


def why_unfit(path: Path, count: int, frequency_hz: float | None) -> str | None:
    """Why a file that came with the patterns cannot serve as `s_parameters`, if so."""
    try:
        network = _network(path, stamp(path))
        Scattering(path, network, None).at(frequency_hz)
    except InputError as error:
        return str(error)
    ports = network.matrices.shape[1]
    return None if ports == count else f"{path.name} has {ports:,} ports for {count:,} elements"


def _in_the_elements_order(
    path: Path, network: Network, port_names: tuple[str, ...] | None
) -> tuple[Network, tuple[str, ...]]:
    """The ports put in order by their names, where both the file and the elements have them."""
    own, wanted = (
        [source_key(name).casefold() for name in names]
        for names in (network.port_names, port_names or ())
    )
    if own == wanted or not own:
        return network, ()
    if sorted(own) == sorted(wanted) and len(set(own)) == len(own):
        order = [own.index(name) for name in wanted]
        network = network._replace(
            matrices=network.matrices[:, order][:, :, order],
            references=network.references[:, order],
            port_names=tuple(network.port_names[i] for i in order),
        )
        return network, (f"The ports of {path.name} were put in the elements' order, by name.",)
    numbers = [re.findall(r"\d+", name)[:1] for name in own]
    if set(own).isdisjoint(wanted) and numbers == [[str(n + 1)] for n in range(len(own))]:
        return network, ()  # their names only count them
    stranger = next(
        (n for n, key in zip(network.port_names, own, strict=True) if key not in wanted), None
    )
    return network, (
        f"{path.name} names a port {_checks.shown(stranger or network.port_names[0])}, and no "
        "single element has that name. Its ports were taken to be in the layout's order.",
    )


@functools.lru_cache(maxsize=4)  # a study builds its problem afresh for each run
def _network(path: Path, unchanged: object) -> Network:
    return read_network(path, read_text(path, 40 * MAX_NETWORK_NUMBERS))
