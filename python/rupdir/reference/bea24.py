"""Bea24 as its authors' MATLAB defines it. Equation labels are those of docs/bea24.md."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

DELTA = 0.1
A_MAX = {1: 0.54, 2: 0.34}
SIGMA_G = {1: 0.38, 2: 0.26}
K = 1.58
E1_PERIODS = (0.01, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10)
E1 = {
    1: (0, 0, 0.0003, 0.011, 0.038, 0.072, 0.107, 0.143, 0.172, 0.189, 0.195, 0.206, 0.200),
    2: (0, 0, 0.0024, 0.0074, 0.024, 0.041, 0.064, 0.076, 0.091, 0.110, 0.124, 0.145, 0.157),
}


@dataclass(frozen=True, eq=False)
class Bea24:
    f_d: Floats
    phi_reduction: Floats
    r: Floats
    f_g: Floats
    f_g_mean: Floats
    f_dist: Floats
    f_ztor: Floats
    f_g_centered: Floats


def bea24(
    u: ArrayLike,
    t: ArrayLike,
    *,
    magnitude: ArrayLike,
    s_min: ArrayLike,
    s_max: ArrayLike,
    period: ArrayLike,
    ztor: ArrayLike = 0.0,
    rake: ArrayLike = 0.0,
    model: int = 1,
    centering: str = "matlab",
    workers: int | None = None,
    extrapolate: bool = False,
    r_y0: ArrayLike | None = None,
) -> Bea24:
    """As `rupdir.bea24`. The rupture's numbers may be arrays, one value a site, and R_y0 may be given as in HAZ.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.reference.bea24([80], [0], magnitude=7.2, s_min=-10, s_max=70, period=3).f_d.round(3)
    array([0.365])
    """
    u, t, magnitude, s_min, s_max, ztor, rake = np.broadcast_arrays(
        *(np.asarray(value, dtype=float) for value in (u, t, magnitude, s_min, s_max, ztor, rake))
    )
    s = np.minimum(np.maximum(u, s_min), s_max)
    r_y0 = np.abs(u - s) if r_y0 is None else np.asarray(r_y0, dtype=float)
    f_s2 = np.minimum(g(s, rake), np.log(465))
    f_theta = np.abs(np.cos(2 * np.arctan2(np.abs(t), np.abs(u))))
    f_g = f_s2 * f_theta  # B2

    r = np.sqrt(t**2 + r_y0**2 + ztor**2)  # B3
    r_max = largest_distance(magnitude)
    with np.errstate(divide="ignore", over="ignore"):
        f_dist = np.where(r <= r_max, 1 - np.exp(4 - 4 * r_max / r), 0.0)  # B4
    f_ztor = np.maximum(0, 1 - ztor / 20)  # B5

    rho = np.maximum({"matlab": r, "haz45": np.sqrt(t**2 + r_y0**2)}[centering], DELTA)
    f_g_mean = centering_term(rho, s_min, s_max, rake, count_origin_once=centering == "haz45")
    f_g_centered = (f_g - f_g_mean) * f_dist * f_ztor  # B6

    period = np.asarray(period, dtype=float)
    by_period = (..., *[None] * period.ndim)
    f_d = adjustment(f_g_centered[by_period], magnitude[by_period], period, model)
    phi_reduction = np.where((r <= r_max)[by_period], e1(period, model), 0.0)  # B12
    return Bea24(f_d, phi_reduction, r, f_g, f_g_mean, f_dist, f_ztor, f_g_centered)


def g(x: Floats, rake: Floats) -> Floats:
    return np.asarray(0.5 * np.log(9 + x**2 * np.cos(np.radians(rake)) ** 2))  # B1


def largest_distance(magnitude: Floats) -> Floats:
    return np.minimum(20 * magnitude - 60, 80)


def adjustment(f_g_centered: Floats, magnitude: Floats, period: Floats, model: int) -> Floats:
    t_peak = 10 ** (-2.15 + 0.404 * magnitude)
    a = A_MAX[model] * np.exp(-(np.log10(period / t_peak) ** 2) / (2 * SIGMA_G[model] ** 2))  # B10
    return np.asarray(a * np.tanh(K * f_g_centered / 2))  # B11


def e1(period: Floats, model: int) -> Floats:
    return np.asarray(np.interp(np.log(period), np.log(E1_PERIODS), E1[model]))


def centering_term(rho: Floats, s_min: Floats, s_max: Floats, rake: Floats, count_origin_once: bool) -> Floats:
    """B7 to B9, point by point. A few sites of like size are taken at a time, to bound the memory."""
    columns = np.column_stack([np.ravel(value) for value in (rho, s_min, s_max, rake)])
    order = np.lexsort((columns[:, 2], (columns[:, 2] - columns[:, 1]) // 20, columns[:, 0] // 10))
    mean = np.empty(len(columns))
    for start in range(0, len(order), 32):
        rows = order[start : start + 32]
        radius, back, forward, slip = columns[rows].T[:, :, None]
        total = sum(_side(length, radius, slip) + _cap(length, radius, slip) for length in (forward, -back))
        count = _n(forward) + _n(-back) + 2 + 2 * _n(radius)
        if count_origin_once:
            total, count = total - g(np.zeros(1), slip), count - 1
        mean[rows] = (total / count)[:, 0]  # B9
    return mean.reshape(np.shape(rho))


def _n(a: Floats) -> Floats:
    return np.floor(a / DELTA + 1e-9)


def _side(length: Floats, rho: Floats, rake: Floats) -> Floats:
    i = np.arange(_n(length).max() + 1)
    x = i * DELTA
    terms = g(x, rake) * np.abs(x**2 - rho**2) / (x**2 + rho**2)  # B7
    return np.asarray(np.sum(terms, axis=1, where=i <= _n(length), keepdims=True))


def _cap(length: Floats, rho: Floats, rake: Floats) -> Floats:
    j = np.arange(1, _n(rho).max() + 1)
    d = j * DELTA
    r2 = np.maximum(rho**2 - d**2, 0)
    terms = np.abs((length + d) ** 2 - r2) / ((length + d) ** 2 + r2)  # B8
    return np.asarray(g(length, rake) * np.sum(terms, axis=1, where=j <= _n(rho), keepdims=True))
