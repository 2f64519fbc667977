"""The racetrack: sites at one R_rup, evenly spaced around a rupture."""

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import Sites
from rupdir.geometry.surface import closest_points

DIRECTIONS = 1440  # sides of the polygon that stands for a circle; its perimeter is short by 1e-6


def racetrack(rupture: Rupture, r_rup: float, count: int = 360) -> Sites:
    """`count` sites at distance `r_rup` from a rupture, evenly spaced along the track, which runs clockwise.

    Where gaps between strands break the track into several loops, the sites are shared among them by length.
    """
    check_rupture(rupture)
    r_rup = checks.number("r_rup", r_rup, 0, checks.MAX_LENGTH, "km")
    count = checks.integer("count", count, 1, 10_000_000)
    check_reaches_ground(r_rup, rupture.ztor)
    x, y = track_points(rupture.surface.panels, r_rup, (np.arange(count) + 0.5) / count)
    return rupture.surface.sites_at(x, y)


def check_reaches_ground(r_rup: float, ztor: float) -> None:
    if r_rup < ztor:
        raise InputError(f"r_rup is {r_rup:g} km, but no site is nearer than the rupture's top, ztor = {ztor:g} km")


def track_points(panels: Floats, r_rup: float, fractions: Floats) -> tuple[Floats, Floats]:
    """x and y at fractions of the track's length."""
    import shapely

    # At R_rup = Z_tor the track closes on the trace; a hair's width keeps it a loop.
    radius = max(r_rup, float(np.hypot(panels[:, :2, 2].min(), 1e-7)))
    patches = [shapely.convex_hull(shapely.linestrings(_outline(corners, radius))) for corners in _triangles(panels)
               if corners[:, 2].min() < radius]  # fmt: skip
    region = shapely.normalize(shapely.union_all(patches))
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(region))]
    starts, ends = np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])
    lengths = np.hypot(*(ends - starts).T)
    reached = np.cumsum(lengths)
    side = np.minimum(np.searchsorted(reached, fractions * reached[-1]), len(lengths) - 1)
    short = (reached[side] - fractions * reached[-1]) / np.maximum(lengths[side], 1e-300)
    points = ends[side] + short[:, None] * (starts[side] - ends[side])

    for _ in range(3):  # from the polygon onto the curve, by Newton's method
        distance, closest, _ = closest_points(panels, points[:, 0], points[:, 1], np.zeros(len(points)))
        offset = points - closest[:, :2]
        squared = np.maximum(np.sum(offset**2, axis=1), 1e-12)
        points += offset * ((r_rup**2 - distance**2) / (2 * squared))[:, None]
    return points[:, 0], points[:, 1]


def _triangles(panels: Floats) -> Floats:
    return np.concatenate([panels[:, [0, 1, 2]], panels[:, [0, 2, 3]]])


def _outline(corners: Floats, radius: float) -> Floats:
    """Points whose convex hull is the ground within `radius` of a triangle.

    A point at depth z reaches a disc of radius sqrt(radius^2 - z^2). For each direction, this finds the point of
    each edge whose disc reaches farthest that way.
    """
    angles = np.linspace(0, 2 * np.pi, DIRECTIONS, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    outline = []
    for first, second in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        upper, lower = (first, second) if first[2] <= second[2] else (second, first)
        if upper[2] >= radius:
            continue
        edge = lower - upper
        gain = directions @ edge[:2]
        if edge[2] > 1e-12:
            fraction = np.clip((radius * gain / np.hypot(gain, edge[2]) - upper[2]) / edge[2], 0, 1)
        else:
            fraction = (gain > 0).astype(float)
        centers = upper + fraction[:, None] * edge
        outline.append(centers[:, :2] + directions * np.sqrt(np.maximum(radius**2 - centers[:, 2:] ** 2, 0)))
    return np.concatenate(outline)
