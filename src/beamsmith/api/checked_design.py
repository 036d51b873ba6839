"""The design that `check` was given, in a file or from Python, in the form to measure."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_APERTURE, MAX_ELEMENTS
from beamsmith.errors import InputError, NeedsFrequency
from beamsmith.formats.designs.design_table import as_line
from beamsmith.formats.designs.elements import Elements, read_elements
from beamsmith.formats.designs.nec_cards import are_nec_ports
from beamsmith.formats.designs.options import SpacingNote
from beamsmith.formats.hfss_sources import source_key
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.layouts import nearest
from beamsmith.physics.spatial.sampled_elements import SampledSet
from beamsmith.problems.array.analysis.geometry import PLACED_WITHIN
from beamsmith.problems.design_protocols import FixesLayout, MeasuresInSpace
from beamsmith.problems.protocols import answers

_NEAR_A_PATTERN = 0.05  # wavelengths


def elements_in(path: Path, problem: object, **options: Any) -> Elements:
    """The file's elements. An `array` specification supplies a frequency that the flags lack."""
    if answers(problem, MeasuresInSpace):
        options["shared_positions"] = True
        try:
            return read_elements(path, **options)
        except NeedsFrequency:
            if problem.frequency_hz is None:
                raise
            options["frequency_hz"] = problem.frequency_hz
    return read_elements(path, **options)


def elements_of(design: Design, has_positions: bool = True) -> Elements:
    """A `Design`'s elements. Its positions are along x, or rows of x, y and perhaps z."""
    try:
        given, weights = np.array(design.positions, float), np.array(design.weights, complex)
    except (TypeError, ValueError) as error:
        raise InputError(f"a Design's positions and weights must be numbers: {error}") from None
    if weights.ndim != 1 or given.shape not in [
        weights.shape,
        *((len(weights), n) for n in (1, 2, 3)),
    ]:
        raise InputError(
            "a Design has one weight for each position, which is x or a row of x, y, z; "
            f"got shapes {given.shape} and {weights.shape}"
        )
    if not (np.isfinite(given).all() and np.isfinite(weights).all() and weights.any()):
        raise InputError("the positions and weights must be finite, and not all weights 0")
    positions = np.zeros((len(weights), 3))
    positions[:, : given.size // len(weights)] = given.reshape(len(weights), -1)
    aperture = np.ptp(positions, axis=0).max()
    if not (2 <= len(weights) <= MAX_ELEMENTS and 0 < aperture <= MAX_APERTURE):
        raise InputError(
            f"an array has from 2 to {MAX_ELEMENTS:,} elements, over at most {MAX_APERTURE:,.0f} "
            f"wavelengths; got {len(weights):,} over {aperture:g}"
        )
    return Elements(positions, weights, has_positions, None, None, ())


def design_for(elements: Elements, problem: object, spaced: bool) -> tuple[Design, list[str]]:
    """The design, and notes for the user. A line has one coordinate, unless it is held to `array`.

    `spaced` says that the user gave a spacing, for a file without positions.
    """
    if answers(problem, FixesLayout):
        if not (elements.has_positions or spaced):
            elements = _on_the_layout(_in_the_ports_order(elements, problem), problem)
        design, notes = _in_the_layouts_order(elements, problem)
        return design, [*elements.notes, *notes]
    if answers(problem, MeasuresInSpace):
        if not (elements.has_positions or spaced):
            raise InputError("placement checks where the elements are; give columns x and y")
        return Design(elements.positions, elements.weights), list(elements.notes)
    if line := as_line(elements):
        return line
    if problem is not None:
        raise InputError('the layout is not a line; hold it to a specification of kind = "array"')
    return Design(elements.positions, elements.weights), list(elements.notes)


def names_of(design: Design, elements: Elements) -> tuple[str, ...] | None:
    """The file's names in the order of the design, which may have sorted its elements."""
    if elements.names is None or len(elements.names) != len(design.weights):
        return None
    if np.array_equal(design.weights, elements.weights):
        return elements.names
    if line := as_line(replace(elements, weights=np.arange(len(elements.names), dtype=complex))):
        order = line[0].weights.real.astype(int)
        if np.array_equal(design.weights, elements.weights[order]):
            return tuple(elements.names[i] for i in order)
    return None


def _in_the_ports_order(elements: Elements, problem: FixesLayout) -> Elements:
    """Weights that name their ports go to those ports, in whatever order the file lists them."""
    if elements.names is None or problem.port_names is None:
        return elements
    given, ports = (
        [source_key(name) for name in each] for each in (elements.names, problem.port_names)
    )
    both_nec = are_nec_ports(given) and are_nec_ports(ports)
    strangers = sorted(set(given) - set(ports))
    if strangers and (both_nec or len(strangers) < len(given)):
        raise InputError(
            f"the file drives {shown(strangers[0])}, which is none of the specification's ports, "
            f"such as {shown(ports[0])}; use their names"
        )
    if strangers or len(set(ports)) < len(ports):
        return elements
    if len(set(given)) < len(given):
        raise InputError("the file names one port twice; give each once")
    if len(given) < len(ports) and not both_nec:
        return elements  # and the count is refused
    weights = dict(zip(given, elements.weights, strict=True))
    if elements.in_volts and (watts := problem.elements.terminal_watts):
        shares = np.sqrt(np.array(watts) / max(watts))  # of a volt's wave, by the port's impedance
        weights = {name: weights[name] * share for name, share in zip(ports, shares, strict=True)}
    unfed = [f"{len(ports) - len(given)} port(s) have no EX card, and were left unfed."]
    return replace(
        elements,
        positions=np.zeros((len(ports), 3)),
        weights=np.array([weights.get(name, 0) for name in ports], complex),
        names=problem.port_names,
        notes=(*elements.notes, *unfed * (len(given) < len(ports))),
    )


def _on_the_layout(elements: Elements, problem: FixesLayout) -> Elements:
    """Weights without positions take the specification's."""
    positions = problem.layout.positions
    columns, rows = (len(np.unique(each.round(9))) for each in elements.positions.T[:2])
    width = int(np.argmax(np.append(np.diff(positions[:, 0]) < 0, True))) + 1
    if len(positions) != len(elements.weights) or (
        rows > 1 and problem.antenna.flat and columns != width
    ):
        shape = f"{rows} rows of {columns}" if rows > 1 else f"{len(elements.weights):,}"
        raise InputError(
            f"the design has {shape} weights and no positions, and the layout has "
            f"{len(positions):,} elements{f' in rows of {width} along x' if rows > 1 else ''}; "
            "give one weight for each, in its order"
        )
    unused = "The file speaks of a spacing, but its weights were put on the specification's layout."
    notes = (unused if isinstance(note, SpacingNote) else note for note in elements.notes)
    return replace(elements, positions=positions, notes=tuple(notes))


def _in_the_layouts_order(elements: Elements, problem: FixesLayout) -> tuple[Design, list[str]]:
    """On the layout itself if every element is within rounding of one of its places. And notes.

    Simulated elements cannot move, so weights for nearly their places are weights for them.
    """
    centred, layout = elements.positions - elements.positions.mean(axis=0), problem.antenna.centred
    within = _NEAR_A_PATTERN if isinstance(problem.antenna.element, SampledSet) else PLACED_WITHIN
    if len(centred) == len(layout):
        for order in (np.arange(len(layout)), nearest(centred, layout)[1]):
            error = np.linalg.norm(centred[order] - layout, axis=1).max()
            if error <= within and len(np.unique(order)) == len(order):
                moved = (
                    f"The design's positions are up to {error:.2g} wavelengths from those of the "
                    "patterns. Each weight was given to the element nearest to it."
                )
                design = Design(problem.layout.positions, elements.weights[order])
                return design, [moved] * bool(error > PLACED_WITHIN)
    return Design(elements.positions, elements.weights), []
