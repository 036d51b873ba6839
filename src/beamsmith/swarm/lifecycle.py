"""pymoo's life cycle, for algorithms that keep their state as arrays."""

import warnings
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.callback import Callback
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.util.display.display import Display
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.single import SingleObjectiveOutput

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.swarm.schedule import mend_targets


class Resumable(Algorithm):
    """An Algorithm that takes its options seriously, and whose every copy can be resumed.

    pymoo hands a callback, and the history, a copy whose generation counter has yet to move on.
    Such a copy would run one generation too many; here it catches up when it is next used.
    """

    verbose: bool
    callback: Any
    display: Any
    history: Any
    archive: Any

    def __init__(self, **options: Any) -> None:
        _checks.known_keys(f"{type(self).__name__} option", options, _checks.keywords(type(self)))
        super().__init__(**options)
        self._closing = False

    def setup(self, problem: Problem, **options: Any) -> Any:
        """Prepare to run on a problem. Keywords are those of `pymoo.optimize.minimize`."""
        valid = [*_checks.keywords(type(self)), "progress"]
        for key, value in list(options.items()):
            if key not in (*valid, *vars(self), "pf"):  # pymoo allows any, so this cannot refuse
                warnings.warn(_checks.unknown("keyword to minimize", key, valid), stacklevel=3)
            elif hasattr(vars(self).get(key), "set") and isinstance(value, str | int | float):
                getattr(self, key).set(options.pop(key))
        self.verbose = options.pop("verbose", self.verbose)
        if options.get("output", self.output) is None:
            several = problem.n_obj > 1
            options["output"] = MultiObjectiveOutput() if several else SingleObjectiveOutput()
        super().setup(problem, verbose=self.verbose, **options)
        mend_targets(self.termination)
        self._restore_observers()
        return self

    def _catch_up(self) -> None:
        if self.problem is None:
            raise InputError("call `setup(problem)` before `next` or `ask`")
        if self._closing:
            self._closing = False
            self.n_iter += 1
            self._restore_observers()

    def _restore_observers(self) -> None:
        # History snapshots are stored without these.
        if self.callback is None:
            self.callback = Callback()
        if self.display is None:
            self.display = Display(self.output)
        if self.history is None:
            self.history = []

    def _post_advance(self) -> None:
        self._closing = True
        super()._post_advance()
        self._closing = False

    def _add_to_archive(self, infills: Population) -> None:
        if self.archive is not None:
            self.archive = self.archive.add(infills)

    def __getstate__(self) -> dict[str, Any]:
        # An Archive is an ndarray, which leaves its attributes behind when it is pickled.
        return {**vars(self), "_archive_attributes": getattr(self.archive, "__dict__", None)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        attributes = state.pop("_archive_attributes")
        self.__dict__.update(state)
        if attributes:
            vars(self.archive).update(attributes)
