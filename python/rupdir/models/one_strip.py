"""What the models share that follow a path over one connected chain of panels."""

from itertools import pairwise

import numpy as np

from rupdir.errors import InputError, notice
from rupdir.geometry.closest import closest_points
from rupdir.geometry.rupture import Rupture
from rupdir.geometry.stacking import SAME_PLACE
from rupdir.geometry.strands import NEARLY_VERTICAL, area_vectors
from rupdir.geometry.surface import Surface
from rupdir.models.base import Model

GREATEST_BEND = 0.5  # km; a surface that is this near its panels draws no notice


class OneStripModel(Model):
    one_even_strip_only = True
    depth_matters = True
    reach = 70.0
    method: str  # its name in messages

    def check_rupture(self, rupture: Rupture, extrapolate: bool) -> None:
        super().check_rupture(rupture, extrapolate)
        surface = rupture.surface
        if problem := _outside_model(surface):
            raise InputError(
                f"{self.method} needs one connected chain of panels with common depths, but {problem}; "
                "bea20 takes any rupture"
            )
        if surface.pieces is not surface.panels:
            bend = closest_points(surface.panels, *surface.pieces.reshape(-1, 3).T)[0].max()
            if bend > GREATEST_BEND:
                notice(f"{self.method} takes the rupture straight from top to bottom, up to {bend:.1f} km off it")


def _outside_model(surface: Surface) -> str | None:
    for a, b in pairwise(surface.strands):
        if max(np.linalg.norm(a.top[-1] - b.top[0]), np.linalg.norm(a.bottom[-1] - b.bottom[0])) > SAME_PLACE:
            return "this rupture has gaps or branches, across which its authors define no path"
    panels = surface.panels
    if max(np.ptp(panels[:, :2, 2]), np.ptp(panels[:, 2:, 2])) > SAME_PLACE:
        return "this rupture's upper or lower depth changes along strike"
    if surface.panel_lengths.min() < 1e-6 or (panels[:, 3, 2] - panels[:, 0, 2]).min() < 1e-6:
        return "this rupture has a panel with no length or no height"
    vectors = area_vectors(panels)
    if (vectors[:, 2] > np.linalg.norm(vectors, axis=1) * np.sin(np.radians(NEARLY_VERTICAL))).any():
        return "this rupture's dip changes sides"
    return None
