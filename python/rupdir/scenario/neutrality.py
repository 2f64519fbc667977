"""Whether a set of recording stations samples directivity evenly (Bayless et al., 2024, Appendix B)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError, blame, notice
from rupdir.formats.events import Event, distinct_names
from rupdir.formats.sites.records import Records
from rupdir.geometry.distances import distance_to, distances
from rupdir.geometry.grid import grid_over
from rupdir.geometry.hypocenters import HypocenterChoice
from rupdir.geometry.rupture import Rupture
from rupdir.geometry.sites import Sites
from rupdir.models import check_model_name
from rupdir.models.directivity import directivity
from rupdir.paths import PathLike

EDGES = np.array([0, 1, 3, 5, 10, 15, 20, 30, 40, 60, 80, 100.0])
CUMULATIVE = np.array([20, 40, 100.0])
LOW, HIGH = np.concatenate([EDGES[:-1], 0 * CUMULATIVE]), np.concatenate([EDGES[1:], CUMULATIVE])
CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class Neutrality:
    """Statistics of f_D in bins of R_rup, the last three cumulative. They are NaN where a bin has too few stations.

    A neutral set has a mean of zero and the grid's standard deviation. With a list of periods, whatever depends on f_D
    has a last axis for them.

    Attributes
    ----------
    r_min, r_max, count : array
        Each bin's edges in km, and its stations.
    mean, mean_low, mean_high, std, std_low, std_high : array
        Of f_D at the stations, with 95% intervals from Student's t and from chi-square.
    grid_mean, grid_std : array
        Of f_D on the grids of all the ruptures.
    station_r_rup, station_f_d : array
        For each station.
    period : float or array
    models : list of str
        One for each rupture.
    by_event : dict of Neutrality
        The same for each event alone, by its name.

    Examples
    --------
    >>> import rupdir
    >>> stations = rupdir.Sites.from_xy([2, 12, 25], 90)
    >>> result = rupdir.neutrality([(rupdir.example_rupture(), stations)], [1, 3], spacing=5, names=["example"])
    >>> result.mean.shape, int(result.by_event["example"].count[-1])
    ((14, 2), 3)
    """

    r_min: Floats
    r_max: Floats
    count: Integers
    mean: Floats
    mean_low: Floats
    mean_high: Floats
    std: Floats
    std_low: Floats
    std_high: Floats
    grid_mean: Floats
    grid_std: Floats
    station_r_rup: Floats
    station_f_d: Floats
    period: float | Floats
    models: list[str]
    by_event: dict[str, "Neutrality"] = field(default_factory=dict, repr=False)


class _Stations(NamedTuple):
    """One event's."""

    model: str
    r_rup: Floats
    f_d: Floats
    grid_sums: Floats


def neutrality(
    events: Iterable[tuple[Rupture, Sites | Records] | Event],
    period: ArrayLike,
    *,
    model: PathLike = "auto",
    hypocenters: HypocenterChoice = None,
    spacing: float = 0.5,
    workers: int | None = None,
    extrapolate: bool = False,
    names: Sequence[str] | None = None,
) -> Neutrality:
    """f_D at the stations of one or many ruptures, against f_D on a grid around each.

    Parameters
    ----------
    events : list of (rupture, stations)
        Or what `read_events` gives.
    period : float or list of float
        Seconds.
    model, hypocenters, workers, extrapolate
        As for `directivity`.
    spacing : float, default 0.5
        Of the grid, in km.
    names : list of str, optional
        Of the events, for messages and for `by_event`.

    Returns
    -------
    Neutrality

    Examples
    --------
    Stations that all lie ahead of the rupture are far from neutral:

    >>> import rupdir
    >>> result = rupdir.neutrality([(rupdir.example_rupture(), rupdir.Sites.from_xy([0, 2, 4], 90))], 3, spacing=5)
    >>> bool(result.mean_low[-1] > 0.3)
    True
    """
    periods, model = checks.within("period", period, 0, np.inf, "s").copy(), check_model_name(model)
    listed: list[Any] = [(item[0], getattr(item[1], "sites", item[1]), *item[2:], "")[:3] for item in events]
    if not listed:
        raise InputError("events is empty; it must hold pairs of a rupture and its stations")
    if names and len(names) < len(listed):
        raise InputError(f"there are {len(names)} names for {len(listed)} events")
    labels = distinct_names(map(str, names[: len(listed)]) if names else (str(name) for *_, name in listed))

    each = []
    for label, (rupture, stations, _) in zip(labels, listed, strict=True):
        adjust = partial(directivity, model=model, hypocenters=hypocenters, workers=workers, extrapolate=extrapolate)
        with blame(label):
            result = adjust(rupture, stations, periods)
        surface = rupture.surface
        grid = grid_over(surface.panels.reshape(-1, 3), False, spacing, EDGES[-1])
        grid_r_rup = distance_to(surface.pieces, grid.x, grid.y, workers)
        near = grid_r_rup <= EDGES[-1]
        on_grid = adjust(rupture, surface.sites_at(grid.x[near], grid.y[near]), periods)
        r_rup, f_d = distances(rupture, stations, workers).r_rup.ravel(), result.f_d.reshape(-1, *periods.shape)
        each.append(_Stations(result.model, r_rup, f_d, _sums(grid_r_rup[near], on_grid.f_d)))

    together = _statistics(each, periods)
    if not together.count.any():
        raise InputError(f"no station is within {EDGES[-1]:g} km of its rupture")
    if beyond := int((together.station_r_rup > EDGES[-1]).sum()):
        notice(f"{beyond:,} of {len(together.station_r_rup):,} stations are beyond {EDGES[-1]:g} km, and in no bin")
    return replace(
        together, by_event={name: _statistics([one], periods) for name, one in zip(labels, each, strict=True)}
    )


def _statistics(events: list[_Stations], periods: Floats) -> Neutrality:
    from scipy import stats

    r_rup, f_d = np.concatenate([one.r_rup for one in events]), np.concatenate([one.f_d for one in events])
    count, mean, std = _moments(_sums(r_rup, f_d))
    freedom, tail = np.maximum(count - 1, 1), (1 - CONFIDENCE) / 2
    half_width = stats.t.isf(tail, freedom) * std / np.sqrt(np.maximum(count, 1))
    std_low, std_high = (std * np.sqrt(freedom / stats.chi2.ppf(p, freedom)) for p in (1 - tail, tail))
    _, grid_mean, grid_std = _moments(np.sum([one.grid_sums for one in events], axis=0))
    return Neutrality(
        LOW.copy(), HIGH.copy(), count.reshape(len(LOW), -1)[:, 0].astype(np.intp), mean, mean - half_width,
        mean + half_width, std, std_low, std_high, grid_mean, grid_std, r_rup, f_d,
        periods if periods.ndim else float(periods), [one.model for one in events],
    )  # fmt: skip


def _sums(r_rup: Floats, f_d: Floats) -> Floats:
    """The count, sum and sum of squares in each bin. A bin holds its upper edge, and the first also 0."""
    inside = (f_d[((r_rup > low) | (low == 0)) & (r_rup <= high)] for low, high in zip(LOW, HIGH, strict=True))
    sums = [(np.full(f_d.shape[1:], len(some)), some.sum(axis=0), np.square(some).sum(axis=0)) for some in inside]
    return np.array(sums).swapaxes(0, 1)


def _moments(sums: Floats) -> tuple[Floats, Floats, Floats]:
    count, total, squares = sums
    mean = total / np.where(count > 0, count, np.nan)
    return count, mean, np.sqrt(np.maximum(squares - total * mean, 0) / np.where(count > 1, count - 1, np.nan))
