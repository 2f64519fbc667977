"""BS13 and SSGA97 on one plane, in its GC2 coordinates. Equation labels are those of docs/somerville.md."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rupdir.reference.dpp import distance
from rupdir.reference.gc2 import gc2

Floats = NDArray[np.float64]

# fmt: off
BS13_STRIKE_SLIP = (  # period, then C0 and C1 of RotD50, FN and FP
    (0.5, 0, 0, 0, 0, 0, 0), (0.75, 0, 0, -0.08, 0.055, 0, 0),
    (1, -0.12, 0.075, -0.225, 0.11, 0.015, 0), (1.5, -0.175, 0.09, -0.3, 0.135, 0.03, -0.025),
    (2, -0.21, 0.095, -0.325, 0.16, 0.05, -0.04), (3, -0.235, 0.099, -0.365, 0.185, 0.07, -0.045),
    (4, -0.255, 0.103, -0.39, 0.205, 0.08, -0.05), (5, -0.275, 0.108, -0.41, 0.215, 0.09, -0.06),
    (7.5, -0.29, 0.112, -0.42, 0.22, 0.1, -0.07), (10, -0.3, 0.115, -0.425, 0.225, 0.108, -0.071),
)
BS13_DIP_SLIP = (
    (0.5, 0, 0, 0, 0, 0, 0), (0.75, 0, 0, 0, 0, 0, 0),
    (1, 0, 0, 0, 0, 0, 0), (1.5, 0, 0, 0, 0, 0, 0),
    (2, 0, 0.034, 0, 0.056, 0, 0.03), (3, -0.033, 0.093, -0.034, 0.12, -0.034, 0.08),
    (4, -0.089, 0.128, -0.092, 0.142, -0.11, 0.12), (5, -0.133, 0.15, -0.115, 0.16, -0.175, 0.15),
    (7.5, -0.16, 0.165, -0.122, 0.165, -0.195, 0.17), (10, -0.176, 0.179, -0.125, 0.17, -0.2, 0.175),
)
SSGA97_STRIKE_SLIP = (  # period, c1, c2, n1, n2, n3
    (0.6, 0, 0, 0, 0, 0), (0.75, -0.084, 0.185, 0.061, -0.0155, 0),
    (1, -0.192, 0.423, 0.104, -0.0255, 0), (1.5, -0.344, 0.759, 0.164, -0.049, 0.034),
    (2, -0.452, 0.998, 0.207, -0.0613, 0.059), (3, -0.605, 1.333, 0.353, -0.1007, 0.093),
    (4, -0.713, 1.571, 0.456, -0.1282, 0.118), (5, -0.797, 1.757, 0.45, -0.1269, 0.137),
    (6, -0.797, 1.757, 0.424, -0.1223, 0.152), (10, 0, 0, 0.424, -0.1223, 0.152),
)
SSGA97_DIP_SLIP = (
    (0.6, 0, 0, 0, 0, 0), (0.75, -0.045, 0.008, 0.061, -0.0155, 0),
    (1, -0.104, 0.178, 0.104, -0.0255, 0), (1.5, -0.186, 0.318, 0.164, -0.049, 0.034),
    (2, -0.245, 0.418, 0.207, -0.0613, 0.059), (3, -0.327, 0.559, 0.353, -0.1007, 0.093),
    (4, -0.386, 0.659, 0.456, -0.1282, 0.118), (5, -0.431, 0.737, 0.45, -0.1269, 0.137),
)
# fmt: on


@dataclass(frozen=True, eq=False)
class BS13:
    f_d: Floats
    s: Floats
    theta: Floats
    d: Floats


@dataclass(frozen=True, eq=False)
class SSGA97:
    f_d: Floats
    sigma_reduction: float
    fraction: Floats
    angle: Floats


def bs13(
    u: ArrayLike,
    t: ArrayLike,
    r_rup: ArrayLike,
    *,
    magnitude: float,
    rake: float,
    dip: float,
    ztor: float,
    length: float,
    width: float,
    u_h: float,
    w_h: float,
    period: float,
    component: str = "rotd50",
) -> BS13:
    """U is from the first end of the upper edge. The hypocenter is w_h down dip of the point with U = u_h.

    Examples
    --------
    >>> import rupdir
    >>> plane = dict(magnitude=7.2, rake=180, dip=90, ztor=0, length=80, width=15, u_h=10, w_h=10)
    >>> rupdir.reference.bs13([90], [0], [10], **plane, period=5, component="fn").f_d.round(3)
    array([0.503])
    """
    u, t, r_rup = (np.asarray(values, float) for values in (u, t, r_rup))
    s, theta, d, _ = _geometry(u, t, dip, ztor, length, width, u_h, w_h)
    s, d = np.maximum(s, np.e), np.maximum(d, 1)
    column = 1 + 2 * ("rotd50", "fn", "fp").index(component)

    c_0, c_1 = _at_period(BS13_STRIKE_SLIP, period)[column : column + 2]
    f_ss = (c_0 + c_1 * np.log(s) * np.cos(theta) ** 2) * np.clip(2 - 2 * r_rup / length, 0, 1)  # B1

    c_0, c_1 = _at_period(BS13_DIP_SLIP, period)[column : column + 2]
    rho = np.clip(t / width, -np.pi / 2, 2 * np.pi / 3)
    r_y0 = np.abs(u - np.clip(u, 0, length))
    azimuth = np.where(r_y0 > 0, np.arctan2(np.abs(t), r_y0), np.pi / 2)
    f_ds = (c_0 + c_1 * np.log(d) * np.cos(rho)) * np.clip(4 - 2 * r_rup / width, 0, 1) * np.sin(azimuth) ** 2  # B2

    q = min(abs(rake), 180 - abs(rake))
    a = 0 if q <= 30 else 1 if q >= 60 else q / 90
    return BS13(np.clip((magnitude - 5) / 1.5, 0, 1) * ((1 - a) * f_ss + a * f_ds), s, np.degrees(theta), d)  # B3


def ssga97(
    u: ArrayLike,
    t: ArrayLike,
    r_rup: ArrayLike,
    *,
    magnitude: float,
    rake: float,
    dip: float,
    ztor: float,
    length: float,
    width: float,
    u_h: float,
    w_h: float,
    period: float,
    component: str = "rotd50",
) -> SSGA97:
    """The arguments are those of `bs13`.

    Examples
    --------
    >>> import rupdir
    >>> plane = dict(magnitude=7.2, rake=180, dip=90, ztor=0, length=80, width=15, u_h=10, w_h=10)
    >>> rupdir.reference.ssga97([90], [0], [10], **plane, period=3).f_d.round(3)
    array([0.397])
    """
    u, t, r_rup = (np.asarray(values, float) for values in (u, t, r_rup))
    s, theta, d, phi = _geometry(u, t, dip, ztor, length, width, u_h, w_h)
    if abs(rake) <= 30 or abs(rake) >= 150:
        _, c_1, c_2, n_1, n_2, n_3 = _at_period(SSGA97_STRIKE_SLIP, period)
        fraction, angle, inside = s / length, theta, r_rup <= 60
        tapers = np.clip(2 - r_rup / 30, 0, 1) * np.clip(2 * magnitude - 12, 0, 1)
        f_d = (c_1 + 1.88 * c_2 * np.minimum(fraction, 0.4) * np.cos(theta)) * tapers  # S1
        sigma_reduction = 0.05 * c_2 / 1.333  # S4
    else:
        _, c_1, c_2, n_1, n_2, n_3 = _at_period(SSGA97_DIP_SLIP, period)
        fraction, angle, inside = d / width, phi, (r_rup <= 60) & (u >= 0) & (u <= length)
        f_d = np.where(inside & (magnitude >= 6.5), c_1 + c_2 * fraction * np.cos(phi), 0)  # S2
        sigma_reduction = 0
    f_n = (n_1 + n_2 * np.log(r_rup + 1) + n_3 * (magnitude - 6)) * np.cos(2 * angle)  # S3
    f_n = np.where(inside & (angle < np.pi / 4) & (magnitude >= 6), f_n, 0)
    return SSGA97(f_d + {"rotd50": 0, "fn": 1, "fp": -1}[component] * f_n, sigma_reduction, fraction, np.degrees(angle))


def on_plane(
    x: ArrayLike, y: ArrayLike, *, top: Floats, bottom: Floats, hypocenter: ArrayLike, magnitude: float, rake: float
) -> dict[str, Any]:
    """The arguments of `bs13` and `ssga97` for a list of sites and a chain of panels, taken as one plane in GC2."""
    lengths, dips, areas, _ = _segments(top, bottom)
    dip, point = np.average(dips, weights=areas), np.asarray(hypocenter)
    where = gc2([top[:, :2]], np.ravel(x), np.ravel(y))
    steps = np.diff(top[:, :2], axis=0)
    fractions = np.clip(np.sum((point[:2] - top[:-1, :2]) * steps, axis=1) / lengths**2, 0, 1)
    k = np.argmin(np.linalg.norm(top[:-1, :2] + fractions[:, None] * steps - point[:2], axis=1))
    sites = {"u": where.u, "t": where.t, "r_rup": distance(x, y, top, bottom)}
    plane = {"dip": np.degrees(dip), "ztor": top[0, 2], "width": (bottom[0, 2] - top[0, 2]) / np.sin(dip)}
    start = {"u_h": lengths[:k].sum() + fractions[k] * lengths[k], "w_h": (point[2] - top[0, 2]) / np.sin(dip)}
    return sites | plane | start | {"length": lengths.sum(), "magnitude": magnitude, "rake": rake}


def rectangles(
    *, top: Floats, bottom: Floats, hypocenter: ArrayLike, magnitude: float, rake: float
) -> Iterator[tuple[float, dict[str, Any]]]:
    """BS13's other rule for several segments: each one's share of the area, and its rectangle as a rupture."""
    lengths, dips, _, downs = _segments(top, bottom)
    point, areas = np.asarray(hypocenter), lengths / np.sin(dips)
    depth = (point[2] - top[0, 2]) / (bottom[0, 2] - top[0, 2])
    steps = np.diff(top, axis=0)
    fractions = np.clip(np.sum((point - top[:-1]) * steps, axis=1) / lengths**2, 0, 1)
    nearest = top[:-1] + fractions[:, None] * steps + depth * downs
    home = np.argmin(np.linalg.norm(nearest - point, axis=1))
    for k, down in enumerate(downs):
        start = nearest[k] if k == home else top[k + int(k < home)] + down / 2
        edges = {"top": top[k : k + 2], "bottom": top[k : k + 2] + down}
        yield areas[k] / areas.sum(), edges | {"hypocenter": tuple(start), "magnitude": magnitude, "rake": rake}


def _segments(top: Floats, bottom: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Lengths, dips in radians, areas, and vectors straight down dip."""
    steps, sides = np.diff(top, axis=0), (bottom - top)[:-1]
    lengths = np.linalg.norm(steps, axis=1)
    downs = sides - steps * (np.sum(sides * steps, axis=1) / lengths**2)[:, None]
    areas = np.linalg.norm(downs, axis=1) * (lengths + np.linalg.norm(np.diff(bottom, axis=0), axis=1)) / 2
    return lengths, np.arctan2(downs[:, 2], np.hypot(downs[:, 0], downs[:, 1])), areas, downs


def _geometry(
    u: Floats, t: Floats, dip: float, ztor: float, length: float, width: float, u_h: float, w_h: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """s, theta, d and phi."""
    sin, cos = np.sin(np.radians(dip)), np.sin(np.radians(90 - dip))
    w, n = t * cos - ztor * sin, t * sin + ztor * cos
    theta, phi = np.arctan2(np.abs(t - w_h * cos), np.abs(u - u_h)), np.arctan2(np.abs(n), np.abs(w - w_h))
    return np.abs(np.clip(u, 0, length) - u_h), theta, np.abs(np.clip(w, 0, width) - w_h), phi


def _at_period(table: tuple[tuple[float, ...], ...], period: float) -> list[float]:
    columns = np.transpose(table)
    return [float(np.interp(np.log(period), np.log(columns[0]), column)) for column in columns]
