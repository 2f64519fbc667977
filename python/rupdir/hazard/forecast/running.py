"""Running a forecast. Workers compute; this process alone writes, so they need no shared disk."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, models
from rupdir.errors import InputError, notice
from rupdir.geometry.hypocenters import DISTRIBUTIONS
from rupdir.geometry.rupture_set import least_gap
from rupdir.geometry.sites import Sites, check_sites
from rupdir.hazard import parallel
from rupdir.hazard.forecast.blocks import Job
from rupdir.hazard.forecast.store import EXTRA, Store
from rupdir.hazard.forecasts import Forecast
from rupdir.paths import PathLike, as_path


@dataclass(frozen=True)
class Summary:
    """What a store holds. The shares are of the forecast's total rate; a rupture set has none."""

    models: dict[str, int]  # ruptures by model; "none" counts those that are left out
    computed: int  # in this run; the rest were in the store already
    left_out: dict[str, int] = field(default_factory=dict)  # ruptures by reason
    rate_shares: dict[str, float] = field(default_factory=dict)  # by model, and by reason


def run_forecast(
    forecast: Forecast,
    out: PathLike,
    period: ArrayLike,
    sites: Sites | None = None,
    *,
    model: PathLike = "auto",
    hypocenters: str = "uniform",
    extrapolate: bool = False,
    component: str = "rotd50",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: parallel.Progress | None = None,
) -> Summary:
    """Store every rupture's adjustments, averaged over hypocenters; or compute what a store is missing.

    Parameters
    ----------
    forecast
        From `read_forecast`.
    out
        The Zarr store.
    period
        One or a list, in s.
    sites
        In degrees; by default `forecast.grid()`.
    model, hypocenters, extrapolate, component
        As for `directivity`, with a distribution's name.
    workers, scheduler
        The most threads to use, or the address of a Dask cluster.
    progress
        Called with the ruptures done and their number.

    Returns
    -------
    Summary
        `.models` and `.left_out` count ruptures by model and by reason, and `.rate_shares` has their shares of rate.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.run_forecast(rupdir.read_forecast("solution.zip"), "result.zarr", [1, 3])  # doctest: +SKIP
    """
    parallel.require_extra(*EXTRA)
    if not isinstance(forecast, Forecast):
        raise InputError(f"forecast must come from read_forecast; it is a {type(forecast).__name__}")
    parallel.check_workers(workers, scheduler)
    sites = forecast.grid() if sites is None else sites
    job = _job(forecast, sites, period, model, hypocenters, extrapolate, component)
    path = as_path(out)
    try:
        store = Store(path, job, sites)
        missing = store.missing_spans()
        count = before = len(forecast) - sum(stop - start for start, stop in missing)
        for result in parallel.results(Job.run, job, missing, workers, scheduler if missing else None):
            store.write(result)
            count += len(result.models)
            if progress:
                progress(count, len(forecast))
        store.finish()
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None

    rates, counts = forecast.solution.rates, []
    shares: dict[str, float] = {}
    for labels in store.labels():
        names, which = np.unique(labels, return_inverse=True)
        counts.append({str(name): int(n) for name, n in zip(names, np.bincount(which), strict=True) if name})
        if rates is not None and rates.any():
            totals = np.bincount(which, rates) / rates.sum()
            shares |= {str(name): float(total) for name, total in zip(names, totals, strict=True) if name}
    return Summary(counts[0], count - before, counts[1], shares)


def _job(
    forecast: Forecast,
    sites: Sites,
    period: ArrayLike,
    model: PathLike,
    hypocenters: str,
    extrapolate: bool,
    component: str,
) -> Job:
    check_sites(sites)
    if not sites.geographic or not sites.size:
        raise InputError("a forecast needs one or more sites, in longitude and latitude")
    model = models.check_model_name(model)
    chosen = models.named(model, component)
    periods = chosen.check_periods(period, extrapolate).reshape(-1)
    if len(set(periods.tolist())) < len(periods):
        raise InputError("a period is given twice")
    checks.choice("hypocenters", hypocenters, DISTRIBUTIONS)
    if least_gap(forecast.faults.points, sites, enough=300) > 300:
        notice("every site is far from the forecast's faults. Are latitude and longitude swapped?")
    lon, lat = sites.lon.ravel(), sites.lat.ravel()
    return Job(forecast, lon, lat, periods, model, hypocenters, bool(extrapolate), chosen.component)
