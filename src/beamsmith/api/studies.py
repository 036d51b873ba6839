"""`beamsmith.compare` and `beamsmith.report_studies`: studies, with their reports written."""

import os
from collections.abc import Sequence
from typing import Any

from beamsmith import _checks, study
from beamsmith.errors import InputError
from beamsmith.formats.out_folder import OutFolder
from beamsmith.report.study.report_files import FILES, write_files
from beamsmith.study import Results
from beamsmith.study.comparison import Entry

STUDY_FILES = (*FILES, "result.json")


def compare(
    problems: Entry | Sequence[Entry],
    algorithms: Entry | Sequence[Entry] | None = None,
    *,
    out: str | os.PathLike[str],
    **settings: Any,
) -> Results:
    """Compare algorithms over many seeds, and write the runs and the report into `out`.

    The arguments are those of `beamsmith.study.compare`, which writes no report.
    """
    OutFolder(out, STUDY_FILES)  # a clash is refused before any run is made
    return _reported(study.compare(problems, algorithms, out=out, **settings), out)


@_checks.explaining_keywords
def report_studies(
    *folders: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    target: float | None = None,
) -> Results:
    """Merge studies' runs into one report, in `out` or else in the first folder."""
    if not folders:
        raise InputError("name a folder that `compare` has written")
    return _reported(
        study.read_results(*folders, target=target), folders[0] if out is None else out
    )


def results_dict(results: Results) -> dict[str, Any]:
    """What the two commands print with `--json`."""
    return {
        "made": results.made,
        "reused": results.reused,
        "runs": results.runs,
        "summary": results.summary,
    }


def _reported(results: Results, out: str | os.PathLike[str]) -> Results:
    folder = OutFolder(out, STUDY_FILES)
    write_files(results, folder)
    folder.finish(results_dict(results))
    return results
