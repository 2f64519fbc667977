"""Reading spectra from hazard curves."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats, Integers, Mask
from rupdir.errors import InputError, notice

NEGLIGIBLE = 1e-300  # stands for a rate of 0 in a logarithm
# In ln level. Between levels farther apart than the default ones, or where a curve bends so sharply that its cubic term
# moves a reading by more than MOST_DOUBT, the hazard is summed again in fine steps.
WIDEST_STEP, MOST_DOUBT, FINE_STEP = 0.3, 0.003, 0.005


@dataclass(frozen=True, eq=False)
class UniformHazard:
    """Spectra in the shape of the sites, then of the periods, then of `return_period`.

    Attributes
    ----------
    return_period : array
        In years: the reciprocal of the annual rate.
    sa, sa_directivity : array
        RotD50 in g, without and with directivity.
    unadjusted : dict of str to array
        The shares of the hazard at `sa_directivity` that come from ruptures which no model adjusted, by cause.

    Examples
    --------
    >>> import rupdir
    >>> curves = rupdir.hazard_curves(rupdir.read_source(), rupdir.Sites.from_lonlat(-118, 33.9), [1, 3, 5], vs30=760)
    >>> curves.spectra([475, 2475]).ratio.shape
    (3, 2)
    """

    return_period: Floats
    sa: Floats
    sa_directivity: Floats
    unadjusted: dict[str, Floats]

    @property
    def ratio(self) -> Floats:
        """With directivity over without."""
        return self.sa_directivity / self.sa

    @property
    def unadjusted_share(self) -> Floats:
        """The sum of `unadjusted`."""
        return np.asarray(sum(self.unadjusted.values(), 0 * self.sa_directivity))


def uniform_hazard(
    levels: Floats,
    curves: Floats,
    causes: list[str],
    return_period: ArrayLike,
    sum_again: Callable[[Floats, Mask], Floats],
) -> UniformHazard:
    """`curves` is (kind, ..., level): without directivity, with it, then the unadjusted part for each cause.

    `sum_again` gives the same at other levels, for at least the curves of a mask.
    """
    years = checks.within("return_period", return_period, 1e-3, 1e9, "years").copy()
    if years.ndim > 1 or not years.size:
        raise InputError(f"return_period must be one number or a list of them; its shape is {years.shape}")
    if len(levels) < 2:
        raise InputError("a spectrum is read between levels, and the curves have only one")
    rates = 1 / years.reshape(-1)
    values = _readings(levels, curves, rates)
    missing = np.isnan(values[0] + values[1])
    if missing.any():
        _report_beyond(levels, curves[0], years.reshape(-1), missing)

    steps = np.where(np.isnan(values[:2]), -1, _doubtful_steps(levels, curves[:2], rates))
    fine = {step: _finely(*levels[step : step + 2]) for step in np.unique(steps[steps >= 0])}
    if fine:
        again = sum_again(np.concatenate(list(fine.values())), np.max(steps, axis=(0, -1)) >= 0)
        parts = np.split(again, np.cumsum([len(own) for own in fine.values()])[:-1], axis=-1)
        steps = steps[np.minimum(np.arange(len(values)), 1)]  # the shares go with sa_directivity
        for (step, own), part in zip(fine.items(), parts, strict=True):
            better = _readings(own, part, rates)
            values = np.where((steps == step) & np.isfinite(better), better, values)
    sa, sa_directivity, *shares = values.reshape(curves.shape[:-1] + years.shape)
    return UniformHazard(years, sa, sa_directivity, dict(zip(causes, shares, strict=True)))


def _finely(low: float, high: float) -> Floats:
    return np.geomspace(low, high, int(np.log(high / low) / FINE_STEP) + 2)


def _readings(levels: Floats, curves: Floats, rates: Floats) -> Floats:
    """(kind, ..., rate): the two spectra, then each cause's share at the second."""
    spectra = levels_at(levels, curves[:2], rates)
    place = np.interp(np.log(spectra[1:]), np.log(levels), np.arange(len(levels)))
    below = np.minimum(np.nan_to_num(place), len(levels) - 2).astype(np.intp)
    above = below + (np.take_along_axis(curves[1:2], below + 1, -1) > 0)
    shares = curves[2:] / np.maximum(curves[1], NEGLIGIBLE)
    low, high = (np.take_along_axis(shares, index, -1) for index in (below, above))
    return np.concatenate([spectra, low + (place - below) * (high - low)])


def _step_of(curves: Floats, rates: Floats) -> Integers:
    """The level after which each curve falls below each rate."""
    return np.asarray(np.clip((curves[..., None, :] >= rates[:, None]).sum(axis=-1) - 1, 0, curves.shape[-1] - 2))


def _doubtful_steps(levels: Floats, curves: Floats, rates: Floats) -> Integers:
    """`_step_of`, or -1 where the curve can be read closely."""
    step, widths = _step_of(curves, rates), np.diff(np.log(levels))
    doubt = widths[step] > 2 * FINE_STEP
    if len(levels) >= 4:
        slopes = -np.diff(np.log(np.maximum(curves, NEGLIGIBLE))) / widths
        first = np.clip(step - 1, 0, len(levels) - 4)
        bend, slope = np.take_along_axis(np.abs(np.diff(slopes, 2)), first, -1), np.take_along_axis(slopes, step, -1)
        widest = np.max([widths[first + k] for k in range(3)], axis=0)
        doubt &= (widest > WIDEST_STEP) | (bend * widths[step] / 16 > MOST_DOUBT * slope)
    return np.where(doubt, step, -1)


def levels_at(levels: Floats, curves: Floats, rates: Floats) -> Floats:
    """Where curves (..., level) have each of some rates, as (..., rate); NaN where they do not.

    ln rate is taken as a cubic in ln level, through the four nearest points. A straight line would be low by up to
    0.6% between the default levels, which shows in a ratio. Where a curve has a step or ends, the line is used.
    """
    x, y = np.log(levels), np.log(np.maximum(curves, NEGLIGIBLE))
    target = np.log(rates)
    below = _step_of(y, target)

    def at(index: Integers) -> Floats:
        return np.take_along_axis(y, index, -1)

    inside = (y[..., :1] >= target) & (at(below + 1) <= target)
    slope = np.minimum((at(below + 1) - at(below)) / (x[below + 1] - x[below]), -1e-12)
    line = np.clip(x[below] + (target - at(below)) / slope, x[below], x[below + 1])
    found = line
    if len(x) >= 4:
        nodes = [np.clip(below - 1, 0, len(x) - 4) + k for k in range(4)]
        for _ in range(6):
            cubic = sum(
                at(own) * np.prod([(found - x[other]) / (x[own] - x[other]) for other in nodes if other is not own], 0)
                for own in nodes
            )
            found = np.clip(found + (target - cubic) / slope, x[below], x[below + 1])
        slopes = [(at(b) - at(a)) / (x[b] - x[a]) for a, b in pairwise(nodes)]
        found = np.where(np.abs(np.diff(slopes, 2, axis=0)[0]) < -slope / 2, found, line)
    return np.where(inside, np.exp(found), np.nan)


def _report_beyond(levels: Floats, curves: Floats, years: Floats, missing: Mask) -> None:
    *curve, which = np.argwhere(missing)[0]
    first, last = curves[*curve, 0], curves[*curve, -1]
    if first == 0:
        reason = "it has no hazard"
    elif years[which] ** 2 * first * last < 1:
        reason = f"its lowest level, {levels[0]:g} g, is exceeded only once in {1 / first:,.0f} years"
    else:
        reason = f"its highest level, {levels[-1]:g} g, is exceeded once in {1 / last:,.0f} years; give higher levels"
    problem = f"a return period of {years[which]:,g} years is beyond"
    if missing.all():
        raise InputError(f"{problem} the hazard curve: {reason}")
    notice(
        f"{missing.sum():,} of {missing.size:,} spectral values are left empty. For one, {problem} a curve: {reason}"
    )
