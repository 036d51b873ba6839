"""What pattern files state of their powers, frequency and names, held against all else."""

import numpy as np

from beamsmith._checks import shown
from beamsmith.formats.hfss_sources import source_key
from beamsmith.formats.patterns.hfss import HFSS
from beamsmith.formats.patterns.pattern import Pattern
from beamsmith.formats.patterns.pattern_files import PatternFiles
from beamsmith.formats.tables.units import engineering
from beamsmith.problems.array.spec.layout_keys import Layout

_POWER_DB = 1.0  # between a stated radiated power and that of the samples


def of_the_drives(files: PatternFiles, patterns: list[Pattern]) -> list[str]:
    """What was assumed of the power at each port, and whether the patterns bear out the files'."""
    name, first, notes = files.short_name, patterns[0], []
    if len(patterns) > 1 and first.program == HFSS and not all(p.gives_gain for p in patterns):
        notes.append(
            "The realised gain takes each port to have been fed with 1 W, as in a modal design of "
            "HFSS. For a terminal design it would be 20 dB higher; give its XML or JSON index."
        )
    metadata = files.index.metadata if files.index else None
    if metadata and metadata not in files.named:
        notes.append(f"{metadata.name} lists the files of {name}, and gave their incident powers.")
    if len(ohms := {each.source_ohms for each in patterns} - {None}) > 1:
        notes.append(
            f"The sources in {name} have {len(ohms)} different resistances, so the weights are "
            "volts and no incident waves, and the realised gain is not given."
        )
    for each in patterns:
        found = _radiated_share(each) if each.efficiency else None
        if each.efficiency and found and abs(np.log10(found / each.efficiency)) > _POWER_DB / 10:
            return [
                *notes,
                f"{each.path.name} is stated to radiate {each.efficiency:.3g} of its incident "
                f"power, and its samples add up to {found:.3g}. The realised gain may be out by "
                "that ratio; export the fields and the powers together.",
            ]
    return notes


def _radiated_share(pattern: Pattern) -> float | None:
    """Its mean realised gain, if it is sampled well over the sphere."""
    grid = pattern.grid
    if not all(grid.surrounded_poles) or max(grid.theta.step, grid.phi.step) > 15:
        return None
    theta, phi = np.radians(grid.theta.angles), np.radians(grid.phi.angles)
    widths = np.diff(phi, append=phi[0] + 2 * np.pi)
    rings = np.sum(np.abs(pattern.samples) ** 2, axis=2) @ widths
    return float(np.trapezoid(rings * np.sin(theta), theta) * abs(pattern.scale) ** 2 / (4 * np.pi))


def of_the_specification(
    files: PatternFiles, patterns: list[Pattern], layout: Layout, frequency_hz: float | None
) -> list[str]:
    """Where a frequency or a name in the files is not that of the specification."""
    name, notes = files.short_name, []
    headed = [each.headed_hz for each in patterns if each.headed_hz]
    for hertz in headed:
        if abs(hertz / (meant := frequency_hz or headed[0]) - 1) > 1e-3:
            notes.append(
                f"A heading in {name} says {engineering(hertz, 'Hz')}, and its pattern was used at "
                f"{engineering(meant, 'Hz')}."
            )
            break
    own = [source_key(each.port or each.label or "") for each in patterns]
    listed = [source_key(each) for each in layout.port_names or ()]
    if own != listed and sorted(own) == sorted(listed):
        place = next(i for i in range(len(own)) if own[i] != listed[i])
        notes.append(
            f"The layout disagrees with the patterns: its element {place + 1} is "
            f"{shown(listed[place])}, and that of {name} is {shown(own[place])}. They were paired "
            "in order, and not by name; sort the layout as the patterns are."
        )
    return notes
