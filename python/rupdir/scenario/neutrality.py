"""Whether a set of recording stations samples directivity evenly (Bayless et al., 2024, Appendix B)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rupdir import checks
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError, blame, notice
from rupdir.geometry.distances import distance_to, distances
from rupdir.geometry.grid import grid_over
from rupdir.geometry.hypocenters import HypocenterChoice
from rupdir.geometry.rupture import Rupture
from rupdir.geometry.sites import Sites
from rupdir.models.directivity import directivity

EDGES = np.array([0, 1, 3, 5, 10, 15, 20, 30, 40, 60, 80, 100.0])
CUMULATIVE = np.array([20, 40, 100.0])
LOW, HIGH = np.concatenate([EDGES[:-1], 0 * CUMULATIVE]), np.concatenate([EDGES[1:], CUMULATIVE])
CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class Neutrality:
    """Statistics of f_D in bins of R_rup, the last three cumulative. They are NaN where a bin has too few stations.

    A neutral set has a mean of zero and the grid's standard deviation.
    """

    r_min: Floats
    r_max: Floats
    count: Integers
    mean: Floats
    mean_low: Floats  # the 95% confidence interval, from Student's t
    mean_high: Floats
    std: Floats
    std_low: Floats  # from chi-square
    std_high: Floats
    grid_mean: Floats
    grid_std: Floats
    station_r_rup: Floats
    station_f_d: Floats
    period: float
    models: list[str]  # one for each rupture


def neutrality(
    events: Iterable[tuple[Rupture, Sites]],
    period: float,
    *,
    model: str = "auto",
    hypocenters: HypocenterChoice = None,
    spacing: float = 0.5,
    workers: int | None = None,
    extrapolate: bool = False,
    names: Sequence[str] | None = None,
) -> Neutrality:
    """f_D at the stations of one or many ruptures, against f_D on a grid of `spacing` km around each."""
    from scipy import stats

    period = checks.number("period", period, 0, np.inf, "s")
    r_rup, f_d, used = [], [], []
    grid_sums = np.zeros((3, len(LOW)))
    for k, (rupture, stations) in enumerate(events):
        with blame(names[k] if names else f"event {k + 1}"):
            result = directivity(rupture, stations, period, model, hypocenters, workers, extrapolate=extrapolate)
        r_rup.append(distances(rupture, stations, workers).r_rup.ravel())
        f_d.append(result.f_d.ravel())
        used.append(result.model)

        surface = rupture.surface
        grid = grid_over(surface.panels.reshape(-1, 3), False, spacing, EDGES[-1])
        grid_r_rup = distance_to(surface.pieces, grid.x, grid.y, workers)
        near = grid_r_rup <= EDGES[-1]
        sites = surface.sites_at(grid.x[near], grid.y[near])
        on_grid = directivity(rupture, sites, period, model, hypocenters, workers, extrapolate=extrapolate)
        grid_sums += _sums(grid_r_rup[near], on_grid.f_d)
    if not used:
        raise InputError("events is empty; it must hold pairs of a rupture and its stations")

    station_r_rup, station_f_d = np.concatenate(r_rup), np.concatenate(f_d)
    count, mean, std = _moments(_sums(station_r_rup, station_f_d))
    if not count.any():
        raise InputError(f"no station is within {EDGES[-1]:g} km of its rupture")
    if beyond := int((station_r_rup > EDGES[-1]).sum()):
        notice(f"{beyond:,} of {len(station_r_rup):,} stations are beyond {EDGES[-1]:g} km, and in no bin")
    freedom, tail = np.maximum(count - 1, 1), (1 - CONFIDENCE) / 2
    half_width = stats.t.isf(tail, freedom) * std / np.sqrt(np.maximum(count, 1))
    std_low, std_high = (std * np.sqrt(freedom / stats.chi2.ppf(p, freedom)) for p in (1 - tail, tail))
    _, grid_mean, grid_std = _moments(grid_sums)
    return Neutrality(
        LOW.copy(), HIGH.copy(), count.astype(np.intp), mean, mean - half_width, mean + half_width, std, std_low,
        std_high, grid_mean, grid_std, station_r_rup, station_f_d, period, used,
    )  # fmt: skip


def _sums(r_rup: Floats, f_d: Floats) -> Floats:
    """The count, sum and sum of squares in each bin. A bin holds its upper edge, and the first also 0."""
    inside = [f_d[((r_rup > low) | (low == 0)) & (r_rup <= high)] for low, high in zip(LOW, HIGH, strict=True)]
    return np.array([(len(values), values.sum(), np.square(values).sum()) for values in inside]).T


def _moments(sums: Floats) -> tuple[Floats, Floats, Floats]:
    count, total, squares = sums
    mean = total / np.where(count > 0, count, np.nan)
    return count, mean, np.sqrt(np.maximum(squares - total * mean, 0) / np.where(count > 1, count - 1, np.nan))
