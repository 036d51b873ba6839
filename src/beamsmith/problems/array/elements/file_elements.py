"""Elements from pattern files, placed on a layout."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.hfss import HFSS, Index
from beamsmith.formats.patterns.pattern import Pattern
from beamsmith.formats.patterns.pattern_files import SAME_FREQUENCY, PatternFiles
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.elements import BORESIGHTS, Element, ElementSet, facing_outwards
from beamsmith.physics.spatial.pattern_spline import PatternSpline
from beamsmith.physics.spatial.phase_centres import PhaseCentres, phase_centres
from beamsmith.physics.spatial.sampled_elements import Sampled, SampledElement, SampledSet
from beamsmith.problems.array.elements import known_directions, pattern_cautions, stated_facts
from beamsmith.problems.array.elements.element_source import FACING_OUTWARDS, ElementSource
from beamsmith.problems.array.elements.phase_reference import ORIGIN, settled_reference
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.layout_keys import Layout
from beamsmith.problems.array.spec.port_keys import why_unfit
from beamsmith.problems.array.spec.requirements import Requirements

_HFSS_WATTS = 1.0
_DIRECTIVE = 0.1  # how far from the middle of the sphere a pattern's power is centred


class FileElements(ElementSource):
    """One pattern for all elements, or each one's own. Copies of a problem share it."""

    def __init__(
        self,
        files: PatternFiles,
        frequency_hz: float | None,
        layout: Layout,
        phase_reference: Any,
        coverage: Any,
    ) -> None:
        self._files, self._frequency_hz, self._layout = files, frequency_hz, layout
        self._coverage = None if coverage is None else str(coverage).strip().lower()
        self._built: dict[float | None, Element | ElementSet] = {}
        self.frequencies_hz, self.paths = files.frequencies_hz, tuple(files.paths)
        patterns = self._checked(frequency_hz)
        spline, centres = self._fitted(frequency_hz)
        self._reference, notes = settled_reference(
            phase_reference, files, patterns, centres, layout.positions, frequency_hz
        )
        self._notes = [*notes, *pattern_cautions.of_the_files(files, patterns, spline)]
        self._rounding = max(each.rounding for each in patterns)
        held = files.held_frequency(frequency_hz)
        if held and frequency_hz and abs(held / frequency_hz - 1) > SAME_FREQUENCY:
            self._notes.append(f"The patterns are those at {engineering(held, 'Hz')}.")
        names = [each.port for each in patterns if each.port]
        ohms = [each.source_ohms for each in patterns if each.source_ohms is not None]
        if len(set(names)) == len(layout.positions):
            self.port_names = tuple(names)
        if len(ohms) == len(layout.positions):
            self.source_ohms = tuple(ohms)
        self._notes += stated_facts.of_the_drives(files, patterns)
        self._notes += stated_facts.of_the_specification(files, patterns, layout, frequency_hz)
        if files.index:
            self._take_the_index(files.index, patterns)
        self._boresight = None
        if len(patterns) == 1 and layout.name in FACING_OUTWARDS:
            self._boresight = _boresight(patterns[0])
            self._notes += pattern_cautions.of_facing(files, self._boresight, centres.points[0])
        self._notes += known_directions.notes(files, patterns[0], self.at())

    def _take_the_index(self, index: Index, patterns: list[Pattern]) -> None:
        if index.is_terminal and all(each.gives_gain for each in patterns):
            self.terminal_watts = tuple(each.incident_w for each in patterns)
        if index.touchstone is None:
            return
        if reason := why_unfit(index.touchstone, len(patterns), self._frequency_hz):
            self._notes.append(f"The Touchstone file of the index was not used. {reason}.")
        else:
            self.touchstone = index.touchstone

    def _checked(self, frequency_hz: float | None) -> list[Pattern]:
        patterns, count = self._files.at(frequency_hz), len(self._layout.positions)
        first = patterns[0]
        if len(patterns) not in (1, count) or (self._files.index and len(patterns) == 1):
            raise InputError(
                f"{self._files.name}: holds {len(patterns):,} patterns, and the layout has "
                f"{count:,} elements; give one pattern for each, in the layout's order, or one "
                "for all"
            )
        for each in patterns if len(patterns) > 1 else ():
            if not each.has_phase:
                raise InputError(
                    f"{each.name}: holds magnitudes without phases. The elements' fields add by "
                    "their phases, which coupling makes unequal, so a set needs complex fields; "
                    "export those, or name one file as the pattern of every element"
                )
            if each.grid != first.grid:
                raise InputError(
                    f"{each.name}: its grid of {each.grid} is not that of {first.name}, which is "
                    f"{first.grid}; export every element on one grid"
                )
            if each.samples.shape != first.samples.shape or each.program != first.program:
                raise InputError(
                    f"{each.name}: is not in the format of {first.name}, so their fields are not "
                    "on one scale; export every element alike"
                )
        return patterns

    def _positions(self, frequency_hz: float | None) -> Floats:
        if frequency_hz and self._frequency_hz and self.frequencies_hz:
            return self._layout.positions * (frequency_hz / self._frequency_hz)
        return self._layout.positions

    def _fitted(self, frequency_hz: float | None) -> tuple[PatternSpline, PhaseCentres]:
        held = self._files.held_frequency(frequency_hz)
        return _fitted(self._files, held, self._positions(frequency_hz).tobytes())

    def at(self, frequency_hz: float | None = None) -> Element | ElementSet:
        """At one of `frequencies_hz`. Each pattern's phase is referred to its element."""
        frequency_hz = frequency_hz or self._frequency_hz
        if frequency_hz not in self._built:
            self._built[frequency_hz] = self._placed(frequency_hz)
        return self._built[frequency_hz]

    def _placed(self, frequency_hz: float | None) -> Element | ElementSet:
        patterns, (spline, centres) = self._checked(frequency_hz), self._fitted(frequency_hz)
        positions = self._positions(frequency_hz)
        points = centres.points - positions if self._reference == ORIGIN else centres.points
        spread = np.linalg.norm((points - points.mean(axis=0)) @ centres.seen, axis=1).max()
        sampled = Sampled(
            spline,
            points,
            float(min(centres.size + 2 * spread, 100)) + 0.05,
            all(each.ground for each in patterns),
            _scales(patterns)[1],
            not patterns[0].has_phase,
        )
        element: Element | ElementSet
        if len(patterns) > 1:
            element = SampledSet(sampled)
        elif self._boresight is None:
            element = SampledElement(sampled)
        else:
            # Its neighbours' beams lie behind it, so the front alone would be of no use.
            blind = self._boresight == "+z" and known_directions.is_front_alone(spline.grid)
            own = sampled._replace(
                blind_behind=sampled.blind_behind or blind,
                extent=sampled.extent + 2 * float(np.linalg.norm(points)),
            )
            element = facing_outwards(SampledElement(own), positions, self._boresight)
        element.known = known_directions.known_region(
            self._files, patterns[0], element, self._coverage, positions
        )
        return element

    def check_known(self, asked: Requirements) -> None:
        """The coverage, the nulls and the notches must lie among the samples."""
        pattern = self._files.at(self._frequency_hz)[0]
        known_directions.check_known(self._files, pattern, self.at(), asked)

    def cautions(self, meter: ArrayMeter, weights: Complexes) -> list[str]:
        """Notes on the files, too coarse a sampling, and more power than was fed."""
        name = self._files.short_name
        return [
            *self._notes,
            *super().cautions(meter, weights),
            *pattern_cautions.of_the_power(name, meter, weights, self._reference != ORIGIN),
            *pattern_cautions.of_the_sampling(name, meter, weights, self._rounding),
        ]

    def __deepcopy__(self, memo: dict[int, Any]) -> "FileElements":
        return self

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_built": {}}


@functools.lru_cache(maxsize=3)  # a study builds its problem afresh for each run
def _fitted(
    files: PatternFiles, frequency_hz: float | None, positions: bytes
) -> tuple[PatternSpline, PhaseCentres]:
    patterns = files.at(frequency_hz)
    grid, samples = patterns[0].grid, [each.samples for each in patterns]
    guesses = np.frombuffer(positions).reshape(-1, 3) if len(patterns) > 1 else np.zeros((1, 3))
    if patterns[0].has_phase:
        centres = phase_centres(grid, samples, guesses)
    else:
        centres = phase_centres(grid, [np.sqrt(samples[0])], guesses)._replace(points=guesses)
    return PatternSpline(grid, samples, centres.points, _scales(patterns)[0]), centres


def _scales(patterns: list[Pattern]) -> tuple[Complexes, bool]:
    """The factor on each pattern, and whether it makes the power the realised gain."""
    if len(patterns) > 1 and patterns[0].program == HFSS:
        patterns = [each if each.gives_gain else each.fed_with(_HFSS_WATTS) for each in patterns]
    # Weights that are volts stand for the waves only if all sources have one resistance.
    alike = len({each.source_ohms for each in patterns}) == 1
    if not (alike and all(each.gives_gain for each in patterns)):
        patterns = [replace(each, scale=1.0, gives_gain=False) for each in patterns]
    return np.array([each.scale for each in patterns], complex), patterns[0].gives_gain


def _boresight(pattern: Pattern) -> str | None:
    """The axis along which a pattern looks, if it looks one way."""
    points = pattern.grid.directions()
    powers = np.sum(np.abs(pattern.samples) ** (2 if pattern.has_phase else 1), axis=2)
    shares = powers.astype(float)
    if not pattern.grid.is_cut:
        shares = shares * np.abs(direction(pattern.grid.theta.angles)[:, :1])
    middle = np.tensordot(shares, points, 2) / shares.sum()
    name = max(BORESIGHTS, key=lambda each: float(middle @ BORESIGHTS[each][0]))
    # A monopole's power is all on one side too, but it has a null along that axis.
    along = powers.ravel()[np.argmax(points @ BORESIGHTS[name][0])]
    directive = middle @ BORESIGHTS[name][0] > _DIRECTIVE and along > 0.1 * powers.max()
    return name if directive else None
