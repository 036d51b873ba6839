"""model.cir, in each form of the model, has the circuit's impedance."""

import shutil
import subprocess

import numpy as np
import pytest
from circuit_family import behind
from fit_cases import TABLE_II, ladder

from beamsmith.formats.impedance.spice import spice_text
from beamsmith.physics.circuit.equivalent_circuit import Circuit

FREQUENCY = np.linspace(9e9, 11e9, 41)
LINES = ({}, {"delay_s": 0.37e-9}, {"delay_s": 5.2e-9, "loss_db": 1.5}, {"loss_db": 0.4})
CIRCUITS = [Circuit(**TABLE_II, rs_ohm=rs, **line) for rs in (0.0, 2.5) for line in LINES]
DECK = """one ampere into the port
.include model.cir
X1 in 0 ANTENNA
I1 0 in DC 0 AC 1
.control
set numdgt=15
ac lin 41 9e9 11e9
wrdata z.txt v(in)
quit
.endc
.end
"""


def nodal_impedance(text, frequency):
    """The impedance at `port`, from the admittances of a netlist's R, L, C and T lines."""
    parts = [line.split() for line in text.splitlines() if line[0] in "RLCT"]
    names = (name for part in parts for name in part[1 : 5 if part[0][0] == "T" else 3])
    nodes = np.array([name for name in dict.fromkeys(["port", *names]) if name != "ref"])
    matrix, s = np.zeros((len(nodes),) * 2, complex), 2j * np.pi * frequency
    for name, a, b, *rest in parts:
        near = 1.0 * (nodes == a) - (nodes == b)
        if name[0] == "T":
            far = 1.0 * (nodes == rest[0]) - (nodes == rest[1])
            z0, delay = (float(word.partition("=")[2]) for word in rest[2:])
            matrix += (np.outer(near, near) + np.outer(far, far)) / (z0 * np.tanh(s * delay))
            matrix -= (np.outer(near, far) + np.outer(far, near)) / (z0 * np.sinh(s * delay))
        else:
            value = float(rest[0])
            admittance = {"R": 1 / value, "L": 1 / (s * value), "C": s * value}[name[0]]
            matrix += admittance * np.outer(near, near)
    return np.linalg.inv(matrix)[0, 0]


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_the_netlist_and_the_model_agree_with_a_turned_reflection(circuit):
    load = ladder(FREQUENCY, **TABLE_II, rs_ohm=circuit.rs_ohm)
    expected = behind(load, FREQUENCY, circuit.delay_s, circuit.loss_db)
    assert circuit.impedance(FREQUENCY) == pytest.approx(expected, rel=1e-9)
    text = spice_text(circuit, (9e9, 11e9))
    rows = [3, 17, 33]
    assert [nodal_impedance(text, f) for f in FREQUENCY[rows]] == pytest.approx(expected[rows])


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice")
@pytest.mark.parametrize("circuit", CIRCUITS)
def test_ngspice_agrees(circuit, tmp_path):
    (tmp_path / "model.cir").write_text(spice_text(circuit, (9e9, 11e9)))
    (tmp_path / "deck.cir").write_text(DECK)
    subprocess.run(["ngspice", "-b", "deck.cir"], cwd=tmp_path, check=True, capture_output=True)
    frequency, real, imaginary = np.loadtxt(tmp_path / "z.txt").T
    assert real + 1j * imaginary == pytest.approx(circuit.impedance(frequency), rel=1e-9)
