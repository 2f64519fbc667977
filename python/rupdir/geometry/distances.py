"""Distances from a rupture to sites."""

from dataclasses import dataclass

import numpy as np

from rupdir import threads
from rupdir.checks import Floats
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import Sites
from rupdir.geometry.surface import closest_points


@dataclass(frozen=True, eq=False)
class Distances:
    """In km, with the shape of the sites."""

    r_rup: Floats  # to the rupture
    r_jb: Floats  # to its projection on the ground
    r_x: Floats  # GC2's T: positive on the hanging wall
    r_y0: Floats  # in GC2's U, beyond either end


def distances(rupture: Rupture, sites: Sites, workers: int | None = None) -> Distances:
    """R_rup, R_JB, R_x and R_y0."""
    check_rupture(rupture)
    surface = rupture.surface
    x, y = surface.site_xy(sites, workers)
    gc2 = surface.trace.coordinates(x, y, workers)
    u_min, u_max = surface.trace.u_range
    return Distances(
        r_rup=distance_to(surface.pieces, x, y, workers),
        r_jb=distance_to(surface.pieces * [1, 1, 0], x, y, workers),
        r_x=gc2.t,
        r_y0=np.abs(gc2.u - np.clip(gc2.u, u_min, u_max)),
    )


def distance_to(panels: Floats, x: Floats, y: Floats, workers: int | None = None) -> Floats:
    """From sites at the ground surface to the nearest of some panels."""
    result = np.empty(x.shape)
    east, north, flat = x.reshape(-1), y.reshape(-1), result.reshape(-1)

    def run(part: slice) -> None:
        flat[part] = closest_points(panels, east[part], north[part], np.zeros(len(flat[part])))[0]

    threads.over_sites(run, x.size, workers, len(panels))
    return result
