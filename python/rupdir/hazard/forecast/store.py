"""The Zarr store of a forecast's adjustments. docs/forecast.md gives its layout."""

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rupdir import models
from rupdir._native import version
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.formats.fits import fit_text
from rupdir.formats.gis import LONG_NAMES
from rupdir.geometry.sites import Sites
from rupdir.hazard.forecast.blocks import BlockResult, Job
from rupdir.hazard.forecast.soundness import FIELDS, LABELS, Blocks, checksum, fixed_files
from rupdir.hazard.parallel import require_extra
from rupdir.hazard.terms import NO_MODEL
from rupdir.models.fitted import FittedModel
from rupdir.paths import PathLike, as_path, scratch_path

if TYPE_CHECKING:
    import xarray

EXTRA = ("dask", "xarray", "zarr")
FORMAT_VERSION = 2
VALUES_PER_ROW, VALUES_PER_CHUNK = 4096, 2**20  # a chunk's sites by periods, and that by its ruptures
BLOCK_SIZES, LEAST_BLOCKS = (256, 4096), 16
FINISHED, UNFINISHED = "finished", "unfinished: run the same command again; ruptures with done = 0 are NaN"


def settings_of(job: Job) -> dict[str, Any]:
    """What the values depend on. A refitted model's name ends in a digest of its coefficients."""
    return {
        "solution_sha256": job.forecast.solution.sha256,
        "sites_sha256": hashlib.sha256(np.array([job.lon, job.lat], "<f8").round(9).tobytes()).hexdigest(),
        "periods": job.periods.tolist(),
        "model_choice": job.model,
        "hypocenters": job.hypocenters,
        "extrapolate": int(job.extrapolate),
        "component": job.component,
    }


class Store:
    """Opened for writing: made if it is new, and checked against the settings if it is not.

    A block counts as done only once its seal is written, after all its values, so a kill at any moment loses only
    the blocks under way.
    """

    def __init__(self, path: Path, job: Job, sites: Sites) -> None:
        self.path, self._count = path, len(job.forecast)
        if not path.exists() or (path.is_dir() and not any(path.iterdir())):
            _create(path, job, sites)
        attributes = {"component": "rotd50"} | _attributes(path)
        if differing := [name for name, value in settings_of(job).items() if attributes.get(name) != value]:
            changes = (
                name.removesuffix("_sha256") if "sha256" in name else f"{name} (it has {attributes.get(name)})"
                for name in differing
            )
            raise InputError(f"{path} was made with other settings: {', '.join(changes)}. Give another --out")
        self._open()
        if attributes["format_version"] == 1:
            self._keep_or_set_aside(job, sites)
            return
        if attributes["rupdir_version"] != version and not self._whole.all():
            notice(f"{path} was begun with rupdir {attributes['rupdir_version']}, and goes on with {version}")
        if attributes["status"] == FINISHED and (damaged := np.count_nonzero(~self._whole)):
            notice(
                f"{damaged:,} of the {len(self._whole):,} blocks of {path} are lost or damaged; computing them again"
            )
            self._set_status(UNFINISHED)
        if attributes.get("fixed_crc32") != checksum(fixed_files(path)):
            notice(f"the lists of ruptures and sites in {path} were damaged; wrote them again")
            _write_fixed_arrays(path, self._group, job, sites)

    def _open(self) -> None:
        self._group, self._blocks = _open_group(self.path, "r+")
        self._arrays = {name: self._group[name] for name in FIELDS + LABELS if name in self._group}
        self._whole = self._blocks.whole()

    def _keep_or_set_aside(self, job: Job, sites: Sites) -> None:
        """Format 1 gave each rupture one mean dip and pair of depths, so its results cannot be mixed with these."""
        old = f"{self.path} is of format 1, which averages each rupture's dips and depths"
        if self._whole.all():
            notice(f"{old}. It is whole, and stays as it is; give another --out for the subsections' own")
            return
        aside = self.path.with_name(f"{self.path.name}.format1")
        if aside.exists():
            raise InputError(f"{old}, and cannot be completed. Give another --out")
        self.path.rename(aside)
        notice(f"{old}, and cannot be completed. Moved it to {aside}, and began again")
        _create(self.path, job, sites)
        self._open()

    def missing_spans(self) -> list[tuple[int, int]]:
        size = self._blocks.size
        return [(k * size, min((k + 1) * size, self._count)) for k in np.flatnonzero(~self._whole).tolist()]

    def labels(self) -> tuple[NDArray[np.str_], NDArray[np.str_]]:
        """Each rupture's model, and the reason why it has none."""
        names = np.asarray(self._arrays["model"][:])
        if "reason" in self._arrays:
            return names, np.asarray(self._arrays["reason"][:])
        return names, np.where(names == NO_MODEL, "outside the model's range", "")

    def write(self, result: BlockResult) -> None:
        block = result.first // self._blocks.size
        for file in self._blocks.files(block):  # Zarr would try to read a damaged one
            file.unlink(missing_ok=True)
        _, n_sites, n_periods = self._arrays["f_d"].shape
        rows, width = slice(result.first, result.first + len(result.models)), self._arrays["f_d"].chunks[1]
        uncovered = np.array(result.models) == NO_MODEL
        for start in range(0, n_sites, width):
            mine = np.flatnonzero((result.sites >= start) & (result.sites < start + width))
            chunk = np.zeros((len(FIELDS), len(uncovered), min(width, n_sites - start), n_periods), np.float32)
            chunk[:, uncovered] = np.nan
            chunk[:, result.rows[mine], result.sites[mine] - start] = result.values[:, mine]
            for name, values in zip(FIELDS, chunk, strict=True):
                self._arrays[name][rows, start : start + width] = values
        for name, labels in zip(LABELS, (result.models, result.reasons, 1), strict=True):
            self._arrays[name][rows] = labels
        self._blocks.seal(block)

    def finish(self) -> None:
        self._set_status(FINISHED)

    def _set_status(self, status: str) -> None:
        import zarr

        self._group.attrs["status"] = status
        zarr.consolidate_metadata(self.path)


def _create(path: Path, job: Job, sites: Sites) -> None:
    """Made aside and then moved, so that a store which exists has its settings."""
    import zarr

    shape = (len(job.forecast), sites.size, len(job.periods))
    width = min(sites.size, max(256, VALUES_PER_ROW // shape[2]))
    block = min(int(np.clip(VALUES_PER_CHUNK // (width * shape[2]), *BLOCK_SIZES)), -(-shape[0] // LEAST_BLOCKS))
    attributes: dict[str, Any] = {
        "title": "Rupture directivity for a forecast",
        "format_version": FORMAT_VERSION,
        "status": UNFINISHED,
    }
    attributes |= {"rupdir_version": version, "solution": job.forecast.name, "site_shape": list(sites.shape)}
    if isinstance(chosen := models.named(job.model, job.component), FittedModel):
        attributes["refitted_model"] = fit_text(chosen.record)
    with scratch_path(path.parent) as scratch:
        # Zarr's format 2, which every reader has, and in which strings and consolidated metadata are standard.
        group: Any = zarr.open_group(scratch, mode="w-", zarr_format=2, attributes=attributes | settings_of(job))
        for name in FIELDS:
            layout = {"shape": shape, "chunks": (block, width, shape[2]), "dtype": "f4", "fill_value": np.nan}
            labels = {"coordinates": "lon lat"}
            _add(group, name, ["rupture", "site", "period"], LONG_NAMES[name], labels=labels, **layout)
        for name, text, kind in (
            ("model", f"the model, or '{NO_MODEL}'", "<U32"),
            ("reason", "why the rupture is left out", "<U32"),
            ("done", "1 once the rupture is computed", "i1"),
        ):
            _add(group, name, ["rupture"], text, shape=shape[:1], chunks=(block,), dtype=kind)
        _write_fixed_arrays(scratch, group, job, sites)
        zarr.consolidate_metadata(scratch)
        scratch.replace(path)


def _add(group: Any, name: str, dimensions: list[str], text: str, **layout: Any) -> None:
    from numcodecs import Blosc

    labels = {"_ARRAY_DIMENSIONS": dimensions, "long_name": text} | layout.pop("labels", {})
    compressor = Blosc("zstd", 1, Blosc.NOSHUFFLE)
    group.create_array(name, attributes=labels, compressors=compressor, overwrite=True, **{"fill_value": None} | layout)


def _write_fixed_arrays(path: Path, group: Any, job: Job, sites: Sites) -> None:
    solution, count = job.forecast.solution, len(job.forecast)
    for name, dimension, text, data in (
        ("rupture", "rupture", "index in the forecast", np.arange(count)),
        ("magnitude", "rupture", "moment magnitude", solution.magnitudes),
        ("rake", "rupture", "mean rake, degrees", solution.rakes),
        ("rate", "rupture", "annual rate", np.full(count, np.nan) if solution.rates is None else solution.rates),
        ("site", "site", "index in the site list", np.arange(sites.size)),
        ("lon", "site", "longitude, degrees", job.lon),
        ("lat", "site", "latitude, degrees", job.lat),
        ("period", "period", "period, s", job.periods),
    ):
        _add(group, name, [dimension], text, data=data)
    if (model := models.named(job.model, job.component)).reduces_sigma:
        text, data = (
            "subtracted from the total standard deviation",
            model.sigma_reduction(job.periods, solution.rakes).T,
        )
        _add(group, "sigma_reduction", ["rupture", "period"], text, data=data)
    names = set()
    for k, (title, cells) in enumerate(sites.columns.items()):
        name = "site_" + "".join(c if c.isalnum() else "_" for c in title)[:60]
        names.add(name := f"{name}_{k}" if name in names else name)
        _add(group, name, ["site"], title, data=np.array([cell[:200] for cell in cells], str))
    group.attrs["fixed_crc32"] = checksum(fixed_files(path))


def _open_group(path: Path, mode: Any) -> tuple[Any, Blocks]:
    import zarr

    try:
        group: Any = zarr.open_group(path, mode=mode, use_consolidated=False)
        for name in (*FIELDS, "model", "done", *["reason"] * (group.attrs["format_version"] > 1)):
            _ = group[name].chunks
        return group, Blocks(path, group)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{path}: the description of its arrays is lost or damaged; compute it again") from None


def _attributes(path: Path) -> dict[str, Any]:
    import zarr

    try:
        attributes = dict(zarr.open_group(path, mode="r", use_consolidated=False).attrs)
    except (OSError, ValueError, TypeError):
        attributes = {}
    if not {"format_version", "rupdir_version", "status"} <= attributes.keys():
        raise InputError(f"{path}: this is not a forecast store of rupdir's")
    if attributes["format_version"] not in (1, FORMAT_VERSION):
        raise InputError(f"{path}: its format version is {attributes['format_version']}; this rupdir reads 1 and 2")
    return attributes


def open_forecast(path: PathLike, *, unfinished: bool = False) -> "xarray.Dataset":
    """Open a store of `run_forecast`, having checked that it is finished and whole.

    Parameters
    ----------
    path
    unfinished
        Open it as it is, with no check. The check reads every file once.

    Returns
    -------
    xarray.Dataset
        Lazy. `f_d`, `phi_reduction` and `phi_hypocenter` have the dimensions rupture, site and period. A store of
        "ssga97" also has `sigma_reduction`, by rupture and period.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.open_forecast("result.zarr").f_d.sel(period=3, rupture=12).values  # doctest: +SKIP
    """
    require_extra(*EXTRA)
    import xarray

    attributes = _attributes(path := as_path(path))
    if not unfinished:
        group, blocks = _open_group(path, "r")
        whole, count = blocks.whole(), group["f_d"].shape[0]
        if attributes["status"] != FINISHED:
            done = whole.repeat(blocks.size)[:count].sum()
            raise InputError(f"{path} is unfinished, with {done:,} of {count:,} ruptures; run its command again")
        if not whole.all() or attributes.get("fixed_crc32") not in (None, checksum(fixed_files(path))):
            raise InputError(f"{path} has lost or damaged chunks; run its command again to mend it")
    dataset: xarray.Dataset = xarray.open_zarr(path)
    return dataset


def rate_weighted_mean(path: PathLike) -> Floats:
    """The mean f_D of the ruptures that adjust each site, weighted by their rates.

    Parameters
    ----------
    path
        A finished store of `run_forecast`.

    Returns
    -------
    array, shape (site, period)
        In natural log units; NaN where no rupture adjusts a site.

    Examples
    --------
    >>> import rupdir
    >>> mean = rupdir.rate_weighted_mean("result.zarr")  # doctest: +SKIP
    """
    dataset = open_forecast(path)
    rates, f_d = dataset["rate"], dataset["f_d"]
    if np.isnan(rates.values).any():
        raise InputError(f"{path} is of a rupture set, which has no rates to weight by")
    adjusting = (rates * (f_d.notnull() & (f_d != 0))).sum("rupture")
    mean = (rates * f_d).sum("rupture") / adjusting.where(adjusting > 0)
    return np.asarray(mean.compute(scheduler="threads").values)
