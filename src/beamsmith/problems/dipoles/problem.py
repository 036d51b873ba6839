"""The `dipoles` problem."""

import copy
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from beamsmith._checks import choice, flag, integer, number
from beamsmith._limits import MAX_DIPOLES
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.fields.near_field_file import near_field_from_arrays, read_near_field
from beamsmith.formats.tables.quantities import hertz
from beamsmith.physics.dipoles.dipole_model import DipoleModel, relative_error
from beamsmith.physics.dipoles.field_kernels import squared_misfits
from beamsmith.physics.dipoles.moment_solver import MomentSolver
from beamsmith.physics.dipoles.near_field import NearField
from beamsmith.physics.dipoles.sampled_directions import Coverage
from beamsmith.physics.threads import split_rows
from beamsmith.problems.dipoles.keys import check_samples, checked_box
from beamsmith.problems.dipoles.model_warnings import dipole_warnings
from beamsmith.problems.least_squares_form import LeastSquaresForm
from beamsmith.problems.unit_cube import UnitCubeProblem

_STARTS = 8
_CANDIDATES = 400
_LARGEST_MOMENT = 2.0  # in the paper's form, relative to one dipole that makes the whole field


class DipolesProblem(UnitCubeProblem):
    """Fit infinitesimal electric dipoles to samples of a near field.

    F is Eq. 29 of Mikki and Kishk (2006), sqrt(sum |E_model - E|^2 / sum |E|^2) over the sampled
    components. The box is the unit cube.

    Parameters
    ----------
    data
        A near-field file; or (points in metres, complex E in V/m), each with three columns. A
        column of NaN is a component that was not measured.
    frequency
        In hertz, or with its unit. It may be left out if the file states it.
    dipoles
        How many dipoles.
    box
        X0, X1, Y0, Y1, Z0, Z1, in metres or with units: where the dipoles may lie. By default,
        inside the samples.
    ground
        Whether a perfect conductor fills z < 0.
    form
        "reduced": the variables are positions, and the moments follow by least squares.
        "paper": each dipole has Eq. 28's nine variables: Re and Im of px, py and pz, then x, y, z.
    ridge
        The weight that the reduced form gives to small moments; about the data's relative noise.
    units, columns
        The unit of length and the columns' names, for a file that does not state them.
    field
        Which field, counted from 1, of a file that has several at one frequency: its excitations,
        modes or incident waves.
    """

    fitted_to = "near field"

    def __init__(
        self,
        data: Any,
        frequency: float | str | None = None,
        dipoles: int = 10,
        box: Sequence[float | str] | None = None,
        ground: bool = False,
        form: str = "reduced",
        ridge: float = 1e-4,
        units: str | None = None,
        columns: str | Sequence[str] | None = None,
        field: int | None = None,
    ) -> None:
        self.n_dipoles = integer("dipoles", dipoles, 1, MAX_DIPOLES)
        self.ground = flag("ground", ground)
        self.form = choice("form", form, ("reduced", "paper"))
        self.ridge = number("ridge", ridge, 1e-7, 10)
        frequency = None if frequency is None else hertz("--frequency", frequency)
        if isinstance(data, str | os.PathLike):
            source = str(data)
            self.samples, self._notes = read_near_field(
                Path(data), frequency, units, columns, self.ground, field
            )
        elif any(key is not None for key in (units, columns, field)):
            raise InputError(
                "units, columns and field describe a file; arrays are one field, in metres and V/m"
            )
        else:
            source, (self.samples, self._notes) = "data", near_field_from_arrays(data, frequency)
        check_samples(source, self.samples, self.n_dipoles, self.ground)
        self.box = checked_box(source, box, self.samples, self.ground)  # low and high corners
        if box is None:
            ends = " ".join(f"{end:.4g}" for end in self.box.T.ravel())
            self._notes.append(
                f"No box was given, so --box {ends} was chosen from where the samples lie. "
                "The antenna's own box usually fits better."
            )
        self._solver: MomentSolver | None = None
        super().__init__(self.n_dipoles * (9 if self.form == "paper" else 3))

    def _costs(self, points: Floats) -> Floats:
        samples = self.samples
        if self.form == "reduced":
            return np.array([self.solver.error(self._placed(row)) for row in points])
        batch, squares = self._paper_dipoles(points), np.empty(len(points))

        def work(rows: slice) -> None:
            squares[rows] = squared_misfits(
                samples.points,
                samples.axes,
                samples.values,
                batch[rows],
                samples.wavelength,
                self.ground,
            )

        split_rows(work, len(points), 40 * self.n_dipoles * len(samples))
        return np.asarray(np.sqrt(squares) / np.linalg.norm(samples.values))

    def decode(self, x: ArrayLike) -> DipoleModel:
        """The dipoles at one point of the box."""
        positions = self.positions(x)
        if self.form == "reduced":
            moments = self.solver.moments(positions)
        else:
            moments = self._paper_dipoles(self._one_row(x))[0, :, :6].copy().view(complex)
        return DipoleModel(self.samples.frequency_hz, positions, moments, self.ground)

    def metrics(self, x: ArrayLike) -> dict[str, float]:
        """The near-field error, the beam, and how far the moments cancel each other."""
        model = self.decode(x)
        return {
            "near_error": relative_error(model, self.samples),
            **dict(
                zip(("directivity_dbi", "peak_theta_deg", "peak_phi_deg"), model.peak, strict=True)
            ),
            "cancellation": model.cancellation,
        }

    def warnings(self, x: ArrayLike) -> list[str]:
        """What a user should know before trusting the dipoles at this point."""
        return self._notes + dipole_warnings(
            self.decode(x), self.samples, self.box, self.coverage()
        )

    def coverage(self) -> Coverage:
        """The directions in which there are samples, seen from the middle of the box."""
        return Coverage(self.samples, self.box.mean(axis=0), self.ground)

    def least_squares_form(self) -> LeastSquaresForm:
        """The reduced form's residuals, whichever form the problem has."""
        few = self.samples.thinned(max(500, 15 * self.n_dipoles))
        draft = self.variant(few, self.ridge) if len(few) < len(self.samples) else None
        solver, span = self.solver, np.tile(np.ptp(self.box, axis=0), self.n_dipoles)
        return LeastSquaresForm(
            lambda x: solver.residuals(self._placed(x)),
            np.zeros(len(span)),
            np.ones(len(span)),
            jacobian=lambda x: solver.jacobian(self._placed(x)) * span,
            starts=(draft or self)._starts,
            to_point=self._with_moments if self.form == "paper" else None,
            draft=draft and draft.least_squares_form(),
        )

    def variant(self, samples: NearField, ridge: float) -> "DipolesProblem":
        """The same problem on other samples, or with another ridge."""
        other = copy.copy(self)
        other.samples, other.ridge, other._solver = samples, ridge, None
        return other

    @property
    def solver(self) -> MomentSolver:
        """What finds the moments. It is made on first use, because that loads the kernels."""
        if self._solver is None:
            self._solver = MomentSolver(
                self.samples, self.ground, self.box.mean(axis=0), self.ridge
            )
        return self._solver

    def positions(self, x: ArrayLike) -> Floats:
        """The dipoles' positions in metres at one point of the box."""
        return self._placed(self._one_row(x).reshape(self.n_dipoles, -1)[:, -3:])

    def shares(self, positions: Floats) -> Floats:
        """Positions in metres as a point of the reduced form."""
        span = np.ptp(self.box, axis=0)
        return np.asarray((positions - self.box[0]) / np.where(span > 0, span, 1)).ravel()

    def candidates(self, rng: np.random.Generator) -> Floats:
        """Random positions, among which to look for a dipole's best place."""
        return self._placed(rng.random((_CANDIDATES, 3)))

    def _placed(self, shares: Floats) -> Floats:
        return np.asarray(self.box[0] + np.reshape(shares, (-1, 3)) * (self.box[1] - self.box[0]))

    def _starts(self, rng: np.random.Generator) -> Iterator[Floats]:
        for _ in range(_STARTS):
            yield self.shares(self.solver.pick(self.candidates(rng), self.n_dipoles))

    def _paper_dipoles(self, points: Floats) -> Floats:
        batch = points.reshape(-1, self.n_dipoles, 9).copy()
        batch[..., :6] = (2 * batch[..., :6] - 1) * _LARGEST_MOMENT * self.solver.typical_moment
        batch[..., 6:] = self.box[0] + batch[..., 6:] * (self.box[1] - self.box[0])
        return batch

    def _with_moments(self, shares: Floats) -> Floats:
        """The paper's variables for these positions, with the ridge raised until they fit."""
        limit, ridge = _LARGEST_MOMENT * self.solver.typical_moment, self.ridge
        while True:
            moments = self.variant(self.samples, ridge).solver.moments(self._placed(shares))
            parts = moments.view(np.float64) / limit
            if not np.abs(parts).max() > 1:
                return np.hstack([(parts + 1) / 2, shares.reshape(-1, 3)]).ravel()
            ridge *= 2
