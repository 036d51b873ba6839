"""What the caller knows about a design file, and how its messages spell the options."""

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Options:
    """The keywords of `read_elements`, and the notes gathered while reading."""

    half: str | None = None
    odd: bool = False
    spacing: float | Sequence[float] | None = None
    amplitude_db: bool = False
    units: str | None = None
    frequency_hz: float | None = None
    shared_positions: bool = False
    flags: bool = True
    notes: list[str] = field(default_factory=list)

    def spelt(self, option: str, value: str = "") -> str:
        """An option as the user types it: `--units mm`, or `units = "mm"`."""
        if self.flags:
            return f"--{option} {value}".strip()
        if option in ("db", "odd"):
            return f"{option}=True"
        return f'{option} = "{value}"' if value else option
