"""Regular grids of sites, for maps."""

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.geometry.geodesy import EARTH_RADIUS
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import Sites

MAX_GRID_SITES = 25_000_000
MARGIN = 105.0  # km; the models reach 80 km in GC2's terms, which is farther on the map outside a bend
KM_PER_DEGREE = np.radians(EARTH_RADIUS)


def grid_around(rupture: Rupture, spacing: float | None = None, margin: float = MARGIN) -> Sites:
    """Sites of shape (rows, columns) over a rupture and `margin` km around it, about `spacing` km apart.

    The grid is regular in the rupture's own coordinates. By default its longer side has 300 to 750 points.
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
    axes = np.meshgrid(*(np.arange(a, b + 1) * step for a, b, step in zip(first, last, steps, strict=True)))
    return Sites.from_lonlat(*axes) if geographic else Sites.from_xy(*axes)


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(value))
    return float(max(step for step in (0.5, 1, 2, 5) if step * power <= value) * power)
