"""Reduces a series' runs, one at a time, to the little that tables and plots need."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.study.provenance import Provenance
from beamsmith.study.record import Record
from beamsmith.study.series import Case, Series
from beamsmith.study.statistics import FrontMeter, spread

_CURVE_POINTS = 100


class Sample:
    """The runs of one algorithm on one problem.

    `values` has each run's objective, or with several objectives minus its hypervolume, so lower is
    always better; it is infinite for a run with no feasible point. `band` has the quartiles of the
    same over the evaluations in `marks`. `keys` orders all the runs, the failed ones last.
    `gaps` has each run's distance from the optimum, where there is one. `best` is infeasible if
    every run is.
    """

    def __init__(
        self, case: Case, series: Series, records: Iterable[Record], meter: FrontMeter | None
    ) -> None:
        self.series, self.case, self._meter = series, case, meter
        self._several = len(case.objectives) > 1
        count = 20 if self._several else _CURVE_POINTS
        self.marks = np.unique(np.ceil(np.arange(1, count + 1) * series.evals / count))
        self.runs: list[dict[str, Any]] = []
        self.keys: list[tuple[float, ...]] = []
        self.best: Record | None = None
        self.errors: Counter[str] = Counter()
        self.metrics_errors: list[str] = []
        self.made_by: list[tuple[Provenance, int]] = []  # each with its number of runs
        self.gaps: list[float] = []
        self._hits: list[float] = []
        self._limits_met: list[bool] = []
        self._best_key: tuple[float, ...] = (math.inf,)
        self.band = _quartiles(np.array([self._add(record) for record in records]))
        self.violations, self.values = np.array([key[:2] for key in self.keys]).T

    def row(self) -> dict[str, Any]:
        """The series' line of the summary."""
        series, statuses = self.series, Counter(run["status"] for run in self.runs)
        best = self.best if statuses["feasible"] else None
        violations = spread(self.violations)
        row: dict[str, Any] = {
            "algorithm": series.algorithm,
            "name": series.name,
            "options": series.options,
            "evals": series.evals,
            "runs": len(self.runs),
            **{status: statuses[status] for status in ("feasible", "infeasible", "failed")},
            "feasible_share": statuses["feasible"] / len(self.runs),
            "best_seed": best.seed if best else None,
            "least_violation": violations["best"],
            "median_violation": violations["median"],
            "closest_seed": self.best.seed if self.best and not best else None,
        }
        figures = spread(self.values)
        if self._several:
            flipped = {
                k: 0.0 - v if v is not None and k != "std" else v for k, v in figures.items()
            }
            distances = [
                math.inf if run["igd_plus"] is None else run["igd_plus"] for run in self.runs
            ]
            return row | flipped | {"igd_plus": spread(np.array(distances))["median"]}
        gaps, aimed = spread(np.array(self.gaps)), self.case.target is not None
        return (
            row
            | figures
            | {
                "best_gap": gaps["best"],
                "median_gap": gaps["median"],
                "reached_target": sum(map(math.isfinite, self._hits)) if aimed else None,
                "evals_to_target": spread(np.array(self._hits))["median"],
                "limits_met": sum(self._limits_met) if self._limits_met else None,
                "best_metrics": best.metrics if best else {},
            }
        )

    def _add(self, record: Record) -> Floats:
        run: dict[str, Any] = {
            "problem": self.series.problem,
            "algorithm": self.series.algorithm,
            "seed": record.seed,
            "n_evals": record.n_evals,
            "best": None,
            "status": record.status,
        }
        if record.metrics_error is not None:
            self.metrics_errors.append(record.metrics_error)
        if record.error is not None:
            run["error"] = record.error
            self.errors[record.error] += 1
        elif record.violation:
            run["violation"] = record.violation
        value, curve = (
            self._add_front(record, run) if self._several else self._add_point(record, run)
        )
        # IGD+ separates fronts that are too far out to have any hypervolume.
        key = (record.violation, value, run.get("igd_plus") or 0.0)
        if record.error is None and key < self._best_key:
            self.best, self._best_key = record, key
        self.runs.append(run)
        self.keys.append(key)
        repeated = self.made_by and self.made_by[-1][0] == record.made_by
        self.made_by.append((record.made_by, 1 + (self.made_by.pop()[1] if repeated else 0)))
        return curve

    def _add_point(self, record: Record, run: dict[str, Any]) -> tuple[float, Floats]:
        case = self.case
        if len(record.F):
            run["best"] = float(record.F[0, 0])
        value = math.inf if record.violation else run["best"]
        trace = np.asarray(record.trace)
        evals, levels, _ = trace[trace[:, 2] == 0].T
        if case.optimum is not None:
            level = value if case.metric is None else record.metrics.get(case.metric)
            self.gaps.append(
                math.inf if record.violation or level is None else level - case.optimum
            )
        if case.target is not None:
            self._hits.append(evals[levels <= case.target].min(initial=math.inf))
        if record.limits_met is not None:
            self._limits_met.append(record.limits_met)
        return value, self._at_marks(evals, levels)

    def _add_front(self, record: Record, run: dict[str, Any]) -> tuple[float, Floats]:
        run |= {"hypervolume": None, "igd_plus": None}
        if len(record.F):
            run["best"] = record.F.min(axis=0).tolist()
        if record.violation or self._meter is None:
            return math.inf, np.full(len(self.marks), math.inf)
        run["hypervolume"] = self._meter.hypervolume(record.F)
        run["igd_plus"] = self._meter.igd_plus(record.F)
        steps = [(n, -self._meter.hypervolume(F)) for n, F in record.trace if len(F)]
        evals, volumes = np.array(steps).reshape(-1, 2).T
        return -run["hypervolume"], self._at_marks(evals, volumes)

    def _at_marks(self, evals: Floats, levels: Floats) -> Floats:
        return np.append(math.inf, levels)[np.searchsorted(evals, self.marks, side="right")]


def _quartiles(curves: Floats) -> Floats:
    """As NumPy's quantiles down each column, which would turn an infinity into NaN."""
    curves.sort(axis=0)
    rows = []
    for share in (0.25, 0.5, 0.75):
        place, part = divmod(share * (len(curves) - 1), 1)
        below = curves[int(place)]
        rows.append((1 - part) * below + part * curves[int(place) + 1] if part else below)
    return np.array(rows)
