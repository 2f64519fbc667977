"""SC08 (Spudich and Chiou, 2008): isochrone directivity for the NGA models of 2008. See docs/sc08.md."""

import numpy as np

from rupdir.geometry.closest import closest_points
from rupdir.geometry.hypocenters import PlacedHypocenters
from rupdir.geometry.rupture import Rupture
from rupdir.models.one_strip import OneStripModel

GMMS = {"as6": "AS08", "ba6": "BA08", "cb6": "CB08", "cy6": "CY08"}  # in the order of the kernel's table


class SC08Model(OneStripModel):
    method = "SC08"
    # The paper sets no upper limit, and its taper takes the adjustment to zero below M 5.6.
    magnitudes = (3.0, 10.0)
    own_gmm_only = True
    part_names = ("r_rup", "s", "d", "idp", "f_dist")

    def __init__(self, coefficients: str) -> None:
        self.kernel = (3, list(GMMS).index(coefficients) + 1)
        self.name = f"sc08-{coefficients}"
        self.title = f"SC08 ({coefficients.upper()})"
        self.gmms = (GMMS[coefficients],)

    def arguments(self, rupture: Rupture, placed: PlacedHypocenters) -> tuple[object, ...]:
        panels, points, panel = rupture.surface.panels, placed.points, placed.panel
        if rupture.surface.pieces is not panels:
            _, points, panel = closest_points(panels, *points.T)
        # The kernel finds the closest points anew each time the hypocenters' panel changes.
        order = np.argsort(panel, kind="stable")
        return super().arguments(rupture, PlacedHypocenters(points[order], panel[order], placed.weights[order]))
