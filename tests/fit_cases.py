"""Reference models and data for the tests and benchmarks of the two fits."""

from pathlib import Path

import numpy as np
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
NEC = Path(__file__).parent / "nec"

# Mikki and Kishk (2006), Table II.
TABLE_II = {
    "r_ohm": 56.59,
    "l_h": 0.0724e-9,
    "c_f": 3.4864e-12,
    "lc_h": 0.5601e-9,
    "cc_f": 0.3651e-12,
}

# Each file's band in Hz, and the lowest cost known for the five-element circuit there.
IMPEDANCE_FILES = {
    "spin_tools_antenna.s1p": ((9.8e6, 11.8e6), 0.0150),
    "fieldfox_lwa_dipole.s1p": ((40e6, 80e6), 0.0622),
    "ring_slot_measured.s1p": ((78e9, 95e9), 0.0443),
    "cst_antenna.s1p": ((790e6, 860e6), 0.0156),
    "hfss_inset_patch.s2p": ((2380e6, 2600e6), 0.0239),
    "npl_mat58_table6c27.txt": ((3639e6, 3667e6), 0.0066),
}

# The boxes are those of the wires, widened by 0.02 wavelengths.
ANTENNAS = {
    "yagi3": {"frequency": 435e6, "box": [-0.152, 0.152, -0.014, 0.014, -0.184, 0.184]},
    "dipole": {"frequency": 300e6, "box": [-0.02, 0.02, -0.02, 0.02, -0.26, 0.26]},
    "inverted_l": {
        "frequency": 868e6,
        "box": [-0.007, 0.059, -0.007, 0.007, 0, 0.042],
        "ground": True,
    },
}


def outside_file(name):
    """Someone else's file, which the project may read but not ship."""
    if not (SHARED / name).exists():
        pytest.skip(f"{name} belongs to others and is not distributed with beamsmith")
    return SHARED / name


def ladder(frequency, r_ohm, l_h, c_f, lc_h, cc_f, rs_ohm=0, delay_s=0, z0_ohm=50):
    """The circuit's impedance, from admittances and a turned reflection coefficient."""
    s = 2j * np.pi * np.asarray(frequency)
    load = rs_ohm + s * lc_h + 1 / (s * cc_f) + 1 / (1 / r_ohm + 1 / (s * l_h) + s * c_f)
    s11 = (load - z0_ohm) / (load + z0_ohm) * np.exp(-2 * s * delay_s)
    return z0_ohm * (1 + s11) / (1 - s11)


def near_field(antenna, noise=0.0, seed=0):
    """NEC-2's points and fields on a box, with noise relative to the RMS field."""
    from beamsmith.registry import CATALOGUE

    path = CATALOGUE / "dipoles-yagi.csv" if antenna == "yagi3" else NEC / f"{antenna}_near.csv"
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    fields = rows[:, 3:].copy().view(complex)
    hiss = np.random.default_rng(seed).normal(size=(len(rows), 6)).view(complex)
    return rows[:, :3], fields + noise * np.sqrt(np.mean(np.abs(fields) ** 2) / 2) * hiss


def far_rows(antenna):
    """NEC-2's far field."""
    return np.loadtxt(NEC / f"{antenna}_far.csv", delimiter=",", skiprows=1)


def far_error(antenna, model):
    """The relative error of a model's far field against NEC-2's."""
    rows = far_rows(antenna)
    truth = rows[:, 2:].copy().view(complex)
    predicted = np.transpose(model.far_field(rows[:, 0], rows[:, 1]))
    return np.linalg.norm(predicted - truth) / np.linalg.norm(truth)
