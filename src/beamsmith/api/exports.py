"""`--export`: the file of a design's excitation for a simulator."""

import logging
from typing import Any, NamedTuple

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.formats.designs import exports
from beamsmith.formats.designs.nec_cards import are_nec_ports
from beamsmith.formats.hfss_sources import TERMINAL_WATTS, are_terminals
from beamsmith.physics.design import Design
from beamsmith.problems.design_protocols import FixesLayout, JudgesDesigns
from beamsmith.problems.protocols import answers


class Hardware(NamedTuple):
    """What a simulator must know beside the weights."""

    port_names: tuple[str, ...] | None = None
    frequency_hz: float | None = None
    terminal_watts: tuple[float, ...] | None = None  # for one volt, in a terminal design of HFSS

    @classmethod
    def of(cls, problem: object, otherwise: "Hardware | None" = None) -> "Hardware":
        """What a problem knows, or else what a design's file said."""
        names, frequency_hz, _ = otherwise or cls()
        if answers(problem, JudgesDesigns):
            names, frequency_hz = problem.port_names or names, problem.frequency_hz or frequency_hz
        watts = problem.elements.terminal_watts if answers(problem, FixesLayout) else None
        return cls(names, frequency_hz, watts)


def export_name(program: Any, problem: object, hardware: Hardware) -> str:
    """The file that an export would write. One that cannot be made is refused."""
    program = _checks.choice("--export", program, exports.FILE_NAMES)
    if not (problem is None or (answers(problem, JudgesDesigns) and problem.has_one_excitation)):
        raise InputError("--export writes an array's one excitation, and this problem has none")
    if program == "cst" and hardware.frequency_hz is None:
        raise InputError(
            "--export cst gives positions in metres, so it needs a frequency: set frequency in a "
            'specification of kind = "array", or check the design with --frequency, --units and '
            "--export cst"
        )
    return exports.FILE_NAMES[program]


def check_export(program: Any, out: object, problem: object, hardware: Hardware) -> list[str]:
    """The files that `export` asks for, before any work is done."""
    if program is None:
        return []
    name = export_name(program, problem, hardware)
    if out is None:
        raise InputError(f"--export writes {name} into a folder; name one with --out")
    return [name]


def export_text(name: str, design: Design, hardware: Hardware) -> str:
    """The text of the file that `export_name` named."""
    names = hardware.port_names
    names = names if names and len(names) == len(design.weights) else None
    if name == exports.FILE_NAMES["cst"]:
        assert hardware.frequency_hz is not None
        return exports.cst_text(design, hardware.frequency_hz)
    if name == exports.FILE_NAMES["hfss"]:
        return exports.hfss_text(design, names, _terminal_watts(name, names, hardware))
    if not are_nec_ports(names):
        logging.getLogger("beamsmith").warning(
            f"{name} feeds element n at segment 1 of tag n, because no NEC output said where the "
            "sources are. Put your model's tags and segments in its cards."
        )
    return exports.nec_text(design, names)


def _terminal_watts(
    file: str, names: tuple[str, ...] | None, hardware: Hardware
) -> tuple[float, ...] | None:
    if names is None or not (hardware.terminal_watts or are_terminals(names)):
        return None
    logging.getLogger("beamsmith").warning(
        f"{file} holds the terminals' incident volts. In Edit Sources, choose Incident Voltage "
        "before you load it."
    )
    return hardware.terminal_watts or (TERMINAL_WATTS,) * len(names)
