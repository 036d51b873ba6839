"""Writes a study's report."""

import os
from pathlib import Path

from beamsmith.formats.out_folder import OutFolder
from beamsmith.report.study.latex import latex_tables
from beamsmith.report.study.page import study_page
from beamsmith.report.study.pictures import FOLDER, study_pictures
from beamsmith.report.study.tables import csv_files, has_mean_ranks, mean_ranks, ranking
from beamsmith.study import Results

FILES = ("report.html", "runs.csv", "summary.csv", "pairs.csv", "ranks.csv", "tables.tex")


def write_report(results: Results, out: str | os.PathLike[str]) -> Path:
    """Write the page, its figures and its tables into a folder. Returns the page's path."""
    folder = OutFolder(Path(out), FILES)
    write_files(results, folder)
    return folder.path / "report.html"


def write_files(results: Results, folder: OutFolder) -> None:
    """As `write_report`, for a command that writes more beside it."""
    pictures, summary = study_pictures(results._contests), results.summary
    drawings = {
        name: data
        for each in pictures.values()
        for picture in each
        for name, data in picture.files().items()
    }
    figures = OutFolder(folder.path / FOLDER, drawings)
    folder.write("report.html", study_page(results, pictures))
    for name, text in csv_files(results):
        folder.write(name, text)
    tables = [(problem["problem"], ranking(problem)) for problem in summary["problems"]]
    if has_mean_ranks(summary):
        tables.append(("mean ranks", mean_ranks(summary)))
    folder.write("tables.tex", latex_tables(tables))
    for name, data in drawings.items():
        figures.write(name, data)
    if figures.path.is_dir():
        figures.remove_stale()
