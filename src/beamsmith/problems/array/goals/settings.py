"""The goals of an array that is set by codes, or by its phases alone. Annealing finds each."""

import math

import numpy as np

from beamsmith._types import Complexes
from beamsmith.problems.array.controls.states import States
from beamsmith.problems.array.forms.setting_form import ArraySettingForm
from beamsmith.problems.array.goals import searched
from beamsmith.problems.array.goals.continuous import ContinuousGoals
from beamsmith.problems.array.goals.continuous_optimum import continuous_optimum
from beamsmith.problems.array.goals.fronts import continuous_front
from beamsmith.problems.array.goals.job import Job, Optimum
from beamsmith.problems.array.key_values import one_or_pair
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.search_forms import Ranked


def best_setting(meter: ArrayMeter, job: Job) -> Optimum:
    """The best that was found, with the bound of continuous weights."""
    asked, control, free = meter.asked, _states(meter), continuous_optimum(meter, job.methods)
    assert free.edge_deg is not None
    goals = ContinuousGoals(meter, job.methods, free.weights)

    def search(fixed: ArrayMeter, job: Job) -> Ranked:
        return _annealed(fixed, continuous_optimum(fixed, job.methods, free.weights).weights, job)

    edge, bound, notes = free.edge_deg, free.bound_db, tuple[str, ...]()
    if asked.sll_db is None or free.notes:
        best = _annealed(meter.asking(asked.lowest_beyond(edge)), free.weights, job)
        bound = bound if asked.sll_db is None else None
        notes = tuple(f"With continuous weights: {each}" for each in free.notes)
    elif asked.edge_deg is None:
        best = searched.narrowest(meter, job, search, edge[0])
        edge = meter.edge_of(best.values)
        bound = goals.lowest(edge).bound_db if best.level_db <= asked.sll_db else None
    else:
        best = searched.highest_gain(meter, job, search, meter.value("taper_loss_db", free.weights))
    if not notes and asked.sll_db is not None and best.level_db > asked.sll_db:
        notes = (
            f"No setting was found that meets {asked.sll_db:g} dB, though continuous weights "
            f"do. The lowest found is {math.ceil(10 * best.level_db + 3) / 10:g} dB, with "
            f"sidelobes_from = {one_or_pair((round(edge[0], 2), round(edge[1], 2)))}. "
            + ("A higher max_taper_loss_db" if control.codes is None else "Finer codes")
            + ", or more elements, would lower it.",
        )
    if control.codes is None or not control.tapers:
        # So far from equal amplitudes, the continuous optimum says nothing of what is possible.
        return Optimum(best.values, notes=notes)
    beamformer = meter.beam.beamformer
    rounded = beamformer.weights(control.codes.rounded(beamformer.values(free.weights)))
    rounded_db = goals.programmes.ranked(rounded, edge).level_db
    return Optimum(best.values, bound, free.covers, notes, edge, rounded_db)


def front_of_settings(meter: ArrayMeter, job: Job) -> list[Complexes]:
    """A setting near each design of the continuous front."""
    asked, free = meter.asked, continuous_front(ContinuousGoals(meter, job.methods))
    caps = np.full(len(free), asked.max_taper_loss_db)
    if "taper_loss_db" in asked.objectives:
        losses = np.array([meter.value("taper_loss_db", each) for each in free]) + 0.05
        # Phases alone lose far more gain than a taper does, so their caps spread up to the limit.
        caps = np.minimum(losses, caps) if _states(meter).tapers else caps * losses / losses.max()
    found = []
    for weights, cap_db in zip(free, caps.tolist(), strict=True):
        fixed = asked.lowest_beyond(meter.edge_of(weights), max_taper_loss_db=cap_db)
        found.append(_annealed(meter.asking(fixed), weights, job.part(3 / len(free))).values)
        job.on_progress(len(found) / len(free))
    return found


def _annealed(fixed: ArrayMeter, guide: Complexes, job: Job) -> Ranked:
    """The weights of the lowest sidelobes beyond the meter's edge."""
    beamformer = fixed.beam.beamformer
    form = ArraySettingForm(fixed, _states(fixed).lattice(fixed.beam), guide)
    best = job.methods.anneal(form, beamformer.values(guide), job.rng, job.effort, job.on_progress)
    return best._replace(values=beamformer.weights(best.values))


def _states(meter: ArrayMeter) -> States:
    assert isinstance(meter.asked.control, States)
    return meter.asked.control
