"""SC08 (Spudich and Chiou, 2008): isochrone directivity for the NGA models of 2008. See docs/sc08.md."""

from itertools import pairwise

import numpy as np

from rupdir._native import kernels
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.closest import closest_points
from rupdir.geometry.hypocenters import PlacedHypocenters
from rupdir.geometry.rupture import Rupture
from rupdir.geometry.stacking import SAME_PLACE
from rupdir.geometry.strands import NEARLY_VERTICAL, area_vectors
from rupdir.geometry.surface import Surface
from rupdir.models.base import Adjustments, Model, run_kernel

GMMS = {"as6": "AS08", "ba6": "BA08", "cb6": "CB08", "cy6": "CY08"}  # in the order of the kernel's table
GREATEST_BEND = 0.5  # km; a surface that is this near its panels draws no notice


class SC08Model(Model):
    # The paper sets no upper limit, and its taper takes the adjustment to zero below M 5.6.
    magnitudes = (3.0, 10.0)
    depth_matters = True
    reach = 70.0
    one_even_strip_only = True

    def __init__(self, coefficients: str) -> None:
        self.code = list(GMMS).index(coefficients) + 1
        self.kernel = (3, self.code)
        self.name = f"sc08-{coefficients}"
        self.title = f"SC08 ({coefficients.upper()})"
        self.gmms = (GMMS[coefficients],)

    def check_rupture(self, rupture: Rupture, extrapolate: bool) -> None:
        super().check_rupture(rupture, extrapolate)
        if problem := _outside_model(rupture.surface):
            raise InputError(
                f"SC08 needs one connected chain of panels with common depths, but {problem}; bea20 takes any rupture"
            )
        surface = rupture.surface
        if surface.pieces is not surface.panels:
            bend = closest_points(surface.panels, *surface.pieces.reshape(-1, 3).T)[0].max()
            if bend > GREATEST_BEND:
                notice(f"SC08 takes the rupture straight from top to bottom, which is up to {bend:.1f} km off it")

    def evaluate(
        self,
        rupture: Rupture,
        placed: PlacedHypocenters,
        sites: tuple[Floats, Floats],
        periods: Floats,
        workers: int | None,
    ) -> Adjustments:
        panels, points, panel = rupture.surface.panels, placed.points, placed.panel
        if rupture.surface.pieces is not panels:
            _, points, panel = closest_points(panels, *points.T)
        # The kernel finds the closest points anew each time the hypocenters' panel changes.
        order = np.argsort(panel, kind="stable")
        hypocenters = (points[order].T, panel[order] + 1, placed.weights[order])
        arguments = (self.code, rupture.magnitude, rupture.rake, panels.T, *hypocenters)
        return run_kernel(kernels.sc08, arguments, len(order), 4 * len(panels), periods, sites, workers)


def _outside_model(surface: Surface) -> str | None:
    for a, b in pairwise(surface.strands):
        if max(np.linalg.norm(a.top[-1] - b.top[0]), np.linalg.norm(a.bottom[-1] - b.bottom[0])) > SAME_PLACE:
            return "this rupture has gaps or branches"
    panels = surface.panels
    if max(np.ptp(panels[:, :2, 2]), np.ptp(panels[:, 2:, 2])) > SAME_PLACE:
        return "this rupture's upper or lower depth changes along strike"
    if surface.panel_lengths.min() < 1e-6 or (panels[:, 3, 2] - panels[:, 0, 2]).min() < 1e-6:
        return "this rupture has a panel with no length or no height"
    vectors = area_vectors(panels)
    if (vectors[:, 2] > np.linalg.norm(vectors, axis=1) * np.sin(np.radians(NEARLY_VERTICAL))).any():
        return "this rupture's dip changes sides"
    return None
