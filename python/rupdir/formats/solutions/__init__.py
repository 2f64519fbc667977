"""Fault system solutions: subsections, and the ruptures that are made of them."""

import numpy as np

from rupdir.errors import InputError
from rupdir.formats.solutions import opensha, usgs
from rupdir.formats.solutions.bundle import Solution, open_bundle
from rupdir.geometry.geodesy import wrapped
from rupdir.paths import PathLike, as_path

__all__ = ["Solution", "read_solution"]


def read_solution(path: PathLike) -> Solution:
    """Read a solution or a rupture set in either layout, and check all of it."""
    with open_bundle(as_path(path)) as bundle:
        if bundle.has("rup_sections.bin") and not bundle.has(opensha.INDICES):
            raise InputError(
                "this is OpenSHA's old binary layout (rup_sections.bin); save it again with current OpenSHA"
            )
        in_usgs_layout = (bundle.has(usgs.RUPTURES) or bundle.has(usgs.SECTIONS)) and not bundle.has(opensha.SECTIONS)
        solution = usgs.read(bundle) if in_usgs_layout else opensha.read(bundle)
    rakes = solution.rakes
    rakes[:] = np.where(np.abs(rakes) > 180, wrapped(rakes), rakes)
    return solution
