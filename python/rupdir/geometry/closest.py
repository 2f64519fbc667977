"""The closest point of a set of panels."""

import numpy as np

from rupdir._native import kernels
from rupdir.checks import Floats, Integers


def closest_points(panels: Floats, x: Floats, y: Floats, depth: Floats) -> tuple[Floats, Floats, Integers]:
    """For each point of three flat arrays: its distance to the panels, the closest point, and that point's panel."""
    if not x.size:
        return np.empty(0), np.empty((0, 3)), np.empty(0, np.intp)
    distance, closest, panel = kernels.closest_points(panels.T, x, y, depth)
    return distance, closest, panel.astype(np.intp) - 1


def closest_on_each(panels: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The distance from site i to panel i, and the closest point."""
    distance, closest = kernels.closest_on_each(panels.T, x, y)
    return distance, closest.T
