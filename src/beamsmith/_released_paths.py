"""Keeps the module paths of earlier releases importable, because their pickles name them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "formats.cells": "formats.tables.cells",
    "formats.complex_columns": "formats.tables.complex_columns",
    "formats.design": "formats.designs.design_table",
    "formats.dipole_model": "formats.fields.dipole_model_file",
    "formats.field_exports": "formats.fields.field_exports",
    "formats.field_table": "formats.fields.field_table",
    "formats.impedance_table": "formats.impedance.impedance_table",
    "formats.near_field": "formats.fields.near_field_file",
    "formats.numerals": "formats.tables.numerals",
    "formats.spice": "formats.impedance.spice",
    "formats.table": "formats.tables.table",
    "formats.text": "formats.tables.text",
    "formats.touchstone": "formats.impedance.touchstone",
    "formats.units": "formats.tables.units",
    "physics.circuit_guess": "physics.circuit.first_guesses",
    "physics.coverage": "physics.dipoles.sampled_directions",
    "physics.curve": "physics.linear.quintic_pattern",
    "physics.dipole_kernels": "physics.dipoles.field_kernels",
    "physics.dipole_moments": "physics.dipoles.moment_solver",
    "physics.dual_beam": "physics.linear.dual_beam_figures",
    "physics.lattice": "physics.linear.dual_beam_annealing",
    "physics.lobes": "physics.linear.main_lobe",
    "physics.mask_cost": "physics.linear.mask_cost",
    "physics.near_field": "physics.dipoles.near_field",
    "physics.pattern": "physics.linear.pattern",
    "physics.pieces": "physics.linear.lobe_gradients",
    "physics.resonance": "physics.circuit.resonances",
    "physics.sidelobes": "physics.linear.sidelobe_meter",
    "physics.sweep": "physics.circuit.impedance_sweep",
    "physics.symmetric": "physics.linear.symmetric_levels",
    "problems.amplitude_convex": "problems.amplitude.convex_form",
    "problems.angles": "problems.linear.angles",
    "problems.array.element_keys": "problems.array.elements.element_keys",
    "problems.array.file_elements": "problems.array.elements.file_elements",
    "problems.array.layout_keys": "problems.array.spec.layout_keys",
    "problems.array.port_keys": "problems.array.spec.port_keys",
    "problems.array.requirements": "problems.array.spec.requirements",
    "problems.beam": "problems.linear.beam",
    "problems.circuit_variables": "problems.circuit.variables",
    "problems.dipole_warnings": "problems.dipoles.model_warnings",
    "problems.dual_beam_search": "problems.dual_beam.smooth_form",
    "problems.mask_forms": "problems.mask.convex_form",
    "problems.power": "problems.linear.power_cost",
    "problems.structure": "problems.forms",
    "problems.symmetric": "problems.linear.symmetric_problem",
    "problems.symmetric_smooth": "problems.linear.symmetric_form",
    "report.circuit_plots": "report.fits.circuit_plots",
    "report.dipole_plots": "report.fits.dipole_plots",
    "report.excitation": "report.arrays.excitation",
    "report.patterns": "report.arrays.patterns",
    "report.study_page": "report.study.page",
    "report.study_patterns": "report.study.best_patterns",
    "report.study_plots": "report.study.plots",
    "report.study_tables": "report.study.tables",
    "solvers.dipole_fit": "api.dipoles.held_out_fit",
    "solvers.linear": "solvers.linear_programme",
    "solvers.local": "solvers.local_search",
    "solvers.run": "solvers.counted_run",
    "solvers.solution": "api.solution",
    "solvers.solve": "api.solve",
    "solvers.yardsticks": "yardsticks",
    "study.job": "study.run_request",
    "study.local": "study.local_workers",
    "study.perform": "study.worker_loop",
    "study.running": "study.comparison",
    "study.sample": "study.series_summary",
}


class _MovedModules:
    """An import hook. It comes last, so it is asked only for modules that do not exist."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        moved = name.startswith("beamsmith.") and name.removeprefix("beamsmith.") in _MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = import_module(f"beamsmith.{_MOVED[module.__name__.removeprefix('beamsmith.')]}")
        vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})


def install() -> None:
    """Add the hook, once."""
    if not any(isinstance(finder, _MovedModules) for finder in sys.meta_path):
        sys.meta_path.append(_MovedModules())
