"""How well f_D explains residuals (Bayless, Somerville and Skarlatoudis, 2020, section 5).

Equation labels are those of docs/residuals.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rupdir.checks import Floats, Integers

RESAMPLES = 2000
LEVELS = (0.025, 0.975)
NORMAL_95 = 1.96
LEAST_SPREAD = 0.02  # of f_D; under it a slope says nothing, and can reach the thousands
VALUES_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Sample:
    """The records of one event that count for one model at one period."""

    event: int
    model: str
    period: float
    rows: Integers  # among the event's records
    points: Floats  # on the map, as x + iy in km
    r_rup: Floats
    t: Floats
    f_d: Floats
    e1: float

    @cached_property
    def y(self) -> Floats:
        return np.asarray(self.t - self.t.mean())

    @cached_property
    def f(self) -> Floats:
        return np.asarray(self.f_d - self.f_d.mean())

    @cached_property
    def sums(self) -> Floats:
        """n - 1, f'f, f'y and y'y."""
        return np.array([len(self.t) - 1, self.f @ self.f, self.f @ self.y, self.y @ self.y])

    @cached_property
    def correlated_sums(self) -> Floats:
        """f'Cf, and the trace of C once the event's mean is removed. C is that of Jayaram and Baker (2009)."""
        span = 22 + 3.7 * self.period if self.period >= 1 else 40.7 - 15 * self.period
        n, weighted, total = len(self.t), 0.0, 0.0
        for start in range(0, n, step := max(1, VALUES_AT_ONCE // n)):
            some = slice(start, start + step)
            correlation = np.exp(np.abs(self.points[some, None] - self.points) * (-3 / span))
            weighted += float(self.f[some] @ correlation @ self.f)
            total += correlation.sum()
        return np.array([weighted, n - total / n])


def score(samples: Sequence[Sample], seed: int) -> dict[str, float]:
    """R2 to R5 for one event, or for several together, with 95% intervals."""
    each = np.array([sample.sums for sample in samples])
    freedom, ff, fy, yy = total = each.sum(axis=0)
    slope = error = np.nan
    if ff >= LEAST_SPREAD**2 * freedom:
        slope = fy / ff
        fcf, trace = np.sum([sample.correlated_sums for sample in samples], axis=0)
        error = np.sqrt(ratio(max(yy - slope * fy, 0), trace - fcf / ff) * max(fcf, 0)) / ff
    several = len(samples) > 1
    resampled = (event_counts(each[:, -1], seed) @ each).T if several else _resampled_records(samples[0], seed)
    (corr, phi_red), (corrs, phi_reds) = _skill(total), _skill(resampled)
    return {
        "events": len(samples),
        "n": int(freedom) + len(samples),
        "event_term": np.nan if several else samples[0].t.mean(),
        "slope": slope,
        "slope_se": error,
        "corr": float(corr),
        "phi": np.sqrt(yy / freedom),
        "phi_dir": np.sqrt(max(yy - 2 * fy + ff, 0) / freedom),
        "phi_red": float(phi_red),
        "slope_low": slope - NORMAL_95 * error,
        "slope_high": slope + NORMAL_95 * error,
        **dict(zip(("corr_low", "corr_high"), interval(corrs), strict=True)),
        **dict(zip(("phi_red_low", "phi_red_high"), interval(phi_reds), strict=True)),
        "e1": max(sample.e1 for sample in samples),
    }


def _skill(sums: Floats) -> tuple[Floats, Floats]:
    """corr and phi_red."""
    freedom, ff, fy, yy = sums
    v = (2 * fy - ff) / freedom
    return ratio(fy, np.sqrt(ff * yy)).clip(-1, 1), np.sign(v) * np.sqrt(np.abs(v))


def _resampled_records(sample: Sample, seed: int) -> Floats:
    """`sums` of each resample. The records are sorted first, so that their order in the file plays no part."""
    n, order, random = len(sample.t), np.argsort(sample.y), np.random.default_rng(seed)
    f, y = sample.f[order], sample.y[order]
    products = np.column_stack([f, y, f * f, f * y, y * y])
    step = max(1, VALUES_AT_ONCE // n)
    counts = (_counts(random, min(step, RESAMPLES - start), n) for start in range(0, RESAMPLES, step))
    sum_f, sum_y, ff, fy, yy = np.concatenate([some @ products for some in counts]).T
    centered = (ff - sum_f**2 / n).clip(0), fy - sum_f * sum_y / n, (yy - sum_y**2 / n).clip(0)
    return np.array([np.full(RESAMPLES, n - 1), *centered])


def event_counts(keys: NDArray[Any], seed: int) -> Floats:
    """How often each event is drawn, as (resample, event). Events are told apart by a key, and not by their order."""
    return _counts(np.random.default_rng(seed), RESAMPLES, len(keys))[:, np.argsort(np.argsort(keys))]


def _counts(random: np.random.Generator, resamples: int, n: int) -> Floats:
    drawn = random.integers(n, size=(resamples, n)) + n * np.arange(resamples)[:, None]
    return np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)


def interval(values: Floats) -> Floats:
    """The middle 95% of those that are defined."""
    ordered = np.sort(values[~np.isnan(values)])
    if not ordered.size:
        return np.full(2, np.nan)
    return np.interp(np.multiply(LEVELS, ordered.size - 1), np.arange(ordered.size), ordered)


def ratio(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """NaN where the divisor is not positive."""
    return np.asarray(np.divide(top, np.where(np.greater(bottom, 0), bottom, np.nan)))
