"""rupdir map"""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import rupdir
from rupdir.checks import Mask
from rupdir.cli.console import PICTURES, check_output, say
from rupdir.cli.options import RuptureOptions, Workers, one_period, option, takes_options
from rupdir.cli.outputs import adjustment_fields, site_names, site_rows
from rupdir.cli.site_options import SiteOptions
from rupdir.errors import InputError, Notice, notice
from rupdir.formats import gis
from rupdir.geometry.grid import margin_holding
from rupdir.tables.writing import write_csv

FAINTEST = 1e-6  # of f_D, to count as part of the pattern
FOR_THE_EXAMPLE = {
    "--magnitude",
    "--rake",
    "--hypocenter",
    "--hypocenters",
    "--model",
    "--component",
    "--extrapolate",
    "--encoding",
}


@takes_options
def draw_map(
    options: RuptureOptions,
    site_options: SiteOptions,
    rupture_file: Annotated[
        Path | None, typer.Argument(metavar="[RUPTURE]", help="A rupture file; without one, the built-in example.")
    ] = None,
    periods: Annotated[list[str] | None, option("Period in seconds; by default 3.", "SECONDS", "--period")] = None,
    out: Annotated[Path, option("A .png, .pdf, .svg, .csv, .geojson or .nc file.", "FILE")] = Path(
        "directivity_map.png"
    ),
    parts: Annotated[bool, option("Also show the model's intermediate values.", None, "--parts")] = False,
    spacing: Annotated[float | None, option("Grid spacing; by default 300 to 750 points a side.", "KM")] = None,
    margin: Annotated[
        float | None, option("Beyond the rupture; by default 105, or what holds the pattern.", "KM")
    ] = None,
    site_file: Annotated[Path | None, option("Mark these sites on the picture.", "FILE", "--sites")] = None,
    workers: Workers = None,
) -> None:
    """Map directivity on a grid around a rupture."""
    check_output("--out", out, (*PICTURES, ".csv", ".geojson", ".nc"), rupture_file, site_file)
    suffix, period = out.suffix.lower(), one_period(periods or ["3"])
    choices = options.each_model()
    if parts and len(choices) > 1 and suffix in PICTURES:
        raise InputError("--parts draws the panels of one model; give --model one, or write .csv or .nc")
    if site_file is None:
        site_options.refuse_without_file()
    elif suffix not in PICTURES:
        raise InputError(f"--sites marks a picture, not a {suffix} file; `rupdir sites` gives the values at sites")
    rupture = options.read(rupture_file) if rupture_file else _example(options)
    if suffix == ".geojson" and not rupture.geographic:
        raise InputError("GeoJSON is in longitude and latitude, but this rupture is in km; write .nc or .csv")
    sites = site_options.read(site_file) if site_file else None
    if sites is not None:
        rupture.surface.site_xy(sites)  # refuses km with degrees, before the work
    grid, results = _on_a_grid(choices, rupture, period, spacing, margin, workers)
    extras = [choice.parts(rupture, grid) if parts else {} for choice in choices]

    each = [adjustment_fields(result, results) | extra for result, extra in zip(results, extras, strict=True)]
    endings = [f"_{result.model.replace('-', '_')}" * (len(results) > 1) for result in results]
    fields = {name + end: values for end, own in zip(endings, each, strict=True) for name, values in own.items()}
    attributes: dict[str, str | float] = {
        "title": rupture.name or "Rupture directivity",
        "source": f"rupdir {rupdir.__version__}",
        "model": ",".join(result.model for result in results),
        "component": results[0].component,
        "magnitude": rupture.magnitude,
        "rake": rupture.rake,
        "period": period,
        "hypocenters": options.hypocenters or str(rupture.hypocenter),
    }
    if suffix == ".csv":
        write_csv(out, site_rows(grid, results, each))
    elif suffix == ".geojson":
        gis.write_geojson(out, grid.east, grid.north, fields, attributes)
    elif suffix == ".nc":
        gis.write_netcdf(out, grid.east, grid.north, grid.geographic, fields, attributes)
    else:
        from rupdir.plots import figures, maps

        names = [] if sites is None else site_names(sites)
        marks = options.hypocenters or "", sites, names
        if len(results) > 1:
            figures.save(maps.models_figure(rupture, grid, results, *marks), out)
        else:
            figures.save(maps.map_figure(rupture, grid, results[0], extras[0], *marks), out)
    say(f"wrote {out.resolve()}")


def _on_a_grid(
    choices: list[RuptureOptions],
    rupture: rupdir.Rupture,
    period: float,
    spacing: float | None,
    margin: float | None,
    workers: int | None,
) -> tuple[rupdir.Sites, list[rupdir.Directivity]]:
    seen = False

    def pattern(probe: rupdir.Sites) -> Mask:
        nonlocal seen
        f_d = [choice.directivity(rupture, probe, period, workers).f_d for choice in choices]
        inside: Mask = np.abs(f_d).max(axis=0) > FAINTEST
        seen = bool(inside.any())
        return inside

    grid = rupdir.grid_around(rupture, spacing, margin_holding(rupture, pattern) if margin is None else margin)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "every site is far", Notice)  # it asks about swapped coordinates
        results = [choice.directivity(rupture, grid, period, workers) for choice in choices]
    if seen and spacing and not any(result.f_d.any() for result in results):
        notice(f"at a spacing of {spacing:g} km, no point of the grid falls within the pattern")
    return grid, results


def _example(options: RuptureOptions) -> rupdir.Rupture:
    if idle := [name for name in options.given() if name not in FOR_THE_EXAMPLE]:
        raise InputError(f"{idle[0]} needs a rupture file; it does not apply to the built-in example")
    example = rupdir.example_rupture()
    return replace(
        example,
        magnitude=example.magnitude if options.magnitude is None else options.magnitude,
        rake=example.rake if options.rake is None else options.rake,
        hypocenter=options.point or example.hypocenter,
    )
