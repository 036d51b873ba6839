"""Writes a study's report."""

import os
from pathlib import Path

from beamsmith.formats.output import OutFolder
from beamsmith.report.study.page import study_page
from beamsmith.report.study.tables import table_files
from beamsmith.study import Results

FILES = ("report.html", "runs.csv", "summary.csv", "pairs.csv", "ranks.csv", "tables.tex")


def write_report(results: Results, out: str | os.PathLike[str]) -> Path:
    """Write the HTML page and the CSV and LaTeX tables into a folder. Returns the page's path."""
    folder = OutFolder(Path(out), FILES)
    write_files(results, folder)
    return folder.path / "report.html"


def write_files(results: Results, folder: OutFolder) -> None:
    """As `write_report`, for a command that writes more beside it."""
    folder.write("report.html", study_page(results))
    for name, text in table_files(results):
        folder.write(name, text)
