"""Fair comparisons of algorithms: many seeds, one budget, a store that resumes, and statistics."""

from beamsmith.study.comparison import compare
from beamsmith.study.results import Results, read_results

__all__ = ["Results", "compare", "read_results"]
