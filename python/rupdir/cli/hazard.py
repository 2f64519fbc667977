"""rupdir hazard"""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import rupdir
from rupdir.cli.console import progress_bar, say
from rupdir.cli.options import (
    Component,
    PlotOut,
    Region,
    Scheduler,
    Vs30,
    Vs30Measured,
    Workers,
    numbers,
    option,
    takes_options,
    weighted_names,
)
from rupdir.cli.site_options import SiteOptions
from rupdir.errors import InputError, notice
from rupdir.geometry.grid import grid_over
from rupdir.geometry.hypocenters import DISTRIBUTIONS
from rupdir.models import MODELS

PERIODS, RETURN_PERIODS = "0.5,0.75,1,1.5,2,3,4,5,7.5,10", "475,2475,10000"
EXAMPLE_SITE, DEFAULT_VS30 = "-118,33.9", 760.0
GRID_POINTS = 40  # at least, on the longer side


@takes_options
def curves(
    site_options: SiteOptions,
    source_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SOURCE]", help="A forecast, a TOML file of faults or a HAZ run file; or none, for an example."
        ),
    ] = None,
    site: Annotated[list[str] | None, option("Give it again for more. X,Y for a source in km.", "LON,LAT")] = None,
    sites: Annotated[Path | None, option("A file of sites, in place of --site.", "FILE")] = None,
    grid: Annotated[str | None, option("A map within these bounds, in place of --site.", "W,S,E,N")] = None,
    spacing: Annotated[float | None, option("Of the grid. Alone, it maps the whole source.", "KM")] = None,
    period: Annotated[
        list[str] | None, option("One or a list; 0 is PGA. By default ten from 0.5 to 10, or 3 on a grid.", "SECONDS")
    ] = None,
    return_period: Annotated[
        list[str] | None, option(f"By default {RETURN_PERIODS}, or 2475 on a grid.", "YEARS", "--return-period")
    ] = None,
    vs30: Vs30 = None,
    vs30_measured: Vs30Measured = None,
    z1p0: Annotated[float | None, option("Depth to 1 km/s; by default each GMM's own.", "KM", "--z1p0")] = None,
    z2p5: Annotated[float | None, option("Depth to 2.5 km/s.", "KM", "--z2p5")] = None,
    region: Region = "california",
    gmm: Annotated[
        str | None,
        option("ASK14, BSSA14, CB14, their mean (the default), CY14, I14, or weights as ASK14=0.6,CB14=0.4.", "NAME"),
    ] = None,
    model: Annotated[
        str,
        option(f"auto, {', '.join(MODELS)}, none, a file of rupdir fit, or weights as bea20=0.5,none=0.5.", "NAME"),
    ] = "auto",
    component: Component = "rotd50",
    hypocenters: Annotated[str, option(f"{', '.join(DISTRIBUTIONS)}.", "NAME")] = "uniform",
    extrapolate: Annotated[bool, option("Also adjust ruptures above a model's range.", None, "--extrapolate")] = False,
    truncation: Annotated[float | None, option("Cut ground motion at so many sigma; by default never.", "N")] = None,
    max_distance: Annotated[float | None, option("Leave out ruptures beyond this R_rup; by default 200.", "KM")] = None,
    levels: Annotated[list[str] | None, option("Of the curves; by default 40 from 0.0001 to 10.", "G")] = None,
    out: Annotated[
        Path | None, option("A .csv for the spectra, a picture, or for a grid .geojson or .nc.", "FILE")
    ] = None,
    plot: PlotOut = None,
    curves_file: Annotated[Path | None, option("Also write the hazard curves.", "FILE.csv", "--curves")] = None,
    deaggregation: Annotated[Path | None, option("Also write the deaggregation.", "FILE.csv")] = None,
    report: Annotated[Path | None, option("Also write a self-contained page, for up to 20 sites.", "FILE.html")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Uniform-hazard spectra (RotD50, g) with and without directivity, and their ratio.

    A HAZ run file also gives the defaults of the sites, periods, GMMs, truncation and greatest distance.
    """
    from rupdir.cli.hazard_defaults import RunDefaults
    from rupdir.cli.hazard_outputs import HazardOutputs, Study
    from rupdir.hazard.curves import MAX_DISTANCE
    from rupdir.hazard.haz45.source import RunSource

    on_grid = grid is not None or spacing is not None
    if bool(site) + bool(sites) + on_grid > 1:
        raise InputError("give one of --site, --sites and --grid; --spacing goes with --grid")
    if not sites:
        site_options.refuse_without_file()
    outputs = HazardOutputs(out, plot, curves_file, deaggregation, report, on_grid, (source_file, sites))
    years = numbers("--return-period", return_period or ["2475" if on_grid else RETURN_PERIODS], "475,2475")

    source = rupdir.read_source(source_file)
    if not source_file:
        notice(f"no source was given, so this is the built-in example: {source.name.lower()}")
    run = RunDefaults(source) if isinstance(source, RunSource) else None
    if sites:
        places = site_options.read(sites, vs30)
    elif run and not (site or on_grid):
        places = run.sites(with_vs30=vs30 is None)
    elif site or on_grid or not source_file:
        places = _places(source, site or [EXAMPLE_SITE] * (not on_grid), grid, spacing)
        if vs30 is None:
            notice(f"assumed a Vs30 of {(vs30 := DEFAULT_VS30):g} m/s; --vs30 sets another")
    else:
        raise InputError("say where, with --site LON,LAT, --sites FILE or --grid W,S,E,N")
    outputs.check_sites(places)

    periods = numbers("--period", period or (["3"] if on_grid else (run and run.periods()) or [PERIODS]))
    gmms = run.gmms() if run and gmm is None else weighted_names("--gmm", "mean" if gmm is None else gmm)
    if run and gmm is None and gmms != "mean" and (region != "california" or vs30_measured is not None):
        raise InputError(
            "the run's GMM numbers fix the region, and whether Vs30 is measured; give --gmm to change them"
        )
    if run and truncation is None:
        truncation = run.truncation()
    if max_distance is None:
        max_distance = run.max_distance() if run else MAX_DISTANCE

    with progress_bar("Hazard") as progress:
        result = rupdir.hazard_curves(
            source, places, periods, vs30, gmms, weighted_names("--model", model), hypocenters,
            numbers("--levels", levels) if levels else None, truncation=truncation, max_distance=max_distance,
            extrapolate=extrapolate, vs30_measured=vs30_measured, z1p0=z1p0, z2p5=z2p5, region=region, workers=workers,
            scheduler=scheduler, progress=progress, component=component,
        )  # fmt: skip
    outputs.write_curves(places, result)
    study = Study(source, places, result, result.spectra(years, workers=workers, scheduler=scheduler))
    for line in study.caveats():
        say(line)
    parts = None
    if deaggregation or report:
        with progress_bar("Deaggregating") as progress:
            parts = result._deaggregate(
                study.spectra, directivity=True, workers=workers, scheduler=scheduler, progress=progress
            )
    outputs.write(study, parts)


def _places(source: "rupdir.Source", site: list[str] | None, grid: str | None, spacing: float | None) -> rupdir.Sites:
    if site:
        make = rupdir.Sites.from_lonlat if source.geographic else rupdir.Sites.from_xy
        return make(*np.transpose([numbers("--site", [text], "LON,LAT", 2) for text in site]))
    if grid is None:
        return source.grid(spacing)
    corners = np.reshape(numbers("--grid", [grid], "W,S,E,N", 4), (2, 2))
    if not (np.isfinite(corners).all() and (corners[0] < corners[1]).all()):
        raise InputError(f"--grid is {grid}; it must be west, south, east, north. Past 180, go on counting east")
    return grid_over(corners, source.geographic, spacing, 0, GRID_POINTS)
