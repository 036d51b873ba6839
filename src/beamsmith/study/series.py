"""What a store's index lists: its problems, and the series of runs made on them."""

from dataclasses import dataclass, field
from typing import Any

from beamsmith._checks import shown


@dataclass(frozen=True)
class Case:
    """A problem, and what its results are measured against."""

    spec: dict[str, Any]
    objectives: list[str]  # their names
    optimum: float | None = None
    proven: bool = False
    metric: str | None = None  # the metric that the optimum refers to, unless it is the objective
    target: float | None = None
    front: list[list[float]] | None = None  # the best known, with several objectives
    # Where the files that `spec` knows by digest were last seen, for a report to draw.
    files: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Series:
    """The runs of one algorithm on one problem. They differ only in their seeds."""

    problem: str
    algorithm: str  # its label
    name: str  # as it is registered
    options: dict[str, Any]
    evals: int
    first_seed: int
    runs: int
    family: str  # the label without a sweep's values
    swept: list[str]

    @property
    def key(self) -> tuple[str, str]:
        """What tells it from the other series."""
        return self.problem, self.algorithm

    @property
    def seeds(self) -> range:
        """The seeds that were last asked for."""
        return range(self.first_seed, self.first_seed + self.runs)

    def setting(self, spec: dict[str, Any]) -> dict[str, Any]:
        """All that runs must share to count as one sample."""
        return {
            "problem": self.problem,
            "algorithm": self.algorithm,
            "spec": spec,
            "name": self.name,
            "options": self.options,
            "evals": self.evals,
        }


def difference(old: dict[str, Any], new: dict[str, Any]) -> str | None:
    """The first key on which two settings differ, in words."""
    for key in {**old, **new}:
        if key in old and key in new:
            by_digest = any(isinstance(s[key], dict) and "sha256" in s[key] for s in (old, new))
            if isinstance(old[key], dict) and isinstance(new[key], dict) and not by_digest:
                if found := difference(old[key], new[key]):
                    return found
                continue
            if old[key] == new[key]:
                continue
            if key == "data":
                return "other data"
            if by_digest:
                return f"other content in the files of {key}"
        was, now = (shown(side[key]) if key in side else "unset" for side in (old, new))
        return f"{key} {was}, not {now}"
    return None
