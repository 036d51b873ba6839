"""What the caller knows about a design file, and how its messages spell the options."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

# One length, or those along x and y. Each may carry its unit: "5.35 mm", or "0.5 x 0.7".
Spacing = float | str | Sequence[float | str]


class SpacingNote(str):
    """A note on the spacing that was read, which is untrue once the weights go on a layout."""


@dataclass(frozen=True)
class Options:
    """The keywords of `read_elements`, and the notes gathered while reading."""

    half: str | None = None
    odd: bool = False
    spacing: Spacing | None = None
    amplitude_db: bool = False
    units: str | None = None
    frequency_hz: float | None = None
    shared_positions: bool = False
    flags: bool = True
    notes: list[str] = field(default_factory=list)

    @property
    def spacings(self) -> list[object]:
        """The spacings that were given: none, one or two."""
        if isinstance(self.spacing, str):
            return list(
                re.split(r"[x\u00d7;]" + "|," * (self.spacing.count(".") > 1), self.spacing)
            )
        if isinstance(self.spacing, Iterable):
            return list(self.spacing)
        return [] if self.spacing is None else [self.spacing]

    def spelt(self, option: str, value: str = "") -> str:
        """An option as the user types it: `--units mm`, or `units = "mm"`."""
        if self.flags:
            return f"--{option} {value}".strip()
        if option in ("db", "odd"):
            return f"{option}=True"
        return f'{option} = "{value}"' if value else option
