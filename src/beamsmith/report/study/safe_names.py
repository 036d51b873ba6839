"""Names for a report's figures and tables that every file system, and LaTeX, accept."""

import re

_LONGEST = 60


def new_name(label: str, taken: set[str], ending: str = "") -> str:
    """A name made from a problem's label. It is not among those `taken`, and joins them."""
    problem = "-".join(re.findall("[a-z0-9]+", label.lower()))[:_LONGEST] or "problem"
    name, copy = problem + ending, 1
    while name in taken:
        copy += 1
        name = f"{problem}{ending}-{copy}"
    taken.add(name)
    return name
