"""What the readers of NEC-2's impedances, near fields and far fields all know of its listing."""

import re

BANNER = "NUMERICAL ELECTROMAGNETICS CODE"
SECTION_END = re.compile(r"(?i)- [A-Z ]+ -|DATA CARD|MATRIX TIMING")


def port_name(tag: int | str, segment: int | str) -> str:
    """What we call a source, in messages and in JSON."""
    return f"tag {tag} segment {segment}"
