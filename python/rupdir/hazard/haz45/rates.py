"""A source's parameter branches, and the rates of its magnitude bins on each."""

from collections.abc import Iterator
from math import exp, log, remainder
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.formats.haz45.outputs import MagnitudeRates
from rupdir.formats.haz45.sources import Distribution, Rate, Segment
from rupdir.hazard import magnitudes

CHARACTERISTIC, EXPONENTIAL, NORMAL = 0, 1, 3
NAMES = {CHARACTERISTIC: "Youngs and Coppersmith", EXPONENTIAL: "exponential", NORMAL: "normal"}
DYNE_CM = 1e7  # in a N m
MAX_RATES = 50_000_000


class ParameterBranch(NamedTuple):
    distribution: Distribution
    rate: Rate
    b_value: float
    reference_magnitude: float
    weight: float

    def __str__(self) -> str:
        name = NAMES.get(self.distribution.code, f"distribution {self.distribution.code}")
        return f"{name}, {self.rate.kind} {self.rate.value:g}, b {self.b_value:g}, M {self.reference_magnitude:g}"

    @property
    def largest(self) -> float:
        return (
            self.reference_magnitude + self.distribution.parameters[0 if self.distribution.code == EXPONENTIAL else 2]
        )

    @property
    def mean(self) -> float:
        """Of the normal distribution; and where the characteristic one's level part starts."""
        return self.largest - self.distribution.parameters[0]


def parameter_branches(segment: Segment, thickness: int) -> list[ParameterBranch]:
    """In HAZ's order."""
    return [
        ParameterBranch(distribution, rate, b, magnitude, distribution.weight * rate.weight * b_weight * weight)
        for distribution in segment.distributions
        for rate in segment.rates
        for b, b_weight in zip(*rate.b_values, strict=True)
        for magnitude, weight in zip(*segment.reference_magnitudes[thickness], strict=True)
    ]


def unknown_codes(segment: Segment) -> list[int]:
    return sorted({distribution.code for distribution in segment.distributions} - NAMES.keys())


def on_bin_edge(segment: Segment) -> bool:
    """Whether a branch has a single magnitude whose bin HAZ's round-off decides."""
    step = segment.magnitude_step
    return any(
        abs(remainder(branch.mean - segment.least_magnitude, step)) < 2e-6
        for thickness in range(len(segment.thicknesses.values))
        for branch in parameter_branches(segment, thickness)
        if branch.distribution.code == NORMAL and branch.distribution.parameters[1] == 0
    )


def middles(segment: Segment, count: int) -> Floats:
    return np.round(segment.least_magnitude + (np.arange(count) + 0.5) * segment.magnitude_step, 9)


def magnitude_rates(segment: Segment, thickness: int, area: float) -> MagnitudeRates:
    """Before the probability of activity. `area` is the fault's, in km²."""
    branches, least, step = parameter_branches(segment, thickness), segment.least_magnitude, segment.magnitude_step
    count = max(int((max(branch.largest for branch in branches) - least) / step + 1e-6), 0) + 1
    if count * len(branches) > MAX_RATES:
        raise InputError(f"it has {count:,} magnitudes on each of {len(branches):,} branches, which is too many")
    edges = least + np.arange(count + 1) * step

    def of_each() -> Iterator[Floats]:
        for branch in branches:
            kind, value = branch.rate[:2]
            if kind == "slip rate":
                value = magnitudes.moment_rate(value, area) * DYNE_CM
            elif kind == "moment rate":
                value *= segment.thicknesses.values[thickness] / segment.reference_thickness
            form = {CHARACTERISTIC: _characteristic, EXPONENTIAL: _exponential, NORMAL: _normal}
            shares, per_moment, per_interval = form[branch.distribution.code](branch, edges)
            yield shares * {"activity rate": value, "interval": per_interval / value if value else 0}.get(
                kind, value * per_moment
            )

    try:
        with np.errstate(all="ignore"):
            rates = np.array(list(of_each()))
    except ArithmeticError:
        rates = np.array([np.nan])
    if not (np.isfinite(rates).all() and (rates >= 0).all()):
        raise InputError("its magnitude distributions give no rates; are their parameters and the magnitudes right?")
    return MagnitudeRates(middles(segment, count), rates)


def from_out2(segment: Segment, stored: MagnitudeRates | None, thickness: int) -> MagnitudeRates | None:
    """HAZ's own rates, at magnitudes with all their digits; or None if they are not this source's."""
    if stored is None or len(stored.rates) != len(parameter_branches(segment, thickness)):
        return None
    own = middles(segment, len(stored.magnitudes))
    return MagnitudeRates(own, stored.rates) if np.allclose(own, stored.magnitudes, rtol=0, atol=6e-4) else None


# Each form gives the bins' shares of N, the rate from the least magnitude up; N for a moment rate of 1 dyne cm a year;
# and N for an interval of a year.
Form = tuple[Floats, float, float]


def _moment(magnitude: float) -> float:
    return float(magnitudes.moment(np.array(magnitude))) * DYNE_CM


def _released(beta: float, low: float, high: float) -> float:
    """The moment of the density beta exp(-beta m) between two magnitudes."""
    gamma = 1.5 * log(10) - beta
    return beta * _moment(0) * ((exp(gamma * high) - exp(gamma * low)) / gamma if abs(gamma) > 1e-9 else high - low)


def _exponential(branch: ParameterBranch, edges: Floats) -> Form:
    beta, least, largest = branch.b_value * log(10), edges[0], branch.largest
    total = np.exp(-beta * least) - exp(-beta * largest)
    below = _released(beta, 0, least) * (1 - total) / (1 - exp(-beta * least)) if least else 0
    top = exp(-beta * (largest - branch.distribution.parameters[1])) - exp(-beta * largest)
    shares = -np.diff(np.exp(-beta * np.minimum(edges, largest))) / total
    return shares, total / (_released(beta, least, largest) + below), total / top


def _characteristic(branch: ParameterBranch, edges: Floats) -> Form:
    beta, least, largest, corner = branch.b_value * log(10), edges[0], branch.largest, branch.mean
    breadth, drop = branch.distribution.parameters[:2]
    level = beta * exp(-beta * (corner - drop))
    in_level_part = level * (_moment(largest) - _moment(corner)) / (1.5 * log(10))

    def above(magnitude: float) -> float:
        return exp(-beta * magnitude) - exp(-beta * corner) + level * breadth

    def released_from(magnitude: float) -> float:
        return in_level_part + (_released(beta, magnitude, corner) if least <= corner else 0)

    # The share of the moment below the least magnitude is found with the usual breadth and drop, whatever they are.
    usual = largest - breadth / 2 - 0.25
    usual_total = 1 - exp(-beta * usual) + 0.5 * beta * exp(-beta * (usual - 1))
    kept = 1 - _released(beta, 0, least) * above(0) / (usual_total * released_from(0))
    cut = np.minimum(edges, largest)
    shares = np.diff(level * np.maximum(cut - corner, 0) - np.exp(-beta * np.minimum(cut, corner))) / above(least)
    return (
        shares,
        above(least) / released_from(least) * kept,
        above(least) / (level * breadth) if least <= corner else 1,
    )


def _normal(branch: ParameterBranch, edges: Floats) -> Form:
    least, largest, mean, sigma = edges[0], branch.largest, branch.mean, branch.distribution.parameters[1]
    if sigma == 0:
        return np.diff((edges > mean + 1e-9).astype(float)), 1 / _moment(mean), 1
    cumulative = magnitudes.normal(mean, sigma)
    reached = cumulative(np.minimum(edges, largest))
    shares = np.diff(reached) / (reached[-1] - reached[0]) * (np.abs(edges[1:] - mean) <= 4 * sigma)
    single = np.float32  # in which HAZ counts the steps, and so may fall one short
    count = int(
        (single(branch.reference_magnitude) + single(branch.distribution.parameters[2]) - single(least)) / single(0.01)
    )
    fine = least + 0.01 * np.arange(max(count, 0) + 1)
    moment = np.diff(cumulative(fine)) @ magnitudes.moment(fine[1:] - 0.005) * DYNE_CM
    return shares, (1 + reached[-1]) / moment, 1
