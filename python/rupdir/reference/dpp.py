"""The direct point parameter in three dimensions, and CY14's term. Equation numbers are Chiou and Spudich's (2013)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

PERIODS = (0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10)
C8 = (0, 0.0991, 0.1982, 0.2154, 0.2154, 0.2154, 0.2154, 0.2154, 0.2154, 0.2154, 0.2154)
C8B = (4.3745, 4.6099, 5.0376, 5.3411, 5.7688, 6.0723, 6.5, 6.8035, 7.0389, 7.4666, 7.77)


@dataclass(frozen=True, eq=False)
class DPP:
    dpp: Floats
    start: Floats  # H
    direct_point: Floats  # (site, 3)
    legs: Floats  # (site, leg, 3): E, c' and FS, and NaN after the last leg


def dpp(x: ArrayLike, y: ArrayLike, *, top: ArrayLike, bottom: ArrayLike, hypocenter: ArrayLike, rake: float) -> DPP:
    """At a list of sites. `top` and `bottom` are the (x, y, depth) of the edges' vertices, in strike order.

    Examples
    --------
    >>> import rupdir
    >>> edges = dict(top=[(0, 0, 0), (0, 80, 0)], bottom=[(0, 0, 15), (0, 80, 15)], hypocenter=(0, 15, 10), rake=180)
    >>> rupdir.reference.dpp([0], [90], **edges).dpp.round(3)
    array([5.561])
    """
    top, bottom = np.asarray(top, float), np.asarray(bottom, float)
    sites = np.column_stack([np.ravel(x), np.ravel(y), np.zeros(np.size(x))])
    home, start = _start(top, bottom, np.asarray(hypocenter, float))
    count, sides = len(top) - 1, bottom - top
    parallelograms = count > 1 and np.abs(np.diff(sides, axis=0)).max() < 0.01

    point, total = np.tile(start, (len(sites), 1)), np.zeros(len(sites))
    segment, came_from = np.full(len(sites), home), np.full(len(sites), home)
    legs = np.full((len(sites), count, 3), np.nan)
    for number in range(count):
        following = np.full(len(sites), -1)
        for k, corners in enumerate(_quadrilaterals(top, bottom)):
            if not (mine := np.flatnonzero(segment == k)).size:
                continue
            point[mine], step, legs[mine, number], width = _leg(corners, point[mine], sites[mine], rake)
            e, c_prime, fs = legs[mine, number].T
            floor = 0.1 * max(_size(top[k + 1] - top[k]), _size(sides[k]) if parallelograms else width)
            total[mine] += c_prime * np.maximum(e, floor) * np.maximum(fs, 0.2)  # 6.12
            following[mine] = np.where((step != 0) & (k + step != came_from[mine]), k + step, -1)
        segment, came_from = following, segment
    return DPP(np.log(total), start, point, legs)


def dpp_mean(
    r_rup: float, *, top: ArrayLike, bottom: ArrayLike, hypocenter: ArrayLike, rake: float, points: int = 4000
) -> float:
    """The mean of DPP over the racetrack, from so many points on each segment's own.

    Examples
    --------
    >>> import rupdir
    >>> edges = dict(top=[(0, 0, 0), (0, 80, 0)], bottom=[(0, 0, 15), (0, 80, 15)], hypocenter=(0, 15, 10), rake=180)
    >>> print(f"{rupdir.reference.dpp_mean(10, **edges):.3f}")
    3.441
    """
    top, bottom = np.asarray(top, float), np.asarray(bottom, float)
    r_rup = max(r_rup, float(np.hypot(top[0, 2], 1e-3)))
    quads = _quadrilaterals(top, bottom)
    total = length = 0.0
    for k, corners in enumerate(quads):
        track, spacing = _track(corners, r_rup, points)
        distances = np.array([_distance(other, track) for other in quads])
        own = track[np.argmax(distances <= distances.min(axis=0) + 1e-10, axis=0) == k]
        values = dpp(own[:, 0], own[:, 1], top=top, bottom=bottom, hypocenter=hypocenter, rake=rake).dpp
        total, length = total + spacing * values.sum(), length + spacing * len(own)
    return total / length


def cy14_term(delta_dpp: ArrayLike, r_rup: ArrayLike, *, magnitude: float, period: float) -> Floats:
    """f_D on reference rock.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.reference.cy14_term([2.12], [10], magnitude=7.2, period=5).round(3)
    array([0.453])
    """
    c8, c8b = (np.interp(np.log(period), np.log(PERIODS), values) for values in (C8, C8B))
    f_r, f_m = np.clip(np.subtract(70, r_rup) / 30, 0, 1), np.clip((magnitude - 5.5) / 0.8, 0, 1)
    return np.asarray(c8 * f_r * f_m * np.exp(-0.2695 * (magnitude - c8b) ** 2) * np.asarray(delta_dpp))


def distance(x: ArrayLike, y: ArrayLike, top: Floats, bottom: Floats) -> Floats:
    """R_rup of a list of sites."""
    sites = np.column_stack([np.ravel(x), np.ravel(y), np.zeros(np.size(x))])
    return np.asarray(np.min([_distance(corners, sites) for corners in _quadrilaterals(top, bottom)], axis=0))


def _quadrilaterals(top: Floats, bottom: Floats) -> list[Floats]:
    return [np.array([top[k], top[k + 1], bottom[k + 1], bottom[k]]) for k in range(len(top) - 1)]


def _start(top: Floats, bottom: Floats, hypocenter: Floats) -> tuple[int, Floats]:
    """The hypocenter, moved to 10% from the edges, and its segment."""
    eta = (hypocenter[2] - top[0, 2]) / (bottom[0, 2] - top[0, 2])
    cut = top + eta * (bottom - top)
    arcs = np.cumsum([0, *_size(np.diff(cut, axis=0))])
    k = int(np.argmin([_to_edge(a, b, hypocenter[None]) for a, b in pairwise(cut)]))
    xi = (arcs[k] + _size(hypocenter - cut[k])) / arcs[-1]

    cut = top + np.clip(eta, 0.1, 0.9) * (bottom - top)
    arcs = np.cumsum([0, *_size(np.diff(cut, axis=0))])
    arc = np.clip(xi, 0.1, 0.9) * arcs[-1]
    return int(np.searchsorted(arcs, arc)) - 1, np.array([np.interp(arc, arcs, axis) for axis in cut.T])


def _leg(corners: Floats, start: Floats, sites: Floats, rake: float) -> tuple[Floats, NDArray[np.int_], Floats, float]:
    """Its end; -1 or 1 if that is on a side edge, else 0; E, c' and FS; and the segment's width."""
    a, b, normal, outward = _axes(corners)
    z = (sites - start) @ normal
    toward = sites - z[:, None] * normal - start
    l_2 = _size(toward)
    direction = toward / np.maximum(l_2, 1e-300)[:, None]
    rates, gaps = direction @ outward.T, np.sum(corners * outward, axis=1) - start @ outward.T
    upper, far, lower, near = np.where(rates > 1e-12, np.maximum(gaps, 0) / np.maximum(rates, 1e-12), np.inf).T
    stop, side = np.min([l_2, upper, lower], axis=0), np.minimum(near, far)
    e = np.minimum(stop, side)
    step = np.where(side < stop - 1e-9, np.where(far < near, 1, -1), 0)

    l_1, l_2 = np.maximum(l_2 - e, 0.1), np.maximum(l_2, 0.1)
    r_1, r_2 = np.hypot(l_1, z), np.hypot(l_2, z)
    cos_phi = direction @ (a * np.cos(np.radians(rake)) - b * np.sin(np.radians(rake)))
    log = np.log((l_2 + r_2) / (l_1 + r_1))
    i_x = cos_phi * z * (2 * (l_2 / r_2 - l_1 / r_1) - log)  # 6.7
    i_n = cos_phi * (2 * z**2 * (1 / r_1 - 1 / r_2) - (r_2 - r_1))  # 6.8
    i_phi = np.sqrt(np.maximum(1 - cos_phi**2, 0)) * z * log  # 6.9
    per_e = np.where(e > 1e-9, 1 / np.maximum(e, 1e-9), 0)
    c_prime, fs = 1 / (1 / 0.8 - (r_2 - r_1) * per_e), np.sqrt(i_x**2 + i_n**2 + i_phi**2) * per_e  # 6.11
    return start + e[:, None] * direction, step, np.column_stack([e, c_prime, fs]), (corners[3] - corners[0]) @ b


def _axes(corners: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Unit vectors along strike, down dip and normal; and outward from the upper, far, lower and near edges."""
    a, side = _unit(corners[1] - corners[0]), corners[3] - corners[0]
    b = _unit(side - (side @ a) * a)
    normal = np.cross(a, b)
    return a, b, normal, _unit(np.cross(np.roll(corners, -1, axis=0) - corners, normal))


def _track(corners: Floats, r_rup: float, points: int) -> tuple[Floats, float]:
    """Points evenly spaced on one segment's racetrack, and their spacing."""
    a, outline = _unit(corners[1] - corners[0]), []
    for sense, upper, lower in ((1, corners[1], corners[2]), (-1, corners[0], corners[3])):
        angles = np.arctan2(sense * a[1], sense * a[0]) + np.linspace(-np.pi / 2, np.pi / 2, 500)
        nu = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        slant = (lower - upper) / (lower[2] - upper[2])
        kappa = nu @ slant
        z = np.clip(r_rup * kappa / np.sqrt(1 + kappa**2), upper[2], lower[2])[:, None]
        outline.append((upper + (z - upper[2]) * slant + nu * np.sqrt(r_rup**2 - z**2)) * [1, 1, 0])
    ring = np.concatenate([*outline, outline[0][:1]])
    arcs = np.cumsum([0, *_size(np.diff(ring, axis=0))])
    wanted = (np.arange(points) + 0.5) / points * arcs[-1]
    return np.column_stack([np.interp(wanted, arcs, axis) for axis in ring.T]), arcs[-1] / points


def _distance(corners: Floats, points: Floats) -> Floats:
    _, _, normal, outward = _axes(corners)
    above = (points @ outward.T <= np.sum(corners * outward, axis=1)).all(axis=1)
    to_edges = np.min([_to_edge(corners[k - 1], corners[k], points) for k in range(4)], axis=0)
    return np.asarray(np.where(above, np.abs((points - corners[0]) @ normal), to_edges))


def _to_edge(a: Floats, b: Floats, points: Floats) -> Floats:
    return _size(points - a - np.clip((points - a) @ (b - a) / np.sum((b - a) ** 2), 0, 1)[:, None] * (b - a))


def _size(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=-1))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / _size(vectors)[..., None])
