"""A fitted circuit as a SPICE subcircuit."""

import math

from beamsmith.physics.circuit.equivalent_circuit import NEPERS_PER_DB, Circuit

_LEAST_LOSS_DB = 1e-9


def spice_text(circuit: Circuit, band_hz: tuple[float, float]) -> str:
    """The subcircuit ANTENNA, between the nodes `port` and `ref`."""
    lines = [
        f"* Equivalent circuit fitted by beamsmith from {band_hz[0]:.9g} to {band_hz[1]:.9g} Hz",
        ".SUBCKT ANTENNA port ref",
    ]
    node = "port"
    if circuit.delay_s > 0:
        lines.append(f"T1 port ref feed ref Z0={circuit.z0_ohm!r} TD={circuit.delay_s!r}")
        node = "feed"
    if circuit.loss_db > _LEAST_LOSS_DB:
        nepers = NEPERS_PER_DB * circuit.loss_db
        arm = circuit.z0_ohm * math.tanh(nepers / 2)
        lines += [
            f"* The line's loss of {circuit.loss_db:.6g} dB, as a matched T pad",
            f"Rpad1 {node} pad {arm!r}",
            f"Rpad2 pad ref {circuit.z0_ohm / math.sinh(nepers)!r}",
            f"Rpad3 pad antenna {arm!r}",
        ]
        node = "antenna"
    if circuit.rs_ohm > 0:
        lines.append(f"Rs {node} loss {circuit.rs_ohm!r}")
        node = "loss"
    lines += [
        f"Lc {node} probe {circuit.lc_h!r}",
        f"Cc probe tank {circuit.cc_f!r}",
        f"R1 tank ref {circuit.r_ohm!r}",
        f"L1 tank ref {circuit.l_h!r}",
        f"C1 tank ref {circuit.c_f!r}",
        ".ENDS ANTENNA",
    ]
    return "\n".join(lines) + "\n"
