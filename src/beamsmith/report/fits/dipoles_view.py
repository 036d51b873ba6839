"""A fitted dipole model's plots, files and table."""

from typing import Any

from beamsmith._types import Floats
from beamsmith.formats.fields.dipole_model_file import far_field_csv, model_json
from beamsmith.physics.dipoles.dipole_model import DipoleModel
from beamsmith.problems.dipoles import DipolesProblem
from beamsmith.report.fits.dipole_plots import draw_directivity, far_field_figure, near_field_figure
from beamsmith.report.text_table import table_text
from beamsmith.report.view import Files, Plots, View


class DipolesView(View):
    """A model beside the samples that it was fitted to."""

    names = ("far_field.csv", "model.json", "far_field.png", "near_field.png")

    def __init__(self, model: DipoleModel, problem: DipolesProblem, title: str) -> None:
        self._model, self._problem, self._title = model, problem, title

    def plots(self) -> Plots:
        """The far field that it predicts, and the near field that it fits."""
        model, problem, title = self._model, self._problem, self._title
        return {
            "far_field": lambda: far_field_figure(title, model, problem.coverage()),
            "near_field": lambda: near_field_figure(title, model, problem.samples, problem.box),
        }

    def files(self) -> Files:
        """The far field and the model."""
        return {
            "far_field.csv": lambda: far_field_csv(self._model),
            "model.json": lambda: model_json(self._model),
        }

    def tables(self) -> list[str]:
        """The dipoles."""
        dipoles = zip(self._model.positions, self._model.moments, strict=True)
        rows = [
            (i + 1, *(f"{1e3 * at:z.3f}" for at in position), *(f"{abs(p):.2e}" for p in moment))
            for i, (position, moment) in enumerate(dipoles)
        ]
        return [
            table_text(
                ("dipole", "x, mm", "y, mm", "z, mm", "|px|, A m", "|py|, A m", "|pz|, A m"), rows
            )
        ]

    def draw(self, axes: Any) -> None:
        """The directivity."""
        draw_directivity(axes, self._model, self._problem.coverage())

    def levels_db(self, theta_deg: Floats, phi_deg: Floats, beam: str | None) -> Floats:
        """The far field, in dB below its peak."""
        return self._model.directivity_dbi(theta_deg, phi_deg) - self._model.peak[0]
