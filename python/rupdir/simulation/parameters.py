"""The waveform model's parameters for a scenario (Dabaghi and Der Kiureghian, 2018)."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from scipy.special import betaincinv, expit, ndtr

from rupdir.checks import Floats
from rupdir.errors import InputError

EPSILON_LIMIT = 2.0
MAX_ATTEMPTS, DRAWS_PER_ATTEMPT = 2000, 16

Parameters = dict[str, float]  # under the names of data/dk18_regression_*.csv


@dataclass(frozen=True)
class Predictors:
    reverse: bool
    magnitude: float
    ztor: float
    r_rup: float
    vs30: float
    length: float  # s or d
    angle: float  # theta or phi


@cache
def _table(name: str) -> dict[str, dict[str, str]]:
    """Rows by their first cell."""
    text = (files("rupdir.simulation") / "data" / f"dk18_{name}.csv").read_text()
    return {next(iter(row.values())): row for row in csv.DictReader(text.splitlines())}


@dataclass(frozen=True, eq=False)
class _Regression:
    names: list[str]
    transforms: list[str]
    coefficients: Floats
    sigma: Floats
    cholesky: Floats


@cache
def _regression(pulse: bool) -> _Regression:
    kind = "pulse" if pulse else "nonpulse"
    rows, correlations = _table(f"regression_{kind}"), _table(f"correlation_{kind}")
    numbers = np.array([[row[key] for key in (*(f"b{k}" for k in range(8)), "sigma")] for row in rows.values()], float)
    matrix = np.array([[correlations[first][second] for second in rows] for first in rows], float)
    transforms = [row["transform"] for row in rows.values()]
    return _Regression(list(rows), transforms, numbers[:, :8], numbers[:, 8], np.linalg.cholesky(matrix))


def parameter_names() -> list[str]:
    """Those of a pulse-like pair, which include the others'."""
    return _regression(True).names


def pulse_probability(reverse: bool, r_rup: Floats | float, length: Floats | float, angle: Floats | float) -> Floats:
    """Shahi and Baker (2014), for pulses of any origin."""
    row = _table("pulse_probability")["non_strike_slip" if reverse else "strike_slip"]
    a0, a_r, a_length, a_angle = (float(row[key]) for key in ("a0", "a_rrup", "a_sqrt_length", "a_angle"))
    return np.asarray(expit(-(a0 + a_r * r_rup + a_length * np.sqrt(length) + a_angle * angle)))


def normal_means(p: Predictors, pulse: bool) -> Floats:
    r = np.log(np.hypot(p.r_rup, 6))
    m = p.magnitude
    terms = [1, m, max(m - 6.5, 0), r, m * r, p.reverse * min(p.ztor, 1), np.log(min(p.vs30, 1100)), p.length]
    return np.asarray(np.sum(_regression(pulse).coefficients * terms, axis=1))


def physical_values(z: Floats, pulse: bool) -> Parameters:
    regression = _regression(pulse)
    return {
        name: _transform(kind, value)
        for name, kind, value in zip(regression.names, regression.transforms, z, strict=True)
    }


def _transform(kind: str, z: float) -> float:
    if kind == "log":
        return float(np.exp(z))
    row, u = _table("marginals")[kind], float(np.clip(ndtr(z), 1e-12, 1 - 1e-12))
    lower, upper, p1, p2, p3 = (float(row[key] or 0) for key in ("lower", "upper", "p1", "p2", "p3"))
    if row["distribution"] == "two_sided_exponential":
        below_zero = p3 / p2 * (1 - np.exp(lower * p2))
        if u <= below_zero:
            return float(np.log(p2 * u / p3 + np.exp(lower * p2)) / p2)
        return float(-np.log(max(1 - p1 * (u - below_zero) / p3, np.exp(-p1 * upper))) / p1)
    value = lower + (upper - lower) * (betaincinv(p1, p2, u) if row["distribution"] == "beta" else u)
    return float(np.exp(value) if row["variable"].startswith("ln_") else value)


def draw_parameters(p: Predictors, pulse: bool, random: np.random.Generator, epsilon_limit: float) -> Parameters:
    """Correlated parameters, drawn again whole until each is within the limit and any pulse starts after t = 0."""
    regression, means = _regression(pulse), normal_means(p, pulse)
    for _ in range(MAX_ATTEMPTS):
        normals = random.standard_normal((DRAWS_PER_ATTEMPT, 1, len(means)))
        epsilons = np.sum(regression.cholesky * normals, axis=2)
        for epsilon in epsilons[np.abs(epsilons).max(axis=1) <= epsilon_limit]:
            values = physical_values(means + regression.sigma * epsilon, pulse)
            if not pulse or values["D0_max"] >= values["gamma"] * values["Tp"] / 2:
                return values
    raise InputError(f"no draw of the waveform parameters was accepted; the scenario is too far outside the data: {p}")
