"""The Zarr store of a forecast's adjustments. docs/forecast.md gives its layout."""

import hashlib
import secrets
import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rupdir._native import version
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.formats.gis import LONG_NAMES
from rupdir.geometry.sites import Sites
from rupdir.hazard.forecast.blocks import NO_MODEL, BlockResult, Job
from rupdir.hazard.forecast.forecasts import Forecast
from rupdir.tables.text import PathLike, as_path

if TYPE_CHECKING:
    import xarray

FORMAT_VERSION = 1
FIELDS = ("f_d", "phi_reduction", "phi_hypocenter")
VALUES_PER_ROW = 4096  # sites by periods in a chunk
MAX_BLOCK, LEAST_BLOCKS = 256, 16
FINISHED, UNFINISHED = "finished", "unfinished: run the same command again; ruptures with done = 0 are NaN"


def require_extra() -> None:
    if missing := [name for name in ("distributed", "xarray", "zarr") if find_spec(name) is None]:
        raise InputError(
            f'forecasts need the forecast extra ({", ".join(missing)} not found): pip install ".[forecast]" in '
            "rupdir's folder"
        )


def settings_of(forecast: Forecast, job: Job) -> dict[str, Any]:
    """What the values depend on."""
    return {
        "solution_sha256": forecast.solution.sha256,
        "sites_sha256": hashlib.sha256(np.array([job.lon, job.lat], "<f8").round(9).tobytes()).hexdigest(),
        "periods": job.periods.tolist(),
        "model_choice": job.model,
        "hypocenters": job.hypocenters,
        "extrapolate": int(job.extrapolate),
    }


class Store:
    """Opened for writing: made if it is new, and checked against the settings if it is not.

    A block counts as done only once all its values are written, and each file is replaced whole, so a kill at any
    moment loses only the blocks under way.
    """

    def __init__(self, path: Path, forecast: Forecast, job: Job, sites: Sites) -> None:
        import zarr

        self.path = path
        if not path.exists() or (path.is_dir() and not any(path.iterdir())):
            _create(path, forecast, job, sites)
        attributes = _attributes(path)
        if differing := [name for name, value in settings_of(forecast, job).items() if attributes.get(name) != value]:
            changes = (
                name.removesuffix("_sha256") if "sha256" in name else f"{name} (it has {attributes.get(name)})"
                for name in differing
            )
            raise InputError(f"{path} was made with other settings: {', '.join(changes)}. Give another --out")
        if attributes["rupdir_version"] != version and attributes["status"] != FINISHED:
            notice(f"{path} was begun with rupdir {attributes['rupdir_version']}, and goes on with {version}")
        self.group: Any = zarr.open_group(path, mode="r+", use_consolidated=False)
        self.arrays: dict[str, Any] = {name: self.group[name] for name in (*FIELDS, "model", "done")}
        self.block_size: int = self.arrays["f_d"].chunks[0]

    def done(self) -> NDArray[np.bool_]:
        return np.asarray(self.arrays["done"][:], bool)

    def models(self) -> list[str]:
        return list(self.arrays["model"][:].tolist())

    def write(self, result: BlockResult) -> None:
        _, n_sites, n_periods = self.arrays["f_d"].shape
        rows, width = slice(result.first, result.first + len(result.models)), self.arrays["f_d"].chunks[1]
        uncovered = np.array(result.models) == NO_MODEL
        for start in range(0, n_sites, width):
            mine = np.flatnonzero((result.sites >= start) & (result.sites < start + width))
            chunk = np.zeros((len(FIELDS), len(uncovered), min(width, n_sites - start), n_periods), np.float32)
            chunk[:, uncovered] = np.nan
            chunk[:, result.rows[mine], result.sites[mine] - start] = result.values[:, mine]
            for name, values in zip(FIELDS, chunk, strict=True):
                self.arrays[name][rows, start : start + width] = values
        self.arrays["model"][rows] = result.models
        self.arrays["done"][rows] = 1

    def finish(self) -> None:
        import zarr

        self.group.attrs["status"] = FINISHED
        zarr.consolidate_metadata(self.path)


def _create(path: Path, forecast: Forecast, job: Job, sites: Sites) -> None:
    """Made aside and then moved, so that a store which exists has its settings."""
    import zarr
    from numcodecs import Blosc

    solution, count = forecast.solution, len(forecast)
    block = min(MAX_BLOCK, -(-count // LEAST_BLOCKS))
    attributes: dict[str, Any] = {
        "title": "Rupture directivity for a forecast",
        "format_version": FORMAT_VERSION,
        "status": UNFINISHED,
    }
    attributes |= {"rupdir_version": version, "solution": solution.path.name, "site_shape": list(sites.shape)}
    scratch = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        # Zarr's format 2, which every reader has, and in which strings and consolidated metadata are standard.
        group: Any = zarr.open_group(
            scratch, mode="w-", zarr_format=2, attributes=attributes | settings_of(forecast, job)
        )

        def add(name: str, dimensions: list[str], text: str, **layout: Any) -> None:
            labels = {"_ARRAY_DIMENSIONS": dimensions, "long_name": text} | layout.pop("labels", {})
            compressor = Blosc("zstd", 1, Blosc.NOSHUFFLE)
            group.create_array(name, attributes=labels, compressors=compressor, **{"fill_value": None} | layout)

        shape = (count, sites.size, len(job.periods))
        chunks = (block, min(sites.size, max(256, VALUES_PER_ROW // shape[2])), shape[2])
        for name in FIELDS:
            layout = {"shape": shape, "chunks": chunks, "dtype": "f4", "fill_value": np.nan}
            add(name, ["rupture", "site", "period"], LONG_NAMES[name], labels={"coordinates": "lon lat"}, **layout)
        add("model", ["rupture"], f"the model, or '{NO_MODEL}'", shape=(count,), chunks=(block,), dtype="<U8")
        add("done", ["rupture"], "1 once the rupture is computed", data=np.zeros(count, "i1"), chunks=(block,))
        rates = np.full(count, np.nan) if solution.rates is None else solution.rates
        for name, dimension, text, data in (
            ("rupture", "rupture", "index in the forecast", np.arange(count)),
            ("magnitude", "rupture", "moment magnitude", solution.magnitudes),
            ("rake", "rupture", "mean rake, degrees", solution.rakes),
            ("rate", "rupture", "annual rate", rates),
            ("site", "site", "index in the site list", np.arange(sites.size)),
            ("lon", "site", "longitude, degrees", job.lon),
            ("lat", "site", "latitude, degrees", job.lat),
            ("period", "period", "period, s", job.periods),
        ):
            add(name, [dimension], text, data=data)
        for k, (title, cells) in enumerate(sites.columns.items()):
            plain = "".join(c if c.isalnum() else "_" for c in title)[:60]
            name = f"site_{plain}" if f"site_{plain}" not in group else f"site_{plain}_{k}"
            add(name, ["site"], title, data=np.array([cell[:200] for cell in cells], str))
        zarr.consolidate_metadata(scratch)
        scratch.replace(path)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _attributes(path: Path) -> dict[str, Any]:
    import zarr

    try:
        attributes = dict(zarr.open_group(path, mode="r", use_consolidated=False).attrs)
    except (OSError, ValueError, TypeError):
        attributes = {}
    if not {"format_version", "rupdir_version", "status"} <= attributes.keys():
        raise InputError(f"{path}: this is not a forecast store of rupdir's")
    if attributes["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{path}: its format version is {attributes['format_version']}; this rupdir reads {FORMAT_VERSION}"
        )
    return attributes


def open_forecast(path: PathLike, *, unfinished: bool = False) -> "xarray.Dataset":
    """A store as a lazy xarray Dataset. One that is not finished is refused, unless `unfinished` is set."""
    require_extra()
    import xarray

    finished = _attributes(as_path(path))["status"] == FINISHED
    dataset: xarray.Dataset = xarray.open_zarr(as_path(path))
    if not (finished or unfinished):
        done, count = int(dataset["done"].values.sum()), dataset.sizes["rupture"]
        raise InputError(f"{path} is unfinished, with {done:,} of {count:,} ruptures; run its command again to resume")
    return dataset


def rate_weighted_mean(path: PathLike) -> Floats:
    """The mean f_D, as (site, period), of the ruptures that adjust each site. It is NaN where none does."""
    dataset = open_forecast(path)
    rates, f_d = dataset["rate"], dataset["f_d"]
    if np.isnan(rates.values).any():
        raise InputError(f"{path} is of a rupture set, which has no rates to weight by")
    adjusting = (rates * (f_d.notnull() & (f_d != 0))).sum("rupture")
    mean = (rates * f_d).sum("rupture") / adjusting.where(adjusting > 0)
    return np.asarray(mean.compute(scheduler="threads").values)
