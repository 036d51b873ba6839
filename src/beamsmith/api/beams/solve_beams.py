"""Solves a table of beams on all cores, and keeps what is finished if it is stopped."""

import hashlib
import json
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from beamsmith._types import Progress
from beamsmith.api.asked_problem import AskedProblem
from beamsmith.api.beams.beam_table import FILES, BeamTable, beam_entry
from beamsmith.api.result import Folder, paths_among
from beamsmith.api.solution import Solution
from beamsmith.formats.out_folder import OutFolder
from beamsmith.formats.output import plain, result_json
from beamsmith.physics.threads import limit_threads, thread_count
from beamsmith.problems.array import ArrayProblem
from beamsmith.solvers.blas import one_thread
from beamsmith.solvers.outcome import Outcome

# The release that last changed what a stored beam holds. Later ones take up its tables.
_TABLE_FORMAT = "0.2.0"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a table of beams. `table` holds those that were finished."""

    def __init__(self, table: BeamTable) -> None:
        super().__init__()
        self.table = table


def solve_beams(
    asked: AskedProblem,
    how: dict[str, Any],
    outcome_of: Callable[[Problem, Progress], Outcome],
    out: Folder | None,
    on_progress: Progress,
) -> BeamTable:
    """`out` gets each beam as it is finished, and the same call takes up an unfinished table."""
    problems, spec = asked.problem.each_beam(), asked.spec or {}
    folder = None if out is None else OutFolder(out, FILES, paths_among(*spec.values()))
    heading = {
        "problem": asked.name,
        "spec": plain(spec),
        "seed": how["seed"],
        "options": how["options"] or {},
    }
    heading["fingerprint"] = _fingerprint(asked.problem, problems, [spec, how])
    done = _finished_before(folder, heading, problems)
    stopped, written = threading.Event(), 0.0

    def go_on(share: float) -> None:
        if stopped.is_set():
            raise KeyboardInterrupt

    def solved(place: int) -> tuple[int, Solution, dict[str, Any]]:
        problem = problems[place]
        name = "{}, beam [{:g}, {:g}]".format(asked.name, *problem.asked.steer)
        solution = Solution._of(outcome_of(problem, go_on), name=name, spec=problem.spec)
        entry = beam_entry(solution)
        problem.forget()
        vars(solution).pop("_shown", None)
        return place, solution, entry

    def table() -> BeamTable:
        finished = [done[place] for place in sorted(done)]
        solutions, entries = (tuple(each[i] for each in finished) for i in (0, 1))
        return BeamTable(solutions, len(done) == len(problems), entries, heading)  # type: ignore[arg-type]

    pool = ThreadPoolExecutor(thread_count())
    try:
        with limit_threads(1), one_thread():
            try:
                waiting = [pool.submit(solved, i) for i in range(len(problems)) if i not in done]
                for future in as_completed(waiting):
                    place, solution, entry = future.result()
                    done[place] = solution, entry
                    on_progress(len(done) / len(problems))
                    if folder is not None and time.monotonic() > written:  # against a harder stop
                        started = time.monotonic()
                        folder.write("result.json", result_json(table().as_dict()))
                        written = started + 20 * (time.monotonic() - started)
            finally:
                stopped.set()
                pool.shutdown(cancel_futures=True)
    except KeyboardInterrupt:
        if out is not None and done:
            table().save(out)
        raise Interrupted(table()) from None
    if out is not None:
        table().save(out)
    return table()


def _fingerprint(whole: ArrayProblem, problems: list[ArrayProblem], asked: object) -> str:
    """Changes with the specification, the files behind it, and the format of a stored beam."""
    beams = np.array([problem.asked.region.beam for problem in problems[:16]])
    digest = hashlib.sha256(whole.antenna.responses(beams).round(9).tobytes())
    if whole.scattering is not None:
        for part in whole.scattering.network:
            digest.update(np.asarray(part).tobytes())
    digest.update(json.dumps(plain([asked, asdict(whole.errors), _TABLE_FORMAT])).encode())
    return digest.hexdigest()


def _finished_before(
    folder: OutFolder | None, heading: dict[str, Any], problems: list[ArrayProblem]
) -> dict[int, tuple[Solution, dict[str, Any]]]:
    """The beams of an unfinished table in the folder, which holds only what we wrote."""
    if folder is None or not (folder.path / "result.json").exists():
        return {}
    stored = json.loads((folder.path / "result.json").read_bytes())
    if stored.get("fingerprint") != heading["fingerprint"] or stored["complete"]:
        return {}
    entries = {tuple(entry["steer"]): entry for entry in stored["beams"]}
    return {
        place: (_restored(problem, entry, heading), entry)
        for place, problem in enumerate(problems)
        if (entry := entries.get(problem.asked.steer))
    }


def _restored(problem: ArrayProblem, entry: dict[str, Any], heading: dict[str, Any]) -> Solution:
    proof = {name: entry[name] for name in ("bound_db", "bound_covers", "optimal_within_db")}
    return Solution(
        problem,
        np.array(entry["x"]),
        entry["method"],
        heading["seed"],
        notes=tuple(entry["notes"]),
        details=tuple(entry["details"].items()),
        name=heading["problem"],
        spec=problem.spec,
        **proof,
    )
