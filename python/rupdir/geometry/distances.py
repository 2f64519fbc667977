"""Distances from a rupture to sites."""

from dataclasses import dataclass

import numpy as np

from rupdir import threads
from rupdir._native import kernels
from rupdir.checks import Floats
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import Sites


@dataclass(frozen=True, eq=False)
class Distances:
    """What `distances` gives: arrays in km, with the shape of the sites.

    Attributes
    ----------
    r_rup : array
        To the rupture.
    r_jb : array
        To its projection on the ground.
    r_x : array
        GC2's T, which is positive on the hanging wall.
    r_y0 : array
        In GC2's U, beyond either end.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.distances(rupdir.example_rupture(), rupdir.Sites.from_xy([-3, 3], [40, 40])).r_x.round(3)
    array([-3.,  3.])
    """

    r_rup: Floats
    r_jb: Floats
    r_x: Floats
    r_y0: Floats


def distances(rupture: Rupture, sites: Sites, workers: int | None = None) -> Distances:
    """R_rup, R_JB, R_x and R_y0 from a rupture to sites at depth 0.

    Parameters
    ----------
    rupture : Rupture
    sites : Sites
        In the same kind of coordinates as the rupture.
    workers : int, optional
        The most threads to use; by default one for each core.

    Returns
    -------
    Distances

    Examples
    --------
    >>> import rupdir
    >>> result = rupdir.distances(rupdir.example_rupture(), rupdir.Sites.from_xy([3], [84]))
    >>> result.r_rup.round(3), result.r_y0.round(3)
    (array([5.]), array([4.]))
    """
    check_rupture(rupture)
    surface = rupture.surface
    x, y = surface.site_xy(sites, workers)
    gc2 = surface.trace.coordinates(x, y, workers)
    u_min, u_max = surface.trace.u_range
    return Distances(
        r_rup=distance_to(surface.pieces, x, y, workers),
        r_jb=distance_to(surface.pieces, x, y, workers, height=0),
        r_x=gc2.t,
        r_y0=np.abs(gc2.u - np.clip(gc2.u, u_min, u_max)),
    )


def distance_to(panels: Floats, x: Floats, y: Floats, workers: int | None = None, height: float = 1) -> Floats:
    """From sites at the ground surface to the nearest of some panels; with no height, to their projection."""
    result = np.empty(x.shape)
    east, north, flat = x.reshape(-1), y.reshape(-1), result.reshape(-1)

    def run(part: slice) -> None:
        kernels.least_distance(panels.T, height, east[part], north[part], flat[part])

    threads.over_sites(run, x.size, workers, len(panels))
    return result
