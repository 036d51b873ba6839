"""What the names of HFSS's sources say of their design, and so of their units."""

import re
from collections.abc import Sequence

TERMINAL_WATTS = 0.01  # of one incident peak volt, in 50 ohms


def are_terminals(names: Sequence[str]) -> bool:
    """Whether each ends as HFSS names a terminal, whose magnitude is in volts."""
    return all(re.search(r"_T\d+$", name) for name in names)


def is_mode(name: str) -> bool:
    """Whether it ends in the number of a mode, whose magnitude is in watts."""
    return re.search(r":\d+$", name) is not None


def source_key(name: str) -> str:
    """A port's name without what an export adds. Touchstone leaves out a port's only mode."""
    return name.strip().removeprefix("'").removesuffix(":1")
