"""The report of a study."""

from beamsmith.report.study.report_files import write_report

__all__ = ["write_report"]
