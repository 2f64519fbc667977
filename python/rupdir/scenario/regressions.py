"""The fits' arithmetic, on sums over each event's records, so that thousands of resamples of events cost little.

`counts` has a row for each fit and a column for each event, and says how often the event is drawn.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from rupdir.checks import Floats, Integers
from rupdir.models.fitted import NarrowBand
from rupdir.scenario.scores import VALUES_AT_ONCE, ratio

GRID_STEPS = {1: 281, 2: 57}  # along each coefficient of the band, by how many are free
LN_RATIOS = np.linspace(-12, 12, 481)  # of tau to phi


@dataclass(frozen=True, eq=False)
class Sums:
    """Of a predictor x and the residuals t, for each event at each period. Products are about the means."""

    event: Integers
    period: Floats
    magnitude: Floats
    n: Floats
    x_mean: Floats
    t_mean: Floats
    xx: Floats
    xy: Floats
    yy: Floats

    @staticmethod
    def row(x: Floats, t: Floats) -> tuple[float, ...]:
        """From `n` on."""
        f, y = x - x.mean(), t - t.mean()
        return len(x), x.mean(), t.mean(), f @ f, f @ y, y @ y

    def at(self, period: float) -> "Sums":
        return Sums(*(values[self.period == period] for values in vars(self).values()))

    def unexplained(self, slope: Floats) -> Floats:
        """The sum of (y - f)^2."""
        return np.asarray((self.yy - 2 * slope * self.xy + slope**2 * self.xx).clip(0))


@dataclass(frozen=True, eq=False)
class BandFit:
    """F1: least squares for an amplitude, which is linear, and for the `free` coefficients of the band in period."""

    form: NarrowBand
    start: Mapping[str, float]
    free: Sequence[str]
    sums: Sums
    xx: Floats  # about the mean; or about 0, if event terms are removed first

    @property
    def amplitude(self) -> str:
        return next(iter(self.form.bounds))

    def on_a_grid(self, counts: Floats) -> dict[str, Floats]:
        """The best point of a grid of the free coefficients, for each row of counts."""
        axes = [np.linspace(*self.form.bounds[name], GRID_STEPS[len(self.free)]) for name in self.free]
        grid = np.array(list(product(*axes)))
        top, bottom = np.zeros((2, counts.shape[1], len(grid)))
        for event in np.unique(self.sums.event):
            mine = self.sums.event == event
            band = self._band(grid.T[:, :, None], mine).reshape(len(grid), -1)
            top[event], bottom[event] = band @ self.sums.xy[mine], band**2 @ self.xx[mine]
        best = np.concatenate(
            [
                (np.square(some @ top) / (some @ bottom + 1e-300)).argmax(axis=1)
                for some in np.array_split(counts, -(-len(counts) * len(grid) // VALUES_AT_ONCE))
            ]
        )
        amplitude = ratio(*((counts * sums.T[best]).sum(axis=1) for sums in (top, bottom)))
        return {self.amplitude: amplitude} | dict(zip(self.free, grid[best].T, strict=True))

    def exactly(self, counts: Floats) -> dict[str, Floats]:
        """The same, refined from the grid."""
        found = self.on_a_grid(counts)
        if self.free:
            for k, row in enumerate(counts):
                refined = self._refined(row[self.sums.event], [found[name][k] for name in self.free])
                for values, value in zip(found.values(), refined, strict=True):
                    values[k] = value
        return found

    def _refined(self, weights: Floats, start: list[float]) -> list[float]:
        from scipy.optimize import least_squares

        alone, scale = np.nan_to_num(ratio(self.sums.xy, self.xx)), np.sqrt(weights * self.xx)

        def amplitude(band: Floats) -> float:
            return float(np.nan_to_num(ratio(weights * band @ self.sums.xy, weights * band**2 @ self.xx)))

        def misfits(values: Floats) -> Floats:
            band = self._band(values)
            return np.asarray(scale * (amplitude(band) * band - alone))

        bounds = np.transpose([self.form.bounds[name] for name in self.free])
        best = least_squares(misfits, start, bounds=bounds, xtol=1e-12, ftol=1e-14, gtol=1e-14).x
        return [amplitude(self._band(best)), *best]

    def _band(self, values: Floats, which: Any = slice(None)) -> Floats:
        coefficients = {**self.start, self.amplitude: 1.0} | dict(zip(self.free, values, strict=True))
        return self.form.slope(self.sums.period[which], self.sums.magnitude[which], coefficients)


def isochrone_fit(sums: Sums, counts: Floats, exact: bool) -> dict[str, Floats]:
    """Equations 6 and 7 of Spudich and Chiou (2008) at one period, for each row of counts."""
    weights = counts[:, sums.event]

    def best(sloped: bool) -> Floats:
        if not exact:
            return _random_effects(sums, weights, LN_RATIOS[::4], sloped)
        rough = _random_effects(sums, weights, LN_RATIOS, sloped)[-1]
        finer = np.linspace(-1, 1, 1001) * (LN_RATIOS[1] - LN_RATIOS[0])
        each = [
            _random_effects(sums, row[None], near + finer, sloped) for row, near in zip(weights, rough, strict=True)
        ]
        return np.concatenate(each, axis=1)

    (mean, _, phi_0, tau_0, _), (intercept, b, phi, tau, _) = best(False), best(True)
    return {"a": intercept - mean, "b": b, "phi": phi, "tau": tau, "phi_0": phi_0, "tau_0": tau_0}


def _random_effects(sums: Sums, weights: Floats, ln_ratios: Floats, sloped: bool) -> Floats:
    """t = intercept + slope x + eta + epsilon by maximum likelihood: the two, phi, tau and ln(tau / phi).

    Given tau / phi the rest is weighted least squares, in which an event's mean has the weight n / inflation. So the
    likelihood is profiled over that one ratio.
    """
    inflation = 1 + np.outer(sums.n, np.exp(2 * ln_ratios))
    x, t = sums.x_mean, sums.t_mean
    w, wx, wt, wxx, wxt, wtt = (
        (weights * values * sums.n) @ (1 / inflation) for values in (np.ones(len(x)), x, t, x * x, x * t, t * t)
    )
    n, within_xx, within_xy, within_yy = ((weights @ v)[:, None] for v in (sums.n, sums.xx, sums.xy, sums.yy))
    x_mean, t_mean = ratio(wx, w), ratio(wt, w)
    xx, xy, yy = within_xx + wxx - wx * x_mean, within_xy + wxt - wx * t_mean, within_yy + wtt - wt * t_mean
    slope = ratio(xy, xx) if sloped else np.zeros(xx.shape)
    variance = ratio((yy - slope * xy).clip(1e-14 * yy + 1e-300), n)
    deviance = n * np.log(variance) + weights @ np.log(inflation)
    best = np.arange(len(weights)), np.nan_to_num(deviance, nan=np.inf).argmin(axis=1)
    phi, ln_ratio = np.sqrt(variance[best]), ln_ratios[best[1]]
    return np.array([(t_mean - slope * x_mean)[best], slope[best], phi, phi * np.exp(ln_ratio), ln_ratio])
