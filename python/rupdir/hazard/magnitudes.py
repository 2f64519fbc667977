"""Magnitude distributions, and the rates that a slip rate gives them."""

from collections.abc import Callable
from math import erf

import numpy as np

from rupdir.checks import Floats

RIGIDITY = 3e10  # Pa
Cumulative = Callable[[Floats], Floats]  # the rate up to each magnitude, to within a scale and a constant


def moment(magnitude: Floats) -> Floats:
    """In N m (Hanks and Kanamori, 1979)."""
    return np.asarray(10 ** (9.05 + 1.5 * magnitude))


def moment_rate(slip_rate: float, area: float) -> float:
    """In N m a year, from mm a year and km²."""
    return RIGIDITY * area * 1e6 * slip_rate * 1e-3


def exponential(b: float) -> Cumulative:
    return lambda m: -(10 ** (-b * m))


def normal(mean: float, sigma: float) -> Cumulative:
    return lambda m: np.array([erf(z) for z in (m - mean) / (sigma * 2**0.5)])


def characteristic(b: float, largest: float) -> Cumulative:
    """Youngs and Coppersmith (1985): exponential, then level over the last half unit at the density one unit before."""
    corner = largest - 0.5
    density = b * np.log(10) * 10 ** (-b * (corner - 1))
    return lambda m: -(10 ** (-b * np.minimum(m, corner))) + density * np.maximum(m - corner, 0)


def binned(cumulative: Cumulative, least: float, largest: float, step: float) -> tuple[Floats, Floats, float]:
    """The middles of equal bins no wider than `step`, and their shares; and the moment for each such earthquake.

    That moment includes what the smaller earthquakes release, down to magnitude 0.
    """
    edges = np.linspace(least, largest, int(np.ceil((largest - least) / step - 1e-9)) + 1)
    rates = np.diff(cumulative(edges))
    fine = np.linspace(0, largest, 10_001)
    released = np.diff(cumulative(fine)) @ moment((fine[1:] + fine[:-1]) / 2)
    return (edges[1:] + edges[:-1]) / 2, rates / rates.sum(), float(released / rates.sum())
