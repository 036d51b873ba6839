"""What can be said of a linear array that is held to no specification."""

import numpy as np

from beamsmith.physics.build_errors import Errors
from beamsmith.physics.design import Design
from beamsmith.physics.linear.difference import Difference, difference_pattern
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems.linear.cautions import (
    difference_figures,
    difference_text,
    endfire_cautions,
    second_lobe_text,
    superdirective_cautions,
)
from beamsmith.problems.linear.grating_lobes import grating_obstacles
from beamsmith.problems.linear.linear_problem import LinearProblem, Outline
from beamsmith.problems.shared_cautions import USELESS_DB, millimetres_text


class AnyLine(LinearProblem):
    """It has no limits and no variables, and finds the beam where the pattern is highest."""

    def __init__(self, errors: Errors = LinearProblem.errors) -> None:
        super().__init__()
        self.errors = errors
        self._patterns: dict[Design, Pattern] = {}  # a long array's takes seconds

    def _seen(self, design: Design) -> tuple[Pattern, Difference | None]:
        if design not in self._patterns:
            self._patterns = {design: Pattern(design)}
        return self._patterns[design], difference_pattern(design, self._patterns[design])

    def measure(self, design: Design) -> dict[str, float]:
        """The design's figures. Both lobes of a difference pattern are main lobes."""
        pattern, found = self._seen(design)
        figures = pattern.figures() | difference_figures(found)
        return figures if found is None else figures | {"sll_db": found.sll_db}

    def outlines(self, design: Design) -> list[Outline]:
        """The one beam, or both lobes of a difference pattern."""
        if (found := self._seen(design)[1]) is None:
            return [Outline("pattern", design)]
        return [Outline("pattern", design, sll_db=found.sll_db, null_deg=found.null_deg)]

    def obstacles_to(self, design: Design) -> list[str]:
        """What makes the design useless, and no weights can mend."""
        pattern, found = self._seen(design)
        if found is not None and np.ptp(design.positions) <= 0.5 * (len(design.positions) - 1):
            return []  # the twin lobe of a short array may pass for a grating lobe
        return grating_obstacles(design, pattern)

    def cautions(self, design: Design) -> list[str]:
        """What a reader of the figures should know."""
        pattern, found = self._seen(design)
        if found is not None:
            return [difference_text(found), *superdirective_cautions(design, pattern)]
        second = []
        if pattern.has_sidelobe_above(USELESS_DB) and not self.obstacles_to(design):
            spacing = float(np.ptp(design.positions)) / (len(design.positions) - 1)
            lobe = second_lobe_text(pattern.sidelobe_deg, pattern.sll_db())
            second = [f"{lobe}.{millimetres_text('mean spacing', spacing)}"]
        return [*superdirective_cautions(design, pattern), *second, *endfire_cautions(pattern)]
