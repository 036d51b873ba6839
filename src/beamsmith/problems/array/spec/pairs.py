"""What may be asked of on-off control, checked."""

from typing import Any

from beamsmith import _checks
from beamsmith.errors import InputError

_OBJECTIVES = {"n_on", "sll_db", "taper_loss_db"}


def checked_n_on(
    n_on: Any, control: str, n_elements: int, objectives: tuple[str, ...], has: set[str]
) -> int | None:
    """`n_on`, if the goal makes sense for the control. `has` holds the keys that were given."""
    if control != "on-off":
        if n_on is not None or "n_on" in objectives:
            raise InputError(
                f"control = {control!r} has no use for n_on; leave it out, or set "
                'control = "on-off"'
            )
        return None
    if "sidelobes_from" not in has:
        raise InputError(
            'control = "on-off" needs sidelobes_from, in degrees off the beam: with n_on for the '
            "lowest sidelobes, or with sll_db for the fewest elements"
        )
    if objectives and not {"sll_db"} < set(objectives) <= _OBJECTIVES:
        raise InputError(
            'control = "on-off" trades sll_db against n_on or taper_loss_db; write '
            'objectives = ["sll_db", "n_on"]'
        )
    if objectives and n_on is not None:
        raise InputError("a front varies the number of elements that are on; leave out n_on")
    if n_on is None and not objectives and "sll_db" not in has:
        raise InputError(
            'control = "on-off" needs n_on for the lowest sidelobes, sll_db for the fewest '
            'elements, or objectives = ["sll_db", "n_on"] for their front'
        )
    return None if n_on is None else _checks.integer("n_on", n_on, 2, n_elements)
