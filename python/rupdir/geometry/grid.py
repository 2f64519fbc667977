"""Regular grids of sites, for maps."""

from collections.abc import Callable

import numpy as np

from rupdir import checks
from rupdir.checks import Floats, Mask
from rupdir.errors import InputError
from rupdir.geometry.geodesy import EARTH_RADIUS, check_lonlat
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import Sites

MAX_GRID_SITES = 25_000_000
MARGIN = 105.0  # km; the models reach 80 km in GC2's terms, which is farther on the map outside a bend
WIDEST_MARGIN, PROBE_SPACING = 400.0, 5.0  # km
KM_PER_DEGREE = np.radians(EARTH_RADIUS)


def grid_around(rupture: Rupture, spacing: float | None = None, margin: float = MARGIN) -> Sites:
    """Sites on a map grid around a rupture.

    The grid is regular in the rupture's own coordinates: km, or longitude and latitude.

    Parameters
    ----------
    rupture : Rupture
    spacing : float, optional
        About how far apart the sites are, in km. By default the longer side has 300 to 750 points.
    margin : float
        How far the grid reaches beyond the rupture, from 0 to 5,000 km.

    Returns
    -------
    Sites
        Of shape (rows, columns), from south to north and from west to east; at most 25,000,000. Across the
        antimeridian the longitudes run on past 180.

    Examples
    --------
    >>> import rupdir
    >>> grid = rupdir.grid_around(rupdir.example_rupture(), spacing=10, margin=15)
    >>> grid.shape, grid.x[0]
    ((13, 5), array([-20., -10.,   0.,  10.,  20.]))
    """
    check_rupture(rupture)
    surface = rupture.surface
    return grid_over(surface.to_given(surface.panels.reshape(-1, 3)), surface.geographic, spacing, margin)


def grid_over(points: Floats, geographic: bool, spacing: float | None, margin: float, least_side: int = 300) -> Sites:
    """A grid over rows of (east, north, ...). Across the antimeridian its longitudes run on past 180."""
    margin = checks.number("margin", margin, 0, checks.MAX_LENGTH, "km")
    east, north = points[:, 0], points[:, 1]
    km_per_unit = np.ones(2)
    if geographic:
        east = east % 360 if np.ptp(east % 360) < np.ptp(east) - 1e-6 else east
        if np.abs(north).max() + margin / KM_PER_DEGREE > 89:
            raise InputError("a grid of longitude and latitude cannot reach within a degree of a pole; give sites")
        km_per_unit = KM_PER_DEGREE * np.array([np.cos(np.radians((north.min() + north.max()) / 2)), 1])
    low = np.array([east.min(), north.min()]) - margin / km_per_unit
    high = np.array([east.max(), north.max()]) + margin / km_per_unit
    if spacing is None:
        spacing = _round_down(float(((high - low) * km_per_unit).max()) / least_side)
    steps = checks.number("spacing", spacing, 1e-6, checks.MAX_LENGTH, "km") / km_per_unit
    first, last = np.floor(low / steps), np.ceil(high / steps)
    last = np.maximum(last, first + 1)
    if np.prod(last - first + 1) > MAX_GRID_SITES:
        raise InputError(
            f"a spacing of {spacing:g} km makes a grid of {np.prod(last - first + 1):,.0f} sites; "
            f"the limit is {MAX_GRID_SITES:,}. Give a larger spacing or a smaller margin"
        )
    if geographic and max(-first[1], last[1]) * steps[1] > 90:
        raise InputError(f"a spacing of {spacing:g} km takes the grid past a pole; give a smaller one")
    east, north = np.meshgrid(*(np.arange(a, b + 1) * step for a, b, step in zip(first, last, steps, strict=True)))
    # The arrays are new, so they need not be copied as a caller's are.
    return Sites(*check_lonlat(east, north), True) if geographic else Sites(east, north, False)


def margin_holding(rupture: Rupture, pattern: Callable[[Sites], Mask]) -> float:
    """The margin, MARGIN or more, of a grid that holds every site where `pattern` is true.

    GC2 stretches a pattern outside a bend, and a low dip moves it up dip, so it is looked for on a wide, coarse grid.
    """
    surface = rupture.surface
    points = surface.to_given(surface.panels.reshape(-1, 3))
    reach = (
        min(WIDEST_MARGIN, (88.9 - np.abs(points[:, 1]).max()) * KM_PER_DEGREE) if surface.geographic else WIDEST_MARGIN
    )
    if reach <= MARGIN:
        return MARGIN
    probe = grid_over(points, surface.geographic, PROBE_SPACING, reach)
    inside = np.argwhere(pattern(probe))
    clear = int(min(inside.min(), (np.subtract(probe.shape, 1) - inside).min())) if inside.size else 0
    if not clear:  # a pattern with no edge, or none at all
        return MARGIN
    beyond = reach - PROBE_SPACING * clear
    # One step for the probe's rounding outward, one for what lies between its points, and one to spare.
    return max(MARGIN, float(beyond + 3 * PROBE_SPACING))


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(value))
    return float(max(step for step in (0.5, 1, 2, 5) if step * power <= value) * power)
