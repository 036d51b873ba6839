"""The best known and published figures of the catalogue's cases, for reports to compare with."""

import functools
import tomllib
from dataclasses import dataclass

from pymoo.core.problem import Problem

from beamsmith.formats.spec import read_spec
from beamsmith.registry import CATALOGUE, build_problem, catalogue


@dataclass(frozen=True)
class Yardstick:
    """A case's entry in problems/yardsticks.toml."""

    best_db: float | None = None
    proven: bool = False
    published: dict[str, float] | None = None
    best_front: list[list[float]] | None = None


@functools.cache
def yardsticks() -> dict[str, Yardstick]:
    """All of them, by case."""
    table = tomllib.loads((CATALOGUE.parent / "yardsticks.toml").read_text(encoding="utf-8"))
    return {case: Yardstick(**figures) for case, figures in table.items()}


def yardstick_for(problem: Problem) -> Yardstick | None:
    """The yardstick of the case whose specification this problem has, however it was made."""
    spec = getattr(problem, "spec", None)
    if not isinstance(spec, dict):
        return None
    spec = {key: value for key, value in spec.items() if key != "errors"}  # they move no optimum
    for case, yardstick in yardsticks().items():
        keys = read_spec(catalogue()[case])
        if keys["n_elements"] == spec.get("n_elements") and keys["kind"] == spec.get("kind"):
            listed = build_problem(keys)
            if type(listed) is type(problem) and listed.spec == spec:
                return yardstick
    return None


def published_for(problem: Problem) -> dict[str, dict[str, float]]:
    """By case, the figures of published designs that are built of this problem's hardware."""
    spec, found = getattr(problem, "spec", None), {}
    hardware = ("kind", "n_elements", "spacing", "amplitude_bits", "phase_bits", "flat_width_deg")
    hardware_of_any_shape = ("layout", "element", "control", "steer", "sidelobes_from")
    for case, yardstick in yardsticks().items():
        keys = read_spec(catalogue()[case])
        if yardstick.published and isinstance(spec, dict) and keys["kind"] == spec.get("kind"):
            listed = build_problem(keys).spec
            same = (*hardware, *hardware_of_any_shape * (keys["kind"] == "array"))
            if all(listed.get(key) == spec.get(key) for key in same):
                found[case] = yardstick.published
    return found
