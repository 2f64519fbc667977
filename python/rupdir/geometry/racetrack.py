"""The racetrack: sites at one R_rup, evenly spaced around a rupture."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.geometry.closest import closest_on_each, closest_points
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import Sites

# Sides of the polygon that stands for a circle. Its perimeter is short by 1e-6 and by 3e-5.
DIRECTIONS, PLANE_DIRECTIONS = 1440, 256


def racetrack(rupture: Rupture, r_rup: float, count: int = 360) -> Sites:
    """`count` sites at distance `r_rup` from a rupture, evenly spaced along the track, which runs clockwise.

    Where gaps between strands break the track into several loops, the sites are shared among them by length.

    Parameters
    ----------
    rupture : Rupture
    r_rup : float
        In km, from the rupture's `ztor` to 5,000.
    count : int, default 360

    Returns
    -------
    Sites
        Of shape (count,), in the rupture's own coordinates.

    Examples
    --------
    >>> import rupdir
    >>> rupture = rupdir.example_rupture()
    >>> rupdir.distances(rupture, rupdir.racetrack(rupture, 20, count=3)).r_rup.round(3)
    array([20., 20., 20.])
    """
    check_rupture(rupture)
    r_rup = checks.number("r_rup", r_rup, 0, checks.MAX_LENGTH, "km")
    count = checks.integer("count", count, 1, 10_000_000)
    check_reaches_ground(r_rup, rupture.ztor)
    x, y = track_points(rupture.surface.pieces, r_rup, (np.arange(count) + 0.5) / count).T
    return rupture.surface.sites_at(x, y)


def check_reaches_ground(r_rup: float, ztor: float) -> None:
    if r_rup < ztor:
        raise InputError(f"r_rup is {r_rup:g} km, but no site is nearer than the rupture's top, ztor = {ztor:g} km")


def track_points(panels: Floats, r_rup: float, fractions: Floats) -> Floats:
    """Rows of (x, y) at fractions of the length of the track around all the panels."""
    import shapely

    radius, directions = _radius(panels, r_rup), _directions(DIRECTIONS)
    patches = []
    for corners in np.concatenate([panels[:, [0, 1, 2]], panels[:, [0, 2, 3]]]):
        edges = [
            sorted(edge, key=lambda corner: corner[2]) for edge in zip(corners, np.roll(corners, 1, 0), strict=True)
        ]
        if outline := [_reach(upper, lower, directions, radius) for upper, lower in edges if upper[2] < radius]:
            patches.append(shapely.convex_hull(shapely.linestrings(np.concatenate(outline))))
    region = shapely.normalize(shapely.union_all(patches))
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(region))]
    starts, ends = np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])
    reached = np.cumsum(np.hypot(*(ends - starts).T))
    side = np.minimum(np.searchsorted(reached, fractions * reached[-1]), len(reached) - 1)
    points = _short_of(starts[side], ends[side], reached[side] - fractions * reached[-1])
    return _onto_track(points, r_rup, lambda x, y: closest_points(panels, x, y, np.zeros(len(x)))[:2])


def plane_track_points(panels: Floats, r_rup: float, fractions: Floats) -> Floats:
    """For many rectangles that strike along y, the point (x, y) at a fraction of each one's own track."""
    directions = _directions(PLANE_DIRECTIONS)
    ahead = directions[:, 1:] > 0
    upper, lower = (np.where(ahead, panels[:, None, end], panels[:, None, start]) for start, end in ((0, 1), (3, 2)))
    starts = _reach(upper, lower, directions, _radius(panels, r_rup))
    ends = np.roll(starts, -1, axis=1)
    reached = np.cumsum(np.linalg.norm(ends - starts, axis=2), axis=1)
    wanted = fractions * reached[:, -1]
    side = np.arange(len(panels)), np.argmax(reached >= wanted[:, None], axis=1)
    points = _short_of(starts[side], ends[side], reached[side] - wanted)
    return _onto_track(points, r_rup, partial(closest_on_each, panels))


def _radius(panels: Floats, r_rup: float) -> float:
    """At R_rup = Z_tor the track closes on the trace; a hair's width keeps it a loop."""
    return max(r_rup, float(panels[:, :2, 2].min()) + 1e-9)


def _directions(count: int) -> Floats:
    angles = (np.arange(count) + 0.5) * (2 * np.pi / count)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _reach(upper: Floats, lower: Floats, directions: Floats, radius: float) -> Floats:
    """For each direction, the farthest point of the ground that way that lies within `radius` of an edge.

    A point of the edge at depth z reaches a disc of radius sqrt(radius^2 - z^2).
    """
    edge = lower - upper
    gain, drop = np.sum(directions * edge[..., :2], axis=-1), np.maximum(edge[..., 2], 1e-12)
    fraction = np.clip((radius * gain / np.hypot(gain, drop) - upper[..., 2]) / drop, 0, 1)
    centers = upper + fraction[..., None] * edge
    return np.asarray(centers[..., :2] + directions * np.sqrt(np.maximum(radius**2 - centers[..., 2:] ** 2, 0)))


def _short_of(starts: Floats, ends: Floats, distance: Floats) -> Floats:
    fraction = distance / np.maximum(np.hypot(*(ends - starts).T), 1e-300)
    return np.asarray(ends + fraction[:, None] * (starts - ends))


def _onto_track(points: Floats, r_rup: float, closest_to: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> Floats:
    """From the polygon onto the curve, by Newton's method."""
    for _ in range(3):
        distance, closest = closest_to(points[:, 0], points[:, 1])
        offset = points - closest[:, :2]
        squared = np.maximum(np.sum(offset**2, axis=1), 1e-12)
        points = points + offset * ((r_rup**2 - distance**2) / (2 * squared))[:, None]
    return points
