"""Invented earthquakes, with residuals from the NumPy statement of Bea24 and noise as Jayaram and Baker describe it."""

import numpy as np

import rupdir

PERIODS = np.array([1, 2, 3, 5, 10.0])


def earthquake(random, n=25):
    """A vertical fault that runs north, whose stations lie mostly ahead of it."""
    magnitude, start = random.uniform(6.3, 7.5), random.uniform(2, 15)
    length = 10 ** (magnitude - 4) / 15 + 15
    rupture = rupdir.Rupture.from_trace(
        [[(0, 0), (0, length)]], magnitude=magnitude, rake=180, width=15, hypocenter=(0, start, 10)
    )
    return rupture, rupdir.Sites.from_xy(random.uniform(-25, 25, n), random.uniform(0, length + 25, n), vs30=400)


def bea24(rupture, sites, periods=PERIODS, a_max=0.54, sigma_g=0.38):
    start, length = rupture.hypocenter[1], rupture.length
    ends = {"s_min": -start, "s_max": length - start}
    parts = rupdir.reference.bea24(sites.y - start, sites.x, magnitude=rupture.magnitude, period=3, **ends)
    peak = 10 ** (-2.15 + 0.404 * rupture.magnitude)
    term = parts.f_d / (0.54 * np.exp(-(np.log10(3 / peak) ** 2) / (2 * 0.38**2)))
    return np.outer(term, a_max * np.exp(-(np.log10(np.divide(periods, peak)) ** 2) / (2 * sigma_g**2)))


def correlation(sites, period):
    apart = np.hypot(sites.x[:, None] - sites.x, sites.y[:, None] - sites.y)
    return np.exp(-3 * apart / (22 + 3.7 * period if period >= 1 else 40.7 - 15 * period))


def events_of(earthquakes, residual, periods=PERIODS):
    return [(one, rupdir.Records(sites, periods, residual=residual(one, sites))) for one, sites in earthquakes]
