"""The goals of an array that is set by codes, or by its phases alone. Annealing finds each."""

import math
from dataclasses import replace

import numpy as np

from beamsmith._types import Complexes
from beamsmith.problems.array.controls.control import matched_phasors
from beamsmith.problems.array.controls.states import States
from beamsmith.problems.array.forms.setting_form import ArraySettingForm
from beamsmith.problems.array.goals import searched
from beamsmith.problems.array.goals.continuous import ContinuousGoals
from beamsmith.problems.array.goals.continuous_optimum import continuous_optimum
from beamsmith.problems.array.goals.fronts import continuous_front
from beamsmith.problems.array.goals.job import Job, Optimum
from beamsmith.problems.array.key_values import one_or_pair
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import MAX_POINTING_LOSS_DB
from beamsmith.problems.search_forms import Ranked

_SPARE_GAIN_DB = 0.3


def best_setting(meter: ArrayMeter, job: Job) -> Optimum:
    """The best that was found. It leans, or gives up more gain, only if a limit needs that."""
    strict = _pointing(meter)
    if strict.beam.grating_lobes.mirrored and not _states(meter).tapers:
        # The mirror beam sets the level whatever is spent on the other lobes, so keep the gain.
        cap_db = min(_least_loss_db(meter) + _SPARE_GAIN_DB, meter.asked.max_taper_loss_db)
        strict = meter.asking(replace(strict.asked, max_taper_loss_db=cap_db))

    def missed_db(found: Optimum) -> float:
        fixed = meter.asked.lowest_beyond(meter.edge_of(found.weights))
        return meter.asking(fixed).ranked(found.weights[None])[0].missed_db

    best = _best_setting(strict, job)
    if strict.asked != meter.asked and missed_db(best):
        return min(best, _best_setting(meter, job), key=missed_db)
    if strict.value("pointing_loss_db", best.weights) > strict.asked.pointing.limit_db:
        return replace(best, bound_db=None)  # that is for weights which point better
    return best


def _pointing(meter: ArrayMeter) -> ArrayMeter:
    """Without the key, a search holds the beam as closely as continuous weights do."""
    asked = meter.asked
    if not asked.control.steers or asked.max_pointing_loss_db:
        return meter
    return meter.asking(replace(asked, max_pointing_loss_db=MAX_POINTING_LOSS_DB))


def _least_loss_db(meter: ArrayMeter) -> float:
    """Of phase codes alone: sweep one common phase, and round."""
    beam, codes = meter.beam, _states(meter).codes
    assert codes is not None
    turned = np.outer(np.exp(1j * np.linspace(0, np.pi, 181)), matched_phasors(beam))
    weights = beam.beamformer.weights(codes.rounded(turned))
    return meter.value("taper_loss_db", weights[beam.reference(weights).argmax()])


def _best_setting(meter: ArrayMeter, job: Job) -> Optimum:
    """With the bound of continuous weights."""
    control, free = _states(meter), continuous_optimum(meter, job.methods)
    assert free.edge_deg is not None
    asked = replace(meter.asked, spare_grating_lobes=free.spares)
    meter = meter.asking(asked)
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
    if not (notes or free.spares) and asked.sll_db is not None and best.level_db > asked.sll_db:
        notes = (
            f"No setting was found that meets {asked.sll_db:g} dB, though continuous weights "
            f"do. The lowest found is {math.ceil(10 * best.level_db + 3) / 10:g} dB, with "
            f"sidelobes_from = {one_or_pair((round(edge[0], 2), round(edge[1], 2)))}. "
            + ("A higher max_taper_loss_db" if control.codes is None else "Finer codes")
            + ", or more elements, would lower it.",
        )
    if control.codes is None or not control.tapers or free.spares:
        # So far from what can be set, the continuous optimum says nothing of what is possible.
        return Optimum(best.values, notes=notes)
    beamformer = meter.beam.beamformer
    rounded = beamformer.weights(control.codes.rounded(beamformer.values(free.weights)))
    rounded_db = goals.programmes.ranked(rounded, edge).level_db
    return Optimum(best.values, bound, free.covers, notes, edge, rounded_db)


def front_of_settings(meter: ArrayMeter, job: Job) -> list[Complexes]:
    """A setting near each design of the continuous front."""
    meter = _pointing(meter)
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
