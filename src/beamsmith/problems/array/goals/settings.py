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
from beamsmith.problems.array.goals.programmes import Programmes
from beamsmith.problems.array.key_values import one_or_pair
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import MAX_POINTING_LOSS_DB
from beamsmith.problems.search_forms import Ranked

_SPARE_GAIN_DB = 0.3
_USUAL_DB = -35.0  # the level of a design whose rounding shows what the hardware can hold
_GUIDE_DEPTHS_DB = (
    10.0,
    22.0,
    34.0,
    46.0,
)  # below that rounding, of the guides for a generous edge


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
        return _lowest(fixed, continuous_optimum(fixed, job.methods, free.weights).weights, job)

    edge, bound, notes = free.edge_deg, free.bound_db, tuple[str, ...]()
    if asked.sll_db is None or free.notes:
        best = _lowest(meter.asking(asked.lowest_beyond(edge)), free.weights, job)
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
            f"do. The lowest found is {best.level_db:.1f} dB, with "
            f"sidelobes_from = {one_or_pair((round(edge[0], 2), round(edge[1], 2)))}, so a search "
            f"is likely to meet sll_db = {math.ceil(10 * best.level_db + 3) / 10:g}. "
            + ("A higher max_taper_loss_db" if control.codes is None else "Finer codes")
            + ", or more elements, would lower it.",
        )
    if control.codes is None or not control.tapers or free.spares:
        # So far from what can be set, the continuous optimum says nothing of what is possible.
        return Optimum(best.values, notes=notes)
    rounded_db = goals.programmes.ranked(_rounded(meter, free.weights), edge).level_db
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


def _lowest(fixed: ArrayMeter, free: Complexes, job: Job) -> Ranked:
    """The lowest sidelobes beyond the meter's edge, where `free` is the continuous optimum.

    If that is far below what the hardware can hold, it is a poor guide. Nearer edges are then
    searched in its place, and their designs are valid for this one.
    """
    if fixed.value("sll_db", free) > _USUAL_DB:
        return _annealed(fixed, free, job)
    programmes, edge = Programmes(fixed, job.methods, free), fixed.edge_of(free)

    def nearer(level_db: float) -> tuple[ArrayMeter, Complexes]:
        trial, answer = programmes.reaching(max(level_db, -90.0), 1.0, 0.01)
        if answer is None or trial.edge_deg[0] >= edge[0]:
            return fixed, free
        return trial.form.meter, trial.form.weights(answer.z)

    usual, guide = nearer(_USUAL_DB)
    rounded_db = usual.value("sll_db", _rounded(fixed, guide))
    if fixed.value("sll_db", free) > rounded_db - _GUIDE_DEPTHS_DB[1]:
        return _annealed(fixed, free, job)
    starts = dict(nearer(rounded_db - depth_db) for depth_db in _GUIDE_DEPTHS_DB)
    found = [_annealed(*start, job.part(0.5)).values for start in starts.items()]
    return min(fixed.ranked(np.array(found)), key=lambda each: each.rank)


def _rounded(meter: ArrayMeter, weights: Complexes) -> Complexes:
    """The nearest weights that the hardware can set."""
    control = meter.asked.control
    return np.asarray(control.weights(meter.beam, control.point(meter.beam, weights)[None])[0])


def _annealed(fixed: ArrayMeter, guide: Complexes, job: Job) -> Ranked:
    """The weights of the lowest sidelobes beyond the meter's edge."""
    beamformer = fixed.beam.beamformer
    form = ArraySettingForm(fixed, _states(fixed).lattice(fixed.beam), guide)
    best = job.methods.anneal(form, beamformer.values(guide), job.rng, job.effort, job.on_progress)
    return best._replace(values=beamformer.weights(best.values))


def _states(meter: ArrayMeter) -> States:
    assert isinstance(meter.asked.control, States)
    return meter.asked.control
