"""`beamsmith.fit_dipoles`, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pymoo.core.algorithm import Algorithm

from beamsmith import _checks
from beamsmith._types import Progress
from beamsmith.api.dipoles.held_out_fit import HeldOutFit, fit_with_held_out
from beamsmith.api.fitting import Fit, algorithm_search, name_of
from beamsmith.api.result import Folder, paths_among
from beamsmith.errors import InputError
from beamsmith.formats.out_folder import OutFolder
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.dipoles.dipole_model import DipoleModel
from beamsmith.problems.dipoles import DipolesProblem
from beamsmith.report.fits.dipoles_view import DipolesView
from beamsmith.report.view import View

_EVALS = {"reduced": 10_000, "paper": 100_000}


@dataclass(frozen=True, eq=False, repr=False)
class DipolesFit(Fit):
    """A dipole model, and how well it predicts samples that it was not fitted to."""

    _fit: HeldOutFit

    @cached_property
    def model(self) -> DipoleModel:
        """The dipoles, with their near and far fields."""
        return self._fit.model

    @cached_property
    def metrics(self) -> dict[str, float]:
        """The errors, the beam, and how far the moments cancel each other."""
        fit = self._fit
        return fit.problem.metrics(fit.x) | {"held_out_error": fit.held_out_error}

    @cached_property
    def warnings(self) -> list[str]:
        """What to know before trusting the model."""
        return self._fit.warnings()

    def as_dict(self) -> dict[str, Any]:
        """What `beamsmith fit-dipoles --json` prints."""
        problem = self._fit.problem
        facts = {
            **self.metrics,
            "ridge": self._ridge,
            "box_m": problem.box.T.ravel(),
            "n_samples": len(problem.samples),
            "components": problem.samples.names,
            **self.model.as_dict(),
        }
        return self._json(facts)

    @property
    def _ridge(self) -> float | None:
        return self._fit.problem.ridge if self._fit.problem.form == "reduced" else None

    def _view(self) -> View:
        return DipolesView(self.model, self._fit.problem, self._name)

    def _text(self) -> str:
        samples, metrics = self._fit.problem.samples, self.metrics
        reach = ", ".join(
            f"{axis} {row.min():.4g} to {row.max():.4g}"
            for axis, row in zip("xyz", samples.points.round(9) + 0.0, strict=True)
        )
        frequency = engineering(samples.frequency_hz, "Hz")
        read = (
            f"Read {', '.join(samples.names)} at {len(samples)} points, {frequency}; {reach} m.\n"
        )
        beam = f"theta {metrics['peak_theta_deg']:.0f}, phi {round(metrics['peak_phi_deg']) % 360}"
        figures = [
            ("near-field error", f"{100 * metrics['near_error']:.3g}%"),
            (
                f"on {self._fit.n_held_out} held-out points",
                f"{100 * metrics['held_out_error']:.3g}%",
            ),
            ("directivity", f"{metrics['directivity_dbi']:.2f} dBi at {beam} degrees"),
            ("cancellation", f"{metrics['cancellation']:.3g}"),
            ("ridge", self._ridge),
        ]
        return self._tables(read, figures)


@_checks.explaining_keywords
def fit_dipoles(
    data: Any,
    *,
    frequency: float | str | None = None,
    dipoles: int = 10,
    box: Sequence[float | str] | None = None,
    ground: bool = False,
    units: str | None = None,
    columns: str | Sequence[str] | None = None,
    field: int | None = None,
    ridge: float | None = None,
    form: str = "reduced",
    algorithm: Algorithm | str | None = None,
    options: Mapping[str, Any] | None = None,
    evals: int | None = None,
    seed: int = 1,
    out: Folder | None = None,
    on_progress: Progress | None = None,
) -> DipolesFit:
    """Fit infinitesimal dipoles to a near field, and predict the far field.

    Parameters
    ----------
    data, frequency, dipoles, box, ground, units, columns, field, form
        As for `beamsmith.problems.DipolesProblem`.
    ridge
        The regularisation. By default, the one that best predicts held-out samples.
    algorithm, options, evals
        An algorithm to run in place of least squares, its options and its budget.
    out
        A folder to save the result in.
    """
    seed, progress = _checks.integer("seed", seed, 0), on_progress or (lambda share: None)
    if out is not None:
        OutFolder(out, ("result.json", *DipolesView.names), paths_among(data))
    keys: dict[str, Any] = {"units": units, "columns": columns, "field": field}
    if ridge is not None:
        keys["ridge"] = ridge
    problem = DipolesProblem(data, frequency, dipoles, box, ground, form, **keys)
    if problem.form == "paper" and (algorithm is None or ridge is not None):
        raise InputError("--form paper needs an --algorithm, such as qpso, and takes no --ridge")
    method, search = algorithm_search(algorithm, options, evals, _EVALS[problem.form], seed)
    found = fit_with_held_out(problem, seed, progress, choose_ridge=ridge is None, search=search)
    fit = DipolesFit(method, seed, name_of(data), paths_among(data), found)
    if out is not None:
        fit.save(out)
    return fit
