"""What can be said of a linear array that is held to no specification."""

from beamsmith.physics.linear.design import Design
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems.linear.cautions import lobe_cautions


class AnyLine:
    """Answers as a `SynthesisProblem` does."""

    def measure(self, design: Design) -> dict[str, float]:
        """The design's figures."""
        return Pattern(design).figures()

    def obstacles_to(self, design: Design) -> list[str]:
        """What makes the design useless, and no weights can mend."""
        return []

    def cautions(self, design: Design) -> list[str]:
        """What a reader of the figures should know."""
        return lobe_cautions(design)
