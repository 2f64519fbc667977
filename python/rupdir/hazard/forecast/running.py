"""Running a forecast on Dask. Workers compute; this process alone writes, so they need no shared disk."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, models, threads
from rupdir.checks import Mask
from rupdir.errors import InputError, notice
from rupdir.geometry.geodesy import EARTH_RADIUS, unit_vectors
from rupdir.geometry.hypocenters import DISTRIBUTIONS
from rupdir.geometry.sites import Sites, check_sites
from rupdir.hazard.forecast.blocks import Block, BlockResult, Job
from rupdir.hazard.forecast.forecasts import Forecast
from rupdir.hazard.forecast.store import Store, require_extra
from rupdir.tables.text import PathLike, as_path

LOOPBACK = "127.0.0.1"
CONNECT_TIMEOUT = 20  # s
BLOCKS_AHEAD = 3  # for each worker thread; bounds the memory, whatever the forecast's size


@dataclass(frozen=True)
class Summary:
    models: dict[str, int]  # ruptures by model; "none" counts those that no model covers
    computed: int  # in this run; the rest were in the store already


def run_forecast(
    forecast: Forecast,
    out: PathLike,
    period: ArrayLike,
    sites: Sites | None = None,
    *,
    model: str = "auto",
    hypocenters: str = "uniform",
    extrapolate: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Summary:
    """Write every rupture's hypocenter-averaged adjustments to the Zarr store `out`, or what is missing from it.

    sites: by default `forecast.grid()`.
    workers: local processes; by default one for each core. In a script, call this under `if __name__ == "__main__"`.
    scheduler: the address of a Dask cluster to use in their place.
    """
    require_extra()
    if not isinstance(forecast, Forecast):
        raise InputError(f"forecast must come from read_forecast; it is a {type(forecast).__name__}")
    if scheduler and workers is not None:
        raise InputError("give --workers for local workers or --scheduler for a cluster, not both")
    n_workers = checks.integer("workers", threads.worker_count(workers), 1, 1024)
    sites = forecast.grid() if sites is None else sites
    job = _job(forecast, sites, period, model, hypocenters, extrapolate)
    path = as_path(out)
    try:
        store = Store(path, forecast, job, sites)
        done = store.done()
        count = before = int(done.sum())
        if not done.all():
            with _client(n_workers, scheduler) as client:
                for result in _computed(client, job, _missing_blocks(forecast, done, store.block_size)):
                    store.write(result)
                    count += len(result.models)
                    if progress:
                        progress(count, len(done))
        store.finish()
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None
    return Summary(dict(sorted(Counter(store.models()).items())), count - before)


def _job(forecast: Forecast, sites: Sites, period: ArrayLike, model: str, hypocenters: str, extrapolate: bool) -> Job:
    check_sites(sites)
    if not sites.geographic or not sites.size:
        raise InputError("a forecast needs one or more sites, in longitude and latitude")
    model = models.check_model_name(model)
    periods = models.MODELS["bea20" if model == "auto" else model].check_periods(period, extrapolate).reshape(-1)
    if len(set(periods.tolist())) < len(periods):
        raise InputError("a period is given twice")
    checks.choice("hypocenters", hypocenters, DISTRIBUTIONS)
    lon, lat = sites.lon.ravel(), sites.lat.ravel()
    vectors = unit_vectors(lon, lat)
    faults = (unit_vectors(*trace[0]) for trace in forecast.faults.traces)
    if not any((vectors @ fault).max() > np.cos(300 / EARTH_RADIUS) for fault in faults):
        notice("every site is far from the forecast's faults. Are latitude and longitude swapped?")
    return Job(forecast.faults, lon, lat, periods, model, hypocenters, bool(extrapolate))


def _missing_blocks(forecast: Forecast, done: Mask, size: int) -> Iterator[Block]:
    solution = forecast.solution
    subsections = solution.subsections()
    for first in range(0, len(solution), size):
        rows, indices = slice(first, first + size), list(islice(subsections, size))
        if not done[rows].all():
            yield Block(first, indices, solution.magnitudes[rows].tolist(), solution.rakes[rows].tolist())


@contextmanager
def _client(n_workers: int, scheduler: str | None) -> Iterator[Any]:
    import distributed
    from dask import config

    dask: Any = distributed
    with ExitStack() as stack:
        address: Any = scheduler
        if not scheduler:
            # Dask's debugging log would keep the last thousand blocks in memory.
            stack.enter_context(config.set({"distributed.admin.low-level-log-length": 0}))
            private = f"{LOOPBACK}:0"
            cluster = dask.LocalCluster(
                n_workers=n_workers, threads_per_worker=1, processes=True, host=LOOPBACK, scheduler_port=0,
                dashboard_address=private, worker_dashboard_address=None, scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )  # fmt: skip
            address = stack.enter_context(cluster)
        try:
            client = stack.enter_context(dask.Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
        yield client


def _computed(client: Any, job: Job, blocks: Iterator[Block]) -> Iterator[BlockResult]:
    """Dask runs again whatever a lost worker held, the job included."""
    import distributed

    dask: Any = distributed
    try:
        if not client.nthreads():
            notice("the cluster has no workers yet; waiting for one")
        shared = client.submit(_same, job, pure=False)
        running = dask.as_completed(loop=client.loop)
        while True:
            room = BLOCKS_AHEAD * max(sum(client.nthreads().values()), 1) - running.count()
            running.update(
                [client.submit(Job.run, shared, block, pure=False) for block in islice(blocks, max(room, 0))]
            )
            if running.is_empty():
                return
            yield next(running).result()
    except InputError:
        raise
    except Exception as error:  # a cluster fails in many ways, and all call for the same remedy
        raise InputError(
            f"the cluster failed: {type(error).__name__}: {error}. Do its workers have this rupdir? "
            "What was computed is kept, and the same command resumes"
        ) from error


def _same(job: Job) -> Job:
    return job
