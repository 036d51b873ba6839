"""One port's sweep from a scikit-rf Network."""

import sys
from typing import Any

import numpy as np

from beamsmith._checks import integer
from beamsmith.formats.impedance.impedance_file import sweep_from_arrays
from beamsmith.formats.impedance.one_port import impedance_of
from beamsmith.physics.circuit.impedance_sweep import Sweep


def is_network(data: object) -> bool:
    """Whether this is a Network. Whoever has one has imported scikit-rf already."""
    return "skrf" in sys.modules and isinstance(data, sys.modules["skrf"].Network)


def sweep_from_network(network: Any, port: int | None) -> tuple[Sweep, list[str]]:
    """The impedance of one port with the others matched, and notes for the user."""
    index = integer("port", 1 if port is None else port, 1, max(network.nports, 1)) - 1
    s11, z0 = network.s[:, index, index], network.z0[:, index]
    # An open circuit is left out, with a note, as a file's is.
    impedance = np.where(s11 == 1, 1e300, impedance_of(s11, z0, network.s_def == "power"))
    sweep, notes = sweep_from_arrays((network.f, impedance))
    if network.nports > 1 and port is None:
        notes.append(f"The network has {network.nports} ports; port 1 was fitted. Set `port`.")
    return sweep, notes
