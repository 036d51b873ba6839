"""A linear design as `check` reads it."""

from beamsmith.formats.designs.design_table import as_line
from beamsmith.formats.designs.elements import read_elements


def read_design(path, **options):
    return as_line(read_elements(path, **options))[0]
