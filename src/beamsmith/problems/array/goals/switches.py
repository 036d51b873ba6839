"""The goals of an array whose channels are on or off. Tabu search finds each."""

import math
from dataclasses import replace

import numpy as np

from beamsmith._types import Complexes
from beamsmith.physics.spatial.peak_meter import FINE
from beamsmith.problems.array.controls.on_off import OnOff
from beamsmith.problems.array.goals import searched
from beamsmith.problems.array.goals.counts import Counts
from beamsmith.problems.array.goals.edges import Edges
from beamsmith.problems.array.goals.job import Job, Optimum
from beamsmith.problems.array.goals.thinning import Thinner
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.search_forms import Ranked

_STRONG_COPY_DB = -10.0
_FRONT_EDGES = 10
_FRONT_LEVELS_DB = (-5.0, -35.0)  # the span of the Chebyshev beams whose edges a front tries


def best_switches(meter: ArrayMeter, job: Job) -> Optimum:
    """The lowest sidelobes, the narrowest beam, or the fewest channels."""
    true, meter = meter, _sparing(meter)
    asked, sll_db = meter.asked, meter.asked.sll_db
    if asked.edge_deg is None:
        assert sll_db is not None
        best = searched.narrowest(meter, job, _lowest, Edges(meter).likely(sll_db) / 1.2)
    elif asked.goal == ("n_on",):
        assert sll_db is not None
        best = Counts(meter.asking(asked.lowest_beyond(asked.edge_deg)), job).fewest(sll_db)
    else:
        best = _lowest(meter.asking(asked.lowest_beyond(asked.edge_deg)), job)
    return Optimum(best.values, notes=_mends(true, best.values))


def front_of_switches(meter: ArrayMeter, job: Job) -> list[Complexes]:
    """Designs at many counts, at many edges, or both."""
    asked, edges, found = _sparing(meter).asked, [meter.region.edge_deg], []
    if asked.free_edge:
        shape = Edges(meter)
        first, last = map(shape.likely, _FRONT_LEVELS_DB)
        last = last if asked.edge_deg is None else asked.edge_deg[0]
        scales = np.unique(np.linspace(min(first, last), last, _FRONT_EDGES))
        edges = [shape.at(scale) for scale in scales.tolist()]
    for done, edge in enumerate(edges, start=1):
        assert edge is not None
        fixed = meter.asking(asked.lowest_beyond(edge))
        part = job.part(2 / len(edges)) if asked.free_edge else job
        if _n_on(meter) or {"n_on", "taper_loss_db"}.isdisjoint(asked.objectives):
            found.append(_lowest(fixed, part))
        else:
            found += Counts(fixed, part).front(asked.objectives, asked.sll_db)
        job.on_progress(done / len(edges))
    return [each.values for each in found]


def _sparing(meter: ArrayMeter) -> ArrayMeter:
    """No choice of elements lowers a strong copy of the beam, so the other lobes decide."""
    strong = meter.beam.grating_lobes.levels_db.max(initial=-math.inf) > _STRONG_COPY_DB
    return meter.asking(replace(meter.asked, spare_grating_lobes=bool(strong)))


def _lowest(fixed: ArrayMeter, job: Job) -> Ranked:
    n_on = _n_on(fixed)
    return Counts(fixed, job).lowest() if n_on is None else Thinner(fixed, job).lowest(n_on)


def _n_on(meter: ArrayMeter) -> int | None:
    assert isinstance(meter.asked.control, OnOff)
    return meter.asked.control.n_on


def _mends(meter: ArrayMeter, weights: Complexes) -> tuple[str, ...]:
    """What would mend a design that misses."""
    values, count, notes = meter.values(weights[None], FINE), np.count_nonzero(weights), []
    missed = {
        each.constraint for each in meter.limited if each.value(values)[0] > each.limit + 1e-6
    }
    if any(each.zones() for each in missed):
        notes.append(
            "No choice of elements was found that is deep enough at every null and notch. One "
            f"element moves the pattern by {-20 * math.log10(count):.0f} dB, so much deeper "
            "levels are met only by chance. Raise null_depth_db or the notch's level, or set "
            'control = "amplitude".'
        )
    if (loss_db := values["taper_loss_db"][0, 0]) > meter.asked.max_taper_loss_db + 1e-6:
        notes.append(
            f"With {count:,} of {len(weights):,} elements on, the taper loss is "
            f"{loss_db:.2f} dB. Leave out max_taper_loss_db, or raise n_on."
        )
    if (level_db := values["sll_db"][0, 0]) > (meter.asked.sll_db or math.inf):
        notes.append(
            f"The lowest level found is {math.ceil(100 * level_db) / 100:g} dB, with "
            f"{count:,} elements on. That is no proof. A larger layout, or "
            'control = "amplitude", goes lower.'
        )
    return tuple(notes)
