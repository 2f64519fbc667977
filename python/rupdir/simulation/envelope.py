"""The modulating function: q(t) = c (t / t_q)^alpha up to t_q, and c exp(-beta (t - t_q)) after it."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import leastsq

from rupdir.checks import Floats

G = 981.0  # cm/s^2
FRACTIONS = (0.05, 0.30, 0.95)
# Where no exact fit exists the best one runs off toward a pure exponential or a pure power law. These hold it finite.
LN_ALPHA_LIMIT, LOGIT_LIMIT = 7.0, 12.0
# The times take another form whenever the share passes a fraction. In the last two ranges the misfit is flat in one
# direction, which would trap a search, so they win only if they fit better.
SHARE_RANGES = ((0.05, 0.30), (0.30, 0.95), (0.0, 0.05), (0.95, 1.0))
CLOSE_ENOUGH = 1e-6  # s


@dataclass(frozen=True)
class Envelope:
    alpha: float
    beta: float
    t_q: float
    c: float  # g

    def __call__(self, t: Floats) -> Floats:
        rising, falling = np.minimum(t / self.t_q, 1) ** self.alpha, np.exp(-self.beta * np.maximum(t - self.t_q, 0))
        return np.asarray(self.c * rising * falling)


def fit_envelope(arias: float, d5_95: float, d0_5: float, d0_30: float) -> Envelope:
    """The least-squares fit to the times of 5%, 30% and 95% of the Arias intensity, which is in cm/s.

    The times are t_q times a function of alpha and of the share w of the energy that comes before t_q. So t_q drops
    out, and the search is over two numbers: in each range of w, on a grid and then by MINPACK.
    """
    targets = (d0_5, d0_30, d0_5 + d5_95)

    def best_t_q(shape: list[float]) -> float:
        return sum(a * b for a, b in zip(shape, targets, strict=True)) / sum(a * a for a in shape)

    def misfit(point: Floats) -> list[float]:
        shape = _times_over_t_q(*_alpha_and_share(*point))
        t_q = best_t_q(shape)
        return [t_q * value - target for value, target in zip(shape, targets, strict=True)]

    best, least = np.zeros(2), math.inf
    for starts, directions in _grids():
        start = starts[np.argmax(sum(column * target for column, target in zip(directions.T, targets, strict=True)))]
        point = leastsq(misfit, start, xtol=1e-12, ftol=1e-12, maxfev=400, full_output=True)[0]
        if (size := math.hypot(*misfit(point))) < least - CLOSE_ENOUGH:
            best, least = point, size
        if least < CLOSE_ENOUGH:
            break
    alpha, share = _alpha_and_share(*best)
    t_q = best_t_q(_times_over_t_q(alpha, share))
    energy = t_q / (2 * alpha + 1) / share
    return Envelope(alpha, 1 / (2 * energy * (1 - share)), t_q, math.sqrt(2 * arias / (G * math.pi * energy)))


def _alpha_and_share(ln_alpha: float, logit: float) -> tuple[float, float]:
    ln_alpha, logit = max(-LN_ALPHA_LIMIT, min(ln_alpha, LN_ALPHA_LIMIT)), max(-LOGIT_LIMIT, min(logit, LOGIT_LIMIT))
    return math.exp(ln_alpha), 1 / (1 + math.exp(-logit))


def _times_over_t_q(alpha: float, share: float) -> list[float]:
    power = 2 * alpha + 1
    return [
        (p / share) ** (1 / power)
        if p <= share
        else 1 - (1 - share) / (power * share) * math.log((1 - p) / (1 - share))
        for p in FRACTIONS
    ]


@cache
def _grids() -> list[tuple[Floats, Floats]]:
    """For each range of the share: starting points, and the unit vectors of their three times."""
    grids = []
    for low, high in SHARE_RANGES:
        logits = [math.log(share / (1 - share)) for share in np.linspace(low, high, 32)[1:-1]]
        starts = [(ln_alpha, logit) for ln_alpha in np.linspace(-4, 5, 60).tolist() for logit in logits]
        shapes = np.array([_times_over_t_q(*_alpha_and_share(*start)) for start in starts])
        grids.append((np.array(starts), shapes / np.linalg.norm(shapes, axis=1, keepdims=True)))
    return grids
