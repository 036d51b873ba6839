"""The patterns in the output of NEC-2 or NEC-5, each for one volt at its own port."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from beamsmith.errors import InputError
from beamsmith.formats.nec_listing import BANNER, Source
from beamsmith.formats.patterns.nec_runs import Load, Run, pattern_tables
from beamsmith.formats.patterns.pattern import Pattern, Rows, joined_pattern

NEC = "NEC"

_ROUNDING = 6e-5  # of phases printed to 0.01 degrees, and sizes to five digits
_HOLD = "hold each idle port with an EX 0 card of 1e-15 volts"


def is_nec_output(text: str) -> bool:
    """Whether the text is NEC's listing."""
    return bool(re.search(f"{BANNER}|- RADIATION PATTERNS -", text[:20_000]))


def read_nec(path: Path, text: str) -> Iterator[Pattern]:
    """A pattern for each source and frequency, for one volt, in the order of the file."""
    tables: dict[tuple[object, ...], tuple[Run, list[Rows]]] = {}
    for run, rows in pattern_tables(path, text):
        driven = run.driven
        places = tuple((run.segment(each), each.segment, each.end) for each in driven)
        drive = tuple(each.volts / driven[0].volts for each in driven)
        key = run.frequency_hz, places, drive, run.loading, run.ground
        tables.setdefault(key, (run, []))[1].append(rows)
    if not tables:
        raise InputError(f"{path}: has no RADIATION PATTERNS; add an RP card and run NEC again")
    loadings = {(run.frequency_hz, run.loading) for run, _ in tables.values()}
    frequencies = {frequency for frequency, _ in loadings}
    for run, pieces in tables.values():
        if len(loadings) > len(frequencies):
            pattern = _pattern(path, replace(run, loads=()), pieces).noting(
                f"The loads in {path.name} change from one source to the next. Patterns add up to "
                "the array's only if every port keeps its load, driven or not."
            )
        else:
            pattern = _pattern(path, run, pieces)
        if len(run.driven) > 1 and len(tables) > len(frequencies):
            pattern = pattern.noting(
                f"A pattern in {path.name} has several sources at once. Its weight is the volts of "
                "the first, and the others keep their ratios to that."
            )
        yield pattern


def _pattern(path: Path, run: Run, pieces: list[Rows]) -> Pattern:
    source, *others = run.driven
    volts = {run.port(each): each.volts / source.volts for each in run.connections + run.sources}
    fed = [run.port(each) for each in run.driven]
    known = {
        "frequency_hz": run.frequency_hz,
        "ground": run.ground,
        "rounding": _ROUNDING,
        "fed_ports": tuple(fed),
        "idle_volts": {name: v for name, v in volts.items() if name not in fed and abs(v) > 1e-9},
    }
    if others:
        return joined_pattern(path, pieces, NEC, part=f"{len(fed)} sources", **known)
    feed = run.feed_m(source)
    pattern = joined_pattern(path, pieces, NEC, part=fed[0], port=fed[0], feed_m=feed, **known)
    ohms = sum((_ohms(load) for load in run.loads if _is_on(load, run, source)), 0.0)
    if ohms and fed[0] in map(run.port, run.connections):
        ohms, pattern = (
            0.0,
            pattern.noting(
                f"In {path.name} a line or a network is joined across a source, so the load on "
                "that segment is not the source's resistance. The realised gain is unknown."
            ),
        )
    pattern = replace(pattern, source_ohms=ohms)
    # The most that one peak volt can give, through that resistance.
    return pattern.fed_with(1 / (8 * ohms)) if ohms > 0 else pattern


def _is_on(load: Load, run: Run, source: Source) -> bool:
    """Whether a load lies at the source, and nowhere else."""
    tag, along, _ = run.segment(source)
    if (load.tag, abs(load.first)) not in ((tag, along), (0, source.segment)):
        return False
    if source.end:  # NEC-5 names an end of the segment, by its number or by a sign
        return source.end == (load.last or (1 if load.first < 0 else 2))
    return load.last in (0, load.first)


def _ohms(load: Load) -> float:
    """A lumped load's resistance. Its reactance belongs to the antenna, which it tunes."""
    in_series = load.kind in (0, 4) or (load.kind == 1 and not any(load.values[1:]))
    return load.values[0] if in_series else 0.0


def with_idle_ports_held(patterns: Sequence[Pattern]) -> list[Pattern]:
    """Each pattern for one volt at its own port, and none at the others.

    NEC shorts a plain segment that has no source, but leaves one that joins a network open. Its
    pattern then holds some of its neighbours' too, by the volts that the listing gives for them.
    """
    held = list(patterns)
    sets: dict[float | None, list[int]] = {}
    for place, pattern in enumerate(patterns):
        sets.setdefault(pattern.frequency_hz, []).append(place)
    for places in sets.values():
        members = [patterns[place] for place in places]
        ports = {name for each in members for name in each.fed_ports}
        if any(not ports.isdisjoint(each.idle_volts or ()) for each in members):
            for place, pattern in zip(places, _separated(members), strict=True):
                held[place] = pattern
    return held


def _separated(members: list[Pattern]) -> list[Pattern]:
    ports = [each.port or "" for each in members]
    volts = np.eye(len(ports)) + np.array(
        [[(each.idle_volts or {}).get(port, 0j) for port in ports] for each in members]
    )
    alike = all(each.port and each.grid == members[0].grid for each in members)
    if not alike or len(set(ports)) < len(ports) or (condition := np.linalg.cond(volts)) > 100:
        raise InputError(
            f"{members[0].path}: its idle ports are left open, as those behind a network are, so "
            f"its patterns do not add up to the array's; {_HOLD}, and run NEC again"
        )
    mixed = np.array([each.samples for each in members])
    samples = np.tensordot(np.linalg.inv(volts).astype(np.complex64), mixed, 1)
    return [
        replace(each, samples=own, rounding=each.rounding * condition).noting(
            f"The idle ports in {each.path.name} were left open, as those behind a network are, "
            "and must be held at 0 V for patterns to add up. The volts that it lists for them "
            f"were taken out, which costs digits; to avoid that, {_HOLD}."
        )
        for each, own in zip(members, samples, strict=True)
    ]
