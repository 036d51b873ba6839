"""A setting for each direction of a sweep."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from beamsmith._checks import first_few
from beamsmith.api.result import Result, limit_dicts, paths_among
from beamsmith.api.solution import Solution
from beamsmith.errors import InputError
from beamsmith.formats.output import plain, to_csv
from beamsmith.report.arrays.beam_sweep import draw_levels, sweep_figure
from beamsmith.report.figures import Figure
from beamsmith.report.labels import heading
from beamsmith.report.text_table import table_text
from beamsmith.report.titles import plot_title
from beamsmith.report.view import Files, Plots

FILES = ("beams.csv", "beams.png", "result.json")
_FIGURES = ("sll_db", "sidelobes_from", "hpbw_deg", "taper_loss_db", "directivity_dbi")


def beam_entry(solution: Solution) -> dict[str, Any]:
    """One beam, as result.json holds it."""
    measured = solution.problem.measured(solution.design)
    verdict = ("bound_db", "bound_covers", "gap_db", "optimal", "optimal_within_db")
    entry = {
        "steer": solution.problem.asked.steer,
        **solution._point(),
        "method": solution.method,
        "limits": limit_dicts(solution.limits),
        "as_built": measured.as_built.as_dict(),
        "warnings": solution.warnings,
        "notes": solution.notes,
        "details": dict(solution.details),
    }
    return dict(plain(entry | {name: getattr(solution, name) for name in verdict}))


@dataclass(frozen=True, eq=False, repr=False)
class BeamTable(Result):
    """`beams` has a `Solution` for each direction that was finished, in the order asked."""

    beams: tuple[Solution, ...]
    complete: bool
    _entries: tuple[dict[str, Any], ...]
    _heading: dict[str, Any]  # the problem, its spec and how it was solved

    @property
    def feasible(self) -> bool:
        """Whether every beam was finished, and meets its limits."""
        return self.complete and all(entry["feasible"] for entry in self._entries)

    @property
    def warnings(self) -> list[str]:
        """The beams' warnings. Of those that differ only in their figures, the first is given."""
        groups: dict[str, list[tuple[str, str]]] = {}
        for entry in self._entries:
            for text in entry["warnings"]:
                words = "".join(filter(str.isalpha, text))
                groups.setdefault(words, []).append((_named(entry), text))
        return [
            f"beam {found[0][0]}{f' and {len(found) - 1} more' * (len(found) > 1)}: {found[0][1]}"
            for found in groups.values()
        ]

    def as_dict(self) -> dict[str, Any]:
        """What `beamsmith solve --json` prints."""
        state = {"complete": self.complete, "feasible": self.feasible, "warnings": self.warnings}
        return self._heading | state | {"beams": list(self._entries)}

    def pattern(self, theta_deg: Any, phi_deg: Any = 0, *, beam: str | None = None) -> Any:
        """Each beam has its own."""
        raise InputError("each beam has its own pattern; call .beams[i].pattern(...)")

    def _text(self) -> str:
        rows = [
            [
                i,
                *(f"{each:g}" for each in entry["steer"]),
                *(entry["metrics"][name] for name in _FIGURES),
                entry["as_built"]["sll_db_median"],
                "met" if entry["feasible"] else "MISSED",
            ]
            for i, entry in enumerate(self._entries, start=1)
        ]
        header = ["beam", *map(heading, ("theta_deg", "phi_deg", *_FIGURES))]
        header += ["as built,\nmedian\n(dB)", ""]
        name, spec, seed = (self._heading[key] for key in ("problem", "spec", "seed"))
        title = f"{name}: {len(rows)} of {len(spec['beams'])} beams, seed {seed}"
        return (
            table_text(header, rows, title)
            + "\nWith --out, every beam's settings go to beams.csv.\n"
        )

    def _missed(self) -> str:
        missed = [_named(entry) for entry in self._entries if not entry["feasible"]]
        return f"The specification is not met by the beams at {first_few(missed, 10)}" * bool(
            missed
        )

    def _inputs(self) -> list[Path]:
        return paths_among(*self._heading["spec"].values())

    def _plots(self) -> Plots:
        def figure() -> Figure:
            name, spec, first = self._heading["problem"], self._heading["spec"], self.beams[0]
            title = plot_title(name, first.problem, first.design, len(spec["beams"]))
            return sweep_figure(self._entries, spec.get("sll_db"), title)

        return {"beams": figure} if self._entries else {}

    def _draw(self, axes: Any) -> None:
        draw_levels(axes, self._entries, self._heading["spec"].get("sll_db"))

    def _files(self) -> Files:
        return {"beams.csv": self._csv} if self._entries else {}

    def _csv(self) -> str:
        """A row for each beam: its figures, then every element's codes, or else its weights."""
        rows = []
        for i, entry in enumerate(self._entries, start=1):
            design = entry["design"]
            settings = [
                ("attenuator_code", "attenuator_codes")
                if "attenuator_codes" in design
                else ("amplitude", "amplitudes"),
                ("phase_code", "phase_codes")
                if "phase_codes" in design
                else ("phase_deg", "phases_deg"),
            ]
            if "switch_codes" in design:
                settings.append(("switch_code", "switch_codes"))
            row = {"beam": i} | dict(zip(("theta_deg", "phi_deg"), entry["steer"], strict=True))
            row |= {name: np.ravel(entry["metrics"][name])[0] for name in _FIGURES}
            row |= {name: entry["metrics"][name] for name in ("beam_theta_deg", "beam_phi_deg")}
            row["feasible"] = entry["feasible"]
            rows.append(
                row
                | {
                    f"{name}_{n}": each
                    for name, key in settings
                    for n, each in enumerate(design[key], 1)
                }
            )
        return to_csv(list(rows[0]), (row.values() for row in rows))


def _named(entry: dict[str, Any]) -> str:
    return "[{:g}, {:g}]".format(*entry["steer"])
