"""A fitted dipole model on disk, and its far field as CSV."""

import json
import os
from pathlib import Path

import numpy as np

from beamsmith._checks import flag, number, shown
from beamsmith._limits import MAX_SPEC_BYTES
from beamsmith.errors import InputError
from beamsmith.formats.output import to_csv, to_json
from beamsmith.formats.tables.text import read_text
from beamsmith.physics.dipoles.dipole_model import DipoleModel

_FORMAT = 1


def model_json(model: DipoleModel) -> str:
    """The text of model.json."""
    return to_json({"format": _FORMAT, **model.as_dict()})


def load_dipoles(path: str | os.PathLike[str]) -> DipoleModel:
    """The model in a model.json that `beamsmith fit-dipoles --out` wrote."""
    text = read_text(Path(path), MAX_SPEC_BYTES)
    try:
        saved = json.loads(text)
        if saved["format"] != _FORMAT:
            raise InputError(
                f"its format is {shown(saved['format'])}, and this beamsmith reads {_FORMAT}; "
                "upgrade beamsmith"
            )
        keys = ("position_m", "moment_re", "moment_im")
        rows = np.array([[dipole[key] for key in keys] for dipole in saved["dipoles"]], dtype=float)
        if rows.shape[1:] != (3, 3) or not np.isfinite(rows).all():
            raise InputError(
                f"every dipole needs three finite numbers for each of {', '.join(keys)}"
            )
        frequency = number("frequency_hz", saved["frequency_hz"], 0, above=True)
        ground = flag("ground", saved["ground"])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{path}: not a dipole model ({type(error).__name__}: {error}); "
            "give the model.json that fit-dipoles wrote"
        ) from None
    return DipoleModel(frequency, rows[:, 0], rows[:, 1] + 1j * rows[:, 2], ground)


def far_field_csv(model: DipoleModel) -> str:
    """r exp(+jkr) E in volts, every 10 degrees; over a ground, down to the horizon."""
    angles = np.meshgrid(np.arange(0, 91 if model.ground else 181, 10), np.arange(0, 360, 10))
    theta, phi = (grid.ravel() for grid in angles)
    e_theta, e_phi = model.far_field(theta, phi)
    return to_csv(
        ("theta_deg", "phi_deg", "Etheta_re", "Etheta_im", "Ephi_re", "Ephi_im"),
        zip(theta, phi, e_theta.real, e_theta.imag, e_phi.real, e_phi.imag, strict=True),
    )
