"""Bea20 as its authors' MATLAB computes it. Equation labels are those of docs/bea20.md."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

E1_PERIODS = (0.01, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10)
E1 = (0, 0, 0.008, 0.020, 0.035, 0.051, 0.067, 0.080, 0.084, 0.093, 0.110, 0.139, 0.166, 0.188, 0.199)


@dataclass(frozen=True, eq=False)
class Bea20:
    f_d: Floats
    phi_reduction: Floats
    r: Floats
    r_max: Floats
    f_s2: Floats
    f_theta: Floats
    f_phi: Floats
    f_g: Floats
    f_g0: Floats
    f_dist: Floats


def bea20(
    u: ArrayLike,
    t: ArrayLike,
    *,
    magnitude: ArrayLike,
    s_min: ArrayLike,
    s_max: ArrayLike,
    period: ArrayLike,
    rake: ArrayLike,
    dip: ArrayLike,
    d_hyp: ArrayLike,
    t_bot: ArrayLike,
    d_bot: ArrayLike,
    style: str | int | None = None,
    workers: int | None = None,
    extrapolate: bool = False,
) -> Bea20:
    """As `rupdir.bea20`. The rupture's numbers may also be arrays, one value a site.

    Examples
    --------
    >>> import rupdir
    >>> thrust = dict(magnitude=7, rake=90, dip=45, s_min=-20, s_max=20, d_hyp=12, t_bot=15, d_bot=15)
    >>> rupdir.reference.bea20([23], [4], **thrust, period=3).r
    array([5.])
    """
    u, t, magnitude, s_min, s_max, rake, dip, d_hyp, t_bot, d_bot = np.broadcast_arrays(
        *(np.asarray(value, dtype=float) for value in (u, t, magnitude, s_min, s_max, rake, dip, d_hyp, t_bot, d_bot))
    )
    strike_slip = (np.abs(rake) <= 30) | (np.abs(rake) >= 150) if style is None else style in (1, "strike-slip")
    s = np.minimum(np.maximum(u, s_min), s_max)
    r_y0 = np.abs(u - s)
    d = np.maximum(d_hyp, 3)
    cos_rake = np.cos(np.radians(rake))

    f_s2_strike_slip = np.log(np.minimum(np.sqrt(d**2 + (s * cos_rake) ** 2), 465))  # D1
    f_theta_strike_slip = np.abs(np.cos(2 * np.arctan2(np.abs(t), np.abs(u))))  # D2

    q = np.where(rake >= 0, s * cos_rake, -s * cos_rake)
    f_s2_dip_slip = np.log(np.minimum(np.sqrt(d**2 + np.maximum(q, 0) ** 2), 188))  # D3
    f_theta_dip_slip = np.sin(np.arctan2(np.maximum(-t, 10 * (1 + np.abs(cos_rake))), r_y0))  # D4
    chi = 90 - dip - np.degrees(np.arctan((t_bot - t) / d_bot))
    f_phi_dip_slip = np.cos(np.radians(2 * np.minimum(np.where(t > 0, chi, -chi), 45)))  # D5

    f_s2 = np.where(strike_slip, f_s2_strike_slip, f_s2_dip_slip)
    f_theta = np.where(strike_slip, f_theta_strike_slip, f_theta_dip_slip)
    f_phi = np.where(strike_slip, 1.0, f_phi_dip_slip)
    f_g = f_s2 * f_theta * f_phi

    r = np.sqrt(t**2 + r_y0**2)  # D6
    r_max = 20 * np.clip(magnitude, 5, 7) - np.where(strike_slip, 60, 80)
    with np.errstate(divide="ignore", over="ignore"):
        f_dist = np.where(r <= r_max, 1 - np.exp(4 - 4 * r_max / r), 0.0)  # D7

    m = np.clip(magnitude, 5.5, 8)
    f_g0 = np.where(strike_slip, -4.8300 + 0.9928 * m, -1.5415 + 0.3946 * m)  # D8
    period = np.asarray(period, dtype=float)
    by_period = (..., *[None] * period.ndim)
    f_d = b(magnitude[by_period], period) * ((f_g - f_g0) * f_dist)[by_period]  # D10
    phi_reduction = np.where((r <= r_max)[by_period], e1(period), 0.0)
    return Bea20(f_d, phi_reduction, r, r_max, f_s2, f_theta, f_phi, f_g, f_g0, f_dist)


def b(magnitude: Floats, period: Floats) -> Floats:
    m = np.clip(magnitude, 5.5, 8)
    t_peak = 10 ** (-1.2090 + 0.2858 * m)
    return np.asarray((0.5469 - 0.0336 * m) * np.exp(-(np.log10(period / t_peak) ** 2) / (2 * 0.4653**2)))  # D9


def e1(period: Floats) -> Floats:
    return np.asarray(np.interp(np.log(period), np.log(E1_PERIODS), E1))
