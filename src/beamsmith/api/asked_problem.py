"""The problem that a call was given, in any of its forms."""

import copy
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from pymoo.core.problem import Problem

from beamsmith._checks import shown
from beamsmith.errors import InputError
from beamsmith.physics.build_errors import Errors
from beamsmith.problems.as_built import checked_errors
from beamsmith.problems.design_protocols import JudgesDesigns
from beamsmith.problems.protocols import answers
from beamsmith.registry import Spec, get_problem, resolve_spec


class AskedProblem(NamedTuple):
    """A problem, what to call it, and the keys that make it."""

    problem: Problem
    name: str
    spec: dict[str, Any] | None

    @classmethod
    def of(cls, given: Problem | Spec, settings: Mapping[str, Any] | None) -> "AskedProblem":
        """From a pymoo problem, or from anything that `get_problem` takes and keys to change."""
        if isinstance(given, str | os.PathLike | Mapping):
            keys = dict(settings or {})
            problem, spec = get_problem(given, **keys), resolve_spec(given, **keys)
            name = spec["kind"] if isinstance(given, Mapping) else Path(given).name
            return cls(problem, name, getattr(problem, "spec", None) or spec)
        if not callable(getattr(given, "evaluate", None)) or isinstance(given, type):
            raise InputError(
                f"a problem is a name, a .toml file, a dict or a pymoo Problem; got {shown(given)}"
            )
        if settings:
            raise InputError("settings change a specification, not a problem that is built already")
        own = getattr(given, "spec", None)
        if isinstance(own, dict) and "kind" in own:
            return cls(given, str(own["kind"]), own)
        return cls(given, type(given).__name__, None)

    def with_errors(self, changes: Mapping[str, Any] | None) -> "AskedProblem":
        """The same, built with other errors. Its spec states any but the usual ones."""
        # Its class is asked, because a wrapper would not hand new errors on to its problem.
        if not answers(type(self.problem), JudgesDesigns):
            if changes:
                raise InputError(f"--error is for arrays, and {self.name} is not one")
            return self
        errors = checked_errors(changes or None, self.problem.errors, self.problem.frequency_hz)
        if errors == Errors() == self.problem.errors:
            return self
        problem = copy.copy(self.problem)
        problem.errors, problem.spec = errors, problem.spec | {"errors": asdict(errors)}
        return self._replace(problem=problem, spec=problem.spec)
